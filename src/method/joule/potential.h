/* Solves a Circuit by conjugate gradients. The preconditioner is its own factorization, which is renewed only
 * when sigma has moved so far that the extra iterations cost more. */
#ifndef WGHEAT_METHOD_JOULE_POTENTIAL_H
#define WGHEAT_METHOD_JOULE_POTENTIAL_H

#include "linalg/condense/condense.h"
#include "method/joule/circuit.h"

typedef struct {
  Pool pool;
  const Circuit *circuit;
  Condenser *condenser;
  Condensed *condensed;
  int steady_work;      /* iterations at t = 0, with a factorization as several; new voltages reset it */
  int extra_iterations; /* since the latest factorization */
  double *residual, *correction, *direction, *image;
} PotentialSolver;

/* Borrows the circuit. *solver must be freed even after a failure. */
bool potential_solver_create(const Circuit *circuit, PotentialSolver **solver, Error *error);
void potential_solver_free(PotentialSolver *solver);

/* For the circuit's blocks and voltages as they stand; the largest voltage is about 1. phi comes in as a
 * guess. */
bool potential_solve(PotentialSolver *solver, double *phi, Error *error);

#endif
