/* Scaling a matrix, and judging whether a factor of it means anything. */
#ifndef WGHEAT_LINALG_SPARSE_CONDITION_H
#define WGHEAT_LINALG_SPARSE_CONDITION_H

#include "linalg/sparse/sparse.h"

/* A diagonal pivot is kept unless it is smaller than this part of the largest entry in its column. */
#define PIVOT_TOLERANCE 0.01

/* A's entries times rows[i] * columns[j] are free of the units of its equations and unknowns. */
typedef struct {
  double *rows, *columns; /* size */
} SparseScales;

/* Scales the diagonal to one where it is not zero. Returns whether all of it is positive. */
bool scales_from_diagonal(const SparseMatrix *matrix, const SparseScales *scales);

/* Goes on until rows and columns have sums near one. Row scales become powers of two, and so are exact.
 * Returns false if a row or a column is all zeros. */
bool scales_balance(const SparseMatrix *matrix, const SparseScales *scales);

typedef void FactorSolve(void *factor, bool transposed, double *x);

/* Fails if round-off decides the solution: the matrix is singular to working precision. */
bool condition_check(const SparseMatrix *matrix, const SparseScales *scales, FactorSolve *solve, void *factor,
                     Error *error);

#define FAIL_SINGULAR(error)                                                                                 \
  FAIL_RUN(error, "the system of equations is singular to working precision; check that a boundary value, "  \
                  "convection or reaction fixes the level of every part, that a negative reaction is not "   \
                  "at a resonance, and that the contrast of the coefficients is not extreme")

#endif
