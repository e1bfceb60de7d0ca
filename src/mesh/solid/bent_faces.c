#include "mesh/solid/bent_faces.h"

#include "mesh/draft_faces.h"

/* The one inner node of a cubic triangle, placed so that a quadratic one is reproduced. */
static Point face_centre(const Bends *bends, const int corners[3]) {
  Point centre = {{0}};
  for (int i = 0; i < 3; i++) {
    centre = point_add(centre, -1.0 / 6, bends->mesh->points.items[corners[i]]);
    for (int third = 1; third <= 2; third++)
      centre = point_add(centre, 0.25, bends_point(bends, corners[i], corners[(i + 1) % 3], third / 3.0));
  }
  return centre;
}

static Point blend_edges(const Bends *bends, const int corners[3], const double lambda[3]) {
  const Point *points = bends->mesh->points.items;
  Point node = {{0}};
  for (int i = 0; i < 3; i++) {
    int from = corners[i], to = corners[(i + 1) % 3];
    EdgeBlend blend = edge_blend(lambda[i], lambda[(i + 1) % 3]);
    Point chord = point_add(points[from], blend.fraction, point_minus(points[to], points[from]));
    node = point_add(point_add(node, lambda[i], points[from]), blend.weight,
                     point_minus(bends_point(bends, from, to, blend.fraction), chord));
  }
  return node;
}

static Point face_node(const Bends *bends, const int corners[3], int order, int i, int j) {
  if (i + j == order)
    return bends_point(bends, corners[1], corners[2], (double)j / order);
  if (!i || !j)
    return bends_point(bends, corners[0], corners[i ? 1 : 2], (double)(i + j) / order);
  if (order == 3)
    return face_centre(bends, corners);
  return blend_edges(bends, corners,
                     (double[3]){(double)(order - i - j) / order, (double)i / order, (double)j / order});
}

bool bent_face_nodes(const Bends *bends, const int corners[3], const Surface *surface, int order,
                     Point *nodes) {
  bool curved = false, exact = surface;
  for (int i = 0; i < 3; i++) {
    const SolidEdge *edge = &bends->edges[bends_find(bends, corners[i], corners[(i + 1) % 3])];
    curved |= edge->curved;
    exact &= edge->exact;
  }
  for (int j = 0; j <= order && curved; j++)
    for (int i = 0; i + j <= order; i++) {
      Point node = face_node(bends, corners, order, i, j);
      *nodes++ = exact && i && j && i + j < order ? surfaces_project(surface, NULL, node) : node;
    }
  return curved;
}

/* Integrals over faces of their height above the surface. */
typedef struct {
  double area, height, distance;
} Strays;

static Strays measure_face(const Bends *bends, const Simplex *face, int order) {
  const Surface *surface = &bends->mesh->surfaces.items[face->owner];
  Patch patch;
  PatchRule rule;
  Point nodes[PATCH_MAX_TRIANGLE_NODES], normal;
  patch_set_flat(&patch, 3, (const double *)bends->mesh->points.items, face->corners);
  if (bent_face_nodes(bends, face->corners, surface, order, nodes))
    patch_fit(&patch, order, (const double *)nodes);
  patch_rule(&patch, &GAUSS_6, &rule);
  Strays strays = {0};
  for (int q = 0; q < rule.count; q++) {
    double area = rule.weights[q] * point_length(point_in_rows(rule.normal, rule.count, q));
    double height = surface_height(surface, point_in_rows(rule.position, rule.count, q), &normal);
    strays =
        (Strays){strays.area + area, strays.height + area * height, strays.distance + area * fabs(height)};
  }
  return strays;
}

typedef struct {
  const SolidMesh *mesh;
  CornerIndex faces; /* on curved surfaces */
  double *heights;   /* their integral over each face */
  Point *normals;    /* of the surface, along which heights count */
  Strays *surfaces;
  double *volumes, *excesses; /* by region */
} Tally;

static void add_face(const Bends *bends, const Simplex *face, int order, Tally *tally) {
  Strays own = measure_face(bends, face, order), *sum = &tally->surfaces[face->owner];
  *sum = (Strays){sum->area + own.area, sum->height + own.height, sum->distance + own.distance};
  int index = corner_index_add(&tally->faces, face->corners);
  tally->heights[index] = own.height;
  surface_height(&bends->mesh->surfaces.items[face->owner], bends->mesh->points.items[face->corners[0]],
                 &tally->normals[index]);
}

static void add_cell(const Simplex *cell, Tally *tally) {
  const Point *points = tally->mesh->points.items;
  for (int face = 0; face < 4; face++) {
    const int *local = TETRAHEDRON_FACES[face];
    int corners[3] = {cell->corners[local[0]], cell->corners[local[1]], cell->corners[local[2]]};
    Point origin = points[corners[0]];
    Point normal =
        point_cross(point_minus(points[corners[1]], origin), point_minus(points[corners[2]], origin));
    double outwards = point_dot(normal, point_minus(origin, points[cell->corners[face]]));
    tally->volumes[cell->owner] += fabs(outwards) / 24;
    int index = corner_index_find(&tally->faces, corners);
    if (index != MESH_NONE)
      tally->excesses[cell->owner] +=
          copysign(1, outwards * point_dot(normal, tally->normals[index])) * tally->heights[index];
  }
}

bool bent_faces_error(Bends *bends, int order, int region_count, double *shape_error) {
  const SolidMesh *mesh = bends->mesh;
  Pool *pool = &bends->pool;
  Tally tally = {.mesh = mesh,
                 .heights = POOL_NEW(pool, double, mesh->skin.count),
                 .normals = POOL_NEW(pool, Point, mesh->skin.count),
                 .surfaces = POOL_NEW(pool, Strays, mesh->surfaces.count),
                 .volumes = POOL_NEW(pool, double, region_count),
                 .excesses = POOL_NEW(pool, double, region_count)};
  TRY(!pool->failed &&
      corner_index_init(&tally.faces, pool, 3, mesh->points.count, (size_t)mesh->skin.count));
  for (const Simplex *face = mesh->skin.items; face < mesh->skin.items + mesh->skin.count; face++)
    if (mesh->surfaces.items[face->owner].kind != SURFACE_PLANE)
      add_face(bends, face, order, &tally);
  for (int cell = 0; cell < mesh->cells.count && tally.faces.count; cell++)
    add_cell(&mesh->cells.items[cell], &tally);
  *shape_error = 0;
  for (int i = 0; i < mesh->surfaces.count; i++)
    if (tally.surfaces[i].area > 0)
      *shape_error = greater(*shape_error, 3 * tally.surfaces[i].distance /
                                               (tally.surfaces[i].area * mesh->surfaces.items[i].radius));
  for (int r = 0; r < region_count; r++)
    if (tally.volumes[r] > 0)
      *shape_error = greater(*shape_error, fabs(tally.excesses[r]) / tally.volumes[r]);
  return true;
}
