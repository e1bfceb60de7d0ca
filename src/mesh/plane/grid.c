#include "mesh/plane/generate.h"

#include "mesh/budget.h"

typedef struct {
  const Problem *problem;
  const Geometry *geometry;
  const int *counts; /* of squares along x and y */
} Grid;

/* The point `index` grid steps along an axis from the lower left corner. */
static double grid_coordinate(const Grid *grid, int axis, double index) {
  const Bounds *bounds = &grid->geometry->bounds;
  double fraction = index / grid->counts[axis];
  return fraction == 1 ? bounds->upper[axis]
                       : bounds->lower[axis] + fraction * (bounds->upper[axis] - bounds->lower[axis]);
}

static double grid_step(const Grid *grid, int axis) {
  return (grid->geometry->bounds.upper[axis] - grid->geometry->bounds.lower[axis]) / grid->counts[axis];
}

/* Whether both points lie on one of the lines a i + b j = whole number, in grid steps i and j. */
static bool on_grid_line(const Grid *grid, Vector from, Vector to, double a, double b) {
  Vector corner = {grid->geometry->bounds.lower[0], grid->geometry->bounds.lower[1]};
  Vector gradient = {a / grid_step(grid, 0), b / grid_step(grid, 1)};
  double first = vector_dot(vector_between(corner, from), gradient),
         last = vector_dot(vector_between(corner, to), gradient);
  double slack = 3 * grid->geometry->tolerance * vector_length(gradient);
  return fabs(first - round(first)) <= slack && fabs(last - round(first)) <= slack;
}

static bool check_arc(const Grid *grid, const Arc *arc, Error *error) {
  const Problem *problem = grid->problem;
  Vector from = arc->curve.from, to = arc->curve.to;
  bool outer = arc_is_outer(arc);
  if (!outer && problem->method.name == METHOD_MIB)
    return true;
  if (arc->curve.kind == CURVE_LINE &&
      (on_grid_line(grid, from, to, 1, 0) || on_grid_line(grid, from, to, 0, 1) ||
       on_grid_line(grid, from, to, 1, -1)))
    return true;
  Vector middle = curve_point(&arc->curve, 0.5 * (arc->curve.start + arc->curve.end));
  if (outer)
    return FAIL_INPUT(
        error, problem->mesh.origin,
        "the boundary of [region %s] cuts cells of the grid, as at (%g, %g); make it follow the "
        "grid's lines%s",
        problem->regions[arc->regions[arc->regions[0] == REGION_NONE]].name, middle.x, middle.y,
        problem->method.name == METHOD_MIB ? "" : ", or use size in place of grid");
  return FAIL_INPUT(
      error, problem->mesh.origin,
      "the interface between regions '%s' and '%s' cuts cells of the grid, as at (%g, %g), which "
      "only the method mib allows; use size in place of grid, or a grid whose lines it follows",
      problem->regions[arc->regions[0]].name, problem->regions[arc->regions[1]].name, middle.x, middle.y);
}

/* The end of a segment that lies on the outline must be a node, since a face has only one condition. */
static bool check_segment_end(const Grid *grid, const Boundary *boundary, const double end[2], Error *error) {
  Vector point = {end[0], end[1]};
  double reach = SEGMENT_REACH * geometry_extent(grid->geometry);
  if (vector_distance(point, geometry_nearest(grid->geometry, point, false).point) > reach)
    return true;
  for (int axis = 0; axis < 2; axis++)
    if (fabs(remainder(end[axis] - grid->geometry->bounds.lower[axis], grid_step(grid, axis))) > reach)
      return FAIL_INPUT(error, boundary->origin,
                        "a segment of [boundary %s] ends at (%g, %g), between nodes of the grid; end it on a "
                        "node, or change the grid",
                        boundary->name, point.x, point.y);
  return true;
}

static bool check_segments(const Grid *grid, Error *error) {
  for (int i = 0; i < grid->problem->boundary_count; i++) {
    const Boundary *boundary = &grid->problem->boundaries[i];
    for (int end = 0; end < 2 * boundary->part_count; end++)
      if (!boundary->parts[end / 2].word)
        TRY(check_segment_end(grid, boundary, boundary->parts[end / 2].segment + 2 * (end % 2), error));
  }
  return true;
}

/* The lower right half of square (i, j), or its upper left half. `numbers` holds one more than each grid
 * node's vertex, or 0 while it has none. */
static bool add_triangle(const Grid *grid, int i, int j, int upper, int *numbers, MeshDraft *draft) {
  Vector centroid = {grid_coordinate(grid, 0, i + (2 - upper) / 3.0),
                     grid_coordinate(grid, 1, j + (1 + upper) / 3.0)};
  int region = geometry_region_at(grid->geometry, centroid), vertices[3];
  if (region == REGION_NONE)
    return true;
  const int corners[3][2] = {{i, j}, {i + 1, j + upper}, {i + !upper, j + 1}};
  for (int k = 0; k < 3; k++) {
    int *number = &numbers[(size_t)corners[k][1] * ((size_t)grid->counts[0] + 1) + (size_t)corners[k][0]];
    if (!*number) {
      TRY(draft_add_vertex(draft, (double[]){grid_coordinate(grid, 0, corners[k][0]),
                                             grid_coordinate(grid, 1, corners[k][1])}));
      *number = draft->vertex_count;
    }
    vertices[k] = *number - 1;
  }
  return draft_add_cell(draft, 3, vertices, region);
}

bool generate_grid(const Problem *problem, const Geometry *geometry, MeshDraft *draft, Error *error) {
  Grid grid = {problem, geometry, problem->mesh.grid};
  if (problem->mesh.cells == CELLS_QUADRILATERALS)
    return FAIL_INPUT(error, problem->mesh.cells_origin,
                      "a grid is made of triangles; use size in place of grid");
  TRY(budget_check(problem, 2.0 * grid.counts[0] * grid.counts[1], -1, error));
  for (int arc = 0; arc < geometry->arc_count; arc++)
    TRY(check_arc(&grid, &geometry->arcs[arc], error));
  TRY(check_segments(&grid, error));
  Pool pool = {0};
  int *numbers = POOL_NEW(&pool, int, ((size_t)grid.counts[0] + 1) * ((size_t)grid.counts[1] + 1));
  bool added = numbers;
  for (int j = 0; j < grid.counts[1] && added; j++)
    for (int i = 0; i < grid.counts[0] && added; i++)
      added =
          add_triangle(&grid, i, j, false, numbers, draft) && add_triangle(&grid, i, j, true, numbers, draft);
  pool_free(&pool);
  return added || FAIL_MEMORY(error);
}
