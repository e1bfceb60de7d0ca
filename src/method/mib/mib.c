#include "method/mib/mib.h"

#include "mesh/budget.h"
#include "mesh/create.h"
#include "method/mib/corners.h"
#include "method/mib/galerkin.h"
#include "method/mib/recover.h"
#include "method/well_posed.h"

/* The search for a grid that would do stops beyond this many squares. */
static const double MOST_TRIED_SQUARES = 1.1e6;

/* All that depends on whether the grid resolves the geometry. */
typedef struct {
  CutGrid cut;
  Fits fits;
  Space *space;
} Layout;

static bool check_boundary(const Problem *problem, const Mesh *mesh, Error *error) {
  for (int face = 0; face < mesh->face_count; face++) {
    if (mesh->face_to_cell[2 * (size_t)face + 1] != MESH_NONE || prescribed_value(problem, mesh, face))
      continue;
    const double *from = mesh_face_vertex(mesh, face, 0), *to = mesh_face_vertex(mesh, face, 1);
    return FAIL_INPUT(error, problem->method.origin,
                      "the method mib does not support an insulated boundary, as at (%g, %g); give the whole "
                      "boundary a `value`, or use the method wg",
                      (from[0] + to[0]) / 2, (from[1] + to[1]) / 2);
  }
  return true;
}

/* On the scenario's grid, with `factor` times as many squares along each axis. */
static bool layout_build(const Problem *problem, const Geometry *geometry, int factor, int threads,
                         Layout *layout, Error *error) {
  const MeshSettings *settings = &problem->mesh;
  factor <<= settings->refine;
  CutGrid *cut = &layout->cut;
  cut->geometry = geometry;
  cut->grid = grid_create(geometry, factor * settings->grid[0], factor * settings->grid[1]);
  SpaceOptions options = {.degree = 1, .gradient_degree = 1, .threads = threads};
  return cut_grid_build(problem, cut, error) && fits_create(problem, cut, &layout->fits, error) &&
         space_create(cut->mesh, &options, &layout->space, error);
}

static void layout_release(Layout *layout) {
  space_free(layout->space);
  cut_grid_release(&layout->cut);
}

static bool is_worth_trying(const Problem *problem, int factor) {
  Error ignored;
  double squares = (double)problem->mesh.grid[0] * factor * problem->mesh.grid[1] * factor;
  return (factor == 2 || ldexp(squares, 2 * problem->mesh.refine) <= MOST_TRIED_SQUARES) &&
         budget_check(problem, 2 * squares, -1, &ignored);
}

/* Names a grid only after building it. Doubling keeps the outer boundary on the grid's lines. */
static bool refuse_grid(const Problem *problem, const CutGrid *cut, int threads, Error *error) {
  const int *grid = problem->mesh.grid;
  int factor = 1;
  bool found = false;
  while (!found && is_worth_trying(problem, 2 * factor)) {
    Layout trial = {0};
    factor *= 2;
    found = layout_build(problem, cut->geometry, factor, threads, &trial, error);
    bool failed = !found && !trial.cut.unresolved.fault;
    layout_release(&trial);
    TRY(!failed);
  }
  const Unresolved *place = &cut->unresolved;
  error_set(error, ERROR_INPUT, problem->mesh.origin,
            "the grid is too coarse for the method mib: near (%g, %g), region '%s' %s; ", place->point.x,
            place->point.y, problem->regions[place->region].name, place->fault);
  if (found)
    error_append(error, "use grid = %d, %d", factor * grid[0], factor * grid[1]);
  else
    error_append(error,
                 "%d by %d squares do not suffice either, so use the method wg with size in place of grid",
                 factor * grid[0], factor * grid[1]);
  return false;
}

static bool solve(const Problem *problem, const Geometry *geometry, int threads, Layout *layout,
                  SteadyResult *result, Error *error) {
  CutGrid *cut = &layout->cut;
  if (!layout_build(problem, geometry, 1, threads, layout, error))
    return cut->unresolved.fault && refuse_grid(problem, cut, threads, error);
  TRY(check_boundary(problem, cut->mesh, error) && mesh_check_interfaces(problem, cut->mesh, error));
  TRY(corners_note(problem, geometry, cut->mesh, error));
  double *u = POOL_NEW(&cut->pool, double, grid_node_count(&cut->grid));
  result->space = layout->space;
  return (u || FAIL_MEMORY(error)) &&
         galerkin_solve(problem, cut, &layout->fits, threads, u, result, error) &&
         recover_solution(problem, cut, &layout->fits, u, result, error);
}

bool mib_solve(const Problem *problem, const Mesh *mesh, int threads, SteadyResult *result, Error *error) {
  Geometry *geometry = NULL;
  Layout layout = {0};
  bool ok = check_boundary(problem, mesh, error) && geometry_create(problem, &geometry, error) &&
            solve(problem, geometry, threads, &layout, result, error);
  result->space = layout.space;
  result->mesh = layout.cut.mesh;
  pool_free(&layout.cut.pool);
  geometry_free(geometry);
  return ok;
}
