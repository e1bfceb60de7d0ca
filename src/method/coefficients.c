#include "method/coefficients.h"

#include "mesh/curves.h"

#include <math.h>

int conductivity_data(const Region *region, int dimension, Datum data[6]) {
  int axes = region->isotropic ? 1 : dimension;
  for (int a = 0; a < axes; a++)
    for (int b = a; b < axes; b++)
      data[tensor_row(axes, a, b)] = region->conductivity[a][b];
  return axes * (axes + 1) / 2;
}

/* The least pivot of Cholesky's elimination, or the first that is not positive. Entries are `stride` apart.
 */
static double least_pivot(int rows, const double *entries, int stride) {
  int d = rows == 1 ? 1 : rows == 3 ? 2 : 3;
  double k[3][3], least = INFINITY;
  for (int a = 0; a < d; a++)
    for (int b = 0; b < d; b++)
      k[a][b] = entries[tensor_row(d, a, b) * stride];
  for (int j = 0; j < d && least > 0; j++) {
    least = fmin(least, k[j][j]);
    for (int a = j + 1; a < d; a++)
      for (int b = j + 1; b < d; b++)
        k[a][b] -= k[a][j] / k[j][j] * k[j][b];
  }
  return least;
}

void coefficient_report_sign(const Datum *datum, const char *requirement, double value,
                             const double *coordinate, int stride, double t, const double *u, Error *error) {
  unsigned uses = formula_uses(datum->formula);
  error_set(error, uses & USES_STATE ? ERROR_RUN : ERROR_INPUT, datum->origin,
            "%s must be %s, but reaches %g at x = %g, y = %g", datum->label, requirement, value,
            coordinate[0], coordinate[stride]);
  if (coordinate[2 * stride] != 0)
    error_append(error, ", z = %g", coordinate[2 * stride]);
  if (uses & USES_STATE)
    error_append(error, ", t = %.10g", t);
  if (u && uses & USES_U)
    error_append(error, ", u = %g", *u);
  error_append(error, "; correct the formula, or bound it with max()");
}

double *coefficient_run_positive(const CellData *cell_data, int index, PointState state, int thread,
                                 Error *error) {
  const Batch *batch = &cell_data->space->batches[index];
  const Evaluator *evaluator = &cell_data->by_region[batch->region];
  double *values = cell_data_run(cell_data, index, state, thread, error);
  int count = batch->point_count, rows = evaluator->count;
  double lowest = INFINITY, highest = 0;
  if (values && rows == 1)
    dense_widen_range((size_t)count, values, &lowest, &highest);
  for (int q = 0; values && q < count && (rows > 1 || lowest <= 0); q++) {
    double least = rows == 1 ? values[q] : least_pivot(rows, values + q, count);
    if (least > 0)
      continue;
    double *position = batch_scratch_row(&cell_data->positions, thread, 0);
    batch_positions(cell_data->space, batch, position);
    coefficient_report_sign(evaluator->data, rows == 1 ? "positive" : "positive definite", least,
                            position + q, count, state.t, state.u ? state.u + q : NULL, error);
    return NULL;
  }
  return values;
}

Datum loss_slope(FormulaStore *store, const Datum *coefficient, const Datum *supply) {
  const Formula *u = formula_variable(store, VARIABLE_U);
  const Formula *loss =
      formula_subtract(store, formula_multiply(store, coefficient->formula, u), supply->formula);
  return (Datum){formula_derivative(store, loss, VARIABLE_U), supply->label, supply->origin};
}

static double value_in_cell(const Datum *datum, const Space *space, int cell, double u) {
  double variables[VARIABLE_COUNT] = {[VARIABLE_U] = u};
  if (formula_uses(datum->formula) & USES_POSITION)
    dense_copy(3, space_cell_centre(space, cell).at, variables);
  return formula_value(datum->formula, variables);
}

double typical_coefficient(const Datum *datum, const Space *space, int cell, double u) {
  double value = value_in_cell(datum, space, cell, u);
  return value > 0 && isfinite(value) ? value : 1;
}

double typical_conductivity(const Region *regions, const Space *space, int cell, double u) {
  const Region *region = &regions[space->mesh->cell_to_region[cell]];
  int terms = region->isotropic ? 1 : space->dimension;
  double sum = 0;
  for (int a = 0; a < terms; a++)
    sum += typical_coefficient(&region->conductivity[a][a], space, cell, u);
  return sum / terms;
}

double normal_conductivity_share(const Region *regions, const Space *space, int cell, int face) {
  const Region *region = &regions[space->mesh->cell_to_region[cell]];
  if (region->isotropic)
    return 1;
  Patch patch;
  mesh_face_patch(space->mesh, face, &patch);
  Point n = patch_normal(patch_middle(&patch));
  double u = value_in_cell(&region->initial, space, cell, 0), along = 0;
  for (int a = 0; a < space->dimension; a++)
    for (int b = 0; b < space->dimension; b++)
      along += n.at[a] * n.at[b] * value_in_cell(&region->conductivity[a][b], space, cell, u);
  double share = along / point_dot(n, n) / typical_conductivity(regions, space, cell, u);
  return share > 0 && share <= space->dimension ? share : 1;
}
