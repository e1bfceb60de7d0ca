/* A PI controller:  output = P + I  within its range,  with  P = proportional e  and  I' = integral e.
 * While the output is at a limit and e pushes it further, I stands still; so it never winds up. */
#ifndef WGHEAT_TIME_FEEDBACK_CONTROLLER_H
#define WGHEAT_TIME_FEEDBACK_CONTROLLER_H

#include "scenario/problem.h"

typedef struct {
  double error, integral; /* e and I */
} ControllerState;

/* The state once e has become `error`, and its integral has grown by `gathered`. */
ControllerState controller_advance(const Control *control, ControllerState from, double error,
                                   double gathered);

double controller_output(const Control *control, ControllerState state);

/* Whether time would change the output no more, with an e below `negligible` taken for none. */
bool controller_rests(const Control *control, ControllerState state, double negligible);

#endif
