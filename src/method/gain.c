#include "method/gain.h"

#include <math.h>

#include "mesh/curves.h"
#include "method/coefficients.h"

enum { LOSS_SINK, LOSS_SLOPE, LOSS_ROWS };
enum { POINT_U, POINT_DAMAGE, POINT_WEIGHTS, POINT_ROWS };

static bool may_be_negative(const Datum *datum) {
  return formula_uses(datum->formula) || formula_value(datum->formula, NULL) < 0;
}

static bool find_slope(const Problem *problem, const Datum *coefficient, const Datum *supply, Datum *slope,
                       Error *error) {
  bool nonlinear = (formula_uses(coefficient->formula) | formula_uses(supply->formula)) & USES_U;
  *slope = nonlinear ? loss_slope(problem->formulas, coefficient, supply) : *coefficient;
  return slope->formula || FAIL_MEMORY(error);
}

static bool compile_losses(Pool *pool, const Problem *problem, CellData *losses, Error *error) {
  for (int r = 0; r < problem->region_count; r++) {
    const Region *region = &problem->regions[r];
    Datum data[LOSS_ROWS] = {[LOSS_SINK] = region->sink};
    TRY(find_slope(problem, &region->sink, &region->supply, &data[LOSS_SLOPE], error));
    if (may_be_negative(&data[LOSS_SINK]) || may_be_negative(&data[LOSS_SLOPE])) {
      TRY(cell_data_set(pool, losses, r, data, LOSS_ROWS, error));
      losses->by_region[r].unchecked = LOSS_ROWS;
    }
  }
  return true;
}

/* A slope that is not finite, as that of sqrt(u) at 0, counts as none. */
static double gain_of(double loss) {
  return isfinite(loss) && loss < 0 ? -loss : 0;
}

static void take_largest(const Batch *batch, const double *losses, const double *weights, Gain *gain) {
  for (int c = 0; c < batch->cell_count; c++) {
    double largest = 0, measure = 0;
    for (int q = c; q < batch->point_count; q += batch->cell_count) {
      measure += weights[q];
      for (int row = 0; row < LOSS_ROWS; row++)
        largest = fmax(largest, gain_of(losses[row * batch->point_count + q]));
    }
    gain->by_cell[batch->cells[c]] = largest * measure;
    gain->found |= largest > 0;
  }
}

static bool search_cells(Pool *pool, const Problem *problem, const Space *space, const double *u, Gain *gain,
                         Error *error) {
  CellData losses;
  BatchScratch rows = batch_scratch_create(pool, space, POINT_ROWS);
  TRY(!pool->failed || FAIL_MEMORY(error));
  TRY(cell_data_create(pool, space, problem->region_count, &losses, error) &&
      compile_losses(pool, problem, &losses, error));
  double *values = batch_scratch_row(&rows, 0, POINT_U),
         *weights = batch_scratch_row(&rows, 0, POINT_WEIGHTS);
  PointState state = {.u = values, .damage = batch_scratch_row(&rows, 0, POINT_DAMAGE)};
  for (int i = 0; i < space->batch_count; i++) {
    const Batch *batch = &space->batches[i];
    if (!losses.by_region[batch->region].count)
      continue;
    batch_evaluate(batch, cell_values(space, u), values);
    batch_weights(space, batch, weights);
    const double *found = cell_data_run(&losses, i, state, 0, error);
    TRY(found);
    take_largest(batch, found, weights, gain);
  }
  return true;
}

/* `loss` is read at the mean of the values of the cells at hand beside the face, with the normal that leaves
 * `side`. */
static bool face_gains(const Space *space, const double *u, int face, int side, const Datum *loss) {
  if (!may_be_negative(loss))
    return false;
  FacePoints points;
  double basis[BASIS_MAX_SIZE * FACE_MAX_POINTS], mean[FACE_MAX_POINTS] = {0};
  space_face_points(space, face, side, &points);
  int first = mesh_face_cell(space->mesh, face, 0) == MESH_NONE;
  int sides = first || mesh_face_cell(space->mesh, face, 1) == MESH_NONE ? 1 : 2;
  for (int i = first; i < first + sides; i++) {
    int cell = mesh_face_cell(space->mesh, face, i);
    space_basis_at(space, cell, points.count, points.position, basis);
    dense_add_product_tn(points.count, 1, space->size, 1.0 / sides, basis, u + times(cell, space->size),
                         mean);
  }
  for (int q = 0; q < points.count; q++) {
    double variables[VARIABLE_COUNT] = {[VARIABLE_U] = mean[q]};
    for (int a = 0; a < 3; a++) {
      variables[VARIABLE_X + a] = points.position[a * points.count + q];
      variables[VARIABLE_NX + a] = points.normal[a * points.count + q];
    }
    if (gain_of(formula_value(loss->formula, variables)) > 0)
      return true;
  }
  return false;
}

static bool search_boundary(const Problem *problem, const Space *space, const double *u, int index,
                            Gain *gain, Error *error) {
  const Boundary *boundary = &problem->boundaries[index];
  if (boundary->value.formula ||
      !((formula_uses(boundary->transfer.formula) | formula_uses(boundary->supply.formula)) & USES_U))
    return true;
  Datum slope;
  TRY(find_slope(problem, &boundary->transfer, &boundary->supply, &slope, error));
  for (int face = 0; face < space->mesh->face_count && !gain->found; face++)
    gain->found = space->mesh->face_to_boundary[face] == index && face_gains(space, u, face, 0, &slope);
  return true;
}

/* A conductance that depends on u may pass less heat as one side warms, so it counts as gain. So does
 * a release that tells the sides apart. */
static bool search_interface(const Problem *problem, const Space *space, const double *u, int index,
                             Gain *gain, Error *error) {
  const Interface *interface = &problem->interfaces[index];
  gain->found = interface->conductance.formula && formula_uses(interface->conductance.formula) & USES_U;
  gain->found |= (formula_uses(interface->flux_jump.formula) & USES_ACROSS) != 0;
  if (!(formula_uses(interface->flux_jump.formula) & USES_U))
    return true;
  Datum slope, none = {.formula = formula_number(problem->formulas, 0)};
  TRY((none.formula || FAIL_MEMORY(error)) &&
      find_slope(problem, &none, &interface->flux_jump, &slope, error));
  for (int face = 0; face < space->mesh->face_count && !gain->found; face++) {
    int side = mesh_face_region(space->mesh, face, 0) != interface->regions[0];
    gain->found = mesh_face_region(space->mesh, face, side) == interface->regions[0] &&
                  mesh_face_region(space->mesh, face, !side) == interface->regions[1] &&
                  face_gains(space, u, face, side, &slope);
  }
  return true;
}

bool gain_find(Pool *pool, const Problem *problem, const Space *space, const double *u, Gain *gain,
               Error *error) {
  *gain = (Gain){.by_cell = POOL_NEW(pool, double, space->mesh->cell_count)};
  TRY(search_cells(pool, problem, space, u, gain, error));
  for (int r = 0; r < problem->region_count; r++) /* Joule heat may grow with u here, or elsewhere */
    gain->found |= (formula_uses(problem->regions[r].electrical_conductivity.formula) & USES_U) != 0;
  for (int i = 0; i < problem->boundary_count && !gain->found; i++)
    TRY(search_boundary(problem, space, u, i, gain, error));
  for (int i = 0; i < problem->interface_count && !gain->found; i++)
    TRY(search_interface(problem, space, u, i, gain, error));
  gain->found = team_any(space->mesh->team, gain->found);
  return true;
}
