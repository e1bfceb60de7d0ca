/* Crank-Nicolson:  M (u1 - u0) / h = (R0 + R1) / 2,  with R = F - A u.  Solved for u1,
 *
 *   (2 M / h + A) u1 = F1 + 2 M u0 / h + R0,   and then   R1 = 2 M (u1 - u0) / h - R0.
 *
 * So each step hands R1 on as the next R0, in stepper->heating: there is no product with A, one load a step,
 * and one matrix for each h. */
#include "time/step.h"

bool crank_nicolson_step(Stepper *stepper, const Step *step, Error *error) {
  double h = step->length;
  TRY(step_find_start_heating(stepper, step, error));
  const double *r0 = stepper->heating;
  double storing = step_taken_up(stepper, r0);
  dense_copy((size_t)stepper->balance.count, stepper->balance.rates, stepper->stage_rates);

  TRY(step_solve_end(stepper, step, 2 / h, r0, error));

  /* The energy accounts take the same trapezoidal rule: h / 2 at the end, and h / 2 at the start. */
  step_finish(stepper, step, h / 2);
  energy_balance_add(&stepper->balance, h / 2, stepper->stage_rates);
  stepper->balance.stored += h / 2 * storing;
  return true;
}
