/* The schemes that take the schedule's steps, and the parts that they are made of. */
#ifndef WGHEAT_TIME_STEP_H
#define WGHEAT_TIME_STEP_H

#include "time/stepper.h"

/* Takes the stepper over one step, or fails and leaves it at the step's start. */
typedef bool SchemeStep(Stepper *stepper, const Step *step, Error *error);

SchemeStep backward_euler_step, bdf2_step, crank_nicolson_step, sdirk4_step;

#define SDIRK_GAMMA 0.25 /* the diagonal of sdirk4 */
extern const double SDIRK_MATRIX[SDIRK_STAGES][SDIRK_STAGES];

/* The sigma of the matrix that a scheme uses for a step of this length. */
double scheme_sigma(Scheme scheme, double length);

/* Makes stepper->heating R = F - A u at the step's start, unless the step before has left it there. */
bool step_find_start_heating(Stepper *stepper, const Step *step, Error *error);

/* For a system that varies, puts into `next` the polynomial through the latest states, taken to time t. */
void step_predict(Stepper *stepper, double t);

/* Takes one step with whichever scheme it calls for. */
bool step_take(Stepper *stepper, const Step *step, Error *error);

/* As stage_solve into `next` and `heating`, together with any feedback. `end_weight` is that of Feedback. */
bool step_solve_stage(Stepper *stepper, const Stage *stage, double end_weight, Error *error);

/* Solves (sigma M + A) next = F + sigma M u + known at the step's end, and leaves R there in `heating`. */
bool step_solve_end(Stepper *stepper, const Step *step, double sigma, const double *known, Error *error);

/* Enters the heat rates of `next` in the accounts, for a time of `weight`, and accepts it. */
void step_finish(Stepper *stepper, const Step *step, double weight);

/* Makes `next` the state. The vector that is no longer needed becomes `next`. */
void step_accept(Stepper *stepper, const Step *step);

/* A capacity that varies leaves no heat content to read off, so what a heating takes up is summed. 0 for
 * any other capacity. */
double step_taken_up(const Stepper *stepper, const double *heating);

#endif
