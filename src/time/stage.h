/* One implicit solve, from which every scheme is built:
 *
 *   sigma storage(U - base) - known = F(t) - A U     on the cells,
 *                                 0 = F(t) - A U     on the traces.
 *
 * The left side is the stage's `heating`, M u'. For a fixed capacity, storage is M. */
#ifndef WGHEAT_TIME_STAGE_H
#define WGHEAT_TIME_STAGE_H

#include "method/system.h"
#include "time/factors.h"

typedef struct {
  double t;
  double sigma;         /* 0 for a steady state; INFINITY holds the cells and solves for the traces alone */
  const double *base;   /* cell unknowns */
  const double *known;  /* cell moments, or NULL */
  double capacity_time; /* a capacity that varies is taken at this time, */
  bool secant;          /* and averaged from base to U, or else taken at U */
} Stage;

typedef struct Iteration Iteration;

typedef struct {
  System *system;
  const CellMatrices *matrices;
  SparseSharing sharing;
  Factors factors;
  Iteration *iteration; /* for a system that varies */
  double *work;         /* a whole vector, for anyone between calls */
  double load_seconds;  /* spent on the loads of linear stages */
  long iterations;      /* nonlinear ones, in all */
  bool rough;           /* the latest solve needed a line search */
  int held_solves;      /* that ended with data held on one side of a jump in u */
} StageSolver;

/* Starts from zero; stage_solver_free is due even after a failure. */
bool stage_solver_create(Pool *pool, System *system, const SparseOptions *options, StageSolver *solver,
                         Error *error);
void stage_solver_free(StageSolver *solver);

/* Solves for u, which must not be `base`, and leaves the system at that state. For a system that varies, u
 * comes in as the first guess. `heating` may be NULL or stage->known, and is written only on success. */
bool stage_solve(StageSolver *solver, const Stage *stage, double *u, double *heating, Error *error);

/* r = F(t) - A u, by system_load_lagging. */
bool stage_residual(const StageSolver *solver, double t, const double *u, double *r, Error *error);

/* Makes the traces of u consistent with its cells at time t. `scratch` is a whole vector. */
bool stage_settle_traces(StageSolver *solver, double t, double *u, double *scratch, Error *error);

/* The steady state at t = 0. u comes in as the first guess. `scratch` is a whole vector. */
bool stage_solve_steady(StageSolver *solver, double *u, double *scratch, Error *error);

/* Of whole vectors, over all ranks. These must agree on the traces that they share, as states do and
 * residuals do not. */
double stage_dot(const StageSolver *solver, const double *x, const double *y);
double stage_largest(const StageSolver *solver, const double *x);
bool stage_is_finite(const StageSolver *solver, const double *x);

/* Makes the ranks agree on the traces of u. */
bool stage_share_traces(const StageSolver *solver, double *u, Error *error);

/* The stage's left side at u. `change` is scratch for the cell unknowns. */
bool stage_heating(const StageSolver *solver, const Stage *stage, const double *u, double *change,
                   double *heating, Error *error);

#endif
