#include "mesh/refine/bisection.h"

#include "base/dense.h"
#include "base/limits.h"
#include "mesh/cell_map.h"
#include "mesh/curves.h"

const int SIMPLEX_EDGES[SIMPLEX_MAX_EDGES][2] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};
static const int EDGE_BETWEEN[4][4] = {{-1, 0, 1, 3}, {0, -1, 2, 4}, {1, 2, -1, 5}, {3, 4, 5, -1}};

static const double SHORTEST_EDGE = 1e-10; /* of the largest coordinate */

/* Before an edge is split, the cells around it have their edges split that are this much more stretched.
 * Otherwise the neighbours of a refined place would become fans of needles. */
static const double SPLIT_FIRST = 2.5;
enum { MOST_WAITING = 24, MOST_SPLIT_FIRST = 6, MOST_IN_TURN = 100 };

/* Each split towards a wall adds a needle to the fan at the wall's vertex, so a layer takes few, long
 * strides. An edge with less stretch is halved. */
static const double LAYER_FRACTION = 0.25, LAYER_STRETCH = 3;

/* A root may be thin by design, so its short edges count as at least this share of its longest, squared. */
static const double LEAST_FIRST_STRETCH = 0.45;

static int corner_count(const Bisection *bisection) {
  return bisection->first->dimension + 1;
}

static int find_corner(const Bisection *bisection, const Leaf *leaf, int vertex) {
  for (int corner = 0; corner < corner_count(bisection); corner++)
    if (leaf->corners[corner] == vertex)
      return corner;
  return MESH_NONE;
}

static void link_corner(Bisection *bisection, int index, int corner) {
  Leaf *leaf = &bisection->leaves.items[index];
  int *head = &bisection->vertex_to_leaf.items[leaf->corners[corner]];
  leaf->next[corner] = *head;
  *head = 4 * index + corner;
}

static bool is_wall(const Mesh *mesh, int face) {
  int second = mesh_face_region(mesh, face, 1);
  return second == MESH_NONE ? mesh->face_to_boundary[face] >= 0 && mesh_twin(mesh, face) == MESH_NONE
                             : second != mesh_face_region(mesh, face, 0);
}

static bool add_vertex(Bisection *bisection, Point point) {
  for (int wall = 0; wall < bisection->first->wall_count; wall++)
    TRY(LIST_ADD(&bisection->pool, bisection->images, MESH_NONE));
  return LIST_ADD(&bisection->pool, bisection->vertices, point) &&
         LIST_ADD(&bisection->pool, bisection->on_wall, false) &&
         LIST_ADD(&bisection->pool, bisection->vertex_to_leaf, MESH_NONE);
}

static int *image_of(const Bisection *bisection, int vertex, int wall) {
  return &bisection->images.items[times(vertex, bisection->first->wall_count) + (size_t)wall];
}

static void find_first_images(const Bisection *bisection) {
  const Mesh *first = bisection->first;
  for (int face = 0; face < first->face_count; face++)
    for (int i = 0; i < first->dimension && mesh_twin(first, face) != MESH_NONE; i++) {
      const MeshTwin *twin = &first->face_to_twin[face];
      *image_of(bisection, mesh_face_corners(first, face)[twin->corners[i]], twin->wall) =
          mesh_face_corners(first, twin->face)[i];
    }
}

static int find_root_face(const Mesh *mesh, const Leaf *leaf, int opposite) {
  for (int i = 0; i < mesh_cell_face_count(mesh, leaf->root); i++) {
    int face = mesh_cell_faces(mesh, leaf->root)[i], shared = 0;
    for (int j = 0; j < mesh->dimension; j++)
      for (int corner = 0; corner <= mesh->dimension; corner++)
        shared +=
            corner != opposite &&
            leaf->corners[corner] == mesh->face_to_vertex[(size_t)mesh->dimension * (size_t)face + (size_t)j];
    if (shared == mesh->dimension)
      return face;
  }
  return MESH_NONE;
}

static void set_first_stretch(const Bisection *bisection, Leaf *leaf) {
  int edge_count = simplex_edge_count(bisection->first->dimension);
  double longest = 0;
  for (int edge = 0; edge < edge_count; edge++) {
    Point along = leaf_edge(bisection, leaf, edge);
    longest = greater(longest, leaf->stretch[edge] = point_dot(along, along));
  }
  for (int edge = 0; edge < edge_count; edge++)
    leaf->stretch[edge] = LEAST_FIRST_STRETCH + (1 - LEAST_FIRST_STRETCH) * (leaf->stretch[edge] / longest);
}

/* The simplex on the corners of a root from `start` on. */
static bool add_first_leaf(Bisection *bisection, int root, const CellMap *map, const int *vertices,
                           int start) {
  Leaf leaf = {.root = root};
  for (int corner = 0; corner < corner_count(bisection); corner++) {
    leaf.corners[corner] = vertices[(start + corner) % map->size];
    leaf.references[corner] = cell_map_corner(map, (start + corner) % map->size);
  }
  for (int corner = 0; corner < corner_count(bisection); corner++)
    leaf.root_face[corner] = find_root_face(bisection->first, &leaf, corner);
  set_first_stretch(bisection, &leaf);
  TRY(LIST_ADD(&bisection->pool, bisection->leaves, leaf));
  for (int corner = 0; corner < corner_count(bisection); corner++)
    link_corner(bisection, bisection->leaves.count - 1, corner);
  return true;
}

/* The diagonal from corner 0 or 1 that leaves the larger of the smaller triangles; it lies inside a dart. */
static int better_diagonal(const Point v[4]) {
  return lesser(point_turn(v[1], v[2], v[3]), point_turn(v[3], v[0], v[1])) >
         lesser(point_turn(v[0], v[1], v[2]), point_turn(v[2], v[3], v[0]));
}

static bool add_root(Bisection *bisection, int root) {
  CellMap map;
  int vertices[4];
  cell_map_of_mesh(&map, bisection->first, root, vertices);
  if (map.size == corner_count(bisection))
    return add_first_leaf(bisection, root, &map, vertices, 0);
  int start = better_diagonal(map.corners);
  return add_first_leaf(bisection, root, &map, vertices, start) &&
         add_first_leaf(bisection, root, &map, vertices, start + 2);
}

Bisection *bisection_create(const Mesh *first) {
  Bisection *bisection = POOL_OWNER(Bisection);
  if (!bisection)
    return NULL;
  bisection->first = first;
  bisection->shortest = SHORTEST_EDGE * greater(point_magnitude(point_load(first->lower)),
                                                point_magnitude(point_load(first->upper)));
  bool ok = true;
  for (size_t vertex = 0; ok && vertex < (size_t)first->vertex_count; vertex++)
    ok = add_vertex(bisection, point_load(first->coordinates + 3 * vertex));
  for (size_t i = 0; ok && i < (size_t)first->dimension * (size_t)first->face_count; i++)
    bisection->on_wall.items[first->face_to_vertex[i]] |= is_wall(first, (int)(i / (size_t)first->dimension));
  if (ok)
    find_first_images(bisection);
  for (int root = 0; ok && root < first->cell_count; root++)
    ok = add_root(bisection, root);
  if (!ok)
    bisection_free(bisection);
  return ok ? bisection : NULL;
}

#define COPY_LIST(copy, from, list)                                                                          \
  for (int i = 0; i < (from)->list.count; i++)                                                               \
  LIST_ADD(&(copy)->pool, (copy)->list, (from)->list.items[i])

Bisection *bisection_copy(const Bisection *bisection) {
  Bisection *copy = POOL_OWNER(Bisection);
  if (!copy)
    return NULL;
  copy->first = bisection->first;
  copy->shortest = bisection->shortest;
  COPY_LIST(copy, bisection, vertices);
  COPY_LIST(copy, bisection, vertex_to_leaf);
  COPY_LIST(copy, bisection, on_wall);
  COPY_LIST(copy, bisection, leaves);
  COPY_LIST(copy, bisection, splits);
  if (!copy->pool.failed)
    return copy;
  bisection_free(copy);
  return NULL;
}

void bisection_free(Bisection *bisection) {
  if (bisection)
    pool_free(&bisection->pool);
}

/* Moves corner `moved` to the new vertex, which lies at `fraction` of the way from corner `kept`. The new
 * edges' stretches follow from Stewart's theorem. */
static void shrink_leaf(Leaf *leaf, int corners, int kept, int moved, double fraction, int vertex) {
  double *split = &leaf->stretch[EDGE_BETWEEN[kept][moved]];
  for (int other = 0; other < corners; other++) {
    if (other == kept || other == moved)
      continue;
    double *own = &leaf->stretch[EDGE_BETWEEN[moved][other]];
    *own = greater(0, (1 - fraction) * (leaf->stretch[EDGE_BETWEEN[kept][other]] - fraction * *split) +
                          fraction * *own);
  }
  *split *= fraction * fraction;
  leaf->corners[moved] = vertex;
  leaf->root_face[kept] = MESH_NONE;
  leaf->references[moved] = point_add(leaf->references[kept], fraction,
                                      point_minus(leaf->references[moved], leaf->references[kept]));
}

static Point point_on_edge(const Bisection *bisection, const Leaf *leaf, int from, int to, double fraction) {
  if (!cell_is_curved(bisection->first, leaf->root)) {
    Point start = leaf_corner(bisection, leaf, from);
    return point_add(start, fraction, point_minus(leaf_corner(bisection, leaf, to), start));
  }
  CellMap map;
  cell_map_of_mesh(&map, bisection->first, leaf->root, (int[4]){0});
  Point start = leaf->references[from];
  return cell_map_apply(&map, point_add(start, fraction, point_minus(leaf->references[to], start)));
}

/* The leaf keeps the end `from`. Its twin takes the end `to`, and its place in that vertex's list. */
static bool split_leaf(Bisection *bisection, int index, int from, int to, double fraction) {
  int vertex = bisection->vertices.count - 1, twin_index = bisection->leaves.count;
  Leaf twin = bisection->leaves.items[index];
  shrink_leaf(&twin, corner_count(bisection), to, from, 1 - fraction, vertex);
  TRY(LIST_ADD(&bisection->pool, bisection->leaves, twin));
  shrink_leaf(&bisection->leaves.items[index], corner_count(bisection), from, to, fraction, vertex);
  link_corner(bisection, index, to);
  for (int corner = 0; corner < corner_count(bisection); corner++)
    if (corner != to)
      link_corner(bisection, twin_index, corner);
  return true;
}

/* Where the entry after `entry` is kept in a vertex's list; MESH_NONE gives the head. */
static int *entry_after(Bisection *bisection, int vertex, int entry) {
  return entry == MESH_NONE ? &bisection->vertex_to_leaf.items[vertex]
                            : &bisection->leaves.items[entry / 4].next[entry % 4];
}

/* Adds to the set `walls` the periodic ones that the leaf's edge lies on, and notes any other. */
static void note_walls(Bisection *bisection, const Leaf *leaf, int from, int to, unsigned *walls) {
  const Mesh *first = bisection->first;
  for (int other = 0; other < corner_count(bisection); other++) {
    int face = other == from || other == to ? MESH_NONE : leaf->root_face[other];
    if (face != MESH_NONE && mesh_twin(first, face) != MESH_NONE)
      *walls |= 1U << first->face_to_twin[face].wall;
    else if (face != MESH_NONE)
      bisection->on_wall.items[bisection->vertices.count - 1] |= is_wall(first, face);
  }
}

static bool split_edge(Bisection *bisection, EdgeSplit split, unsigned *walls) {
  int vertex_count = bisection->vertices.count;
  for (int last = MESH_NONE, entry; (entry = *entry_after(bisection, split.to, last)) != MESH_NONE;
       last = entry) {
    const Leaf *leaf = &bisection->leaves.items[entry / 4];
    int from = find_corner(bisection, leaf, split.from), to = entry % 4;
    if (from == MESH_NONE)
      continue;
    if (bisection->vertices.count == vertex_count)
      TRY(add_vertex(bisection, point_on_edge(bisection, leaf, from, to, split.fraction)) &&
          LIST_ADD(&bisection->pool, bisection->splits, split));
    note_walls(bisection, leaf, from, to, walls);
    TRY(split_leaf(bisection, entry / 4, from, to, split.fraction));
    entry = *entry_after(bisection, split.to, last) = 4 * (bisection->leaves.count - 1) + to;
  }
  return true;
}

static bool is_same_split(EdgeSplit a, EdgeSplit b) {
  return a.from == b.from && a.to == b.to && a.fraction == b.fraction;
}

/* Where periodic walls meet, twins lead round in a ring; so the splits from `first` on are looked through.
 * Each split adds one vertex. */
static bool split_with_twins(Bisection *bisection, EdgeSplit split, int first) {
  unsigned walls = 0;
  int middle = bisection->vertices.count;
  TRY(split_edge(bisection, split, &walls));
  for (int wall = 0; wall < bisection->first->wall_count; wall++) {
    if (!(walls >> wall & 1))
      continue;
    EdgeSplit twin = {*image_of(bisection, split.from, wall), *image_of(bisection, split.to, wall),
                      split.fraction};
    int index = first;
    while (index < bisection->splits.count && !is_same_split(bisection->splits.items[index], twin))
      index++;
    TRY(index < bisection->splits.count || split_with_twins(bisection, twin, first));
    *image_of(bisection, middle, wall) = bisection->first->vertex_count + index;
  }
  return true;
}

bool bisection_split(Bisection *bisection, EdgeSplit split) {
  return split_with_twins(bisection, split, bisection->splits.count);
}

static int wall_ends(const Bisection *bisection, const Leaf *leaf, int edge) {
  const bool *on_wall = bisection->on_wall.items;
  return on_wall[leaf->corners[SIMPLEX_EDGES[edge][0]]] + on_wall[leaf->corners[SIMPLEX_EDGES[edge][1]]];
}

bool leaf_touches_wall(const Bisection *bisection, const Leaf *leaf) {
  bool touches = false;
  for (int corner = 0; corner < corner_count(bisection); corner++)
    touches |= bisection->on_wall.items[leaf->corners[corner]];
  return touches;
}

void leaf_want_length(const Bisection *bisection, Leaf *leaf, double length) {
  int edge_count = simplex_edge_count(bisection->first->dimension);
  double longest = 0;
  for (int edge = 0; edge < edge_count; edge++)
    longest = greater(longest, leaf->stretch[edge] = point_length(leaf_edge(bisection, leaf, edge)));
  for (int edge = 0; edge < edge_count; edge++)
    leaf->stretch[edge] = pow(leaf->stretch[edge] / lesser(length, longest), 2);
}

/* The leaf's most stretched edge among those that can be split, or MESH_NONE. */
static int worst_edge(const Bisection *bisection, const Leaf *leaf) {
  int worst = MESH_NONE;
  for (int edge = 0; edge < simplex_edge_count(bisection->first->dimension); edge++)
    if ((worst == MESH_NONE || leaf->stretch[edge] > leaf->stretch[worst]) &&
        (!leaf->in_layer || wall_ends(bisection, leaf, edge)) &&
        point_length(leaf_edge(bisection, leaf, edge)) > bisection->shortest)
      worst = edge;
  return worst;
}

static EdgeSplit split_for(const Bisection *bisection, const Leaf *leaf, int edge) {
  int a = leaf->corners[SIMPLEX_EDGES[edge][0]], b = leaf->corners[SIMPLEX_EDGES[edge][1]];
  EdgeSplit split = {a < b ? a : b, a < b ? b : a, 0.5};
  if (leaf->in_layer && wall_ends(bisection, leaf, edge) == 1 && leaf->stretch[edge] > LAYER_STRETCH)
    split.fraction = bisection->on_wall.items[split.from] ? LAYER_FRACTION : 1 - LAYER_FRACTION;
  return split;
}

/* Edges that wait for others to be split first. Neighbours measure stretch differently, so the chain could
 * come back on itself, or branch without end. */
typedef struct {
  int count;
  int spare; /* how many more may be split first */
  EdgeSplit edges[MOST_WAITING];
} Waiting;

static bool is_waiting(const Waiting *waiting, EdgeSplit split) {
  for (int i = 0; i < waiting->count; i++)
    if (waiting->edges[i].from == split.from && waiting->edges[i].to == split.to)
      return true;
  return false;
}

static bool find_split_first(const Bisection *bisection, const Waiting *waiting, EdgeSplit split,
                             EdgeSplit *first) {
  for (int entry = bisection->vertex_to_leaf.items[split.to]; entry != MESH_NONE;
       entry = bisection->leaves.items[entry / 4].next[entry % 4]) {
    const Leaf *leaf = &bisection->leaves.items[entry / 4];
    int from = find_corner(bisection, leaf, split.from);
    int edge = from == MESH_NONE ? MESH_NONE : worst_edge(bisection, leaf);
    if (edge != MESH_NONE &&
        leaf->stretch[edge] > SPLIT_FIRST * leaf->stretch[EDGE_BETWEEN[from][entry % 4]] &&
        !is_waiting(waiting, *first = split_for(bisection, leaf, edge)))
      return true;
  }
  return false;
}

static bool split_in_turn(Bisection *bisection, Waiting *waiting, EdgeSplit split) {
  EdgeSplit first;
  waiting->edges[waiting->count++] = split;
  waiting->spare--;
  for (int i = 0; i < MOST_SPLIT_FIRST && waiting->count < MOST_WAITING && waiting->spare > 0 &&
                  find_split_first(bisection, waiting, split, &first);
       i++)
    TRY(split_in_turn(bisection, waiting, first));
  waiting->count--;
  return bisection_split(bisection, split);
}

static double largest_stretch(const Bisection *bisection) {
  double largest = 0;
  for (int i = 0; i < bisection->leaves.count; i++) {
    int edge = worst_edge(bisection, &bisection->leaves.items[i]);
    largest = edge == MESH_NONE ? largest : greater(largest, bisection->leaves.items[i].stretch[edge]);
  }
  return largest;
}

/* The most stretched edges go first, which keeps the shapes good and spends a limit where it matters. */
bool bisection_refine(Bisection *bisection, int most_leaves) {
  double largest;
  while (bisection->leaves.count < most_leaves && (largest = largest_stretch(bisection)) > 1)
    for (int i = 0; i < bisection->leaves.count && bisection->leaves.count < most_leaves; i++) {
      const Leaf *leaf = &bisection->leaves.items[i];
      int edge = worst_edge(bisection, leaf);
      if (edge != MESH_NONE && leaf->stretch[edge] > greater(1, 0.75 * largest))
        TRY(split_in_turn(bisection, &(Waiting){.spare = MOST_IN_TURN}, split_for(bisection, leaf, edge)));
    }
  return true;
}

bool bisection_shrink_all(Bisection *bisection, double factor, int most_leaves) {
  for (Leaf *leaf = bisection->leaves.items; leaf < bisection->leaves.items + bisection->leaves.count;
       leaf++) {
    set_first_stretch(bisection, leaf);
    leaf->in_layer = false;
    for (int edge = 0; edge < SIMPLEX_MAX_EDGES; edge++)
      leaf->stretch[edge] *= factor * factor;
  }
  return bisection_refine(bisection, most_leaves);
}

static bool is_split_of(const Bisection *bisection, EdgeSplit split) {
  int count = bisection->vertices.count;
  return split.from >= 0 && split.from < count && split.to >= 0 && split.to < count &&
         split.from != split.to && split.fraction > LEAST_SPLIT_FRACTION &&
         1 - split.fraction > LEAST_SPLIT_FRACTION;
}

void bisection_archive(Bisection *bisection, Archive *archive) {
  size_t count = (size_t)bisection->splits.count;
  archive_count(archive, &count, LIMIT_CELLS);
  for (size_t i = 0; i < count && !archive->failed; i++) {
    bool is_new = (int)i >= bisection->splits.count;
    EdgeSplit split = is_new ? (EdgeSplit){0} : bisection->splits.items[i];
    archive_int(archive, &split.from);
    archive_int(archive, &split.to);
    archive_double(archive, &split.fraction);
    if (!is_new)
      archive_require(archive, is_same_split(split, bisection->splits.items[i]));
    else if (archive_require(archive, is_split_of(bisection, split)))
      archive_require(archive, bisection_split(bisection, split) && bisection->splits.count > (int)i);
  }
  for (int i = 0; i < bisection->leaves.count && !archive->failed; i++) {
    Leaf *leaf = &bisection->leaves.items[i];
    archive_doubles(archive, leaf->stretch, SIMPLEX_MAX_EDGES);
    archive_double(archive, &leaf->parent_error);
    archive_bool(archive, &leaf->in_layer);
    archive_require(archive, dense_is_finite(SIMPLEX_MAX_EDGES, leaf->stretch));
  }
}
