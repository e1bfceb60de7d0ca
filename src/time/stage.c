#include "time/stage.h"

#include <math.h>

#include "base/clock.h"
#include "time/iteration.h"

bool stage_solver_create(Pool *pool, System *system, const SparseOptions *options, StageSolver *solver,
                         Error *error) {
  solver->system = system;
  solver->matrices = system_matrices(system);
  solver->sharing = options->sharing;
  solver->work = POOL_NEW(pool, double, unknown_count(solver->matrices));
  if (!solver->work)
    return FAIL_MEMORY(error);
  TRY(factors_create(solver->matrices, options, &solver->factors, error));
  return !system_varies(system) || iteration_create(solver, &solver->iteration, error);
}

void stage_solver_free(StageSolver *solver) {
  iteration_free(solver->iteration);
  factors_free(&solver->factors);
}

double stage_dot(const StageSolver *solver, const double *x, const double *y) {
  const CellMatrices *m = solver->matrices;
  if (!solver->sharing.team)
    return dense_dot(unknown_count(m), x, y);
  double sum = dense_dot(cell_unknown_count(m), x, y);
  for (int trace = 0; trace < m->trace_count; trace++)
    for (size_t i = trace_offset(m, trace); solver->sharing.owned[trace] && i < trace_offset(m, trace + 1);
         i++)
      sum += x[i] * y[i];
  return team_total(solver->sharing.team, sum);
}

double stage_largest(const StageSolver *solver, const double *x) {
  return team_greatest(solver->sharing.team, dense_largest(unknown_count(solver->matrices), x));
}

bool stage_is_finite(const StageSolver *solver, const double *x) {
  return !team_any(solver->sharing.team, !dense_is_finite(unknown_count(solver->matrices), x));
}

bool stage_share_traces(const StageSolver *solver, double *u, Error *error) {
  return sparse_spread(solver->factors.condenser->solver, u + cell_unknown_count(solver->matrices), error);
}

bool stage_residual(const StageSolver *solver, double t, const double *u, double *r, Error *error) {
  TRY(system_load_lagging(solver->system, t, u, r, error));
  cell_matrices_subtract_product(solver->matrices, u, r);
  return true;
}

bool stage_heating(const StageSolver *solver, const Stage *stage, const double *u, double *change,
                   double *heating, Error *error) {
  size_t count = cell_unknown_count(solver->matrices);
  if (!system_capacity_uses(solver->system)) {
    cell_matrices_mass_rate(solver->matrices, stage->sigma, u, stage->base, stage->known, heating);
    return true;
  }
  for (size_t i = 0; i < count; i++)
    change[i] = u[i] - stage->base[i];
  TRY(system_storage(solver->system, stage->capacity_time, stage->secant ? stage->base : u, u, change,
                     solver->work, error));
  for (size_t i = 0; i < count; i++)
    heating[i] = stage->sigma * solver->work[i] - (stage->known ? stage->known[i] : 0);
  return true;
}

/* (sigma M + A) u = F + sigma M base + known. */
static bool solve_linear(StageSolver *solver, const Stage *stage, double *u, double *heating, Error *error) {
  double start = clock_seconds();
  TRY(system_load(solver->system, stage->t, NULL, u, error));
  solver->load_seconds += clock_seconds() - start;
  const Factor *factor = factors_get(&solver->factors, stage->sigma, error);
  TRY(factor);
  Past past = {stage->sigma > 0 ? stage->base : NULL, stage->known, heating};
  return condensed_step(factor->condensed, past, u, error);
}

bool stage_solve(StageSolver *solver, const Stage *stage, double *u, double *heating, Error *error) {
  return solver->iteration ? iteration_solve(solver->iteration, stage, u, heating, error)
                           : solve_linear(solver, stage, u, heating, error);
}

/* Whether every trace's residual is rounding noise, as for a body that starts at rest. */
static bool check_settled(const StageSolver *solver, const double *u, double *r, bool *settled,
                          Error *error) {
  SparseSolver *sparse = solver->factors.condenser->solver;
  size_t count = unknown_count(solver->matrices), i = cell_unknown_count(solver->matrices);
  double greatest = stage_largest(solver, u);
  cell_matrices_diagonal(solver->matrices, solver->work);
  TRY(sparse_collect(sparse, solver->work + i, error) && sparse_collect(sparse, r + i, error));
  while (i < count && fabs(r[i]) <= 1e-11 * greatest * fabs(solver->work[i]) + 1e-80)
    i++;
  *settled = !team_any(solver->factors.team, i < count);
  return true;
}

bool stage_settle_traces(StageSolver *solver, double t, double *u, double *scratch, Error *error) {
  bool settled;
  TRY(stage_share_traces(solver, u, error));
  TRY(stage_residual(solver, t, u, scratch, error) && check_settled(solver, u, scratch, &settled, error));
  if (settled)
    return true;
  if (solver->iteration)
    return iteration_solve(solver->iteration, &(Stage){.t = t, .sigma = INFINITY}, u, NULL, error);
  const Factor *factor = factors_get(&solver->factors, INFINITY, error);
  TRY(factor && condensed_solve(factor->condensed, scratch, error));
  dense_axpy(unknown_count(solver->matrices), 1, scratch, u);
  return true;
}
