/* A is singular, so one trace is pinned. What the sources leave over, by the errors of quadrature, is taken
 * out evenly; no heat then passes the pin, and its level is free to give the body its mean. */
#include "time/floating.h"

#include <math.h>

static const double SETTLED = 1e-11, SETTLED_ITERATION = 1e-8;  /* errors of the mean, relative to u */
static const double SHARE_OF_TOLERANCE = 0.1, ROUNDING = 1e-12; /* of the sources, that may be left over */
enum { MOST_LEVELS = 30 };

typedef struct {
  Pool pool;
  StageSolver *solver;
  double *weights; /* M 1, scaled so that its product with u is the mean */
  double *removal; /* of what is left over */
  double *scratch;
} Floater;

static bool find_weights(Floater *floater, const double *u, Error *error) {
  const CellMatrices *m = floater->solver->matrices;
  TRY(system_update_mass(floater->solver->system, 0, u, error));
  dense_zero(cell_unknown_count(m), floater->scratch);
  for (int cell = 0; cell < m->cell_count; cell++)
    floater->scratch[times(cell, m->cell_size)] = 1;
  cell_matrices_mass_rate(m, 1, floater->scratch, NULL, NULL, floater->weights);
  double total = system_total(floater->solver->system, floater->weights);
  for (size_t i = 0; i < cell_unknown_count(m); i++)
    floater->weights[i] /= total;
  return true;
}

/* The secant method, which a linear problem ends in two or three solves with one factor. */
static bool find_level(Floater *floater, double *u, Error *error) {
  StageSolver *solver = floater->solver;
  size_t count = cell_unknown_count(solver->matrices);
  double mean = dense_dot(count, floater->weights, u),
         level = system_place_pin(solver->system, u, floater->removal);
  double move = 0, last_miss = 0;
  for (int trial = 0; trial < MOST_LEVELS; trial++) {
    TRY(solver->iteration ? stage_solve_steady(solver, u, floater->scratch, error)
                          : stage_solve(solver, &(Stage){0}, u, NULL, error));
    double miss = dense_dot(count, floater->weights, u) - mean;
    bool stalls = trial > 2 && fabs(miss) > fabs(last_miss) / 2;
    double settled = stalls ? sqrt(SETTLED) : solver->iteration ? SETTLED_ITERATION : SETTLED;
    if (fabs(miss) <= settled * dense_largest(count, u))
      return true;
    move = trial && miss != last_miss ? move * miss / (last_miss - miss) : -miss;
    last_miss = miss;
    system_move_pin(solver->system, level += move);
  }
  return FAIL_RUN(error, "no steady state of the periodic body has the mean of `initial`; try another, fix u "
                         "somewhere, or add a [time] section");
}

static bool check_balance(Floater *floater, const Problem *problem, const double *u, Error *error) {
  System *system = floater->solver->system;
  double *rates = POOL_NEW(&floater->pool, double, system_heat_rate_count(system)), magnitude;
  TRY((rates || FAIL_MEMORY(error)) && system_load(system, 0, u, floater->scratch, error));
  double left_over = system_given_heat(system, &magnitude);
  system_heat_rates(system, u, rates);
  return fabs(left_over) <=
             SHARE_OF_TOLERANCE * problem->accuracy.tolerance * magnitude + ROUNDING * rates[HEAT_GROSS] ||
         FAIL_INPUT(
             error, problem_first_periodic(problem)->periodic_origin,
             "the periodic body has no steady state: its sources and fluxes add up to %.4g, and nothing "
             "takes that heat away. Make them cancel, give a wall a `value` or a `transfer`, or add a [time] "
             "section",
             left_over);
}

static bool solve(Floater *floater, const Problem *problem, double *u, Error *error) {
  StageSolver *solver = floater->solver;
  TRY(system_load(solver->system, 0, u, floater->scratch, error) && find_weights(floater, u, error));
  double left_over = system_given_heat(solver->system, &(double){0});
  dense_axpy(cell_unknown_count(solver->matrices), -left_over, floater->weights, floater->removal);
  bool found = find_level(floater, u, error);
  system_remove_pin(solver->system);
  factors_drop(&solver->factors, 0);
  return found && check_balance(floater, problem, u, error);
}

bool floating_solve(const Problem *problem, StageSolver *solver, double *u, Error *error) {
  Floater floater = {.solver = solver};
  floater.weights = POOL_NEW(&floater.pool, double, cell_unknown_count(solver->matrices));
  floater.removal = POOL_NEW(&floater.pool, double, cell_unknown_count(solver->matrices));
  floater.scratch = POOL_NEW(&floater.pool, double, unknown_count(solver->matrices));
  bool ok = (!floater.pool.failed || FAIL_MEMORY(error)) && solve(&floater, problem, u, error);
  pool_free(&floater.pool);
  return ok;
}
