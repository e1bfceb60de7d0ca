#include "time/step.h"

/* Hairer and Wanner, "Solving Ordinary Differential Equations II", the L-stable SDIRK method of order 4.
 * It is stiffly accurate: the last row holds the weights. */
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
  step_predict(stepper, t);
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
    stored += weights[i] * step_taken_up(stepper, stepper->heating);
  }
  dense_product_tn(balance->count, 1, SDIRK_STAGES, stepper->stage_rates, weights, balance->rates);
  energy_balance_add(balance, step->length, balance->rates);
  balance->stored += step->length * stored;
  dense_copy((size_t)balance->count, stepper->stage_rates + (SDIRK_STAGES - 1) * balance->count,
             balance->rates);
  step_accept(stepper, step);
  return true;
}
