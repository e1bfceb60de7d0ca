#include "time/step.h"

void step_predict(Stepper *stepper, double t) {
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

void step_accept(Stepper *stepper, const Step *step) {
  Predictor *predictor = &stepper->predictor;
  double *spare = stepper->u;
  if (stepper->solver.iteration) {
    spare = predictor->states[1];
    /* The state before a switch says nothing of those after it. */
    int count = step->after_switch ? 0 : predictor->count + (predictor->count < PREDICTOR_STATES);
    *predictor = (Predictor){count, {stepper->time, predictor->times[0]}, {stepper->u, predictor->states[0]}};
  }
  stepper->previous = stepper->u;
  stepper->previous_time = stepper->time;
  stepper->u = stepper->next;
  stepper->next = spare;
  stepper->time = step->end;
  stepper->data_time = step->data_end;
  stepper->heating_known = true;
  if (stepper->feedback)
    feedback_accept(stepper->feedback, step->data_end);
  system_accept(stepper->system, step->end, stepper->u);
}

double step_taken_up(const Stepper *stepper, const double *heating) {
  return system_capacity_uses(stepper->system) ? system_total(stepper->system, heating) : 0;
}

typedef struct {
  Stepper *stepper;
  const Stage *stage;
  double *heating;
} OpenStage;

static bool solve_open_stage(void *context, Error *error) {
  const OpenStage *open = context;
  return stage_solve(&open->stepper->solver, open->stage, open->stepper->next, open->heating, error);
}

/* The heating may overwrite the stage's own `known`, so where the solve is repeated it waits for the last. */
bool step_solve_stage(Stepper *stepper, const Stage *stage, double end_weight, Error *error) {
  Feedback *feedback = stepper->feedback;
  OpenStage open = {stepper, stage, feedback && feedback->drive_count ? NULL : stepper->heating};
  if (!feedback)
    return solve_open_stage(&open, error);
  feedback->end_weight = end_weight;
  if (!feedback_solve(feedback, stage->t, (OpenSolve){solve_open_stage, &open, stepper->next}, error))
    return stepper->heating_known = false;
  return open.heating ||
         stage_heating(&stepper->solver, stage, stepper->next, stepper->change, stepper->heating, error);
}

bool step_solve_end(Stepper *stepper, const Step *step, double sigma, const double *known, Error *error) {
  Stage stage = {.t = step->data_end,
                 .sigma = sigma,
                 .base = stepper->u,
                 .known = known,
                 .capacity_time = (step->start + step->end) / 2,
                 .secant = true};
  step_predict(stepper, step->end);
  system_set_window(stepper->system, (Interval){step->end - 1 / sigma, step->end + step->reach});
  bool is_bdf2 = stepper->problem->time.scheme == SCHEME_BDF2 && stepper->heating_known;
  return step_solve_stage(stepper, &stage, is_bdf2 ? 0.5 : 1 / (sigma * step->length), error);
}

void step_finish(Stepper *stepper, const Step *step, double weight) {
  EnergyBalance *balance = &stepper->balance;
  system_heat_rates(stepper->system, stepper->next, balance->rates);
  energy_balance_add(balance, weight, balance->rates);
  balance->stored += weight * step_taken_up(stepper, stepper->heating);
  step_accept(stepper, step);
}

/* After a switch the traces have to follow the new data first, or they would alternate for ever. */
bool step_find_start_heating(Stepper *stepper, const Step *step, Error *error) {
  StageSolver *solver = &stepper->solver;
  if (stepper->heating_known && !system_has_outside_source(stepper->system))
    return true;
  system_set_window(stepper->system, (Interval){step->start, step->start + step->length / 2});
  if (step->after_switch)
    TRY(stage_settle_traces(solver, step->data_start, stepper->u, stepper->next, error));
  TRY(stage_residual(solver, step->data_start, stepper->u, stepper->next, error));
  dense_copy(cell_unknown_count(solver->matrices), stepper->next, stepper->heating);
  system_heat_rates(stepper->system, stepper->u, stepper->balance.rates);
  return stepper->heating_known = true;
}

double scheme_sigma(Scheme scheme, double length) {
  return 1 / (length * (scheme == SCHEME_SDIRK4 ? SDIRK_GAMMA : scheme == SCHEME_BACKWARD_EULER ? 1 : 0.5));
}
