/* A = L D U with unit triangles, in the layout of layout.h. L and the transpose of U have the same
 * pattern, and both hold 1 / D on their diagonal. */
#ifndef WGHEAT_LINALG_SPARSE_PACKED_H
#define WGHEAT_LINALG_SPARSE_PACKED_H

#include "linalg/sparse/layout.h"

typedef struct {
  Pool pool;
  const SparseTree *tree;
  const SparseLayout *layout;
  double *lower, *upper; /* one array if A is symmetric */
  double *work;
} PackedFactor;

/* A column as a library holds it. Rows come in any order; the diagonal and zeros are passed over. */
typedef struct {
  int count;
  const int *rows;
  const double *values;
  double scale; /* makes the values those of the unit triangle */
  double pivot;
} FactorColumn;

/* Called once for each column, in order. */
typedef FactorColumn ColumnReader(void *source, int column);

/* Packs L, or the transpose of U, into a new array of `factor`, whose tree and layout are set. */
bool packed_store(PackedFactor *factor, ColumnReader *read, void *source, double **triangle, Error *error);

/* Frees the arrays, so that the factor can be stored anew. */
void packed_clear(PackedFactor *factor);

double packed_traffic(const PackedFactor *factor);

/* Overwrites x with the solution for A, or for its transpose. */
void packed_solve(const PackedFactor *factor, bool transposed, double *x);

#endif
