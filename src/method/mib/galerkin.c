#include "method/mib/galerkin.h"

#include "base/clock.h"
#include "linalg/sparse/sparse.h"
#include "method/mib/data.h"
#include "space/evaluator.h"

enum { RULE_ORDER = 4, POINTS = RULE_ORDER * RULE_ORDER };
enum { ROW_CONDUCTIVITY, ROW_SINK, ROW_SUPPLY, ROW_COUNT };

typedef struct {
  int place[2]; /* row and column */
  double value;
} MatrixEntry;

typedef struct {
  Pool pool;
  const Problem *problem;
  const CutGrid *cut;
  const Fits *fits;
  double *u; /* holds the prescribed values from the start */
  Quadrature rule;
  Evaluator *evaluators;      /* by region */
  int size, *node_to_unknown; /* MESH_NONE on the boundary and outside */
  LIST(MatrixEntry) entries;  /* those at one place add up */
  double *load;
  SparseSolver *solver;
  SparseFactor *factor;
} Galerkin;

/* One triangle with the data of one region. */
typedef struct {
  int region;
  double matrix[3][3], load[3];
} LocalSystem;

static bool number_nodes(Galerkin *galerkin, Error *error) {
  const CutGrid *cut = galerkin->cut;
  for (int node = 0; node < grid_node_count(&cut->grid); node++) {
    bool prescribed = cut->node_to_face[node] != MESH_NONE;
    galerkin->node_to_unknown[node] =
        prescribed || cut->node_to_cell[node] == MESH_NONE ? MESH_NONE : galerkin->size++;
    TRY(!prescribed || boundary_node_value(galerkin->problem, cut, node, &galerkin->u[node], error));
  }
  return true;
}

static bool prepare(Galerkin *galerkin, Error *error) {
  Pool *pool = &galerkin->pool;
  const Problem *problem = galerkin->problem;
  galerkin->evaluators = POOL_NEW(pool, Evaluator, problem->region_count);
  galerkin->node_to_unknown = POOL_NEW(pool, int, grid_node_count(&galerkin->cut->grid));
  galerkin->load = POOL_NEW(pool, double, grid_node_count(&galerkin->cut->grid));
  if (pool->failed || !quadrature_simplex(pool, 2, RULE_ORDER, &galerkin->rule))
    return FAIL_MEMORY(error);
  for (int r = 0; r < problem->region_count; r++) {
    const Region *region = &problem->regions[r];
    Datum data[ROW_COUNT] = {region->conductivity[0][0], region->sink, region->supply};
    TRY(evaluator_create(pool, data, ROW_COUNT, POINTS, 1, &galerkin->evaluators[r], error));
    galerkin->evaluators[r].unchecked = ROW_COUNT;
  }
  return number_nodes(galerkin, error);
}

/* The rule fans out from the right angle and has an even order. It is then symmetric about the square's other
 * diagonal and has no point on it, so data that jump there are shared fairly. */
static void hat_values(const Quadrature *rule, int triangle, int q, double hats[3]) {
  int apex = 1 + triangle % 2;
  hats[0] = rule->points[q];
  hats[3 - apex] = rule->points[POINTS + q];
  hats[apex] = 1 - hats[0] - hats[3 - apex];
}

/* A formula need not hold beyond its region. Where it fails there, its value in `cell` stands in. */
static bool replace_datum(const Galerkin *galerkin, int cell, int row, Vector point, double *value,
                          Error *error) {
  int region = galerkin->cut->mesh->cell_to_region[cell];
  if (geometry_region_at(galerkin->cut->geometry, point) != region)
    point = cell_inner_point(galerkin->cut, cell);
  return row == ROW_CONDUCTIVITY
             ? conductivity_at_point(&galerkin->problem->regions[region], point, value, error)
             : datum_at_point(&galerkin->evaluators[region].data[row], point, (Vector){0, 0}, value, error);
}

/* The data of a cell's region at the points of a triangle: ROW_COUNT rows, or NULL on error. */
static const double *evaluate_data(const Galerkin *galerkin, int triangle, int cell, Error *error) {
  const Grid *grid = &galerkin->cut->grid;
  double position[3 * POINTS] = {0};
  for (int corner = 0; corner < 3; corner++) {
    Vector point = grid_node_point(grid, grid_corner(grid, triangle, corner));
    for (int q = 0; q < POINTS; q++) {
      double hats[3];
      hat_values(&galerkin->rule, triangle, q, hats);
      position[q] += hats[corner] * point.x;
      position[POINTS + q] += hats[corner] * point.y;
    }
  }
  double *data = evaluator_run(&galerkin->evaluators[galerkin->cut->mesh->cell_to_region[cell]],
                               (Points){.count = POINTS, .position = position}, (PointState){0}, 0, error);
  for (int i = 0; data && i < ROW_COUNT * POINTS; i++) {
    Vector point = {position[i % POINTS], position[POINTS + i % POINTS]};
    bool usable = isfinite(data[i]) && (i / POINTS != ROW_CONDUCTIVITY || data[i] > 0);
    if (!usable && !replace_datum(galerkin, cell, i / POINTS, point, &data[i], error))
      return NULL;
  }
  return data;
}

/* In a right triangle each component of the gradient is the slope along one leg. */
static void add_conduction(const Grid *grid, int triangle, double integral, LocalSystem *local) {
  for (int axis = 0; axis < 2; axis++) {
    const int *leg = grid_leg(triangle, axis);
    double step = axis ? grid->step.y : grid->step.x;
    for (int i = 0; i < 4; i++)
      local->matrix[leg[i / 2]][leg[i % 2]] += (i / 2 == i % 2 ? integral : -integral) / (step * step);
  }
}

static bool integrate(const Galerkin *galerkin, int triangle, int cell, LocalSystem *local, Error *error) {
  const Grid *grid = &galerkin->cut->grid;
  const double *data = evaluate_data(galerkin, triangle, cell, error);
  TRY(data);
  *local = (LocalSystem){.region = galerkin->cut->mesh->cell_to_region[cell]};
  double conduction = 0;
  for (int q = 0; q < POINTS; q++) {
    double weight = galerkin->rule.weights[q] * grid->step.x * grid->step.y, hats[3];
    hat_values(&galerkin->rule, triangle, q, hats);
    conduction += weight * data[ROW_CONDUCTIVITY * POINTS + q];
    for (int a = 0; a < 3; a++) {
      local->load[a] += weight * data[ROW_SUPPLY * POINTS + q] * hats[a];
      for (int b = 0; b < 3; b++)
        local->matrix[a][b] += weight * data[ROW_SINK * POINTS + q] * (hats[a] * hats[b]);
    }
  }
  add_conduction(grid, triangle, conduction, local);
  return true;
}

/* Adds value * u[node] to an equation. With `mirror`, a zero keeps the pattern symmetric. */
static void add_term(Galerkin *galerkin, int row, int node, double value, bool mirror) {
  int column = galerkin->node_to_unknown[node];
  if (column == MESH_NONE)
    galerkin->load[row] -= value * galerkin->u[node];
  else if (LIST_ADD(&galerkin->pool, galerkin->entries, (MatrixEntry){{row, column}, value}) && mirror)
    (void)LIST_ADD(&galerkin->pool, galerkin->entries, (MatrixEntry){{column, row}, 0});
}

static void add_fictitious_term(Galerkin *galerkin, int row, const Fit *fit, int sheet, int node,
                                double value) {
  double weights[FIT_MOST_NODES + 1];
  fit_weights(fit, &galerkin->cut->grid, sheet, node, FIT_VALUE, weights);
  for (int i = 0; i < fit->node_count; i++)
    add_term(galerkin, row, fit->nodes[i], value * weights[i], true);
  galerkin->load[row] -= value * weights[fit->node_count];
}

static bool add_triangle(Galerkin *galerkin, int triangle, Error *error) {
  const CutGrid *cut = galerkin->cut;
  const Fit *fit = fits_find(galerkin->fits, triangle);
  LocalSystem local = {.region = REGION_NONE};
  for (int a = 0; a < 3; a++) {
    int own = grid_corner(&cut->grid, triangle, a), row = galerkin->node_to_unknown[own];
    if (row == MESH_NONE)
      continue;
    TRY(local.region == cut_grid_node_region(cut, own) ||
        integrate(galerkin, triangle, cut->node_to_cell[own], &local, error));
    galerkin->load[row] += local.load[a];
    for (int b = 0; b < 3; b++) {
      int node = grid_corner(&cut->grid, triangle, b);
      if (local.matrix[a][b] == 0)
        continue;
      if (fit && fit->corner_to_sheet[b] != fit->corner_to_sheet[a])
        add_fictitious_term(galerkin, row, fit, fit->corner_to_sheet[a], node, local.matrix[a][b]);
      else
        add_term(galerkin, row, node, local.matrix[a][b], false);
    }
  }
  return !galerkin->pool.failed || FAIL_MEMORY(error);
}

/* A stable counting sort, by row or by column. */
static bool sort_entries(Galerkin *galerkin, int key) {
  int count = galerkin->entries.count, *start = POOL_NEW(&galerkin->pool, int, galerkin->size + 1);
  MatrixEntry *entries = galerkin->entries.items, *sorted = POOL_NEW(&galerkin->pool, MatrixEntry, count);
  TRY(start && sorted);
  for (int i = 0; i < count; i++)
    start[entries[i].place[key] + 1]++;
  for (int i = 0; i < galerkin->size; i++)
    start[i + 1] += start[i];
  for (int i = 0; i < count; i++)
    sorted[start[entries[i].place[key]]++] = entries[i];
  pool_release(&galerkin->pool, entries);
  galerkin->entries.items = sorted;
  return true;
}

static bool compress_entries(Galerkin *galerkin, SparseMatrix *matrix) {
  Pool *pool = &galerkin->pool;
  TRY(sort_entries(galerkin, 0) && sort_entries(galerkin, 1));
  int count = galerkin->entries.count, used = 0;
  MatrixEntry *entries = galerkin->entries.items;
  *matrix = (SparseMatrix){.size = galerkin->size,
                           .block = 1,
                           .column_start = POOL_NEW(pool, int, galerkin->size + 1),
                           .rows = POOL_NEW(pool, int, count),
                           .values = POOL_NEW(pool, double, count)};
  TRY(!pool->failed);
  for (int i = 0; i < count; i++) {
    used += !i || memcmp(entries[i].place, entries[i - 1].place, sizeof entries->place) != 0;
    matrix->rows[used - 1] = entries[i].place[0];
    matrix->values[used - 1] += entries[i].value;
    matrix->column_start[entries[i].place[1] + 1] = used;
  }
  pool_release(pool, entries);
  return true;
}

static bool solve(Galerkin *galerkin, int threads, SteadyResult *result, Error *error) {
  const CutGrid *cut = galerkin->cut;
  const MethodSettings *method = &galerkin->problem->method;
  for (int triangle = 0; triangle < grid_triangle_count(&cut->grid); triangle++)
    TRY(!cut_grid_cell_count(cut, triangle) || add_triangle(galerkin, triangle, error));
  SparseMatrix matrix;
  TRY(compress_entries(galerkin, &matrix) || FAIL_MEMORY(error));
  double start = clock_seconds();
  SparseOptions options = {
      .name = method->solver, .origin = method->solver_origin, .dimension = 2, .threads = threads};
  TRY(sparse_solver_create(&matrix, &options, &galerkin->solver, error) &&
      sparse_factor(galerkin->solver, matrix.values, &galerkin->factor, error));
  result->factor_seconds = clock_seconds() - start;
  result->solver = sparse_solver_name(galerkin->solver);
  result->unknowns = galerkin->size;
  TRY(sparse_solve(galerkin->factor, galerkin->load, error));
  for (int node = 0; node < grid_node_count(&cut->grid); node++)
    if (galerkin->node_to_unknown[node] != MESH_NONE)
      galerkin->u[node] = galerkin->load[galerkin->node_to_unknown[node]];
  return dense_is_finite((size_t)galerkin->size, galerkin->load) ||
         FAIL_RUN(error, "the solution overflows; rescale the data");
}

bool galerkin_solve(const Problem *problem, const CutGrid *cut, const Fits *fits, int threads, double *u,
                    SteadyResult *result, Error *error) {
  Galerkin galerkin = {.problem = problem, .cut = cut, .fits = fits};
  galerkin.u = u;
  bool ok = prepare(&galerkin, error) && solve(&galerkin, threads, result, error);
  sparse_factor_free(galerkin.factor);
  sparse_solver_free(galerkin.solver);
  pool_free(&galerkin.pool);
  return ok;
}
