/* Whether a steady state is one that the body could keep. */
#ifndef WGHEAT_TIME_STABILITY_H
#define WGHEAT_TIME_STABILITY_H

#include "linalg/sparse/sparse.h"
#include "method/system.h"

/* Sets *unstable if some small disturbance of the steady state u would grow. The system must be loaded at u,
 * and is so again afterwards. Without gain this solves nothing; with it, it costs one factorization. */
bool stability_check(const Problem *problem, System *system, const SparseOptions *options, const double *u,
                     bool *unstable, Error *error);

/* The same for the answer of a method that has no System. Its problem is linear, so a weak Galerkin system on
 * the same mesh can stand in. False also if that cannot be made. */
bool stability_solution_is_unstable(const Problem *problem, const Solution *solution);

#endif
