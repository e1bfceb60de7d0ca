/* Solves (sigma M + A) x = b roughly, with a factorization for a nearby sigma. An adaptive integrator changes
 * its sigma often, and in a solid a factorization costs many solves. */
#ifndef WGHEAT_TIME_SUNDIALS_NEAR_SOLVER_H
#define WGHEAT_TIME_SUNDIALS_NEAR_SOLVER_H

#include "time/sundials/parts.h"

/* Start from zero, and free `condensed` at the end. */
typedef struct {
  Condensed *condensed;
  int wasted;           /* the solves that a fresh factorization would have spared */
  double *rest, *image; /* whole vectors */
} NearSolver;

/* Whether the factorization is good enough for this sigma. */
bool near_solver_serves(const NearSolver *solver, double sigma);

/* Factors M and A as they are now. */
bool near_solver_renew(Sundials *sundials, NearSolver *solver, double sigma, Error *error);

/* Overwrites b with x, to a fifth. */
bool near_solver_solve(NearSolver *solver, double sigma, double *x, Error *error);

#endif
