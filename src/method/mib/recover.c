#include "method/mib/recover.h"

/* The derivative along one axis at one node. */
typedef struct {
  double sums[2]; /* of the triangles' slopes before the node and after it */
  int counts[2];
} Slopes;

typedef struct {
  Pool pool;
  const CutGrid *cut;
  const Fits *fits;
  const double *u;
  Slopes *slopes;   /* 2 a node */
  double *gradient; /* 2 a node */
} Recovery;

/* A sheet's value or slope at a corner: the node's own if it belongs to the sheet, or else a fictitious one.
 */
static double corner_quantity(const Recovery *recovery, int triangle, int sheet, int corner,
                              FitQuantity quantity) {
  const Grid *grid = &recovery->cut->grid;
  const Fit *fit = fits_find(recovery->fits, triangle);
  int node = grid_corner(grid, triangle, corner);
  if (fit && fit->corner_to_sheet[corner] != sheet)
    return fit_evaluate(fit, grid, sheet, node, quantity, recovery->u);
  return quantity == FIT_VALUE ? recovery->u[node] : recovery->gradient[2 * node + (quantity == FIT_SLOPE_Y)];
}

static void add_leg_slopes(Recovery *recovery, int triangle, int axis) {
  const Grid *grid = &recovery->cut->grid;
  const Fit *fit = fits_find(recovery->fits, triangle);
  const int *leg = grid_leg(triangle, axis);
  for (int end = 0; end < 2; end++) {
    int sheet = fit ? fit->corner_to_sheet[leg[end]] : 0;
    Slopes *slopes = &recovery->slopes[2 * grid_corner(grid, triangle, leg[end]) + axis];
    slopes->sums[!end] += (corner_quantity(recovery, triangle, sheet, leg[1], FIT_VALUE) -
                           corner_quantity(recovery, triangle, sheet, leg[0], FIT_VALUE)) /
                          (axis ? grid->step.y : grid->step.x);
    slopes->counts[!end]++;
  }
}

static bool is_central(const Slopes *slopes) {
  return slopes->counts[0] && slopes->counts[1];
}

/* The central difference, or the one-sided one. */
static double mean_slope(const Slopes *slopes) {
  double sum = 0;
  for (int side = 0; side < 2; side++)
    sum += slopes->counts[side] ? slopes->sums[side] / slopes->counts[side] : 0;
  return is_central(slopes) ? sum / 2 : sum;
}

/* A one-sided difference is the derivative at the middle of its leg. The derivative at the leg's far end
 * extrapolates it to the node. */
static void extrapolate_slopes(Recovery *recovery, int triangle, int axis) {
  const Grid *grid = &recovery->cut->grid;
  const Fit *fit = fits_find(recovery->fits, triangle);
  const int *leg = grid_leg(triangle, axis);
  for (int end = 0; end < 2; end++) {
    int own = 2 * grid_corner(grid, triangle, leg[end]) + axis;
    int far = 2 * grid_corner(grid, triangle, leg[!end]) + axis,
        sheet = fit ? fit->corner_to_sheet[leg[end]] : 0;
    bool fictitious = fit && fit->corner_to_sheet[leg[!end]] != sheet;
    if (!is_central(&recovery->slopes[own]) && (fictitious || is_central(&recovery->slopes[far])))
      recovery->gradient[own] =
          2 * mean_slope(&recovery->slopes[own]) -
          corner_quantity(recovery, triangle, sheet, leg[!end], axis ? FIT_SLOPE_Y : FIT_SLOPE_X);
  }
}

static void for_each_leg(Recovery *recovery, void (*visit)(Recovery *, int triangle, int axis)) {
  for (int triangle = 0; triangle < grid_triangle_count(&recovery->cut->grid); triangle++)
    for (int axis = 0; axis < 2 && cut_grid_cell_count(recovery->cut, triangle); axis++)
      visit(recovery, triangle, axis);
}

/* The tip of a diagonal boundary has no leg along one axis. Its triangle's own leg serves. */
static void fill_tip(Recovery *recovery, int triangle, int axis) {
  const Grid *grid = &recovery->cut->grid;
  const int *leg = grid_leg(triangle, axis);
  int tip = 2 * grid_corner(grid, triangle, 3 - leg[0] - leg[1]) + axis;
  if (!recovery->slopes[tip].counts[0] && !recovery->slopes[tip].counts[1])
    recovery->gradient[tip] = recovery->gradient[2 * grid_corner(grid, triangle, leg[0]) + axis];
}

static void recover_gradient(Recovery *recovery) {
  for_each_leg(recovery, add_leg_slopes);
  for (int i = 0; i < 2 * grid_node_count(&recovery->cut->grid); i++)
    recovery->gradient[i] = mean_slope(&recovery->slopes[i]);
  for_each_leg(recovery, extrapolate_slopes);
  for_each_leg(recovery, fill_tip);
}

/* The linear interpolant on the cell's triangle, in the cell's orthonormal basis. It is expanded about the
 * origin of the cell's frame, so that a sliver's slope is not lost in the rounding of its value. */
static void expand_on_cell(const Recovery *recovery, const Space *space, int cell, FitQuantity quantity,
                           double *coefficients) {
  const Grid *grid = &recovery->cut->grid;
  int triangle = recovery->cut->cell_to_triangle[cell];
  double at[3];
  for (int corner = 0; corner < 3; corner++)
    at[corner] = corner_quantity(recovery, triangle, recovery->fits->cell_to_sheet[cell], corner, quantity);
  const int *along_x = grid_leg(triangle, 0), *along_y = grid_leg(triangle, 1);
  Vector slope = {(at[along_x[1]] - at[along_x[0]]) / grid->step.x,
                  (at[along_y[1]] - at[along_y[0]]) / grid->step.y};
  const Frame *frame = &space->cells[cell].frame;
  const CellTable *table = space->cells[cell].table;
  Vector origin = {frame->origin[0], frame->origin[1]};
  coefficients[0] =
      at[0] +
      vector_dot(slope, vector_between(grid_node_point(grid, grid_corner(grid, triangle, 0)), origin));
  for (int b = 0, count = table->rule.count; b < 2; b++) {
    double rise = vector_dot(slope, (Vector){frame->axes[b][0], frame->axes[b][1]});
    for (int i = 0; i < space->size; i++)
      for (int q = 0; q < count; q++)
        coefficients[i] += rise * table->rule.points[b * count + q] * table->rule.weights[q] *
                           table->basis.values[i * count + q];
  }
}

typedef struct {
  double largest, squares;
  int count;
} NodalError;

/* A node at which the exact formula has no value, such as a singular corner, is left out. */
static void add_error(NodalError *error, const Datum *exact, Vector point, double computed) {
  double difference = computed - formula_value(exact->formula, (double[VARIABLE_COUNT]){point.x, point.y});
  if (!isfinite(difference))
    return;
  error->largest = fmax(error->largest, fabs(difference));
  error->squares += difference * difference;
  error->count++;
}

static double root_mean_square(const NodalError *error) {
  return error->count ? sqrt(error->squares / error->count) : 0;
}

static void add_nodal_norms(const Problem *problem, const Recovery *recovery, Norms *norms) {
  const CutGrid *cut = recovery->cut;
  NodalError value = {0}, slope = {0};
  for (int node = 0; node < grid_node_count(&cut->grid); node++) {
    if (cut->node_to_cell[node] == MESH_NONE || cut->node_to_face[node] != MESH_NONE)
      continue;
    const Region *region = &problem->regions[cut_grid_node_region(cut, node)];
    Vector point = grid_node_point(&cut->grid, node);
    add_error(&value, &region->exact, point, recovery->u[node]);
    for (int axis = 0; axis < 2; axis++)
      add_error(&slope, &region->exact_gradient[axis], point, recovery->gradient[2 * node + axis]);
  }
  norms_add(norms, (Norm){"nodal_maximum", "largest error at the inner nodes", value.largest, 2});
  norms_add(norms, (Norm){"nodal_l2", "root mean square of the error at the inner nodes",
                          root_mean_square(&value), 2});
  norms_add(norms, (Norm){"nodal_gradient_maximum",
                          "largest error of a recovered derivative at the inner nodes", slope.largest, 2});
  norms_add(norms, (Norm){"nodal_gradient_l2", "root mean square of the recovered derivatives' errors there",
                          root_mean_square(&slope), 2});
}

bool recover_solution(const Problem *problem, const CutGrid *cut, const Fits *fits, const double *u,
                      SteadyResult *result, Error *error) {
  const Space *space = result->space;
  Recovery recovery = {.cut = cut, .fits = fits, .u = u};
  recovery.slopes = POOL_NEW(&recovery.pool, Slopes, 2 * grid_node_count(&cut->grid));
  recovery.gradient = POOL_NEW(&recovery.pool, double, 2 * grid_node_count(&cut->grid));
  double *values = POOL_NEW(&result->pool, double, times(cut->mesh->cell_count, space->size));
  double *gradient = POOL_NEW(&result->pool, double, times(cut->mesh->cell_count, 2 * space->size));
  bool ok = (!recovery.pool.failed && values && gradient) || FAIL_MEMORY(error);
  if (ok) {
    recover_gradient(&recovery);
    for (int cell = 0; cell < cut->mesh->cell_count; cell++) {
      expand_on_cell(&recovery, space, cell, FIT_VALUE, values + times(cell, space->size));
      expand_on_cell(&recovery, space, cell, FIT_SLOPE_X, gradient + times(2 * cell, space->size));
      expand_on_cell(&recovery, space, cell, FIT_SLOPE_Y, gradient + times(2 * cell + 1, space->size));
    }
    Orders orders = {.l2 = 2, .h1 = 1, .maximum = 2, .gradient = 2, .projection = 2};
    result->solution = (Solution){.space = space, .values = values, .gradient = gradient, .orders = orders};
    if (problem->has_exact)
      add_nodal_norms(problem, &recovery, &result->norms);
  }
  pool_free(&recovery.pool);
  return ok;
}
