#include "method/joule/potential.h"

static const double TOLERANCE = 1e-10; /* on the last correction, which is still applied */
enum {
  USUAL_ITERATIONS = 3,
  STALE_ITERATIONS = 12,
  FRESH_ITERATIONS = 60,
  FACTOR_COST = 30,
  MANY_SOLVES = 1000
};
enum { MOST_STEADY_WORK = 2000 }; /* ends the search for a steady state that does not exist */

/* For a solver that may iterate. A sigma that changes has the potential solved again and again. */
static SolvePlan plan_for(const Circuit *circuit) {
  double solves = !(circuit->uses & USES_STATE)     ? 1
                  : circuit->problem.time.transient ? MANY_SOLVES
                                                    : FACTOR_COST;
  return (SolvePlan){.tolerance = TIGHTEST_SOLVE, .solves = solves, .matrices = 1};
}

bool potential_solver_create(const Circuit *circuit, PotentialSolver **result, Error *error) {
  const CellMatrices *m = &circuit->system.matrices;
  const MethodSettings *method = &circuit->problem.method;
  PotentialSolver *solver = *result = POOL_OWNER(PotentialSolver);
  if (!solver)
    return FAIL_MEMORY(error);
  solver->circuit = circuit;
  double **vectors[] = {&solver->residual, &solver->correction, &solver->direction, &solver->image};
  for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
    *vectors[i] = POOL_NEW(&solver->pool, double, unknown_count(m));
  SparseOptions options = {.name = method->solver == SOLVER_PETSC ? SOLVER_AUTO : method->solver,
                           .origin = method->solver_origin,
                           .dimension = circuit->problem.dimension,
                           .threads = m->threads,
                           .coarsen = system_coarse_space,
                           .coarsen_context = &circuit->system,
                           .plan = plan_for(circuit)};
  return (!solver->pool.failed || FAIL_MEMORY(error)) &&
         condenser_create(m, &options, &solver->condenser, error);
}

void potential_solver_free(PotentialSolver *solver) {
  if (!solver)
    return;
  condensed_free(solver->condensed);
  condenser_free(solver->condenser);
  pool_free(&solver->pool);
}

static void count_work(PotentialSolver *solver, int iterations) {
  solver->steady_work += solver->circuit->heat->instant.time == 0 ? iterations : 0;
}

static bool refactor(PotentialSolver *solver, Error *error) {
  count_work(solver, FACTOR_COST);
  solver->extra_iterations = 0;
  if (condensed_factor(solver->condenser, 0, &solver->condensed, error))
    return true;
  condensed_free(solver->condensed);
  solver->condensed = NULL;
  error_append(error, ". That was the electric potential's matrix; let poor conductors insulate");
  return false;
}

/* Sets *converged, unless a solve fails. */
static bool iterate(PotentialSolver *solver, int most, double *phi, bool *converged, Error *error) {
  size_t count = unknown_count(&solver->circuit->system.matrices);
  double *r = solver->residual, *z = solver->correction, *p = solver->direction, before = 0;
  circuit_residual(solver->circuit, phi, true, r);
  for (int i = 0; i < most; i++) {
    dense_copy(count, r, z);
    TRY(condensed_correct(solver->condensed, z, error));
    count_work(solver, 1);
    solver->extra_iterations += i >= USUAL_ITERATIONS;
    if (!dense_is_finite(count, z))
      break;
    if ((*converged = dense_largest(count, z) <= TOLERANCE)) {
      dense_axpy(count, 1, z, phi);
      break;
    }
    double energy = dense_dot(count, r, z);
    for (size_t j = 0; j < count; j++)
      p[j] = i ? z[j] + energy / before * p[j] : z[j];
    circuit_residual(solver->circuit, p, false, solver->image);
    double length = -energy / dense_dot(count, p, solver->image);
    dense_axpy(count, length, p, phi);
    dense_axpy(count, length, solver->image, r);
    before = energy;
  }
  return true;
}

bool potential_solve(PotentialSolver *solver, double *phi, Error *error) {
  size_t count = unknown_count(&solver->circuit->system.matrices);
  bool converged = false;
  if (solver->steady_work > MOST_STEADY_WORK)
    return FAIL_RUN_AT(
        error, solver->circuit->problem.electrodes[0].origin,
        "the electrical conductivity does not settle; Joule heat that grows with u may run away");
  if (solver->condensed && solver->extra_iterations <= FACTOR_COST)
    TRY(iterate(solver, STALE_ITERATIONS, phi, &converged, error));
  if (converged)
    return true;
  if (!dense_is_finite(count, phi))
    dense_zero(count, phi);
  TRY(refactor(solver, error) && iterate(solver, FRESH_ITERATIONS, phi, &converged, error));
  return converged ||
         FAIL_RUN_AT(error, solver->circuit->problem.electrodes[0].origin,
                     "the electric potential is lost in rounding; the electrical conductivities differ "
                     "too widely, so let the poorest insulate, or make the best an electrode");
}
