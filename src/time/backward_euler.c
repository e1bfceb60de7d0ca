/* Backward Euler:  M (u1 - u0) / h = R1,  with R = F - A u. */
#include "time/step.h"

bool backward_euler_step(Stepper *stepper, const Step *step, Error *error) {
  double h = step->length;
  TRY(step_solve_end(stepper, step, 1 / h, NULL, error)); /* (M / h + A) u1 = F1 + M u0 / h */
  step_finish(stepper, step, h);
  return true;
}
