#include "linalg/sparse/condition.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/pool.h"

enum { BALANCE_PASSES = 20 };

/* The error of an entry, as assembled and factored. */
#define ENTRY_ERROR (2 * DBL_EPSILON)

bool scales_from_diagonal(const SparseMatrix *matrix, const SparseScales *scales) {
  bool positive = true;
  for (int j = 0; j < matrix->size; j++) {
    double diagonal = 0;
    for (int p = matrix->column_start[j]; p < matrix->column_start[j + 1] && matrix->rows[p] <= j; p++)
      diagonal = matrix->rows[p] == j ? matrix->values[p] : 0;
    scales->rows[j] = scales->columns[j] = diagonal != 0 ? 1 / sqrt(fabs(diagonal)) : 1;
    positive = positive && diagonal > 0;
  }
  return positive;
}

static bool invert_sums(int count, double *sums) {
  for (int i = 0; i < count; i++) {
    sums[i] = 1 / sums[i];
    TRY(isnormal(sums[i]));
  }
  return true;
}

/* Sinkhorn and Knopp's iteration, whose limit does not depend on how the matrix was scaled before. */
bool scales_balance(const SparseMatrix *matrix, const SparseScales *scales) {
  for (int pass = 0; pass < BALANCE_PASSES; pass++) {
    memset(scales->rows, 0, (size_t)matrix->size * sizeof(double));
    for (int j = 0; j < matrix->size; j++)
      for (int p = matrix->column_start[j]; p < matrix->column_start[j + 1]; p++)
        scales->rows[matrix->rows[p]] += fabs(matrix->values[p]) * scales->columns[j];
    TRY(invert_sums(matrix->size, scales->rows));
    for (int j = 0; j < matrix->size; j++) {
      double sum = 0;
      for (int p = matrix->column_start[j]; p < matrix->column_start[j + 1]; p++)
        sum += fabs(matrix->values[p]) * scales->rows[matrix->rows[p]];
      scales->columns[j] = sum;
    }
    TRY(invert_sums(matrix->size, scales->columns));
  }
  for (int i = 0; i < matrix->size; i++)
    scales->rows[i] = ldexp(1, ilogb(scales->rows[i]));
  return true;
}

/* An irregular number in [1, 2), so that no null vector is orthogonal to the sequence. */
static double probe_entry(int i) {
  unsigned hash = ((unsigned)i + 1) * 2654435761U;
  return 1 + (hash ^ hash >> 15) * 2246822519U * 0x1p-32;
}

/* With x = A^-1 b and y = A^-T c, both lie along the null vectors if A is nearly singular. y^T A x should be
 * y^T b; returns the relative doubt in it, from the factor's own error and from independent errors in the
 * entries. Every term is a product y_i a_ij x_j, so the units of rows and columns cancel. */
static double relative_doubt(const SparseMatrix *matrix, const SparseScales *scales, const double *x,
                             const double *y) {
  long double expected = 0, found = 0;
  double squares = 0;
  for (int j = 0; j < matrix->size; j++) {
    long double column = 0;
    for (int p = matrix->column_start[j]; p < matrix->column_start[j + 1]; p++) {
      double term = y[matrix->rows[p]] * matrix->values[p] * x[j];
      column += (long double)y[matrix->rows[p]] * matrix->values[p];
      squares += term * term;
    }
    found += column * x[j];
    expected += y[j] * probe_entry(j) / scales->rows[j];
  }
  return (double)((fabsl(found - expected) + ENTRY_ERROR * sqrt(squares)) / fabsl(expected));
}

bool condition_check(const SparseMatrix *matrix, const SparseScales *scales, FactorSolve *solve, void *factor,
                     Error *error) {
  Pool pool = {0};
  double *x = POOL_NEW(&pool, double, matrix->size), *y = POOL_NEW(&pool, double, matrix->size);
  bool ok = !pool.failed || FAIL_MEMORY(error);
  if (ok) {
    for (int i = 0; i < matrix->size; i++) {
      x[i] = probe_entry(i) / scales->rows[i];
      y[i] = probe_entry(i) / scales->columns[i];
    }
    solve(factor, false, x);
    solve(factor, true, y);
    ok = relative_doubt(matrix, scales, x, y) < 0.5 || FAIL_SINGULAR(error);
  }
  pool_free(&pool);
  return ok;
}
