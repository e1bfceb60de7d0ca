/* sigma M + A as one sparse matrix over all unknowns, cells and traces, with nothing eliminated. */
#ifndef WGHEAT_LINALG_WHOLE_MATRIX_H
#define WGHEAT_LINALG_WHOLE_MATRIX_H

#include "linalg/cell_matrices.h"
#include "linalg/sparse/sparse.h"

/* The arrays go into `pool`. Leaves `values` NULL. */
bool whole_pattern_create(Pool *pool, const CellMatrices *m, SparseMatrix *pattern, Error *error);

/* Sets one value for each entry of the pattern. */
void whole_matrix_fill(const CellMatrices *m, const SparseMatrix *pattern, double sigma, double *values);

#endif
