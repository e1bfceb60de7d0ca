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

/* The bend of a face, at barycentric coordinates of the cell that are zero at the opposite corner. */
static Point face_bend(const CellMap *map, int face, const double lambda[4]) {
  const int *local = TETRAHEDRON_FACES[face];
  return patch_bend(map->faces + face, lambda[local[1]], lambda[local[2]]);
}

/* The blend of the bends of the edges that do not end in corner `without`. */
static Point edges_bend(const CellMap *map, int without, const double lambda[4]) {
  Point bend = {{0}};
  for (int from = 0; from < 4; from++)
    for (int to = from + 1; to < 4 && from != without; to++) {
      if (to == without)
        continue;
      EdgeBlend blend = edge_blend(lambda[from], lambda[to]);
      double on_edge[4] = {0};
      on_edge[from] = 1 - blend.fraction;
      on_edge[to] = blend.fraction;
      int face = from > 0 ? 0 : to > 1 ? 1 : 2;
      bend = point_add(bend, blend.weight, face_bend(map, face, on_edge));
    }
  return bend;
}

/* The edges' bends, and what each face has beyond those of its own. The latter has the product of the face's
 * three coordinates as a factor, which makes it vanish on the other faces. */
static Point inner_bend(const CellMap *map, const double lambda[4]) {
  Point bend = edges_bend(map, MESH_NONE, lambda);
  for (int face = 0; face < 4; face++) {
    double below[4] = {0}, weight = 1;
    for (int i = 0; i < 4; i++)
      if (i != face)
        weight *= lambda[i] / (below[i] = lambda[i] + lambda[face] / 3);
    if (map->faces[face].order > 1)
      bend = point_add(bend, weight, point_minus(face_bend(map, face, below), edges_bend(map, face, below)));
  }
  return bend;
}

/* The bend at a Lagrange node: that of a face it lies on. The one inner node of order 4 takes the mean of the
 * faces' middles. */
static Point tetrahedron_node_bend(const CellMap *map, const int node[4]) {
  double lambda[4];
  for (int i = 0; i < 4; i++)
    lambda[i] = (double)node[i] / map->order;
  for (int face = 0; face < 4; face++) {
    const int *local = TETRAHEDRON_FACES[face];
    if (node[face] == 0 && map->faces[face].order == map->order && map->order > 4)
      return point_load(map->faces[face].bend +
                        3 * lagrange_node(map->order, node[local[1]], node[local[2]]));
    if (node[face] == 0)
      return face_bend(map, face, lambda);
  }
  if (map->order > 4)
    return inner_bend(map, lambda);
  Point mean = {{0}};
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

void cell_map_shapes(int order, Point reference, double shapes[CELL_MAP_MAX_NODES][4]) {
  const double *at = reference.at, lambda[4] = {1 - at[0] - at[1] - at[2], at[0], at[1], at[2]};
  double f[4][DRAFT_MAX_TRIANGLE_ORDER + 1], df[4][DRAFT_MAX_TRIANGLE_ORDER + 1];
  for (int i = 0; i < 4; i++)
    lagrange_factors(order, lambda[i], f[i], df[i]);
  for (int i = 0, node = 0; i <= order; i++)
    for (int j = 0; i + j <= order; j++)
      for (int k = 0, l = order - i - j; l >= 0; k++, l--, node++) {
        double three = f[1][i] * f[2][j] * f[3][k], shared = df[0][l] * three;
        shapes[node][0] = f[0][l] * three;
        shapes[node][1] = f[0][l] * df[1][i] * f[2][j] * f[3][k] - shared;
        shapes[node][2] = f[0][l] * f[1][i] * df[2][j] * f[3][k] - shared;
        shapes[node][3] = f[0][l] * f[1][i] * f[2][j] * df[3][k] - shared;
      }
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
