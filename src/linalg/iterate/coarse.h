/* The coarse level of the preconditioner: P (P^T S P)^-1 P^T, where the columns of P are the functions of a
 * CoarseSpace. That small matrix is factored. */
#ifndef WGHEAT_LINALG_ITERATE_COARSE_H
#define WGHEAT_LINALG_ITERATE_COARSE_H

#include "base/pool.h"
#include "linalg/sparse/sparse.h"

/* What all matrices on one pattern share. */
typedef struct {
  Pool pool;
  const SparseMatrix *fine;
  SparseOptions options;
  CoarseSpace space;

  /* Made for the first factor. */
  int *node_start, *node_to_block; /* the blocks on which each node's function lives */
  SparseMatrix pattern;
  SparseSolver *solver;
  double *work; /* a value for each node */
} CoarseLevel;

/* Borrows the pattern. *level is to be freed even after a failure. */
bool coarse_level_create(const SparseMatrix *fine, const SparseOptions *options, CoarseLevel **level,
                         Error *error);
void coarse_level_free(CoarseLevel *level);

/* As sparse_factor, from the values of S. */
bool coarse_factor(CoarseLevel *level, const double *values, SparseFactor **factor, Error *error);

/* z += P (P^T S P)^-1 P^T r. */
void coarse_correct(const CoarseLevel *level, SparseFactor *factor, const double *r, double *z);

#endif
