#include "linalg/sparse/sparse.h"

#include <stddef.h>

#include "linalg/sparse/backend.h"
#include "linalg/sparse/petsc.h"

/* Under `auto`, larger systems in three dimensions start by iterating. */
enum { ITERATION_SIZE = 5000 };

static bool iterates(const SparseMatrix *pattern, const SparseOptions *options) {
  bool large = options->dimension == 3 && pattern->size > ITERATION_SIZE;
  return options->coarsen && pattern->size &&
         (options->name == SOLVER_ITERATIVE || (options->name == SOLVER_AUTO && large));
}

bool sparse_solver_create(const SparseMatrix *pattern, const SparseOptions *options, SparseSolver **solver,
                          Error *error) {
  const SparseBackend *backend = iterates(pattern, options) ? &sparse_choice_backend : &sparse_direct_backend;
  *solver = NULL;
  if (options->name == SOLVER_PETSC) {
    const PetscPlugin *plugin = petsc_plugin_load(options->origin, error);
    TRY(plugin);
    backend = plugin->backend;
  }
  if (backend->create(pattern, options, solver, error)) {
    if (!options->sharing.team)
      (*solver)->statistics.unknowns = pattern->size;
    return true;
  }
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

const SparseStatistics *sparse_statistics(const SparseSolver *solver) {
  return &solver->statistics;
}

bool sparse_collect(SparseSolver *solver, double *terms, Error *error) {
  return !solver->backend->exchange || solver->backend->exchange(solver, true, terms, error);
}

bool sparse_spread(SparseSolver *solver, double *values, Error *error) {
  return !solver->backend->exchange || solver->backend->exchange(solver, false, values, error);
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

bool sparse_solve_as(SparseFactor *factor, SolveKind kind, double *x, Error *error) {
  const SparseBackend *backend = factor->backend;
  return backend->solve_as ? backend->solve_as(factor, kind, x, error) : backend->solve(factor, x, error);
}

void sparse_solver_archive(SparseSolver *solver, Archive *archive) {
  if (solver->backend->archive)
    solver->backend->archive(solver, archive);
}

double sparse_factor_traffic(const SparseFactor *factor) {
  return factor->traffic;
}
