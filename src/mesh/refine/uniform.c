#include "mesh/refine/uniform.h"

#include "mesh/cell_map.h"

typedef struct {
  Pool scratch;
  const MeshDraft *coarse;
  bool to_quadrilaterals;
  MeshDraft fine;
  DraftFaces shapes;
  CornerIndex edges;
  CornerIndex bent_triangles; /* those of the fine mesh that have their patch */
  int *edge_to_middle;
} Refiner;

/* A cell being split. Its nodes are its vertices, the middles of its edges, and perhaps its centre. */
typedef struct {
  CellMap map;
  int region, node_count;
  int vertices[10];
  Point references[10];
} Parent;

static Point halfway(Point a, Point b) {
  return point_add(a, 0.5, point_minus(b, a));
}

static Point node_position(const Refiner *refiner, const Parent *parent, int node) {
  return point_load(draft_vertex(&refiner->fine, parent->vertices[node]));
}

/* Adds the node between two of the parent's vertices; a neighbour may have made its vertex already. */
static bool add_middle(Refiner *refiner, Parent *parent, int from, int to) {
  MeshDraft *fine = &refiner->fine;
  int ends[2] = {parent->vertices[from], parent->vertices[to]}, known = refiner->edges.count;
  int edge = corner_index_add(&refiner->edges, ends), node = parent->node_count++;
  parent->references[node] = halfway(parent->references[from], parent->references[to]);
  if (edge < known) {
    parent->vertices[node] = refiner->edge_to_middle[edge];
    return true;
  }
  int middle = parent->vertices[node] = refiner->edge_to_middle[edge] = fine->vertex_count;
  if (fine->dimension != 2)
    return draft_add_vertex(fine, cell_map_apply(&parent->map, parent->references[node]).at);
  const Patch *patch = parent->map.faces + from;
  return draft_add_vertex(fine, patch_middle(patch).position.at) &&
         draft_add_edge_part(fine, patch, 0, 0.5, ends[0], middle) &&
         draft_add_edge_part(fine, patch, 0.5, 1, middle, ends[1]);
}

static bool add_child(Refiner *refiner, const Parent *parent, int size, const int *nodes) {
  int vertices[4];
  for (int i = 0; i < size; i++)
    vertices[i] = parent->vertices[nodes[i]];
  return draft_add_cell(&refiner->fine, size, vertices, parent->region);
}

static bool split_interval(Refiner *refiner, Parent *parent) {
  return add_middle(refiner, parent, 0, 1) && add_child(refiner, parent, 2, (int[2]){0, 2}) &&
         add_child(refiner, parent, 2, (int[2]){2, 1});
}

static bool bend_inner_edge(Refiner *refiner, const Parent *parent, int from, int to) {
  return cell_map_add_edge(&parent->map, parent->references[from], parent->references[to], &refiner->fine,
                           parent->vertices[from], parent->vertices[to]);
}

static bool split_triangle(Refiner *refiner, Parent *parent, bool bent) {
  static const int CHILDREN[4][3] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}};
  for (int i = 0; i < 3 && bent; i++)
    TRY(bend_inner_edge(refiner, parent, 3 + i, 3 + (i + 1) % 3));
  for (int i = 0; i < 4; i++)
    TRY(add_child(refiner, parent, 3, CHILDREN[i]));
  return true;
}

/* The image of the square's centre may fall outside a dart; the middle of its inner diagonal does not. */
static Point quadrilateral_centre(const CellMap *map, bool bent) {
  const Point *v = map->corners;
  for (int i = 0; i < 2 && !bent; i++)
    if (point_turn(v[i], v[i + 2], v[i + 1]) * point_turn(v[i], v[i + 2], v[(i + 3) % 4]) > 0)
      return halfway(v[i + 1], v[(i + 3) % 4]);
  return cell_map_apply(map, (Point){{0.5, 0.5, 0}});
}

/* Leaves a quadrilateral at each corner. */
static bool split_from_centre(Refiner *refiner, Parent *parent, bool bent) {
  int size = parent->map.size, centre = 2 * size;
  parent->vertices[centre] = refiner->fine.vertex_count;
  parent->references[centre] = size == 3 ? (Point){{1.0 / 3, 1.0 / 3, 0}} : (Point){{0.5, 0.5, 0}};
  Point position = size == 3 ? cell_map_apply(&parent->map, parent->references[centre])
                             : quadrilateral_centre(&parent->map, bent);
  TRY(draft_add_vertex(&refiner->fine, position.at));
  for (int i = 0; i < size; i++) {
    if (bent)
      TRY(bend_inner_edge(refiner, parent, size + i, centre));
    TRY(add_child(refiner, parent, 4, (int[4]){i, size + i, centre, size + (i + size - 1) % size}));
  }
  return true;
}

static bool split_polygon(Refiner *refiner, Parent *parent) {
  int size = parent->map.size;
  for (int i = 0; i < size; i++)
    TRY(add_middle(refiner, parent, i, (i + 1) % size));
  bool bent = cell_map_is_strongly_bent(&parent->map);
  if (size == 3 && !refiner->to_quadrilaterals)
    return split_triangle(refiner, parent, bent);
  return split_from_centre(refiner, parent, bent);
}

static bool bend_triangle(Refiner *refiner, const Parent *parent, int a, int b, int c) {
  const int corners[3] = {parent->vertices[a], parent->vertices[b], parent->vertices[c]};
  int order = parent->map.order, known = refiner->bent_triangles.count;
  if (corner_index_add(&refiner->bent_triangles, corners) < known)
    return true;
  double nodes[3 * PATCH_MAX_TRIANGLE_NODES];
  Point origin = parent->references[a];
  Point first = point_minus(parent->references[b], origin),
        second = point_minus(parent->references[c], origin);
  for (int j = 0, node = 0; j <= order; j++)
    for (int i = 0; i + j <= order; i++, node++) {
      Point reference = point_add(point_add(origin, (double)i / order, first), (double)j / order, second);
      Point image = cell_map_apply(&parent->map, reference);
      for (int axis = 0; axis < 3; axis++)
        nodes[3 * node + axis] = image.at[axis];
    }
  return draft_add_curved_triangle(&refiner->fine, corners, order, nodes);
}

static bool add_tetrahedron(Refiner *refiner, const Parent *parent, const int nodes[4]) {
  for (int face = 0; face < 4 && parent->map.order > 1; face++) {
    const int *local = TETRAHEDRON_FACES[face];
    TRY(bend_triangle(refiner, parent, nodes[local[0]], nodes[local[1]], nodes[local[2]]));
  }
  return add_child(refiner, parent, 4, nodes);
}

/* Cuts off the four corners, and splits the octahedron that remains around its shortest diagonal, which
 * keeps the shapes from degrading. Node 4 + i lies opposite node 9 - i. */
static bool split_tetrahedron(Refiner *refiner, Parent *parent) {
  static const int CORNERS[4][4] = {{0, 4, 5, 6}, {4, 1, 7, 8}, {5, 7, 2, 9}, {6, 8, 9, 3}};
  static const int RINGS[3][4] = {{5, 6, 8, 7}, {4, 6, 9, 7}, {4, 5, 9, 8}};
  for (int from = 0; from < 3; from++)
    for (int to = from + 1; to < 4; to++)
      TRY(add_middle(refiner, parent, from, to));
  int best = 0;
  double shortest = INFINITY;
  for (int i = 0; i < 3; i++) {
    double length =
        point_distance(node_position(refiner, parent, 4 + i), node_position(refiner, parent, 9 - i));
    if (length < shortest)
      shortest = length, best = i;
  }
  for (int i = 0; i < 4; i++) {
    TRY(add_tetrahedron(refiner, parent, CORNERS[i]));
    TRY(add_tetrahedron(refiner, parent,
                        (int[4]){4 + best, 9 - best, RINGS[best][i], RINGS[best][(i + 1) % 4]}));
  }
  return true;
}

static bool split_cell(Refiner *refiner, int cell) {
  const MeshDraft *coarse = refiner->coarse;
  Parent parent;
  cell_map_init(&parent.map, &refiner->shapes, cell);
  parent.region = coarse->cell_to_region[cell];
  parent.node_count = parent.map.size;
  for (int i = 0; i < parent.map.size; i++) {
    parent.vertices[i] = draft_cell_vertices(coarse, cell)[i];
    parent.references[i] = cell_map_corner(&parent.map, i);
  }
  if (coarse->dimension == 1)
    return split_interval(refiner, &parent);
  return coarse->dimension == 2 ? split_polygon(refiner, &parent) : split_tetrahedron(refiner, &parent);
}

/* A mark whose edges belong to no cell is dropped. */
static bool split_mark(Refiner *refiner, const DraftMark *mark) {
  int dimension = refiner->coarse->dimension, middles[3];
  for (int i = 0; i < dimension; i++) {
    int edge =
        corner_index_find(&refiner->edges, (int[2]){mark->corners[i], mark->corners[(i + 1) % dimension]});
    if (edge == MESH_NONE)
      return true;
    middles[i] = refiner->edge_to_middle[edge];
  }
  for (int i = 0; i < dimension; i++) {
    int child[3] = {mark->corners[i], middles[i], middles[(i + dimension - 1) % dimension]};
    TRY(draft_add_mark(&refiner->fine, child, mark->group));
  }
  return dimension == 2 || draft_add_mark(&refiner->fine, middles, mark->group);
}

/* The children of a tetrahedron have 24 faces between them. */
static size_t count_bent_triangles(const Refiner *refiner) {
  const MeshDraft *coarse = refiner->coarse;
  size_t count = 0;
  for (int cell = 0; cell < coarse->cell_count && coarse->dimension == 3; cell++) {
    bool curved = false;
    for (int face = 0; face < 4; face++) {
      int corners[3];
      draft_face_corners(coarse, cell, face, corners);
      curved |= draft_faces_find(&refiner->shapes, corners) != NULL;
    }
    count += curved ? 24 : 0;
  }
  return count;
}

static bool refine(Refiner *refiner) {
  const MeshDraft *coarse = refiner->coarse;
  size_t most_edges = coarse->dimension < 3 ? (size_t)coarse->cell_vertex_start[coarse->cell_count]
                                            : 6 * (size_t)coarse->cell_count;
  refiner->edge_to_middle = POOL_NEW(&refiner->scratch, int, most_edges);
  TRY(refiner->edge_to_middle && draft_faces_init(&refiner->shapes, &refiner->scratch, coarse));
  TRY(corner_index_init(&refiner->edges, &refiner->scratch, 2, coarse->vertex_count, most_edges));
  TRY(corner_index_init(&refiner->bent_triangles, &refiner->scratch, 3,
                        coarse->vertex_count + (int)most_edges, count_bent_triangles(refiner)));
  for (int vertex = 0; vertex < coarse->vertex_count; vertex++)
    TRY(draft_add_vertex(&refiner->fine, draft_vertex(coarse, vertex)));
  for (int cell = 0; cell < coarse->cell_count; cell++)
    TRY(split_cell(refiner, cell));
  for (int mark = 0; mark < coarse->mark_count; mark++)
    TRY(split_mark(refiner, coarse->marks + mark));
  return true;
}

static bool replace_by_children(MeshDraft *draft, bool to_quadrilaterals) {
  Refiner refiner = {
      .coarse = draft, .to_quadrilaterals = to_quadrilaterals, .fine = draft_empty_like(draft)};
  bool ok = !draft->pool.failed && draft->cell_count && refine(&refiner);
  pool_free(&refiner.scratch);
  draft_free(ok ? draft : &refiner.fine);
  if (ok)
    *draft = refiner.fine;
  return ok;
}

bool draft_refine(MeshDraft *draft) {
  return replace_by_children(draft, false);
}

bool draft_split_into_quadrilaterals(MeshDraft *draft) {
  return replace_by_children(draft, true);
}
