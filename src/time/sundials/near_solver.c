/* With P = s M + A, the operator T = P^-1 (sigma M + A) = I + (sigma - s) P^-1 M has its eigenvalues between
 * 1 and sigma / s. Chebyshev's iteration on that interval needs no product with A. */
#include "time/sundials/near_solver.h"

#include <math.h>

static const double MOST_DRIFT = 6; /* of sigma */
static const double LEFT = 0.2;     /* of the error, by one solve */
enum { MOST_WASTED = 25 };          /* about what a factorization costs */

bool near_solver_serves(const NearSolver *solver, double sigma) {
  return solver->condensed && fabs(log(sigma / solver->condensed->sigma)) <= log(MOST_DRIFT) &&
         solver->wasted < MOST_WASTED;
}

/* Steps that have outgrown one factorization will go on growing. */
bool near_solver_renew(Sundials *sundials, NearSolver *solver, double sigma, Error *error) {
  size_t count = unknown_count(sundials->matrices);
  if (!solver->image && !((solver->rest = POOL_NEW(&sundials->pool, double, count)) &&
                          (solver->image = POOL_NEW(&sundials->pool, double, count))))
    return FAIL_MEMORY(error);
  bool grows = !solver->condensed || sigma * MOST_DRIFT < solver->condensed->sigma;
  double least = 1 / sundials->stepper->schedule.step;
  solver->wasted = 0;
  return sundials_factor(sundials, grows ? fmax(2 * sigma / MOST_DRIFT, fmin(sigma, 2 * least)) : sigma,
                         &solver->condensed, error);
}

static int iterations_for(double ratio) {
  double spread = fabs(1 - ratio) / (1 + ratio);
  return spread <= LEFT ? 1 : (int)ceil(acosh(1 / LEFT) / acosh(1 / spread));
}

bool near_solver_solve(NearSolver *solver, double sigma, double *x, Error *error) {
  const Condensed *condensed = solver->condensed;
  size_t count = unknown_count(condensed->matrices);
  double ratio = sigma / condensed->sigma;
  int iterations = iterations_for(ratio);
  solver->wasted += iterations - 1;
  dense_copy(count, x, solver->rest);
  dense_zero(count, x);
  TRY(condensed_solve(condensed, solver->rest, error));
  for (int i = 0; i < iterations; i++) {
    double root = (1 + ratio) / 2 + (1 - ratio) / 2 * cos(M_PI * (i + 0.5) / iterations);
    dense_axpy(count, 1 / root, solver->rest, x);
    if (i + 1 == iterations)
      break;
    dense_zero(count, solver->image);
    cell_matrices_add_history(condensed->matrices, sigma - condensed->sigma, solver->rest, NULL,
                              solver->image);
    TRY(condensed_solve(condensed, solver->image, error));
    dense_axpy(count, 1, solver->rest, solver->image);
    dense_axpy(count, -1 / root, solver->image, solver->rest);
  }
  return true;
}
