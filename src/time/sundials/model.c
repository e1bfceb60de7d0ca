/* The system as the adaptive integrators see it. */
#include <math.h>

#include "base/clock.h"
#include "time/sundials/parts.h"

enum { MOST_FAULT_RETRIES = 60 };

double sundials_data_time(const Sundials *sundials, double elapsed) {
  return fmin(fmax(sundials->origin + elapsed, sundials->data_start), sundials->data_end);
}

/* Data that depend on u may fail at a poor guess, and a shorter step then helps. The limit ends the creeping
 * towards a state where they really do fail. */
int sundials_fault(Sundials *sundials) {
  return system_varies(sundials->stepper->system) && ++sundials->fault_retries <= MOST_FAULT_RETRIES ? 1 : -1;
}

/* These factorizations stay out of the stepper's cache, which sigmas that never return would only flush. */
bool sundials_factor(Sundials *sundials, double sigma, Condensed **condensed, Error *error) {
  Factors *factors = &sundials->stepper->solver.factors;
  double start = clock_seconds();
  bool ok = condensed_factor(factors->condenser, sigma, condensed, error);
  factors->count++;
  factors->seconds += clock_seconds() - start;
  if (!ok) {
    condensed_free(*condensed);
    *condensed = NULL;
  }
  return ok;
}

static SUNLinearSolver_Type solver_type(SUNLinearSolver solver) {
  (void)solver;
  return SUNLINEARSOLVER_MATRIX_EMBEDDED;
}

SUNLinearSolver sundials_own_solver(Sundials *sundials, int (*solve)(SUNLinearSolver, SUNMatrix, N_Vector,
                                                                     N_Vector, sunrealtype)) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(sundials->context);
  if (solver) {
    solver->content = sundials;
    solver->ops->gettype = solver_type;
    solver->ops->solve = solve;
  }
  return solver;
}

bool sundials_invert_mass(Sundials *sundials, Error *error) {
  const CellMatrices *m = sundials->matrices;
  int order = m->scalar_mass ? 1 : m->cell_size;
  if (!sundials->mass_inverses)
    sundials->mass_inverses = POOL_NEW(&sundials->pool, double, times(m->cell_count, order * order));
  if (!sundials->mass_inverses)
    return FAIL_MEMORY(error);
  for (int cell = 0; cell < m->cell_count; cell++) {
    double *inverse = sundials->mass_inverses + times(cell, order * order);
    dense_copy(times(order, order), mass_block(m, cell), inverse);
    if (!dense_invert(order, inverse))
      return FAIL_RUN(error,
                      "the capacity of region '%s' is too near zero for an adaptive scheme; use sdirk4",
                      sundials->stepper->problem
                          ->regions[system_space(sundials->stepper->system)->mesh->cell_to_region[cell]]
                          .name);
  }
  return true;
}

void sundials_slope(const Sundials *sundials, const double *heating, double *slope) {
  CellMatrices inverse = *sundials->matrices;
  inverse.mass = sundials->mass_inverses;
  cell_matrices_mass_rate(&inverse, 1, heating, NULL, NULL, slope);
}
