/* The direct back end: chooses between KLU, CHOLMOD and UMFPACK, and checks what they make. */
#include <math.h>
#include <stdlib.h>

#include "linalg/sparse/backend.h"
#include "linalg/sparse/cholmod.h"
#include "linalg/sparse/condition.h"
#include "linalg/sparse/klu.h"
#include "linalg/sparse/umfpack.h"

/* Under `auto`, systems with more unknowns go to CHOLMOD if they are symmetric, and otherwise to UMFPACK. */
enum { KLU_SIZE_2D = 50000, KLU_SIZE_3D = 3000 };

typedef struct {
  SparseSolver base;
  Pool pool;
  SparseMatrix pattern;
  SparseOptions options;
  SparseTree tree;
  SparseLayout layout;
  Cholesky *cholesky; /* at most one of these two; KLU does the rest */
  Frontal *frontal;
} DirectSolver;

typedef struct {
  SparseFactor base;
  PackedFactor packed;
  PivotedFactor *pivoted; /* either of these two in place of `packed` */
  FrontalFactor *kept;
  bool usable;
} DirectFactor;

static bool choose_library(DirectSolver *solver, Error *error) {
  const SparseOptions *options = &solver->options;
  int least = options->dimension == 3 ? KLU_SIZE_3D : KLU_SIZE_2D;
  bool chooses = options->name == SOLVER_AUTO || options->name == SOLVER_ITERATIVE;
  bool large = chooses && solver->pattern.size > least;
  if (options->name == SOLVER_CHOLMOD && !solver->pattern.symmetric)
    return FAIL_INPUT(
        error, options->origin,
        "cholmod needs a symmetric system, and this problem's is not; use solver = auto or klu");
  if (options->name == SOLVER_CHOLMOD)
    TRY(cholesky_load(&solver->cholesky, error));
  else if (options->name == SOLVER_UMFPACK)
    TRY(frontal_load(&solver->frontal, error));
  else if (large && solver->pattern.symmetric)
    cholesky_load(&solver->cholesky, &(Error){0}); /* KLU stands in for a library that cannot be loaded */
  else if (large)
    frontal_load(&solver->frontal, &(Error){0});
  solver->base.name = solver->cholesky ? "cholmod" : solver->frontal ? "umfpack" : "klu";
  return true;
}

static bool direct_create(const SparseMatrix *pattern, const SparseOptions *options, SparseSolver **base,
                          Error *error) {
  DirectSolver *solver = malloc(sizeof *solver);
  if (!solver)
    return FAIL_MEMORY(error);
  *solver = (DirectSolver){.base.backend = &sparse_direct_backend, .pattern = *pattern, .options = *options};
  *base = &solver->base;
  TRY(choose_library(solver, error));
  if (!pattern->size)
    return true;
  TRY(sparse_tree_build(pattern, &solver->tree, error));
  solver->base.size = (FactorSize){solver->tree.entries, solver->tree.flops};
  TRY(solver->cholesky  ? cholesky_size_check(&solver->tree, error)
      : solver->frontal ? frontal_size_check(&solver->tree, error)
                        : klu_size_check(&solver->tree, error));
  return sparse_layout_build(&solver->tree, options->threads, &solver->pool, &solver->layout, error);
}

static void direct_free_solver(SparseSolver *base) {
  DirectSolver *solver = (DirectSolver *)base;
  cholesky_free(solver->cholesky);
  frontal_free(solver->frontal);
  pool_free(&solver->tree.pool);
  pool_free(&solver->pool);
  free(solver);
}

static void factor_clear(DirectFactor *factor) {
  packed_clear(&factor->packed);
  pivoted_free(factor->pivoted);
  frontal_factor_free(factor->kept);
  factor->pivoted = NULL;
  factor->kept = NULL;
  factor->usable = false;
  factor->base.traffic = 0;
}

static void direct_free_factor(SparseFactor *factor) {
  factor_clear((DirectFactor *)factor);
  free(factor);
}

static void factor_apply(void *context, bool transposed, double *x) {
  DirectFactor *factor = context;
  if (factor->pivoted)
    pivoted_solve(factor->pivoted, transposed, x);
  else if (factor->kept)
    frontal_solve(factor->kept, transposed, x);
  else if (factor->packed.lower)
    packed_solve(&factor->packed, transposed, x);
}

static bool check_finite(const SparseMatrix *matrix, Error *error) {
  for (int p = 0; p < matrix->column_start[matrix->size]; p++)
    if (!isfinite(matrix->values[p]))
      return FAIL_RUN(error,
                      "the system of equations has an entry that is not finite; check the sizes of the "
                      "coefficients and of the time step");
  return true;
}

/* Tries L D L^T where it can exist, and falls back on LU. */
static bool factor_matrix(DirectSolver *solver, const SparseMatrix *matrix, const SparseScales *scales,
                          DirectFactor *factor, Error *error) {
  PackedFactor *packed = &factor->packed;
  if (scales_from_diagonal(matrix, scales) && matrix->symmetric && !solver->frontal)
    TRY(solver->cholesky ? cholesky_factor(solver->cholesky, matrix, solver->options.threads, packed, error)
                         : klu_factor_definite(matrix, packed, error));
  if (!packed->lower && solver->options.name == SOLVER_CHOLMOD)
    return FAIL_INPUT(
        error, solver->options.origin,
        "cholmod needs a positive definite system, and this problem's is indefinite or singular; "
        "use solver = auto or klu");
  solver->base.name = packed->lower && solver->cholesky ? "cholmod" : solver->frontal ? "umfpack" : "klu";
  if (packed->lower)
    return true;
  if (!scales_balance(matrix, scales))
    return FAIL_SINGULAR(error);
  if (solver->frontal)
    return frontal_factor(solver->frontal, matrix, scales->rows, solver->options.threads, packed,
                          &factor->kept, error);
  return klu_factor_general(matrix, scales->rows, packed, &factor->pivoted, error);
}

static bool factor_and_check(DirectSolver *solver, const double *values, DirectFactor *factor, Error *error) {
  Pool pool = {0};
  SparseMatrix matrix = solver->pattern;
  matrix.values = (double *)values; /* the libraries only read them */
  SparseScales scales = {POOL_NEW(&pool, double, matrix.size), POOL_NEW(&pool, double, matrix.size)};
  bool ok = (!pool.failed || FAIL_MEMORY(error)) && check_finite(&matrix, error) &&
            factor_matrix(solver, &matrix, &scales, factor, error) &&
            condition_check(&matrix, &scales, factor_apply, factor, error);
  pool_free(&pool);
  return ok;
}

static bool direct_factor(SparseSolver *base, const double *values, SparseFactor **result, Error *error) {
  DirectSolver *solver = (DirectSolver *)base;
  DirectFactor *factor = *result ? (DirectFactor *)*result : calloc(1, sizeof *factor);
  if (!factor)
    return FAIL_MEMORY(error);
  *result = &factor->base;
  factor_clear(factor);
  factor->base.backend = &sparse_direct_backend;
  factor->packed.tree = &solver->tree;
  factor->packed.layout = &solver->layout;
  TRY(!solver->pattern.size || factor_and_check(solver, values, factor, error));
  factor->base.traffic = factor->pivoted ? pivoted_traffic(factor->pivoted)
                         : factor->kept  ? frontal_traffic(factor->kept)
                                         : packed_traffic(&factor->packed);
  factor->usable = true;
  return true;
}

static bool direct_solve(SparseFactor *factor, double *x, Error *error) {
  if (!((DirectFactor *)factor)->usable)
    return FAIL_RUN(error, "cannot solve with a factorization that failed");
  factor_apply(factor, false, x);
  return true;
}

const SparseBackend sparse_direct_backend = {.create = direct_create,
                                             .factor = direct_factor,
                                             .solve = direct_solve,
                                             .free_factor = direct_free_factor,
                                             .free_solver = direct_free_solver};
