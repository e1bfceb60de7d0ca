/* Solves a stage of a system that varies: u <- u + P^-1 residual(u) with KINSOL's Anderson acceleration,
 * where P is sigma M + A as they were when last factored. P is renewed only when convergence slows.
 * Where that fails, Newton steps with a line search take over. */
#ifndef WGHEAT_TIME_ITERATION_H
#define WGHEAT_TIME_ITERATION_H

#include "time/stage.h"

/* On the estimated error of every unknown, relative to the largest; but see problem_iteration_share. */
#define ITERATION_TOLERANCE 1e-10

/* *iteration must be freed even after a failure. */
bool iteration_create(StageSolver *solver, Iteration **iteration, Error *error);
void iteration_free(Iteration *iteration);

/* As stage_solve. */
bool iteration_solve(Iteration *iteration, const Stage *stage, double *u, double *heating, Error *error);

#endif
