#include "method/wg/weighted_errors.h"

WeightedSquares weighted_squares(const System *system, const Batch *batch, const double *conductivity,
                                 const double *values, const double *gradient, int thread) {
  const Space *space = system->operators.space;
  int d = space->dimension, count = batch->point_count;
  bool isotropic = system->cells.conductivity.by_region[batch->region].count == 1;
  double *weights = scratch_row(&system->operators, thread, SCRATCH_WEIGHTS);
  double *e = scratch_row(&system->operators, thread, SCRATCH_FREE), *slopes = e + count;
  batch_weights(space, batch, weights);
  batch_evaluate(batch, cell_values(space, values), e);
  for (int a = 0; a < d; a++)
    batch_evaluate(batch, gradient_component(space, gradient, a), slopes + a * count);
  WeightedSquares sums = {0};
  for (int a = 0; a < d; a++) {
    const double *diagonal = conductivity + (isotropic ? 0 : tensor_row(d, a, a)) * count;
    for (int q = 0; q < count; q++) {
      double flux = diagonal[q] * slopes[a * count + q];
      for (int b = 0; b < d && !isotropic; b++)
        flux += b == a ? 0 : conductivity[tensor_row(d, a, b) * count + q] * slopes[b * count + q];
      sums.value += weights[q] * diagonal[q] * e[q] * e[q] / d;
      sums.flux += weights[q] * flux * flux;
    }
  }
  return sums;
}
