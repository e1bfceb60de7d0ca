#include "mesh/cell_map.h"

#include "mesh/curves.h"

/* A bend is strong beyond this share of the cell's thickness. */
static const double STRONG_BEND = 0.1;
static const double SLIVER_THICKNESS = 0.05; /* of its width */

static void find_order(CellMap *map) {
  map->order = 1;
  for (int i = 0; i < map->size; i++)
    if (map->faces[i].order > map->order)
      map->order = map->faces[i].order;
}

/* The bend at a Lagrange node: that of a face it lies on, or for an inner node the mean of all four. */
static Point tetrahedron_node_bend(const CellMap *map, const int node[4]) {
  Point mean = {{0}};
  for (int face = 0; face < 4; face++) {
    const int *local = TETRAHEDRON_FACES[face];
    if (node[face] == 0)
      return patch_bend(map->faces + face, (double)node[local[1]] / map->order,
                        (double)node[local[2]] / map->order);
  }
  for (int face = 0; face < 4; face++)
    mean = point_add(mean, 0.25, patch_bend(map->faces + face, 1.0 / 3, 1.0 / 3));
  return mean;
}

static void tabulate_bends(CellMap *map) {
  int order = map->order;
  for (int i = 0, node = 0; i <= order; i++)
    for (int j = 0; i + j <= order; j++)
      for (int k = 0; i + j + k <= order; k++)
        map->bends[node++] = tetrahedron_node_bend(map, (int[4]){order - i - j - k, i, j, k});
}

void cell_map_init(CellMap *map, const DraftFaces *shapes, int cell) {
  const MeshDraft *draft = shapes->draft;
  map->dimension = draft->dimension;
  map->size = draft_cell_size(draft, cell);
  for (int i = 0; i < map->size; i++) {
    int corners[3];
    draft_face_corners(draft, cell, i, corners);
    draft_faces_patch(shapes, corners, map->faces + i);
    map->corners[i] = point_load(draft_vertex(draft, draft_cell_vertices(draft, cell)[i]));
  }
  find_order(map);
  if (map->dimension == 3 && map->order > 1)
    tabulate_bends(map);
}

/* The shape of the cell's face on these vertices, parametrised from them in the order given. */
static void load_face(const Mesh *mesh, int face, const int corners[3], Patch *patch) {
  Patch stored;
  int source[3] = {0};
  for (int i = 0; i < mesh->dimension && i < 3; i++)
    while (mesh_face_corners(mesh, face)[source[i]] != corners[i])
      source[i]++;
  mesh_face_patch(mesh, face, &stored);
  patch_set_flat(patch, mesh->dimension, mesh->coordinates, corners);
  if (stored.order > 1)
    patch_set_bend(patch, stored.order, stored.bend, source);
}

/* Vertex i is an interval's face i, starts a polygon's face i, and lies opposite a tetrahedron's. */
static int cell_vertex(const Mesh *mesh, int cell, int i) {
  const int *faces = mesh_cell_faces(mesh, cell), *own = mesh_face_corners(mesh, faces[i]);
  if (mesh->dimension < 3)
    return own[mesh->dimension == 2 && mesh_side(mesh, faces[i], cell)];
  const int *other = mesh_face_corners(mesh, faces[(i + 1) % 4]);
  while (*other == own[0] || *other == own[1] || *other == own[2])
    other++;
  return *other;
}

void cell_map_of_mesh(CellMap *map, const Mesh *mesh, int cell, int vertices[4]) {
  map->dimension = mesh->dimension;
  map->size = mesh_cell_face_count(mesh, cell);
  for (int i = 0; i < map->size; i++) {
    vertices[i] = cell_vertex(mesh, cell, i);
    map->corners[i] = point_load(mesh->coordinates + 3 * (size_t)vertices[i]);
  }
  for (int i = 0; i < map->size; i++) {
    int corners[3] = {vertices[i], vertices[(i + 1) % map->size]};
    for (int j = 0; j < 3 && map->dimension == 3; j++)
      corners[j] = vertices[TETRAHEDRON_FACES[i][j]];
    load_face(mesh, mesh_cell_faces(mesh, cell)[i], corners, map->faces + i);
  }
  find_order(map);
  if (map->dimension == 3 && map->order > 1)
    tabulate_bends(map);
}

static bool is_simplex(const CellMap *map) {
  return map->size == map->dimension + 1;
}

Point cell_map_corner(const CellMap *map, int corner) {
  if (is_simplex(map))
    return (Point){{corner == 1, corner == 2, corner == 3}};
  return (Point){{corner == 1 || corner == 2, corner >= 2, 0}};
}

static int shortest_edge(const CellMap *map) {
  int shortest = 0;
  for (int i = 1; i < 3; i++)
    if (patch_width(map->faces + i) < patch_width(map->faces + shortest))
      shortest = i;
  return shortest;
}

/* The map is ruled between the two edges at the sharpest corner, so it stays between them even in a cusp,
 * where they bend by far more than they part. The bend of the third edge, the base, fades towards that
 * corner. Each weight divides exactly, so the map is a polynomial. */
static Point triangle_bend(const CellMap *map, const double lambda[4]) {
  int base = shortest_edge(map), inward = (base + 1) % 3, outward = (base + 2) % 3;
  double from = lambda[base], to = lambda[inward], radius = from + to, s = (1 + to - from) / 2;
  Point bend = {{0}};
  if (radius > 0) {
    bend = point_add(bend, from / radius, patch_bend(map->faces + outward, radius, 0));
    bend = point_add(bend, to / radius, patch_bend(map->faces + inward, 1 - radius, 0));
  }
  if (s > 0 && s < 1)
    bend = point_add(bend, from * to / (s * (1 - s)), patch_bend(map->faces + base, s, 0));
  return bend;
}

/* Coons' patch: each edge's bend fades linearly towards the opposite edge. */
static Point square_bend(const CellMap *map, double u, double v) {
  const double along[4] = {u, v, 1 - u, 1 - v}, weights[4] = {1 - v, u, v, 1 - u};
  Point bend = {{0}};
  for (int i = 0; i < 4; i++)
    bend = point_add(bend, weights[i], patch_bend(map->faces + i, along[i], 0));
  return bend;
}

static Point tetrahedron_bend(const CellMap *map, const double lambda[4]) {
  int order = map->order;
  double f[4][DRAFT_MAX_TRIANGLE_ORDER + 1], slopes[DRAFT_MAX_TRIANGLE_ORDER + 1];
  for (int i = 0; i < 4; i++)
    lagrange_factors(order, lambda[i], f[i], slopes);
  Point bend = {{0}};
  for (int i = 0, node = 0; i <= order; i++)
    for (int j = 0; i + j <= order; j++)
      for (int k = 0; i + j + k <= order; k++)
        bend = point_add(bend, f[0][order - i - j - k] * f[1][i] * f[2][j] * f[3][k], map->bends[node++]);
  return bend;
}

Point cell_map_apply(const CellMap *map, Point reference) {
  double u = reference.at[0], v = reference.at[1], w = reference.at[2];
  const double lambda[4] = {1 - u - v - w, u, v, w};
  const double bilinear[4] = {(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v};
  const double *weights = is_simplex(map) ? lambda : bilinear;
  Point image = map->corners[0]; /* offsets from a corner keep a coordinate that all corners share exact */
  for (int i = 1; i < 4 && i < map->size; i++)
    image = point_add(image, weights[i], point_minus(map->corners[i], map->corners[0]));
  if (map->order == 1)
    return image;
  if (map->dimension == 3)
    return point_add(image, 1, tetrahedron_bend(map, lambda));
  return point_add(image, 1, is_simplex(map) ? triangle_bend(map, lambda) : square_bend(map, u, v));
}

static double cell_width(const CellMap *map) {
  double width = 0;
  for (int i = 0; i < map->size; i++)
    width = greater(width, patch_width(map->faces + i));
  return width;
}

static double cell_thickness(const CellMap *map) {
  double area = 0;
  for (int i = 0; i < map->size; i++)
    area += patch_cone(map->faces + i, map->corners[0]);
  return (is_simplex(map) ? 2 : 1) * fabs(area) / cell_width(map);
}

bool cell_map_is_strongly_bent(const CellMap *map) {
  double reach = 0;
  for (int i = 0; i < map->size && map->order > 1; i++)
    reach = greater(reach, patch_reach(map->faces + i));
  return reach > 0 && reach > STRONG_BEND * cell_thickness(map);
}

bool cell_map_is_sliver(const CellMap *map) {
  return cell_thickness(map) < SLIVER_THICKNESS * cell_width(map);
}

bool cell_map_add_edge(const CellMap *map, Point start, Point end, MeshDraft *draft, int from, int to) {
  double nodes[2 * (DRAFT_MAX_EDGE_ORDER + 1)];
  for (int node = 0; node <= map->order; node++) {
    Point reference = point_add(start, draft_edge_parameter(map->order, node), point_minus(end, start));
    Point image = cell_map_apply(map, reference);
    nodes[2 * node] = image.at[0];
    nodes[2 * node + 1] = image.at[1];
  }
  return draft_add_curved_edge(draft, from, to, map->order, nodes);
}
