/* Gmsh sees each border edge as a straight line that it may not divide, in coordinates of order one. */
#include "mesh/plane/gmsh_plane.h"

#include "mesh/gmsh.h"
#include "mesh/plane/areas.h"

enum { TYPE_TRIANGLE = 2, TYPE_QUADRILATERAL = 3, FRONTAL_DELAUNAY = 6 };

static const double GMSH_RESOLUTION = 1e-12; /* its tolerance and its jitter, far below the narrowest gap */
static const double AREA_MATCH = 1e-6;       /* relative, between an area and its cells */

typedef struct {
  Pool pool;
  const Border *border;
  bool paired;
  PlaneMesh *mesh;
  Areas areas;
  int *area_to_region;
  double *area_measures;
  Vector centre;
  double scale;
  size_t tag_capacity;
  int *tag_to_point; /* one more than the index, or 0 */
} Filling;

static Vector physical_point(const Filling *filling, const double *normalised) {
  return vector_step(filling->centre, filling->scale, (Vector){normalised[0], normalised[1]});
}

static double size_at(const void *context, int dimension, int tag, const double point[3]) {
  const Filling *filling = context;
  if (dimension != 2 || tag < 1 || tag > filling->areas.area_count)
    return 1;
  double most = filling->border->sizes[filling->area_to_region[tag - 1]];
  return border_size_at(filling->border, physical_point(filling, point), most) / filling->scale;
}

/* Gmsh's tags count from 1. */
static void add_lines(Gmsh *gmsh, const Filling *filling) {
  const Border *border = filling->border;
  for (int i = 0; i < border->nodes.count; i++) {
    Vector offset = vector_between(filling->centre, border->nodes.items[i]);
    GMSH(gmsh, ModelGeoAddPoint, offset.x / filling->scale, offset.y / filling->scale, 0, 0, i + 1);
  }
  for (int i = 0; i < border->edges.count; i++) {
    GMSH(gmsh, ModelGeoAddLine, border->edges.items[i].nodes[0] + 1, border->edges.items[i].nodes[1] + 1,
         i + 1);
    GMSH(gmsh, ModelGeoMeshSetTransfiniteCurve, i + 1, 2, "Progression", 1);
  }
}

static void add_surfaces(Gmsh *gmsh, Filling *filling, int *tags) {
  const Loop *loops = filling->areas.loops.items;
  for (int i = 0, first = 0; i < filling->areas.loops.count; i++) {
    for (int j = 0; j < loops[i].side_count; j++) {
      int side = filling->areas.sides[loops[i].first_side + j];
      tags[j] = (side % 2 ? -1 : 1) * (side / 2 + 1);
    }
    GMSH(gmsh, ModelGeoAddCurveLoop, tags, (size_t)loops[i].side_count, i + 1, false);
    filling->area_to_region[loops[i].area] = loops[i].region;
    filling->area_measures[loops[i].area] += loops[i].measure;
    if (i + 1 < filling->areas.loops.count && loops[i + 1].area == loops[i].area)
      continue;
    for (int j = first; j <= i; j++)
      tags[j - first] = j + 1;
    GMSH(gmsh, ModelGeoAddPlaneSurface, tags, (size_t)(i + 1 - first), loops[i].area + 1);
    first = i + 1;
  }
}

static bool name_point(Filling *filling, size_t tag, int point) {
  int *grown =
      pool_reserve(&filling->pool, filling->tag_to_point, &filling->tag_capacity, tag + 1, sizeof *grown);
  TRY(grown);
  filling->tag_to_point = grown;
  grown[tag] = point + 1;
  return true;
}

/* Border nodes keep their exact coordinates. */
static void read_points(Gmsh *gmsh, Filling *filling) {
  PlaneMesh *mesh = filling->mesh;
  for (int i = 0; i < filling->border->nodes.count; i++) {
    GmshNodes nodes = gmsh_get_nodes(gmsh, 0, i + 1);
    if (nodes.count)
      name_point(filling, nodes.tags[0], i);
    LIST_ADD(&mesh->pool, mesh->points, filling->border->nodes.items[i]);
    gmsh_free_nodes(gmsh, &nodes);
  }
  GmshNodes nodes = gmsh_get_nodes(gmsh, 2, -1);
  for (size_t i = 0; i < nodes.count && name_point(filling, nodes.tags[i], mesh->points.count); i++)
    LIST_ADD(&mesh->pool, mesh->points, physical_point(filling, nodes.coordinates + 3 * i));
  gmsh_free_nodes(gmsh, &nodes);
}

/* Turns the cell anticlockwise, and returns its area. */
static double orient_cell(const Vector *points, PlaneCell *cell) {
  int *corners = cell->corners, last = cell->size - 1, second = corners[1];
  double area = vector_cross(vector_between(points[corners[0]], points[corners[2]]),
                             vector_between(points[second], points[corners[last]])) /
                2;
  if (area < 0) {
    corners[1] = corners[last];
    corners[last] = second;
  }
  return fabs(area);
}

/* Returns the cells' area, which is not a number if one has a node that Gmsh added to the border. */
static double read_cells(Gmsh *gmsh, Filling *filling, int area, int size) {
  PlaneMesh *mesh = filling->mesh;
  size_t count,
      *tags = gmsh_get_elements(gmsh, size == 3 ? TYPE_TRIANGLE : TYPE_QUADRILATERAL, area + 1, &count);
  double measure = 0;
  for (size_t i = 0; i < count && !isnan(measure); i++) {
    PlaneCell cell = {.size = size, .region = filling->area_to_region[area]};
    for (int j = 0; j < size; j++) {
      size_t tag = tags[i * (size_t)size + (size_t)j];
      cell.corners[j] = tag < filling->tag_capacity ? filling->tag_to_point[tag] - 1 : -1;
      measure = cell.corners[j] < 0 ? NAN : measure;
    }
    measure += isnan(measure) ? 0 : orient_cell(mesh->points.items, &cell);
    LIST_ADD(&mesh->pool, mesh->cells, cell);
  }
  gmsh->Free(tags);
  return measure;
}

static bool read_mesh(Gmsh *gmsh, Filling *filling, Error *error) {
  const Problem *problem = filling->border->problem;
  read_points(gmsh, filling);
  for (int area = 0; area < filling->areas.area_count; area++) {
    if (filling->pool.failed || filling->mesh->pool.failed)
      break;
    double measure =
        read_cells(gmsh, filling, area, 3) + (filling->paired ? read_cells(gmsh, filling, area, 4) : 0);
    if (!(fabs(measure / filling->area_measures[area] - 1) < AREA_MATCH))
      return FAIL_RUN_AT(error, problem->mesh.origin,
                         "Gmsh's cells do not fill [region %s]; try another size, or remove very thin parts",
                         problem->regions[filling->area_to_region[area]].name);
  }
  return !(filling->pool.failed || filling->mesh->pool.failed) || FAIL_MEMORY(error);
}

static bool fill(Gmsh *gmsh, void *context, Error *error) {
  Filling *filling = context;
  int *tags = POOL_NEW(&filling->pool, int, 2 * (size_t)filling->border->edges.count);
  filling->area_to_region = POOL_NEW(&filling->pool, int, filling->areas.area_count);
  filling->area_measures = POOL_NEW(&filling->pool, double, filling->areas.area_count);
  if (filling->pool.failed)
    return FAIL_MEMORY(error);
  GMSH(gmsh, OptionSetNumber, "Geometry.AutoCoherence", 0);
  GMSH(gmsh, OptionSetNumber, "Geometry.Tolerance", GMSH_RESOLUTION);
  GMSH(gmsh, OptionSetNumber, "Mesh.RandomFactor", GMSH_RESOLUTION);
  GMSH(gmsh, OptionSetNumber, "Mesh.LcIntegrationPrecision", 1);
  GMSH(gmsh, OptionSetNumber, "Mesh.Algorithm", FRONTAL_DELAUNAY);
  GMSH(gmsh, OptionSetNumber, "Mesh.RecombineAll", filling->paired);
  GMSH(gmsh, OptionSetNumber, "Mesh.RecombinationAlgorithm", 0);
  add_lines(gmsh, filling);
  add_surfaces(gmsh, filling, tags);
  gmsh->ModelGeoSynchronize(gmsh_next_status(gmsh));
  gmsh_set_sizes(gmsh, size_at, filling);
  gmsh_generate(gmsh, 2);
  return gmsh_check(gmsh, filling->border->problem->mesh.origin, error) && read_mesh(gmsh, filling, error);
}

bool gmsh_fill_border(Border *border, bool paired, PlaneMesh *mesh, Error *error) {
  const Bounds *bounds = &border->geometry->bounds;
  Filling filling = {
      .border = border, .paired = paired, .mesh = mesh, .scale = geometry_extent(border->geometry)};
  filling.centre =
      (Vector){(bounds->lower[0] + bounds->upper[0]) / 2, (bounds->lower[1] + bounds->upper[1]) / 2};
  bool filled = areas_find(border, &filling.pool, &filling.areas, error) && gmsh_run(fill, &filling, error);
  pool_free(&filling.pool);
  return filled;
}
