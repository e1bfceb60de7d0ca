#include "linalg/sparse.h"

#include <stddef.h>

#include "linalg/sparse_backend.h"

static const SparseBackend *const backends[] = {
    [SOLVER_AUTO] = &sparse_direct_backend,
    [SOLVER_KLU] = &sparse_direct_backend,
    [SOLVER_CHOLMOD] = &sparse_direct_backend,
    [SOLVER_PETSC] = NULL,
};

bool sparse_solver_create(const SparseMatrix *pattern, const SparseOptions *options, SparseSolver **solver,
                          Error *error) {
  const SparseBackend *backend = backends[options->name];
  *solver = NULL;
  if (!backend)
    return FAIL_INPUT(error, options->origin, "this build has no PETSc; use solver = auto");
  if (backend->create(pattern, options, solver, error))
    return true;
  sparse_solver_free(*solver);
  *solver = NULL;
  return false;
}

void sparse_solver_free(SparseSolver *solver) {
  if (solver)
    solver->backend->free_solver(solver);
}

const char *sparse_solver_name(const SparseSolver *solver) {
  return solver->name;
}

bool sparse_factor(SparseSolver *solver, const double *values, SparseFactor **factor, Error *error) {
  return solver->backend->factor(solver, values, factor, error);
}

void sparse_factor_free(SparseFactor *factor) {
  if (factor)
    factor->backend->free_factor(factor);
}

bool sparse_solve(SparseFactor *factor, double *x, Error *error) {
  return factor->backend->solve(factor, x, error);
}

double sparse_factor_traffic(const SparseFactor *factor) {
  return factor->traffic;
}
