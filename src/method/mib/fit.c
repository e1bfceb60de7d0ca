/* Lengths are in steps, and the equations are weighted as the energy is: a node's by sqrt(k), a jump of u by
 * that of the lesser k, and a jump of the flux by 1 / sqrt(k) of the greater. A poor conductor then disturbs
 * a good one's polynomial only in the ratio of their conductivities, and no result depends on the units. */
#include "method/mib/fit.h"

#include "base/dense.h"
#include "method/mib/data.h"
#include "method/mib/least_squares.h"

enum {
  TERMS = 6,
  FIRST_SQUARE = 3,
  MOST_UNKNOWNS = MOST_SHEETS * TERMS,
  MOST_CONDITIONS = 3 * MOST_MATCHES + MOST_SHEETS,
  MOST_ENTRIES = (FIT_MOST_NODES + MOST_CONDITIONS) * (MOST_UNKNOWNS + FIT_MOST_NODES + 1),
};

/* The two jumps count this much more than a node, so that the interface holds where a node lies next to it.
 */
static const double JUMP_WEIGHT = 3;

/* Nodes are added until the last pivot is good, and failing that the differential equation. The fit must then
 * at least be usable; in the tip of a wedge, which no grid would improve, regular. */
static const double GOOD_PIVOT = 0.3, USABLE_PIVOT = 0.15, REGULAR_PIVOT = 1e-9;

static const double NUDGE = 1e-4; /* in steps, for the slope of the conductivity */

/* The terms of the two sheets, times their coefficients, add up to the value. */
typedef struct {
  int sheets[2];
  double terms[2][TERMS], value;
} Condition;

typedef struct {
  const Problem *problem;
  CutGrid *cut;
  Stencil stencil;
  double roots[MOST_SHEETS]; /* of each sheet's conductivity */
  int condition_count;
  Condition conditions[MOST_CONDITIONS];
  double system[MOST_ENTRIES], solution[MOST_UNKNOWNS * (FIT_MOST_NODES + 1)];
} Fitter;

/* An interface's data at a point. The normal and the jumps go from the arc's left to its right. */
typedef struct {
  Vector point, offset, normal; /* the offset is in steps from the triangle's centroid */
  double jump, flux_jump;
} Jumps;

/* terms += factor * (1, x, y, x^2, y^2, x y). */
static void add_terms(Vector p, double factor, double *terms) {
  dense_axpy(TERMS, factor, (double[]){1, p.x, p.y, p.x * p.x, p.y * p.y, p.x * p.y}, terms);
}

/* Their derivatives along d, likewise. */
static void add_slopes(Vector p, Vector d, double factor, double *terms) {
  dense_axpy(TERMS, factor, (double[]){0, d.x, d.y, 2 * p.x * d.x, 2 * p.y * d.y, p.x * d.y + p.y * d.x},
             terms);
}

static Vector node_offset(const Grid *grid, int triangle, int node) {
  return vector_between(grid_centroid(grid, triangle), grid_node_steps(grid, node));
}

static Vector point_offset(const Fitter *fitter, Vector point) {
  const Grid *grid = &fitter->cut->grid;
  return vector_between(grid_centroid(grid, fitter->stencil.triangle), grid_to_steps(grid, point));
}

static bool jumps_at(Fitter *fitter, const Arc *arc, double s, Jumps *jumps, Error *error) {
  int index = problem_interface(fitter->problem, arc->regions[0], arc->regions[1]);
  const Interface *interface = &fitter->problem->interfaces[index];
  double sign = interface->regions[0] == arc->regions[0] ? 1 : -1;
  Vector tangent = curve_direction(&arc->curve, s), leaving = {sign * tangent.y, -sign * tangent.x};
  jumps->point = curve_point(&arc->curve, s);
  jumps->offset = point_offset(fitter, jumps->point);
  jumps->normal = (Vector){tangent.y, -tangent.x};
  TRY(datum_at_point(&interface->jump, jumps->point, leaving, &jumps->jump, error));
  jumps->jump *= sign;
  return datum_at_point(&interface->flux_jump, jumps->point, leaving, &jumps->flux_jump, error);
}

static Condition *add_condition(Fitter *fitter, const int sheets[2]) {
  Condition *condition = &fitter->conditions[fitter->condition_count++];
  *condition = (Condition){.sheets = {sheets[0], sheets[1]}};
  return condition;
}

static void add_jump(Condition *condition, const Jumps *at, double weight) {
  add_terms(at->offset, weight, condition->terms[0]);
  add_terms(at->offset, -weight, condition->terms[1]);
  condition->value += weight * at->jump;
}

/* A conductivity may vanish on the interface itself; the sheet's own then stands in. */
static double conductivity_beside(const Fitter *fitter, int sheet, Vector point) {
  const Region *region = &fitter->problem->regions[fitter->stencil.sheets[sheet].region];
  double k = formula_value(region->conductivity[0][0].formula, (double[VARIABLE_COUNT]){point.x, point.y});
  return k > 0 && isfinite(k) ? k : fitter->roots[sheet] * fitter->roots[sheet];
}

static void add_flux_jump(const Fitter *fitter, Condition *condition, const Jumps *at, double weight) {
  Vector step = fitter->cut->grid.step, normal = {at->normal.x / step.x, at->normal.y / step.y};
  weight /= vector_length(normal);
  for (int side = 0; side < 2; side++)
    add_slopes(at->offset, normal,
               (side ? -weight : weight) * conductivity_beside(fitter, condition->sheets[side], at->point),
               condition->terms[side]);
  condition->value = weight * at->flux_jump;
}

/* The jump's derivative along the arc is a difference quotient, since it may depend on the normal. */
static bool add_conditions(Fitter *fitter, const Match *match, Error *error) {
  const Arc *arc = &fitter->cut->geometry->arcs[match->arc];
  Jumps before, at, after;
  TRY(jumps_at(fitter, arc, match->s, &at, error) &&
      jumps_at(fitter, arc, match->s - match->spacing, &before, error) &&
      jumps_at(fitter, arc, match->s + match->spacing, &after, error));
  double left = fitter->roots[match->sheets[0]], right = fitter->roots[match->sheets[1]];
  double weight = fmin(left, right), distance = vector_distance(before.offset, after.offset);
  add_jump(add_condition(fitter, match->sheets), &at, JUMP_WEIGHT * weight);
  add_flux_jump(fitter, add_condition(fitter, match->sheets), &at, JUMP_WEIGHT / fmax(left, right));
  if (distance > 0) {
    Condition *slope = add_condition(fitter, match->sheets);
    add_jump(slope, &after, weight / distance);
    add_jump(slope, &before, -weight / distance);
  }
  return true;
}

static bool list_conditions(Fitter *fitter, Error *error) {
  const Stencil *stencil = &fitter->stencil;
  for (int i = 0; i < stencil->sheet_count; i++) {
    const Sheet *sheet = &stencil->sheets[i];
    TRY(conductivity_at_point(&fitter->problem->regions[sheet->region],
                              cell_inner_point(fitter->cut, sheet->cell), &fitter->roots[i], error));
    fitter->roots[i] = sqrt(fitter->roots[i]);
  }
  fitter->condition_count = 0;
  for (int i = 0; i < stencil->match_count; i++)
    TRY(add_conditions(fitter, &stencil->matches[i], error));
  return true;
}

/* The differential equation at a point of the sheet's cell: -k Laplace u - grad k . grad u + sink u = supply.
 */
static bool add_equation(Fitter *fitter, int sheet, Error *error) {
  const Grid *grid = &fitter->cut->grid;
  const Region *region = &fitter->problem->regions[fitter->stencil.sheets[sheet].region];
  Vector point = cell_inner_point(fitter->cut, fitter->stencil.sheets[sheet].cell);
  Vector offset = point_offset(fitter, point);
  double k = fitter->roots[sheet] * fitter->roots[sheet], sink, supply;
  TRY(datum_at_point(&region->sink, point, (Vector){0, 0}, &sink, error) &&
      datum_at_point(&region->supply, point, (Vector){0, 0}, &supply, error));
  double weight = 0.5 * grid->step.x * grid->step.y / fitter->roots[sheet];
  Condition *condition = add_condition(fitter, (int[]){sheet, sheet});
  for (int axis = 0; axis < 2; axis++) {
    Vector unit = {!axis, axis};
    double step = vector_dot(unit, grid->step), factor = -weight / (step * step);
    double rise = conductivity_beside(fitter, sheet, vector_step(point, NUDGE * step, unit)) -
                  conductivity_beside(fitter, sheet, vector_step(point, -NUDGE * step, unit));
    add_slopes(offset, unit, factor * rise / (2 * NUDGE), condition->terms[0]);
    condition->terms[0][FIRST_SQUARE + axis] += 2 * factor * k;
  }
  add_terms(offset, weight * sink, condition->terms[0]);
  condition->value = weight * supply;
  return true;
}

/* Fits with up to `depth` nodes a sheet, and returns the last pivot. The unknowns are the coefficients times
 * sqrt(k), which keeps all columns of one size. */
static double fit_at_depth(Fitter *fitter, int depth, int *nodes, int *node_count) {
  const Stencil *stencil = &fitter->stencil;
  int unknowns = TERMS * stencil->sheet_count, count = 0, sheets[FIT_MOST_NODES];
  for (int sheet = 0; sheet < stencil->sheet_count; sheet++)
    for (int i = 0; i < depth && i < stencil->sheets[sheet].node_count; i++, count++) {
      nodes[count] = stencil->sheets[sheet].nodes[i];
      sheets[count] = sheet;
    }
  int rows = fitter->condition_count + count, width = unknowns + count + 1;
  double *row = fitter->system;
  dense_zero(times(rows, width), row);
  for (const Condition *it = fitter->conditions; it < fitter->conditions + fitter->condition_count; it++) {
    for (int side = 0; side < 2; side++)
      dense_axpy(TERMS, 1 / fitter->roots[it->sheets[side]], it->terms[side], row + TERMS * it->sheets[side]);
    row[width - 1] = it->value;
    row += width;
  }
  for (int i = 0; i < count; i++, row += width) {
    add_terms(node_offset(&fitter->cut->grid, stencil->triangle, nodes[i]), 1, row + TERMS * sheets[i]);
    row[unknowns + i] = fitter->roots[sheets[i]];
  }
  *node_count = count;
  return least_squares_solve(rows, unknowns, count + 1, fitter->system, fitter->solution);
}

static double fit_until_good(Fitter *fitter, int *nodes, int *node_count) {
  double pivot = 0;
  for (int depth = SHEET_LEAST_NODES; depth <= SHEET_MOST_NODES && pivot < GOOD_PIVOT; depth++)
    pivot = fit_at_depth(fitter, depth, nodes, node_count);
  return pivot;
}

/* In a strip or a wedge the nodes say too little about the curvature across it, whatever the pivot. */
static bool is_cramped(const Stencil *stencil) {
  for (int sheet = 0; sheet < stencil->sheet_count; sheet++)
    if (stencil->sheets[sheet].node_count < SHEET_MOST_NODES)
      return true;
  return stencil->at_junction;
}

static bool refuse_fit(Fitter *fitter) {
  const Stencil *stencil = &fitter->stencil;
  const Sheet *poorest = stencil->sheets;
  for (const Sheet *sheet = poorest; sheet < stencil->sheets + stencil->sheet_count; sheet++)
    poorest = sheet->node_count < poorest->node_count ? sheet : poorest;
  return cut_grid_refuse(fitter->cut, stencil->triangle, poorest->region, "is too thin for the stencil");
}

static bool add_fit(Fitter *fitter, Fits *fits, Error *error) {
  const Stencil *stencil = &fitter->stencil;
  Pool *pool = &fitter->cut->pool;
  Fit fit = {.triangle = stencil->triangle};
  int nodes[FIT_MOST_NODES];
  double pivot = is_cramped(stencil) ? 0 : fit_until_good(fitter, nodes, &fit.node_count);
  if (pivot < GOOD_PIVOT) {
    for (int sheet = 0; sheet < stencil->sheet_count; sheet++)
      TRY(add_equation(fitter, sheet, error));
    pivot = fit_until_good(fitter, nodes, &fit.node_count);
  }
  if (pivot < (stencil->at_junction ? REGULAR_PIVOT : USABLE_PIVOT))
    return refuse_fit(fitter);
  int width = fit.node_count + 1;
  fit.nodes = POOL_NEW(pool, int, fit.node_count);
  fit.map = POOL_NEW(pool, double, times(TERMS * stencil->sheet_count, width));
  memcpy(fit.corner_to_sheet, stencil->corner_to_sheet, sizeof fit.corner_to_sheet);
  if (!LIST_ADD(pool, fits->list, fit))
    return FAIL_MEMORY(error);
  memcpy(fit.nodes, nodes, (size_t)fit.node_count * sizeof *nodes);
  for (int sheet = 0; sheet < stencil->sheet_count; sheet++)
    dense_axpy(times(TERMS, width), 1 / fitter->roots[sheet], fitter->solution + sheet * TERMS * width,
               fit.map + sheet * TERMS * width);
  fits->triangle_to_fit[fit.triangle] = fits->list.count;
  return true;
}

static bool fit_triangles(Pool *scratch, const Problem *problem, CutGrid *cut, Fits *fits, Error *error) {
  Fitter *fitter = POOL_NEW(scratch, Fitter, 1);
  StencilFinder *finder = stencil_finder_create(scratch, cut);
  fits->triangle_to_fit = POOL_NEW(&cut->pool, int, grid_triangle_count(&cut->grid));
  fits->cell_to_sheet = POOL_NEW(&cut->pool, unsigned char, cut->mesh->cell_count);
  if (!fitter || !finder || cut->pool.failed)
    return FAIL_MEMORY(error);
  fitter->problem = problem;
  fitter->cut = cut;
  for (int triangle = 0; triangle < grid_triangle_count(&cut->grid); triangle++)
    if (stencil_is_needed(cut, triangle))
      TRY(stencil_find(finder, triangle, &fitter->stencil, fits->cell_to_sheet) &&
          list_conditions(fitter, error) && add_fit(fitter, fits, error));
  return true;
}

bool fits_create(const Problem *problem, CutGrid *cut, Fits *fits, Error *error) {
  Pool scratch = {0};
  bool ok = fit_triangles(&scratch, problem, cut, fits, error);
  pool_free(&scratch);
  return ok;
}

void fit_weights(const Fit *fit, const Grid *grid, int sheet, int node, FitQuantity quantity,
                 double *weights) {
  double terms[TERMS] = {0};
  Vector offset = node_offset(grid, fit->triangle, node);
  if (quantity == FIT_VALUE)
    add_terms(offset, 1, terms);
  else
    add_slopes(offset,
               quantity == FIT_SLOPE_X ? (Vector){1 / grid->step.x, 0} : (Vector){0, 1 / grid->step.y}, 1,
               terms);
  int width = fit->node_count + 1;
  dense_product(1, width, TERMS, terms, fit->map + sheet * TERMS * width, weights);
}

double fit_evaluate(const Fit *fit, const Grid *grid, int sheet, int node, FitQuantity quantity,
                    const double *u) {
  double weights[FIT_MOST_NODES + 1];
  fit_weights(fit, grid, sheet, node, quantity, weights);
  double sum = weights[fit->node_count];
  for (int i = 0; i < fit->node_count; i++)
    sum += weights[i] * u[fit->nodes[i]];
  return sum;
}
