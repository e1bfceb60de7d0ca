/* A sparse matrix of dense blocks, S = L + D + U, in the form that Gauss-Seidel sweeps read.
 *
 * L and U are the blocks before and after the diagonal in the order of the sweep. That order has the inner
 * blocks of each of several parts, which threads sweep at once, and then the seam between the parts. The
 * parts follow from the size alone, so the thread count changes no result. Vectors keep their own order. */
#ifndef WGHEAT_LINALG_ITERATE_BLOCK_MATRIX_H
#define WGHEAT_LINALG_ITERATE_BLOCK_MATRIX_H

#include "base/pool.h"
#include "linalg/sparse/sparse.h"

enum { MAX_PARTS = 8, MAX_BLOCK = 32 };

/* The rows of L. A place is a row's position in the sweep. */
typedef struct {
  const SparseMatrix *source; /* whose blocks are dense, and lie symmetrically */
  int count, block, threads;
  int part_count;
  int part_start[MAX_PARTS + 2]; /* places: the parts, the seam, the end */
  int *place_to_row, *row_to_place;
  int *start;   /* count + 1, by place */
  int *columns; /* of each block of L */
} BlockPattern;

/* Blocks are stored by rows. */
typedef struct {
  const BlockPattern *pattern;
  double *diagonal, *inverse; /* by place */
  double *lower;
  double *upper; /* the transposes of U's blocks, on L's pattern; the same array if S is symmetric */
} BlockMatrix;

/* The arrays go into `pool`. Both return false when memory runs out. */
bool block_pattern_create(Pool *pool, const SparseMatrix *source, int threads, BlockPattern *pattern);
bool block_matrix_create(Pool *pool, const BlockPattern *pattern, BlockMatrix *matrix);

/* From and to values on the source pattern. The first returns false if a block of D has no inverse. */
bool block_matrix_load(const BlockMatrix *matrix, const double *values);
void block_matrix_store(const BlockMatrix *matrix, double *values);

double block_matrix_bytes(const BlockMatrix *matrix);

static inline size_t block_matrix_size(const BlockMatrix *matrix) {
  return (size_t)matrix->pattern->source->size;
}

/* sweeps.c. Outputs must not overlap inputs. */

/* y = S x, or S^T x. */
void block_multiply(const BlockMatrix *matrix, bool transposed, const double *x, double *y);
/* y = base + sign L x. */
void block_add_lower(const BlockMatrix *matrix, const double *base, double sign, const double *x, double *y);
/* y = -U x. */
void block_negate_upper(const BlockMatrix *matrix, const double *x, double *y);
/* Solves (L + D) z = r, and sets t = D z. */
void block_solve_lower(const BlockMatrix *matrix, const double *r, double *z, double *t);
/* Overwrites z with (D + U)^-1 z. */
void block_solve_upper(const BlockMatrix *matrix, double *z);

#endif
