#include "mesh/solid/smooth.h"

#include "mesh/solid/bend.h"

enum { SWEEPS = 3, ROUNDS = 8 };

static const double MOST_DISTORTION = 3; /* of a cell that is left alone */

typedef enum { PLACE_INSIDE, PLACE_PLANE, PLACE_CURVED } Place;

typedef struct {
  SolidMesh *mesh;
  int *starts, *cells; /* the cells around each vertex */
  Place *places;       /* one a vertex */
  int *visits;         /* the last sweep that tried each vertex */
  bool *is_positive;   /* each cell's orientation before any move */
} Smoother;

static double six_volumes(const SolidMesh *mesh, int cell) {
  const int *corners = mesh->cells.items[cell].corners;
  const Point *points = mesh->points.items, origin = points[corners[0]];
  return point_dot(
      point_minus(points[corners[1]], origin),
      point_cross(point_minus(points[corners[2]], origin), point_minus(points[corners[3]], origin)));
}

/* The root mean square of the edges. */
static double mean_edge(const SolidMesh *mesh, int cell) {
  const int *corners = mesh->cells.items[cell].corners;
  double sum = 0;
  for (int e = 0; e < 6; e++) {
    Point edge = point_minus(mesh->points.items[corners[TETRAHEDRON_EDGES[e][0]]],
                             mesh->points.items[corners[TETRAHEDRON_EDGES[e][1]]]);
    sum += point_dot(edge, edge);
  }
  return sqrt(sum / 6);
}

/* The volume of the regular tetrahedron with the cell's mean edge, over the cell's own. */
static double cell_distortion(const Smoother *smoother, int cell) {
  double volume = (smoother->is_positive[cell] ? 1 : -1) * six_volumes(smoother->mesh, cell);
  double edge = mean_edge(smoother->mesh, cell);
  return volume > 0 ? M_SQRT1_2 * edge * edge * edge / volume : INFINITY;
}

/* The fourth power lets the worst cell lead. The sum stops once it reaches `most`. */
static double star_distortion(const Smoother *smoother, int vertex, double most) {
  double sum = 0;
  for (int i = smoother->starts[vertex]; i < smoother->starts[vertex + 1] && sum < most; i++) {
    double distortion = cell_distortion(smoother, smoother->cells[i]), square = distortion * distortion;
    sum += square * square;
  }
  return sum;
}

/* A compass search. */
static void move_vertex(const Smoother *smoother, int vertex, double step) {
  Point *point = &smoother->mesh->points.items[vertex];
  double best = star_distortion(smoother, vertex, INFINITY);
  for (int round = 0; round < ROUNDS; round++) {
    double before = best;
    for (int direction = 0; direction < 6; direction++) {
      Point kept = *point;
      point->at[direction / 2] += direction % 2 ? step : -step;
      double distortion = star_distortion(smoother, vertex, best);
      *point = distortion < best ? *point : kept;
      best = lesser(best, distortion);
    }
    step *= best < before ? 1 : 0.4;
  }
}

static void smooth_cell(const Smoother *smoother, int cell, int sweep) {
  const int *corners = smoother->mesh->cells.items[cell].corners;
  bool beside_curved = false;
  for (int i = 0; i < 4; i++)
    beside_curved |= smoother->places[corners[i]] == PLACE_CURVED;
  if (!beside_curved || cell_distortion(smoother, cell) <= MOST_DISTORTION)
    return;
  for (int i = 0; i < 4; i++) {
    if (smoother->places[corners[i]] == PLACE_INSIDE && smoother->visits[corners[i]] < sweep) {
      smoother->visits[corners[i]] = sweep;
      move_vertex(smoother, corners[i], 0.1 * mean_edge(smoother->mesh, cell));
    }
  }
}

static void find_places(const Smoother *smoother) {
  const SolidMesh *mesh = smoother->mesh;
  for (const Simplex *face = mesh->skin.items; face < mesh->skin.items + mesh->skin.count; face++) {
    Place place = mesh->surfaces.items[face->owner].kind == SURFACE_PLANE ? PLACE_PLANE : PLACE_CURVED;
    for (int i = 0; i < 3; i++)
      if (smoother->places[face->corners[i]] < place)
        smoother->places[face->corners[i]] = place;
  }
}

static void find_stars(const Smoother *smoother) {
  const SolidMesh *mesh = smoother->mesh;
  for (int cell = 0; cell < mesh->cells.count; cell++) {
    smoother->is_positive[cell] = six_volumes(mesh, cell) > 0;
    for (int i = 0; i < 4; i++)
      smoother->starts[mesh->cells.items[cell].corners[i] + 2]++;
  }
  for (int vertex = 0; vertex < mesh->points.count; vertex++)
    smoother->starts[vertex + 2] += smoother->starts[vertex + 1];
  for (int cell = 0; cell < mesh->cells.count; cell++)
    for (int i = 0; i < 4; i++)
      smoother->cells[smoother->starts[mesh->cells.items[cell].corners[i] + 1]++] = cell;
}

bool solid_smooth(SolidMesh *mesh) {
  Pool pool = {0};
  size_t vertices = (size_t)mesh->points.count, cells = (size_t)mesh->cells.count;
  Smoother smoother = {mesh,
                       POOL_NEW(&pool, int, vertices + 2),
                       POOL_NEW(&pool, int, 4 * cells),
                       POOL_NEW(&pool, Place, vertices),
                       POOL_NEW(&pool, int, vertices),
                       POOL_NEW(&pool, bool, cells)};
  bool done = !pool.failed;
  if (done) {
    find_places(&smoother);
    find_stars(&smoother);
    for (int sweep = 1; sweep <= SWEEPS; sweep++)
      for (int cell = 0; cell < mesh->cells.count; cell++)
        smooth_cell(&smoother, cell, sweep);
  }
  pool_free(&pool);
  return done;
}
