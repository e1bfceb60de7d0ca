/* The steady state of a body in which nothing fixes the level of u. Of all such states it is the one with the
 * mean of the first guess, weighted by the capacity: that to which the body would come in time. */
#ifndef WGHEAT_TIME_FLOATING_H
#define WGHEAT_TIME_FLOATING_H

#include "time/stage.h"

/* As stage_solve_steady. Refuses sources that do not cancel. */
bool floating_solve(const Problem *problem, StageSolver *solver, double *u, Error *error);

#endif
