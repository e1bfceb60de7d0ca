#include "linalg/sparse/cholmod.h"

#include <cholmod.h>
#include <dlfcn.h>
#include <string.h>

#include "base/library.h"
#include "base/limits.h"
#include "linalg/sparse/blas.h"
#include "linalg/sparse/memory.h"

#define QUOTE(text) #text
#define LIBRARY_FILE(version) "libcholmod.so." QUOTE(version)

enum { DISCARD_ENTRIES = 1 << 20 };

struct Cholesky {
  Pool pool;
  void *library;
  __typeof__(cholmod_start) *start;
  __typeof__(cholmod_finish) *finish;
  __typeof__(cholmod_analyze_p) *analyze_p;
  __typeof__(cholmod_factorize) *factorize;
  __typeof__(cholmod_change_factor) *change_factor;
  __typeof__(cholmod_free_factor) *free_factor;
  __typeof__(cholmod_free_work) *free_work;
  cholmod_common common;
  cholmod_factor *factor; /* holds values only during a factorization */
};

#define FIND(cholesky, name)                                                                                 \
  ((cholesky)->name = (__typeof__((cholesky)->name))dlsym((cholesky)->library, "cholmod_" #name))

static bool find_functions(Cholesky *cholesky) {
  return FIND(cholesky, start) && FIND(cholesky, finish) && FIND(cholesky, analyze_p) &&
         FIND(cholesky, factorize) && FIND(cholesky, change_factor) && FIND(cholesky, free_factor) &&
         FIND(cholesky, free_work);
}

static void configure(cholmod_common *common) {
  common->print = 0;
  common->nmethods = 1;
  common->method[0].ordering = CHOLMOD_GIVEN;
  common->postorder = false;
  common->supernodal = CHOLMOD_SUPERNODAL;
  common->quick_return_if_not_posdef = true;
  /* Supernodes up to these widths may hold these shares of zeros: fewer than by default, to save memory. */
  memcpy(common->nrelax, (size_t[]){4, 8, 16}, sizeof common->nrelax);
  memcpy(common->zrelax, (double[]){0.4, 0.1, 0.02}, sizeof common->zrelax);
}

bool cholesky_load(Cholesky **cholesky, Error *error) {
  *cholesky = NULL;
  if (!memory_is_available(2 * BLAS_BUFFER_BYTES)) /* some builds of OpenBLAS map a buffer as they load */
    return limits_fail_memory("load", "CHOLMOD", error);
  Cholesky *made = POOL_OWNER(Cholesky);
  if (!made)
    return FAIL_MEMORY(error);
  made->library = blas_user_open(LIBRARY_FILE(CHOLMOD_MAIN_VERSION));
  if (!made->library || !find_functions(made)) {
    library_fail("CHOLMOD", "install SuiteSparse or use solver = klu", error);
    pool_free(&made->pool);
    return false;
  }
  made->start(&made->common);
  configure(&made->common);
  *cholesky = made;
  return true;
}

void cholesky_free(Cholesky *cholesky) {
  if (!cholesky)
    return;
  cholesky->free_factor(&cholesky->factor, &cholesky->common);
  cholesky->finish(&cholesky->common);
  dlclose(cholesky->library);
  pool_free(&cholesky->pool);
}

/* CHOLMOD pads its supernodes, and stores their triangles as squares. */
bool cholesky_size_check(const SparseTree *tree, Error *error) {
  return factor_size_check(tree->entries, 12 * tree->entries, error);
}

typedef struct {
  const cholmod_factor *factor;
  int supernode;
  size_t discarded; /* the values before this one are gone */
} Reader;

/* C = L D^1/2. What has been read is given back, so that the two forms never take memory together. */
static FactorColumn read_column(void *source, int column) {
  Reader *reader = source;
  const int *first = reader->factor->super, *row_start = reader->factor->pi,
            *value_start = reader->factor->px;
  double *values = reader->factor->x;
  int s = reader->supernode += column == first[reader->supernode + 1];
  int j = column - first[s], height = row_start[s + 1] - row_start[s];
  size_t diagonal = (size_t)value_start[s] + (size_t)j * (size_t)height + (size_t)j;
  if (diagonal > reader->discarded + DISCARD_ENTRIES) {
    memory_discard(values + reader->discarded, (diagonal - reader->discarded) * sizeof *values);
    reader->discarded = diagonal;
  }
  return (FactorColumn){height - j, (const int *)reader->factor->s + row_start[s] + j, values + diagonal,
                        1 / values[diagonal], values[diagonal] * values[diagonal]};
}

static bool fail_by_status(const Cholesky *cholesky, Error *error) {
  if (cholesky->common.status == CHOLMOD_OUT_OF_MEMORY)
    return FAIL_MEMORY(error);
  if (cholesky->common.status == CHOLMOD_TOO_LARGE)
    return FAIL_RUN(error,
                    "the system's factor is too large for CHOLMOD; use a coarser mesh or a lower degree");
  return FAIL_RUN(error, "CHOLMOD failed with status %d; try solver = klu", cholesky->common.status);
}

static bool hold_values(Cholesky *cholesky, bool hold) {
  return cholesky->change_factor(hold ? CHOLMOD_REAL : CHOLMOD_PATTERN, true, true, true, true,
                                 cholesky->factor, &cholesky->common);
}

static bool factor_values(Cholesky *cholesky, cholmod_sparse *matrix, int threads, Error *error) {
  double entries = (double)cholesky->factor->xsize;
  double work_bytes = 8 * (double)cholesky->factor->maxcsize + 12 * (double)matrix->nzmax;
  TRY(factor_size_check(entries, 8 * entries + work_bytes, error));
  if (!hold_values(cholesky, true))
    return fail_by_status(cholesky, error);
  if (!memory_is_available(work_bytes + threads * BLAS_BUFFER_BYTES))
    return limits_fail_memory("factor with", "CHOLMOD", error);
  memory_prefer_huge_pages(cholesky->factor->x, cholesky->factor->xsize * sizeof(double));
  ThreadSettings before = blas_threads_limit(cholesky->library, threads);
  cholesky->factorize(matrix, cholesky->factor, &cholesky->common);
  blas_threads_restore(cholesky->library, before);
  return cholesky->common.status >= CHOLMOD_OK || fail_by_status(cholesky, error);
}

bool cholesky_factor(Cholesky *cholesky, const SparseMatrix *matrix, int threads, PackedFactor *packed,
                     Error *error) {
  size_t size = (size_t)matrix->size;
  cholmod_sparse view = {.nrow = size,
                         .ncol = size,
                         .nzmax = (size_t)matrix->column_start[size],
                         .p = matrix->column_start,
                         .i = matrix->rows,
                         .x = matrix->values,
                         .stype = 1,
                         .itype = CHOLMOD_INT,
                         .xtype = CHOLMOD_REAL,
                         .dtype = CHOLMOD_DOUBLE,
                         .sorted = true,
                         .packed = true};
  if (!cholesky->factor)
    cholesky->factor = cholesky->analyze_p(&view, packed->tree->order, NULL, 0, &cholesky->common);
  if (!cholesky->factor)
    return fail_by_status(cholesky, error);
  threads = blas_threads_for(packed->tree->flops, threads);
  bool ok = factor_values(cholesky, &view, threads, error);
  cholesky->free_work(&cholesky->common);
  if (ok && cholesky->factor->minor == size) {
    ok = packed_store(packed, read_column, &(Reader){.factor = cholesky->factor}, &packed->lower, error);
    packed->upper = packed->lower;
  }
  hold_values(cholesky, false);
  return ok;
}
