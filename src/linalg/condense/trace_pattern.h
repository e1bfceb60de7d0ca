/* The sparse matrix on the traces that is left when the cell unknowns are eliminated. */
#ifndef WGHEAT_LINALG_CONDENSE_TRACE_PATTERN_H
#define WGHEAT_LINALG_CONDENSE_TRACE_PATTERN_H

#include "linalg/cell_matrices.h"
#include "linalg/sparse/sparse.h"

/* Two traces are coupled when they share a cell or a link. Leaves `values` NULL. */
bool trace_pattern_create(Pool *pool, const CellMatrices *m, SparseMatrix *pattern, Error *error);

/* Adds sign * block, whose rows are `stride` apart, at a pair of traces; nothing if either is NO_TRACE.
 * Threads may add at once. */
void trace_pattern_add(const SparseMatrix *pattern, int row_trace, int column_trace, double sign,
                       const double *block, int stride, double *values);

#endif
