/* The leaves of a Bisection as a mesh. Boundaries and interfaces keep their exact shapes. An inner edge
 * follows its root's map only where a straight one would distort a cell, as in a thin curved layer, because
 * flat cells are much cheaper. */
#include "mesh/boundary/twins.h"
#include "mesh/cell_map.h"
#include "mesh/curves.h"
#include "mesh/refine/bisection.h"

static const double NEGLIGIBLE_BEND = 0.1; /* of a cell's thickness */
static const double NEEDLE_ASPECT = 25, NEEDLE_SHARE = 0.05;

typedef struct {
  Pool pool;
  const Bisection *bisection;
  MeshDraft *draft;
  CornerIndex bent_edges, bent_faces;
  CellMap map; /* of the root of the leaf in hand */
  int map_root;
} Bender;

static bool load_curved_root(Bender *bender, const Leaf *leaf) {
  if (!cell_is_curved(bender->bisection->first, leaf->root))
    return false;
  if (bender->map_root != leaf->root)
    cell_map_of_mesh(&bender->map, bender->bisection->first, bender->map_root = leaf->root, (int[4]){0});
  return true;
}

static Point between(Point a, Point b, double fraction) {
  return point_add(a, fraction, point_minus(b, a));
}

/* The least height of the simplex that the map's tangent at the leaf's centre gives. */
static double leaf_thickness(const Bender *bender, const Leaf *leaf) {
  const double shrink = 1.0 / 16;
  int d = bender->map.dimension;
  Point centre = {{0}}, v[4] = {0};
  for (int i = 0; i <= d; i++)
    centre = point_add(centre, 1.0 / (d + 1), leaf->references[i]);
  for (int i = 0; i <= d; i++)
    v[i] = cell_map_apply(&bender->map, between(centre, leaf->references[i], shrink));
  return simplex_thickness(d, v) / shrink;
}

static double edge_reach(const Bender *bender, const Leaf *leaf, int edge) {
  const int *ends = SIMPLEX_EDGES[edge];
  Point from = leaf_corner(bender->bisection, leaf, ends[0]),
        to = leaf_corner(bender->bisection, leaf, ends[1]);
  double reach = 0;
  for (int quarter = 1; quarter < 4; quarter++) {
    Point reference = between(leaf->references[ends[0]], leaf->references[ends[1]], quarter / 4.0);
    reach = greater(
        reach, point_distance(cell_map_apply(&bender->map, reference), between(from, to, quarter / 4.0)));
  }
  return reach;
}

static bool edge_is_on_surface(const Mesh *first, const Leaf *leaf, int edge) {
  for (int corner = 0; corner <= first->dimension; corner++) {
    int face = leaf->root_face[corner];
    if (corner != SIMPLEX_EDGES[edge][0] && corner != SIMPLEX_EDGES[edge][1] && face != MESH_NONE &&
        mesh_face_region(first, face, 0) != mesh_face_region(first, face, 1))
      return true;
  }
  return false;
}

/* In two dimensions an edge is a face, and is bent at once. */
static bool choose_bent_edges(Bender *bender, const Leaf *leaf) {
  const Mesh *first = bender->bisection->first;
  double negligible = NEGLIGIBLE_BEND * leaf_thickness(bender, leaf);
  for (int edge = 0; edge < simplex_edge_count(first->dimension); edge++) {
    const int *local = SIMPLEX_EDGES[edge], ends[2] = {leaf->corners[local[0]], leaf->corners[local[1]]};
    if (corner_index_find(&bender->bent_edges, ends) != MESH_NONE ||
        !(edge_is_on_surface(first, leaf, edge) || edge_reach(bender, leaf, edge) > negligible))
      continue;
    corner_index_add(&bender->bent_edges, ends);
    if (first->dimension == 2)
      TRY(cell_map_add_edge(&bender->map, leaf->references[local[0]], leaf->references[local[1]],
                            bender->draft, ends[0], ends[1]));
  }
  return true;
}

/* From the root's map to the chord of a leaf's edge. */
static Point straightening(const Bender *bender, const Leaf *leaf, int from, int to, double fraction) {
  Point chord =
      between(leaf_corner(bender->bisection, leaf, from), leaf_corner(bender->bisection, leaf, to), fraction);
  return point_minus(
      chord, cell_map_apply(&bender->map, between(leaf->references[from], leaf->references[to], fraction)));
}

/* `straight[i]` is for the edge opposite corner i of the face, where that corner's weight is 0. The inner
 * nodes follow the straightened edges, or the polynomial through them would ripple. */
static Point face_node(const Bender *bender, const Leaf *leaf, const int local[3], const bool straight[3],
                       const int weights[3]) {
  bool flat = false;
  double lambda[3];
  Point reference = {{0}}, position = {{0}};
  for (int i = 0; i < 3; i++) {
    lambda[i] = (double)weights[i] / bender->map.order;
    flat |= straight[i] && weights[i] == 0;
    reference = point_add(reference, lambda[i], leaf->references[local[i]]);
    position = point_add(position, lambda[i], leaf_corner(bender->bisection, leaf, local[i]));
  }
  if (flat)
    return position;
  position = cell_map_apply(&bender->map, reference);
  for (int i = 0; i < 3; i++) {
    int from = (i + 1) % 3, to = (i + 2) % 3;
    EdgeBlend blend = edge_blend(lambda[from], lambda[to]);
    if (straight[i] && blend.weight > 0)
      position = point_add(position, blend.weight,
                           straightening(bender, leaf, local[from], local[to], blend.fraction));
  }
  return position;
}

static bool bend_triangle(Bender *bender, const Leaf *leaf, const int local[3]) {
  int corners[3] = {leaf->corners[local[0]], leaf->corners[local[1]], leaf->corners[local[2]]};
  int order = bender->map.order, known = bender->bent_faces.count;
  bool straight[3];
  for (int i = 0; i < 3; i++)
    straight[i] = corner_index_find(&bender->bent_edges,
                                    (int[2]){corners[(i + 1) % 3], corners[(i + 2) % 3]}) == MESH_NONE;
  if ((straight[0] && straight[1] && straight[2]) || corner_index_add(&bender->bent_faces, corners) < known)
    return true;
  Point nodes[PATCH_MAX_TRIANGLE_NODES];
  for (int j = 0, node = 0; j <= order; j++)
    for (int i = 0; i + j <= order; i++)
      nodes[node++] = face_node(bender, leaf, local, straight, (int[3]){order - i - j, i, j});
  return draft_add_curved_triangle(bender->draft, corners, order, (const double *)nodes);
}

static bool bend(Bender *bender) {
  const Bisection *bisection = bender->bisection;
  const Leaf *leaves = bisection->leaves.items, *end = leaves + bisection->leaves.count;
  size_t curved = 0;
  for (const Leaf *leaf = leaves; leaf < end; leaf++)
    curved += cell_is_curved(bisection->first, leaf->root);
  TRY(corner_index_init(&bender->bent_edges, &bender->pool, 2, bisection->vertices.count, 6 * curved) &&
      corner_index_init(&bender->bent_faces, &bender->pool, 3, bisection->vertices.count, 4 * curved));
  for (const Leaf *leaf = leaves; leaf < end; leaf++)
    TRY(!load_curved_root(bender, leaf) || choose_bent_edges(bender, leaf));
  for (const Leaf *leaf = leaves; leaf < end && bisection->first->dimension == 3; leaf++)
    for (int face = 0; face < 4; face++)
      TRY(!load_curved_root(bender, leaf) || bend_triangle(bender, leaf, TETRAHEDRON_FACES[face]));
  return true;
}

bool bisection_draft(const Bisection *bisection, MeshDraft *draft) {
  draft->trusted = true;
  for (int vertex = 0; vertex < bisection->vertices.count; vertex++)
    TRY(draft_add_vertex(draft, bisection->vertices.items[vertex].at));
  for (int i = 0; i < bisection->leaves.count; i++) {
    const Leaf *leaf = &bisection->leaves.items[i];
    TRY(draft_add_cell(draft, draft->dimension + 1, leaf->corners,
                       bisection->first->cell_to_region[leaf->root]));
  }
  Bender bender = {.bisection = bisection, .draft = draft, .map_root = MESH_NONE};
  bool ok = bend(&bender);
  pool_free(&bender.pool);
  return ok;
}

static int opposite_corner(const Mesh *mesh, int face, const Leaf *leaf) {
  const int *vertices = mesh_face_corners(mesh, face);
  int corner = 0;
  while (leaf->corners[corner] == vertices[0] || leaf->corners[corner] == vertices[mesh->dimension / 2] ||
         leaf->corners[corner] == vertices[mesh->dimension - 1])
    corner++;
  return corner;
}

int bisection_root_face(const Bisection *bisection, const Mesh *mesh, const int *cell_to_leaf, int face) {
  const Leaf *leaf = &bisection->leaves.items[cell_to_leaf[mesh_face_cell(mesh, face, 0)]];
  return leaf->root_face[opposite_corner(mesh, face, leaf)];
}

static bool inherit_boundaries(const Bisection *bisection, const int *cell_to_leaf, Mesh *mesh) {
  const Mesh *first = bisection->first;
  mesh->misfit = first->misfit;
  TRY(!first->face_to_electrode || (mesh->face_to_electrode = POOL_NEW(&mesh->pool, int, mesh->face_count)));
  for (int face = 0; face < mesh->face_count; face++) {
    int root =
        mesh_face_is_outer(mesh, face) ? bisection_root_face(bisection, mesh, cell_to_leaf, face) : MESH_NONE;
    mesh->face_to_boundary[face] = root == MESH_NONE ? MESH_NONE : first->face_to_boundary[root];
    if (mesh->face_to_electrode)
      mesh->face_to_electrode[face] = root == MESH_NONE ? MESH_NONE : first->face_to_electrode[root];
  }
  return true;
}

static bool inherit_twins(const Bisection *bisection, const int *cell_to_leaf, Mesh *mesh) {
  Pool pool = {0};
  int *roots = POOL_NEW(&pool, int, mesh->face_count);
  for (int face = 0; roots && face < mesh->face_count; face++)
    roots[face] = bisection_root_face(bisection, mesh, cell_to_leaf, face);
  bool ok = roots && mesh_inherit_twins(mesh, bisection->first, roots, bisection->images.items);
  pool_free(&pool);
  return ok;
}

/* Telling costs more than it saves in two dimensions. In three, bisection leaves a few anywhere. */
bool bisection_has_needles(const Bisection *bisection) {
  int count = 0;
  for (const Leaf *leaf = bisection->leaves.items; leaf < bisection->leaves.items + bisection->leaves.count;
       leaf++) {
    Point corners[4];
    double longest = 0;
    for (int corner = 0; corner < 4; corner++)
      corners[corner] = leaf_corner(bisection, leaf, corner);
    for (int edge = 0; edge < SIMPLEX_MAX_EDGES; edge++)
      longest = greater(longest, point_length(leaf_edge(bisection, leaf, edge)));
    count += longest > NEEDLE_ASPECT * simplex_thickness(3, corners);
  }
  return count > NEEDLE_SHARE * bisection->leaves.count;
}

bool bisection_mesh(const Bisection *bisection, Mesh **mesh, int *cell_to_leaf, Error *error) {
  const Mesh *first = bisection->first;
  MeshDraft draft = {.dimension = first->dimension};
  bool ok = (bisection_draft(bisection, &draft) || FAIL_MEMORY(error)) &&
            mesh_build(&draft, mesh, cell_to_leaf, error);
  draft_free(&draft);
  TRY(ok);
  if (!inherit_boundaries(bisection, cell_to_leaf, *mesh)) {
    mesh_free(*mesh);
    *mesh = NULL;
    return FAIL_MEMORY(error);
  }
  (*mesh)->group_count = first->group_count;
  (*mesh)->groups = first->groups;
  (*mesh)->note_count = first->note_count;
  (*mesh)->notes = first->notes;
  (*mesh)->is_adapted = true;
  (*mesh)->has_needles = first->dimension == 3 ? bisection_has_needles(bisection) : first->dimension == 2;
  return !first->wall_count || inherit_twins(bisection, cell_to_leaf, *mesh) || FAIL_MEMORY(error);
}
