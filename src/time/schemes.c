#include "time/schemes.h"

/* For a system that varies, puts into `next` the polynomial through the latest states, taken to time t. */
static void predict(Stepper *stepper, double t) {
  if (!stepper->solver.iteration)
    return;
  const Predictor *predictor = &stepper->predictor;
  size_t count = unknown_count(stepper->solver.matrices);
  double times[PREDICTOR_STATES + 1] = {stepper->time, predictor->times[0], predictor->times[1]};
  dense_zero(count, stepper->next);
  for (int i = 0; i <= predictor->count && i <= PREDICTOR_STATES; i++) {
    double weight = 1;
    for (int j = 0; j <= predictor->count && j <= PREDICTOR_STATES; j++)
      weight *= i == j ? 1 : (t - times[j]) / (times[i] - times[j]);
    dense_axpy(count, weight, i ? predictor->states[i - 1] : stepper->u, stepper->next);
  }
}

/* Makes `next` the state. The vector that is no longer needed becomes `next`. */
static void accept(Stepper *stepper, const Step *step) {
  Predictor *predictor = &stepper->predictor;
  double *spare = stepper->u;
  if (stepper->solver.iteration) {
    spare = predictor->states[1];
    /* The state before a switch says nothing of those after it. */
    int count = step->after_switch ? 0 : predictor->count + (predictor->count < PREDICTOR_STATES);
    *predictor = (Predictor){count, {stepper->time, predictor->times[0]}, {stepper->u, predictor->states[0]}};
  }
  stepper->u = stepper->next;
  stepper->next = spare;
  stepper->time = step->end;
  stepper->data_time = step->data_end;
  stepper->heating_known = true;
  system_accept(stepper->system, step->end, stepper->u);
}

/* A capacity that varies leaves no heat content to read off, so what it takes up is summed. */
static double taken_up(const Stepper *stepper, const double *heating) {
  return system_capacity_uses(stepper->system) ? system_total(stepper->system, heating) : 0;
}

/* Solves for the step's end, and enters the heat rates there with the weight 1 / sigma. */
static bool finish_step(Stepper *stepper, const Step *step, double weight, const double *known,
                        Error *error) {
  Stage stage = {step->data_end, 1 / weight, stepper->u, known, (step->start + step->end) / 2, true};
  predict(stepper, step->end);
  TRY(stage_solve(&stepper->solver, &stage, stepper->next, stepper->heating, error));
  system_heat_rates(stepper->system, stepper->next, stepper->balance.rates);
  energy_balance_add(&stepper->balance, weight, stepper->balance.rates);
  stepper->balance.stored += weight * taken_up(stepper, stepper->heating);
  accept(stepper, step);
  return true;
}

/* M (u1 - u0) / h = R1, with R = F - A u. */
bool backward_euler_step(Stepper *stepper, const Step *step, Error *error) {
  return finish_step(stepper, step, step->length, NULL, error);
}

/* R0 from the data on this side of the step's start. After a switch the traces have to follow them first, or
 * they would alternate for ever. */
static bool find_heating(Stepper *stepper, const Step *step, Error *error) {
  StageSolver *solver = &stepper->solver;
  if (step->after_switch)
    TRY(stage_settle_traces(solver, step->data_start, stepper->u, stepper->next, error));
  TRY(stage_residual(solver, step->data_start, stepper->u, stepper->next, error));
  dense_copy(cell_unknown_count(solver->matrices), stepper->next, stepper->heating);
  system_heat_rates(stepper->system, stepper->u, stepper->balance.rates);
  return stepper->heating_known = true;
}

/* 2 M (u1 - u0) / h = R0 + R1. Each step gets R1 from its own left side and hands it on as the next R0, so
 * there is no product with A and one load a step. */
bool crank_nicolson_step(Stepper *stepper, const Step *step, Error *error) {
  if (!stepper->heating_known || system_has_outside_source(stepper->system))
    TRY(find_heating(stepper, step, error));
  double weight = step->length / 2, stored = taken_up(stepper, stepper->heating);
  dense_copy((size_t)stepper->balance.count, stepper->balance.rates, stepper->stage_rates);
  TRY(finish_step(stepper, step, weight, stepper->heating, error));
  energy_balance_add(&stepper->balance, weight, stepper->stage_rates);
  stepper->balance.stored += weight * stored;
  return true;
}

/* Hairer and Wanner, "Solving Ordinary Differential Equations II", the L-stable SDIRK method of order 4.
 * It is stiffly accurate: the last row holds the weights. */
static const double SDIRK_GAMMA = 0.25;
static const double SDIRK_TIMES[SDIRK_STAGES] = {0.25, 0.75, 0.55, 0.5, 1};
static const double SDIRK_MATRIX[SDIRK_STAGES][SDIRK_STAGES] = {
    {0.25},
    {0.5, 0.25},
    {17.0 / 50, -1.0 / 25, 0.25},
    {371.0 / 1360, -137.0 / 2720, 15.0 / 544, 0.25},
    {25.0 / 24, -49.0 / 48, 125.0 / 16, -85.0 / 12, 0.25},
};

/* The earlier stages enter through their heating, which integrates the enthalpy and so conserves energy. A
 * capacity that depends on time has no enthalpy; then they enter through their increments gamma h u'. */
static bool sdirk_stage(Stepper *stepper, const Step *step, int i, Error *error) {
  size_t count = cell_unknown_count(stepper->solver.matrices);
  bool by_enthalpy = !(system_capacity_uses(stepper->system) & ~(unsigned)USES_U);
  double t = i == SDIRK_STAGES - 1 ? step->data_end : step->start + SDIRK_TIMES[i] * step->length;
  double *own = stepper->stage_vectors[i];
  dense_zero(count, own);
  for (int j = 0; j < i; j++)
    dense_axpy(count, SDIRK_MATRIX[i][j] / SDIRK_GAMMA, stepper->stage_vectors[j], own);
  Stage stage = {t, 1 / (SDIRK_GAMMA * step->length), stepper->u, own, t, true};
  if (!by_enthalpy) {
    dense_axpy(count, 1, stepper->u, own);
    stage = (Stage){t, stage.sigma, own, NULL, t, false};
  }
  predict(stepper, t);
  TRY(stage_solve(&stepper->solver, &stage, stepper->next, stepper->heating, error));
  for (size_t j = 0; j < count; j++)
    own[j] = by_enthalpy ? stepper->heating[j] : stepper->next[j] - own[j];
  return true;
}

bool sdirk4_step(Stepper *stepper, const Step *step, Error *error) {
  EnergyBalance *balance = &stepper->balance;
  const double *weights = SDIRK_MATRIX[SDIRK_STAGES - 1];
  double stored = 0;
  for (int i = 0; i < SDIRK_STAGES; i++) {
    TRY(sdirk_stage(stepper, step, i, error));
    system_heat_rates(stepper->system, stepper->next, stepper->stage_rates + i * balance->count);
    stored += weights[i] * taken_up(stepper, stepper->heating);
  }
  dense_product_tn(balance->count, 1, SDIRK_STAGES, stepper->stage_rates, weights, balance->rates);
  energy_balance_add(balance, step->length, balance->rates);
  balance->stored += step->length * stored;
  dense_copy((size_t)balance->count, stepper->stage_rates + (SDIRK_STAGES - 1) * balance->count,
             balance->rates);
  accept(stepper, step);
  return true;
}

double scheme_sigma(Scheme scheme, double length) {
  return 1 / (length * (scheme == SCHEME_SDIRK4 ? SDIRK_GAMMA : scheme == SCHEME_BACKWARD_EULER ? 1 : 0.5));
}
