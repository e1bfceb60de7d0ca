/* The fixed-step schemes. Each takes the stepper over one step, or fails and leaves it at the step's start.
 */
#ifndef WGHEAT_TIME_SCHEMES_H
#define WGHEAT_TIME_SCHEMES_H

#include "time/stepper.h"

typedef bool SchemeStep(Stepper *stepper, const Step *step, Error *error);

SchemeStep backward_euler_step, crank_nicolson_step, sdirk4_step;

/* The sigma of the matrix that a scheme uses for a step of this length. */
double scheme_sigma(Scheme scheme, double length);

#endif
