/* Matrices with the pattern of a face system, on a square or cube cut into simplices. */
#ifndef WGHEAT_TESTS_FACE_MATRIX_H
#define WGHEAT_TESTS_FACE_MATRIX_H

#include <stdint.h>

#include "base/pool.h"
#include "linalg/sparse/sparse.h"

/* Each cell joins all unknowns of its faces by springs, and those on the boundary are held by one more. */
typedef struct {
  int dimension, divisions, block;
  uint64_t seed;    /* 0 makes all cells alike */
  bool floating;    /* no face is held, so the matrix is singular unless there is a reaction */
  double reaction;  /* added to the diagonal by each cell */
  double drift;     /* a skew part; makes the matrix unsymmetric */
  double inclusion; /* if not 0, scales the cells in the middle */
} FaceMatrixOptions;

/* The arrays go into `pool`. */
SparseMatrix face_matrix_create(const FaceMatrixOptions *options, Pool *pool);

#endif
