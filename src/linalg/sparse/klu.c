#include "linalg/sparse/klu.h"

#include <klu.h>
#include <string.h>

#include "base/limits.h"
#include "linalg/sparse/condition.h"
#include "linalg/sparse/memory.h"

/* Of R A, where R holds the row scales. */
struct PivotedFactor {
  Pool pool;
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
  double *row_scales; /* NULL for none */
};

/* A triangle in compressed columns. */
typedef struct {
  int *start, *rows;
  double *values;
  const double *pivots;
} Triangle;

/* KLU's two triangles at 12 bytes an entry, a copy of one, and ours. */
bool klu_size_check(const SparseTree *tree, Error *error) {
  return factor_size_check(tree->entries, 44 * tree->entries, error);
}

/* Succeeds without factor->numeric if a pivot is zero. */
static bool factor_in_order(const SparseMatrix *matrix, const SparseTree *tree, double tolerance,
                            PivotedFactor *factor, Error *error) {
  TRY(klu_size_check(tree, error));
  klu_common *common = &factor->common;
  klu_defaults(common);
  common->btf = 0;
  common->scale = -1;
  common->tol = tolerance;
  common->initmem = 1 + 1.1 * tree->entries / (matrix->column_start[matrix->size] + 1.0);
  factor->symbolic =
      klu_analyze_given(matrix->size, matrix->column_start, matrix->rows, tree->order, tree->order, common);
  if (factor->symbolic)
    factor->numeric =
        klu_factor(matrix->column_start, matrix->rows, matrix->values, factor->symbolic, common);
  if (common->status == KLU_TOO_LARGE)
    return FAIL_RUN(error, "the system's factor is too large for KLU; use a coarser mesh or a lower degree");
  return factor->numeric || common->status == KLU_SINGULAR || FAIL_MEMORY(error);
}

static Triangle triangle_create(Pool *pool, int size, int entries, const double *pivots) {
  return (Triangle){POOL_NEW(pool, int, size + 2), POOL_NEW(pool, int, entries),
                    POOL_NEW(pool, double, entries), pivots};
}

static FactorColumn triangle_column(void *source, int column) {
  const Triangle *triangle = source;
  int start = triangle->start[column];
  return (FactorColumn){triangle->start[column + 1] - start, triangle->rows + start, triangle->values + start,
                        1, triangle->pivots[column]};
}

static bool extract_lower(PivotedFactor *factor, const double *pivots, Triangle *lower, Error *error) {
  *lower = triangle_create(&factor->pool, factor->numeric->n, factor->numeric->lnz, pivots);
  if (factor->pool.failed)
    return FAIL_MEMORY(error);
  klu_extract(factor->numeric, factor->symbolic, lower->start, lower->rows, lower->values, NULL, NULL, NULL,
              NULL, NULL, NULL, NULL, NULL, NULL, NULL, &factor->common);
  return true;
}

/* The rows of U, divided by their diagonal, as columns. */
static bool extract_upper(PivotedFactor *factor, const double *pivots, Triangle *transpose, Error *error) {
  int size = factor->numeric->n;
  Triangle upper = triangle_create(&factor->pool, size, factor->numeric->unz, factor->numeric->Udiag);
  *transpose = triangle_create(&factor->pool, size, factor->numeric->unz, pivots);
  if (factor->pool.failed)
    return FAIL_MEMORY(error);
  klu_extract(factor->numeric, factor->symbolic, NULL, NULL, NULL, upper.start, upper.rows, upper.values,
              NULL, NULL, NULL, NULL, NULL, NULL, NULL, &factor->common);
  int *end = transpose->start + 1;
  for (int p = 0; p < upper.start[size]; p++)
    end[upper.rows[p] + 1]++;
  for (int i = 0; i < size; i++)
    end[i + 1] += end[i];
  for (int j = 0; j < size; j++)
    for (int p = upper.start[j]; p < upper.start[j + 1]; p++) {
      int i = upper.rows[p];
      transpose->rows[end[i]] = j;
      transpose->values[end[i]++] = upper.values[p] / upper.pivots[i];
    }
  pool_release(&factor->pool, upper.rows);
  pool_release(&factor->pool, upper.values);
  return true;
}

static bool has_positive_pivots(const PivotedFactor *factor) {
  TRY(factor->numeric && !factor->common.noffdiag);
  for (int k = 0; k < factor->numeric->n; k++)
    TRY(((const double *)factor->numeric->Udiag)[k] > 0);
  return true;
}

/* With diagonal pivots U is D L^T, so L is all there is to keep. */
bool klu_factor_definite(const SparseMatrix *matrix, PackedFactor *packed, Error *error) {
  PivotedFactor *factor = POOL_OWNER(PivotedFactor);
  bool ok = factor ? factor_in_order(matrix, packed->tree, 0, factor, error) : FAIL_MEMORY(error);
  if (ok && has_positive_pivots(factor)) {
    Triangle lower;
    ok = extract_lower(factor, factor->numeric->Udiag, &lower, error) &&
         packed_store(packed, triangle_column, &lower, &packed->lower, error);
    packed->upper = packed->lower;
  }
  pivoted_free(factor);
  return ok;
}

/* R A = L D U gives A = (R^-1 L R) (R^-1 D) U. */
static bool pack_both(PivotedFactor *factor, PackedFactor *packed, Error *error) {
  const int size = factor->numeric->n, *order = packed->tree->order;
  double *pivots = POOL_NEW(&factor->pool, double, size);
  Triangle lower, upper;
  TRY(extract_upper(factor, pivots, &upper, error) && extract_lower(factor, pivots, &lower, error));
  for (int j = 0; j < size; j++) {
    double scale = factor->row_scales[order[j]];
    pivots[j] = ((const double *)factor->numeric->Udiag)[j] / scale;
    for (int p = lower.start[j]; p < lower.start[j + 1]; p++)
      lower.values[p] *= scale / factor->row_scales[order[lower.rows[p]]];
  }
  klu_free_numeric(&factor->numeric, &factor->common);
  return packed_store(packed, triangle_column, &lower, &packed->lower, error) &&
         packed_store(packed, triangle_column, &upper, &packed->upper, error);
}

static bool factor_scaled(const SparseMatrix *matrix, const double *row_scales, const SparseTree *tree,
                          PivotedFactor *factor, Error *error) {
  SparseMatrix scaled = *matrix;
  scaled.values = POOL_NEW(&factor->pool, double, matrix->column_start[matrix->size]);
  factor->row_scales = POOL_NEW(&factor->pool, double, matrix->size);
  if (factor->pool.failed)
    return FAIL_MEMORY(error);
  memcpy(factor->row_scales, row_scales, (size_t)matrix->size * sizeof *row_scales);
  for (int p = 0; p < matrix->column_start[matrix->size]; p++)
    scaled.values[p] = matrix->values[p] * row_scales[matrix->rows[p]];
  TRY(factor_in_order(&scaled, tree, PIVOT_TOLERANCE, factor, error));
  pool_release(&factor->pool, scaled.values);
  return factor->numeric || FAIL_SINGULAR(error);
}

/* Packing holds KLU's triangles and two copies at once; without room for that, KLU's own solve serves. */
static bool can_pack(const PivotedFactor *factor, const SparseTree *tree) {
  double bytes = 52 * tree->entries;
  return !factor->common.noffdiag && bytes < limits_memory_bytes() / 2 && memory_is_available(bytes);
}

bool klu_factor_general(const SparseMatrix *matrix, const double *row_scales, PackedFactor *packed,
                        PivotedFactor **pivoted, Error *error) {
  PivotedFactor *factor = POOL_OWNER(PivotedFactor);
  bool ok = factor ? factor_scaled(matrix, row_scales, packed->tree, factor, error) : FAIL_MEMORY(error);
  if (ok && !can_pack(factor, packed->tree)) {
    *pivoted = factor;
    return true;
  }
  ok = ok && pack_both(factor, packed, error);
  pivoted_free(factor);
  return ok;
}

void pivoted_solve(PivotedFactor *factor, bool transposed, double *x) {
  int size = factor->numeric->n;
  if (transposed)
    klu_tsolve(factor->symbolic, factor->numeric, size, 1, x, &factor->common);
  for (int i = 0; i < size; i++)
    x[i] *= factor->row_scales[i];
  if (!transposed)
    klu_solve(factor->symbolic, factor->numeric, size, 1, x, &factor->common);
}

double pivoted_traffic(const PivotedFactor *factor) {
  return (sizeof(double) + sizeof(int)) * ((double)factor->numeric->lnz + factor->numeric->unz);
}

void pivoted_free(PivotedFactor *factor) {
  if (!factor)
    return;
  klu_free_numeric(&factor->numeric, &factor->common);
  klu_free_symbolic(&factor->symbolic, &factor->common);
  pool_free(&factor->pool);
}
