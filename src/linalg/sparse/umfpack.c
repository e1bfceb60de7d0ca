#include "linalg/sparse/umfpack.h"

#include <dlfcn.h>
#include <stdint.h>
#include <umfpack.h>

#include "base/dense.h"
#include "base/library.h"
#include "base/limits.h"
#include "linalg/sparse/blas.h"
#include "linalg/sparse/condition.h"
#include "linalg/sparse/memory.h"

#define QUOTE(text) #text
#define LIBRARY_FILE(version) "libumfpack.so." QUOTE(version)

/* For each entry of the tree's factor: what factoring takes, and with the copies that packing makes. */
static const double FACTOR_BYTES = 32, PACKING_BYTES = 64;

/* The functions with long indices, since the others can use only 2 GB. */
struct Frontal {
  Pool pool;
  void *library;
  __typeof__(umfpack_dl_defaults) *defaults;
  __typeof__(umfpack_dl_qsymbolic) *qsymbolic;
  __typeof__(umfpack_dl_numeric) *numeric;
  __typeof__(umfpack_dl_wsolve) *wsolve;
  __typeof__(umfpack_dl_get_lunz) *get_lunz;
  __typeof__(umfpack_dl_get_numeric) *get_numeric;
  __typeof__(umfpack_dl_free_symbolic) *free_symbolic;
  __typeof__(umfpack_dl_free_numeric) *free_numeric;
  double control[UMFPACK_CONTROL];
};

/* Of R A, where R holds the row scales. */
struct FrontalFactor {
  Pool pool;
  Frontal frontal; /* a copy; the library stays loaded */
  int size;
  void *numeric;
  int64_t lower_entries, upper_entries;
  double *row_scales, *right, *work;
  int64_t *index_work;
};

#define FIND(frontal, name)                                                                                  \
  ((frontal)->name = (__typeof__((frontal)->name))dlsym((frontal)->library, "umfpack_dl_" #name))

static bool find_functions(Frontal *frontal) {
  return FIND(frontal, defaults) && FIND(frontal, qsymbolic) && FIND(frontal, numeric) &&
         FIND(frontal, wsolve) && FIND(frontal, get_lunz) && FIND(frontal, get_numeric) &&
         FIND(frontal, free_symbolic) && FIND(frontal, free_numeric);
}

/* The columns keep the order given, and the rows follow it while the diagonal is large enough. */
static void configure(double *control) {
  control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  control[UMFPACK_FIXQ] = 1;
  control[UMFPACK_SINGLETONS] = 0;
  control[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
  control[UMFPACK_SYM_PIVOT_TOLERANCE] = PIVOT_TOLERANCE;
  control[UMFPACK_IRSTEP] = 0;
}

bool frontal_load(Frontal **frontal, Error *error) {
  *frontal = NULL;
  if (!memory_is_available(2 * BLAS_BUFFER_BYTES))
    return limits_fail_memory("load", "UMFPACK", error);
  Frontal *made = POOL_OWNER(Frontal);
  if (!made)
    return FAIL_MEMORY(error);
  made->library = blas_user_open(LIBRARY_FILE(UMFPACK_MAIN_VERSION));
  if (!made->library || !find_functions(made)) {
    library_fail("UMFPACK", "install SuiteSparse or use solver = klu", error);
    pool_free(&made->pool);
    return false;
  }
  made->defaults(made->control);
  configure(made->control);
  *frontal = made;
  return true;
}

void frontal_free(Frontal *frontal) {
  if (!frontal)
    return;
  dlclose(frontal->library);
  pool_free(&frontal->pool);
}

bool frontal_size_check(const SparseTree *tree, Error *error) {
  return factor_size_check(tree->entries, FACTOR_BYTES * tree->entries, error);
}

/* Compressed rows or columns, as UMFPACK takes and gives them. */
typedef struct {
  int64_t *start, *indices;
  double *values;
} Compressed;

static Compressed compressed_create(Pool *pool, int size, int64_t entries) {
  return (Compressed){POOL_NEW(pool, int64_t, size + 1), POOL_NEW(pool, int64_t, entries),
                      POOL_NEW(pool, double, entries)};
}

static bool check_status(int64_t status, Error *error) {
  if (status == UMFPACK_ERROR_out_of_memory)
    return FAIL_MEMORY(error);
  if (status == UMFPACK_WARNING_singular_matrix)
    return FAIL_SINGULAR(error);
  return status >= UMFPACK_OK ||
         FAIL_RUN(error, "UMFPACK failed with status %d; try solver = klu", (int)status);
}

static bool factor_scaled(Pool *scratch, FrontalFactor *factor, const SparseMatrix *matrix,
                          const SparseTree *tree, int threads, Error *error) {
  const Frontal *frontal = &factor->frontal;
  int size = matrix->size, entries = matrix->column_start[size];
  Compressed a = compressed_create(scratch, size, entries);
  int64_t *order = POOL_NEW(scratch, int64_t, size), unused;
  if (scratch->failed)
    return FAIL_MEMORY(error);
  if (!memory_is_available(FACTOR_BYTES * tree->entries + threads * BLAS_BUFFER_BYTES))
    return limits_fail_memory("factor with", "UMFPACK", error);
  for (int j = 0; j < size; j++) {
    order[j] = tree->order[j];
    a.start[j + 1] = matrix->column_start[j + 1];
  }
  for (int p = 0; p < entries; p++) {
    a.indices[p] = matrix->rows[p];
    a.values[p] = matrix->values[p] * factor->row_scales[matrix->rows[p]];
  }
  void *symbolic = NULL;
  ThreadSettings before = blas_threads_limit(frontal->library, threads);
  int64_t status =
      frontal->qsymbolic(size, size, a.start, a.indices, a.values, order, &symbolic, frontal->control, NULL);
  if (status == UMFPACK_OK)
    status =
        frontal->numeric(a.start, a.indices, a.values, symbolic, &factor->numeric, frontal->control, NULL);
  blas_threads_restore(frontal->library, before);
  frontal->free_symbolic(&symbolic);
  return check_status(status, error) &&
         check_status(frontal->get_lunz(&factor->lower_entries, &factor->upper_entries, &unused, &unused,
                                        &unused, factor->numeric),
                      error);
}

/* A unit triangle of A = L D U by columns: L, or the transpose of U. */
typedef struct {
  int64_t *start;
  int *rows;
  double *values;
  const double *pivots;
} Triangle;

static FactorColumn triangle_column(void *source, int column) {
  const Triangle *triangle = source;
  int64_t start = triangle->start[column];
  return (FactorColumn){(int)(triangle->start[column + 1] - start), triangle->rows + start,
                        triangle->values + start, 1, triangle->pivots[column]};
}

typedef struct {
  FrontalFactor *factor;
  PackedFactor *packed;
  double *diagonal; /* of R A's U */
  double *pivots;
} Packer;

/* UMFPACK gives L by rows and U by columns. R A = L D U gives A = (R^-1 L R) (R^-1 D) U. */
static void transpose(const Packer *packer, bool upper, const Compressed *given, const Triangle *triangle) {
  const int size = packer->factor->size, *order = packer->packed->tree->order;
  const double *scales = packer->factor->row_scales;
  int64_t *end = triangle->start + 1;
  for (int64_t p = 0; p < given->start[size]; p++)
    end[given->indices[p] + 1]++;
  for (int j = 0; j < size; j++)
    end[j + 1] += end[j];
  for (int i = 0; i < size; i++)
    for (int64_t p = given->start[i]; p < given->start[i + 1]; p++) {
      int64_t j = given->indices[p];
      triangle->rows[end[j]] = i;
      triangle->values[end[j]++] = upper ? given->values[p] / packer->diagonal[j]
                                         : given->values[p] * scales[order[j]] / scales[order[i]];
    }
}

static bool pack_triangle(const Packer *packer, bool upper, double **target, Error *error) {
  const FrontalFactor *factor = packer->factor;
  int64_t entries = upper ? factor->upper_entries : factor->lower_entries;
  Pool pool = {0};
  Compressed given = compressed_create(&pool, factor->size, entries), none = {0};
  Compressed l = upper ? none : given, u = upper ? given : none;
  Triangle triangle = {POOL_NEW(&pool, int64_t, factor->size + 2), POOL_NEW(&pool, int, entries),
                       POOL_NEW(&pool, double, entries), packer->pivots};
  bool ok =
      pool.failed
          ? FAIL_MEMORY(error)
          : check_status(factor->frontal.get_numeric(l.start, l.indices, l.values, u.start, u.indices,
                                                     u.values, NULL, NULL, NULL, NULL, NULL, factor->numeric),
                         error);
  if (ok) {
    transpose(packer, upper, &given, &triangle);
    pool_release(&pool, given.indices);
    pool_release(&pool, given.values);
    ok = packed_store(packer->packed, triangle_column, &triangle, target, error);
  }
  pool_free(&pool);
  return ok;
}

/* Leaves `packed` empty if a pivot was out of the tree's order, or there is no room for the copies. */
static bool try_packing(Pool *scratch, FrontalFactor *factor, PackedFactor *packed, Error *error) {
  const SparseTree *tree = packed->tree;
  double bytes = PACKING_BYTES * tree->entries;
  if (bytes > limits_memory_bytes() / 2 || !memory_is_available(bytes))
    return true;
  Packer packer = {factor, packed, POOL_NEW(scratch, double, tree->size),
                   POOL_NEW(scratch, double, tree->size)};
  int64_t *rows = POOL_NEW(scratch, int64_t, tree->size), *columns = POOL_NEW(scratch, int64_t, tree->size);
  if (scratch->failed)
    return FAIL_MEMORY(error);
  TRY(check_status(factor->frontal.get_numeric(NULL, NULL, NULL, NULL, NULL, NULL, rows, columns,
                                               packer.diagonal, NULL, NULL, factor->numeric),
                   error));
  for (int k = 0; k < tree->size; k++) {
    if (rows[k] != tree->order[k] || columns[k] != tree->order[k])
      return true;
    packer.pivots[k] = packer.diagonal[k] / factor->row_scales[tree->order[k]];
  }
  return pack_triangle(&packer, false, &packed->lower, error) &&
         pack_triangle(&packer, true, &packed->upper, error);
}

static FrontalFactor *factor_create(const Frontal *frontal, int size, const double *row_scales) {
  FrontalFactor *factor = POOL_OWNER(FrontalFactor);
  if (!factor)
    return NULL;
  factor->frontal = *frontal;
  factor->size = size;
  factor->row_scales = POOL_NEW(&factor->pool, double, size);
  factor->right = POOL_NEW(&factor->pool, double, size);
  factor->work = POOL_NEW(&factor->pool, double, size);
  factor->index_work = POOL_NEW(&factor->pool, int64_t, size);
  if (factor->pool.failed) {
    pool_free(&factor->pool);
    return NULL;
  }
  dense_copy((size_t)size, row_scales, factor->row_scales);
  return factor;
}

bool frontal_factor(const Frontal *frontal, const SparseMatrix *matrix, const double *row_scales, int threads,
                    PackedFactor *packed, FrontalFactor **kept, Error *error) {
  FrontalFactor *factor = factor_create(frontal, matrix->size, row_scales);
  if (!factor)
    return FAIL_MEMORY(error);
  Pool scratch = {0};
  bool ok = factor_scaled(&scratch, factor, matrix, packed->tree,
                          blas_threads_for(2 * packed->tree->flops, threads), error);
  pool_free(&scratch);
  ok = ok && try_packing(&scratch, factor, packed, error);
  pool_free(&scratch);
  if (ok && !packed->lower)
    *kept = factor;
  else
    frontal_factor_free(factor);
  return ok;
}

void frontal_solve(FrontalFactor *factor, bool transposed, double *x) {
  for (int i = 0; i < factor->size; i++)
    factor->right[i] = transposed ? x[i] : x[i] * factor->row_scales[i];
  factor->frontal.wsolve(transposed ? UMFPACK_At : UMFPACK_A, NULL, NULL, NULL, x, factor->right,
                         factor->numeric, factor->frontal.control, NULL, factor->index_work, factor->work);
  for (int i = 0; i < factor->size && transposed; i++)
    x[i] *= factor->row_scales[i];
}

double frontal_traffic(const FrontalFactor *factor) {
  return sizeof(double) * (double)(factor->lower_entries + factor->upper_entries);
}

void frontal_factor_free(FrontalFactor *factor) {
  if (!factor)
    return;
  factor->frontal.free_numeric(&factor->numeric);
  pool_free(&factor->pool);
}
