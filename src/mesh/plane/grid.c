#include "mesh/plane/generate.h"

#include "mesh/budget.h"
#include "mesh/part/rules.h"
#include "mesh/partition.h"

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
                        "a segment of '%s' ends at (%g, %g), between nodes of the grid; end it on a "
                        "node, or change the grid",
                        boundary->name, point.x, point.y);
  return true;
}

static bool check_segments(const Grid *grid, BoundaryList list, Error *error) {
  for (int i = 0; i < list.count; i++) {
    const Boundary *boundary = &list.items[i];
    for (int end = 0; end < 2 * boundary->part_count; end++)
      if (!boundary->parts[end / 2].word)
        TRY(check_segment_end(grid, boundary, boundary->parts[end / 2].segment + 2 * (end % 2), error));
  }
  return true;
}

/* The lower right half of square (i, j), or its upper left half. */
typedef struct {
  int i, j, upper;
} Triangle;

static int region_of(const Grid *grid, Triangle at) {
  Vector centroid = {grid_coordinate(grid, 0, at.i + (2 - at.upper) / 3.0),
                     grid_coordinate(grid, 1, at.j + (1 + at.upper) / 3.0)};
  return geometry_region_at(grid->geometry, centroid);
}

/* A path visits the triangles band by band, to and fro, and each band column by column. A rank has a stretch
 * of it, which is about square. */
typedef struct {
  Halo *halo;
  int band_rows;
  int first, end;
} Stretch;

static int rows_in_band(const Grid *grid, const Stretch *stretch, int band) {
  return lesser_int(stretch->band_rows, grid->counts[1] - band * stretch->band_rows);
}

static int place_on_path(const Grid *grid, const Stretch *stretch, Triangle at) {
  int band = at.j / stretch->band_rows, column = band % 2 ? grid->counts[0] - 1 - at.i : at.i;
  int before = band * stretch->band_rows * grid->counts[0] + column * rows_in_band(grid, stretch, band);
  return 2 * (before + at.j % stretch->band_rows) + at.upper;
}

static Triangle triangle_on_path(const Grid *grid, const Stretch *stretch, int place) {
  int squares = stretch->band_rows * grid->counts[0], band = place / 2 / squares,
      within = place / 2 % squares;
  int rows = rows_in_band(grid, stretch, band), column = within / rows;
  return (Triangle){band % 2 ? grid->counts[0] - 1 - column : column,
                    band * stretch->band_rows + within % rows, place % 2};
}

/* Whether the square may be needed for the halo. */
static bool is_near(const Grid *grid, const Stretch *stretch, int i, int j) {
  int reach = stretch->halo->layers, rows = stretch->band_rows,
      last = lesser_int(j + reach, grid->counts[1] - 1);
  for (int row = greater_int(j - reach, 0) / rows * rows; row <= last; row += rows) {
    int left = place_on_path(grid, stretch, (Triangle){greater_int(i - reach, 0), row, 0});
    int right = place_on_path(grid, stretch, (Triangle){lesser_int(i + reach, grid->counts[0] - 1), row, 0});
    if (lesser_int(left, right) < stretch->end && greater_int(left, right) + 2 * rows > stretch->first)
      return true;
  }
  return false;
}

/* `numbers` has two rows, for the nodes at even and at odd j. It holds one more than each node's vertex, or 0
 * while that has none. `stretch` is NULL for the whole grid. */
static bool add_triangle(const Grid *grid, const Stretch *stretch, Triangle at, int *numbers,
                         MeshDraft *draft) {
  int region = region_of(grid, at), vertices[3];
  if (region == REGION_NONE)
    return true;
  const int corners[3][2] = {{at.i, at.j}, {at.i + 1, at.j + at.upper}, {at.i + !at.upper, at.j + 1}};
  for (int k = 0; k < 3; k++) {
    int *number = &numbers[corners[k][1] % 2 * (grid->counts[0] + 1) + corners[k][0]];
    if (!*number) {
      TRY(draft_add_vertex(draft, (double[]){grid_coordinate(grid, 0, corners[k][0]),
                                             grid_coordinate(grid, 1, corners[k][1])}));
      *number = draft->vertex_count;
    }
    vertices[k] = *number - 1;
  }
  int place = stretch ? place_on_path(grid, stretch, at) : 0;
  return draft_add_cell(draft, 3, vertices, region) &&
         (!stretch || LIST_ADD(&stretch->halo->pool, stretch->halo->cells,
                               (HaloCell){place, place >= stretch->first && place < stretch->end}));
}

static bool add_triangles(const Grid *grid, const Stretch *stretch, MeshDraft *draft) {
  Pool pool = {0};
  size_t row = (size_t)grid->counts[0] + 1;
  int *numbers = POOL_NEW(&pool, int, 2 * row);
  bool added = numbers;
  for (int j = 0; j < grid->counts[1] && added; j++) {
    memset(numbers + (j % 2 ? 0 : row), 0, row * sizeof *numbers);
    for (int i = 0; i < grid->counts[0] && added; i++)
      added = (stretch && !is_near(grid, stretch, i, j)) ||
              (add_triangle(grid, stretch, (Triangle){i, j, false}, numbers, draft) &&
               add_triangle(grid, stretch, (Triangle){i, j, true}, numbers, draft));
  }
  pool_free(&pool);
  return added;
}

bool generate_grid(const Problem *problem, const Geometry *geometry, MeshDraft *draft, Error *error) {
  Grid grid = {problem, geometry, problem->mesh.grid};
  if (problem->mesh.cells == CELLS_QUADRILATERALS)
    return FAIL_INPUT(error, problem->mesh.cells_origin,
                      "a grid is made of triangles; use size in place of grid");
  TRY(budget_check(problem, 2.0 * grid.counts[0] * grid.counts[1], -1, error));
  for (int arc = 0; arc < geometry->arc_count; arc++)
    TRY(check_arc(&grid, &geometry->arcs[arc], error));
  TRY(check_segments(&grid, problem_boundaries(problem), error) &&
      check_segments(&grid, problem_electrodes(problem), error));
  return rules_divide_grid(problem) || add_triangles(&grid, NULL, draft) || FAIL_MEMORY(error);
}

/* Where share `rank` of `total` starts. */
static int share_start(int total, int rank, const Team *team) {
  return (int)((long long)total * rank / team->size);
}

static bool is_inside(const Grid *grid, const Stretch *stretch, int place) {
  return region_of(grid, triangle_on_path(grid, stretch, place)) != REGION_NONE;
}

/* The place that has `before` cells before it. `counts` has the cells in each equal share of the path. */
static int place_after(const Grid *grid, const Stretch *stretch, const int *counts, int before) {
  const Team *team = stretch->halo->team;
  int share = 0;
  for (; share < team->size && counts[share] <= before; share++)
    before -= counts[share];
  int place = share_start(2 * grid->counts[0] * grid->counts[1], share, team);
  while (before)
    before -= is_inside(grid, stretch, place++);
  return place;
}

static bool find_stretch(const Grid *grid, Stretch *stretch, Error *error) {
  Team *team = stretch->halo->team;
  int length = 2 * grid->counts[0] * grid->counts[1], own = 0, total = 0;
  stretch->band_rows = lesser_int((int)ceil(sqrt(length / 2.0 / team->size)), grid->counts[1]);
  for (int place = share_start(length, team->rank, team); place < share_start(length, team->rank + 1, team);
       place++)
    own += is_inside(grid, stretch, place);
  const int *counts = team_pool_items(team, &stretch->halo->pool, &own, sizeof own, &(size_t){1}, error);
  TRY(counts);
  for (int rank = 0; rank < team->size; rank++)
    total += counts[rank];
  TRY(mesh_check_divisible(total, team, grid->problem->mesh.origin, error));
  stretch->first = place_after(grid, stretch, counts, share_start(total, team->rank, team));
  stretch->end = place_after(grid, stretch, counts, share_start(total, team->rank + 1, team));
  return true;
}

bool generate_grid_part(const Problem *problem, Halo *halo, MeshDraft *draft, Error *error) {
  Geometry *geometry;
  TRY(geometry_create(problem, &geometry, error));
  Grid grid = {problem, geometry, problem->mesh.grid};
  Stretch stretch = {.halo = halo};
  bool ok = find_stretch(&grid, &stretch, error) &&
            ((add_triangles(&grid, &stretch, draft) && halo_trim(halo, draft)) || FAIL_MEMORY(error));
  if (problem->radial_power)
    draft_snap_to_axis(draft, geometry->bounds.upper[0]);
  geometry_free(geometry);
  return ok;
}
