#include "linalg/sparse.h"

#include <cholmod.h>
#include <klu.h>

#include "base/pool.h"

struct SparseSolver {
  Pool pool;
  SparseMatrix pattern;
  SparseOptions options;
  bool cholesky;
};

struct SparseFactor {
  Pool pool;
  int size;
  klu_common klu;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
  cholmod_common cholmod;
  cholmod_factor *lower;
  cholmod_dense *solution, *work[2];
};

bool sparse_solver_create(const SparseMatrix *pattern, const SparseOptions *options, SparseSolver **solver,
                          Error *error) {
  *solver = NULL;
  if (options->name == SOLVER_PETSC)
    return FAIL_INPUT(error, options->origin, "this build has no PETSc; use solver = auto");
  if (options->name == SOLVER_CHOLMOD && !pattern->symmetric)
    return FAIL_INPUT(error, options->origin, "cholmod needs a symmetric system; use solver = auto or klu");
  SparseSolver *made = *solver = POOL_OWNER(SparseSolver);
  if (!made)
    return FAIL_MEMORY(error);
  made->pattern = *pattern;
  made->options = *options;
  bool large = pattern->symmetric && pattern->size > (options->dimension == 3 ? 3000 : 50000);
  made->cholesky = options->name == SOLVER_CHOLMOD || (options->name == SOLVER_AUTO && large);
  return true;
}

void sparse_solver_free(SparseSolver *solver) {
  if (solver)
    pool_free(&solver->pool);
}

const char *sparse_solver_name(const SparseSolver *solver) {
  return solver->cholesky ? "cholmod" : "klu";
}

static bool factor_lu(const SparseMatrix *a, double *values, SparseFactor *factor, Error *error) {
  factor->symbolic = klu_analyze(a->size, a->column_start, a->rows, &factor->klu);
  if (factor->symbolic)
    factor->numeric = klu_factor(a->column_start, a->rows, values, factor->symbolic, &factor->klu);
  if (factor->klu.status == KLU_SINGULAR)
    return FAIL_RUN(error, "the system of equations is singular");
  return factor->numeric || FAIL_MEMORY(error);
}

static bool factor_cholesky(const SparseMatrix *a, double *values, SparseFactor *factor) {
  size_t size = (size_t)a->size;
  cholmod_sparse view = {.nrow = size,
                         .ncol = size,
                         .nzmax = (size_t)a->column_start[size],
                         .p = a->column_start,
                         .i = a->rows,
                         .x = values,
                         .stype = -1,
                         .xtype = CHOLMOD_REAL,
                         .sorted = 1,
                         .packed = 1};
  factor->cholmod.supernodal = CHOLMOD_SUPERNODAL;
  factor->lower = cholmod_analyze(&view, &factor->cholmod);
  if (factor->lower && cholmod_factorize(&view, factor->lower, &factor->cholmod) &&
      factor->cholmod.status == CHOLMOD_OK)
    return true;
  cholmod_free_factor(&factor->lower, &factor->cholmod);
  return false;
}

bool sparse_factor(SparseSolver *solver, const double *values, SparseFactor **factor, Error *error) {
  sparse_factor_free(*factor);
  SparseFactor *made = *factor = POOL_OWNER(SparseFactor);
  if (!made)
    return FAIL_MEMORY(error);
  made->size = solver->pattern.size;
  klu_defaults(&made->klu);
  cholmod_start(&made->cholmod);
  made->cholmod.print = 0;
  if (!made->size || (solver->cholesky && factor_cholesky(&solver->pattern, (double *)values, made)))
    return true;
  if (solver->options.name == SOLVER_CHOLMOD)
    return FAIL_INPUT(error, solver->options.origin,
                      "cholmod needs a positive definite system; use solver = auto or klu");
  solver->cholesky = false;
  return factor_lu(&solver->pattern, (double *)values, made, error);
}

void sparse_factor_free(SparseFactor *factor) {
  if (!factor)
    return;
  klu_free_numeric(&factor->numeric, &factor->klu);
  klu_free_symbolic(&factor->symbolic, &factor->klu);
  cholmod_free_factor(&factor->lower, &factor->cholmod);
  cholmod_free_dense(&factor->solution, &factor->cholmod);
  cholmod_free_dense(&factor->work[0], &factor->cholmod);
  cholmod_free_dense(&factor->work[1], &factor->cholmod);
  cholmod_finish(&factor->cholmod);
  pool_free(&factor->pool);
}

bool sparse_solve(SparseFactor *factor, double *x, Error *error) {
  if (factor->numeric)
    klu_solve(factor->symbolic, factor->numeric, factor->size, 1, x, &factor->klu);
  if (!factor->lower)
    return true;
  size_t size = (size_t)factor->size;
  cholmod_dense view = {.nrow = size, .ncol = 1, .nzmax = size, .d = size, .x = x, .xtype = CHOLMOD_REAL};
  if (!cholmod_solve2(CHOLMOD_A, factor->lower, &view, NULL, &factor->solution, NULL, &factor->work[0],
                      &factor->work[1], &factor->cholmod))
    return FAIL_MEMORY(error);
  for (size_t i = 0; i < size; i++)
    x[i] = ((const double *)factor->solution->x)[i];
  return true;
}

double sparse_factor_traffic(const SparseFactor *factor) {
  if (factor->numeric)
    return 12.0 * factor->numeric->lnz + 12.0 * factor->numeric->unz;
  return factor->lower ? 16.0 * (double)factor->lower->xsize : 0;
}
