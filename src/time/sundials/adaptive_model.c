/* The system as the adaptive integrators see it. */
#include <math.h>

#include "base/clock.h"
#include "time/sundials/adaptive_parts.h"

enum { MOST_FAULT_RETRIES = 60 };

double adaptive_data_time(const Adaptive *adaptive, double elapsed) {
  return fmin(fmax(adaptive->origin + elapsed, adaptive->data_start), adaptive->data_end);
}

/* Data that depend on u may fail at a poor guess, and a shorter step then helps. The limit ends the creeping
 * towards a state where they really do fail. */
int adaptive_fault(Adaptive *adaptive) {
  return system_varies(adaptive->stepper->system) && ++adaptive->fault_retries <= MOST_FAULT_RETRIES ? 1 : -1;
}

/* These factorizations stay out of the stepper's cache, which sigmas that never return would only flush. */
bool adaptive_factor(Adaptive *adaptive, double sigma, Condensed **condensed, Error *error) {
  Factors *factors = &adaptive->stepper->solver.factors;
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

bool adaptive_invert_mass(Adaptive *adaptive, Error *error) {
  const CellMatrices *m = adaptive->matrices;
  int order = m->scalar_mass ? 1 : m->cell_size;
  if (!adaptive->mass_inverses)
    adaptive->mass_inverses = POOL_NEW(&adaptive->pool, double, times(m->cell_count, order * order));
  if (!adaptive->mass_inverses)
    return FAIL_MEMORY(error);
  for (int cell = 0; cell < m->cell_count; cell++) {
    double *inverse = adaptive->mass_inverses + times(cell, order * order);
    dense_copy(times(order, order), mass_block(m, cell), inverse);
    if (!dense_invert(order, inverse))
      return FAIL_RUN(error,
                      "the capacity of region '%s' is too near zero for an adaptive scheme; use sdirk4",
                      system_region_of_unknown(adaptive->stepper->system, times(cell, m->cell_size))->name);
  }
  return true;
}

void adaptive_slope(const Adaptive *adaptive, const double *heating, double *slope) {
  CellMatrices inverse = *adaptive->matrices;
  inverse.mass = adaptive->mass_inverses;
  cell_matrices_mass_rate(&inverse, 1, heating, NULL, NULL, slope);
}
