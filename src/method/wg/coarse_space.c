/* The coarse space of the iteration: continuous functions that are linear on each face, with a node at each
 * vertex. A vertex has a node for each set of its cells that like conductors join through shared traces, so
 * the functions may jump across an imperfect contact, and good conductors that touch only along an edge keep
 * their own levels. The traces of thin cells are coupled too tightly for a sweep, and enter the space whole.
 */
#include "linalg/iterate/block_matrix.h"
#include "method/wg/parts.h"
#include "method/wg/stabilizer.h"

_Static_assert((int)FACE_MAX_SIZE <= (int)MAX_BLOCK, "the iteration has room for the unknowns of a trace");

static const double LIKE_STIFFNESS = 100; /* the largest ratio between two cells that share their nodes */
static const double THIN_ASPECT = 10;     /* a diameter over the least height */

/* Each corner of each slot is an item, and a node is a set of items. */
typedef struct {
  const Operators *operators;
  const CellMatrices *m;
  int corners;
  int *parent;       /* by item */
  int *root_to_node; /* by item: 1 + the node of the set that it heads; NO_NODE if u is prescribed there */
  int *owner;        /* by trace: 1 + its stiffer slot */
  double *stiffness; /* by trace: that slot's */
  bool *thin;        /* by trace */
} Builder;

static int find_root(int *parent, int item) {
  while (parent[item] != item)
    item = parent[item] = parent[parent[item]];
  return item;
}

static void join(int *parent, int a, int b) {
  int root = find_root(parent, a);
  parent[find_root(parent, b)] = root;
}

/* An image face has the basis of its twin, and so counts its corners in that one's order. */
static int vertex_of(const Builder *b, int item) {
  const Mesh *mesh = b->operators->mesh;
  int face = mesh->cell_to_face[item / b->corners], corner = item % b->corners;
  corner = mesh_face_is_image(mesh, face) ? mesh->face_to_twin[face].corners[corner] : corner;
  return mesh->face_to_vertex[times(face, b->corners) + (size_t)corner];
}

static void join_within_cell(const Builder *b, int cell) {
  int first = b->m->slot_start[cell] * b->corners, end = b->m->slot_start[cell + 1] * b->corners;
  for (int item = first; item < end; item++) {
    int same = first;
    while (vertex_of(b, same) != vertex_of(b, item))
      same++;
    b->parent[item] = same;
  }
}

static bool is_thin(const Space *space, int cell) {
  double least = cell_diameter(space->mesh, cell) / THIN_ASPECT;
  for (int i = 0; i < mesh_cell_face_count(space->mesh, cell); i++)
    if (face_height(space, cell, mesh_cell_faces(space->mesh, cell)[i]) < least)
      return true;
  return false;
}

static void join_across_traces(const Builder *b, int cell) {
  const CellMatrices *m = b->m;
  bool thin = is_thin(b->operators->space, cell);
  int row = m->cell_size;
  for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++, row += m->trace_size) {
    int trace = m->slot_trace[slot];
    if (trace == NO_TRACE)
      continue;
    double own = trace_scale(m, cell) * stiffness_block(m, cell)[row * (local_size(m, cell) + 1)];
    double other = b->stiffness[trace];
    bool alike = b->owner[trace] && own < LIKE_STIFFNESS * other && other < LIKE_STIFFNESS * own;
    for (int k = 0; k < b->corners && alike; k++)
      join(b->parent, (b->owner[trace] - 1) * b->corners + k, slot * b->corners + k);
    if (!b->owner[trace] || own > other) {
      b->owner[trace] = slot + 1;
      b->stiffness[trace] = own;
    }
    b->thin[trace] |= thin;
  }
}

static void number_nodes(const Builder *b, CoarseSpace *coarse) {
  const CellMatrices *m = b->m;
  const Mesh *mesh = b->operators->mesh;
  for (int slot = 0; slot < m->slot_start[m->cell_count]; slot++)
    if (m->slot_trace[slot] == NO_TRACE && mesh->face_to_boundary[mesh->cell_to_face[slot]] != MESH_AXIS)
      for (int k = 0; k < b->corners; k++)
        b->root_to_node[find_root(b->parent, slot * b->corners + k)] = NO_NODE;
  for (int trace = 0; trace < m->trace_count; trace++) {
    coarse->first_node[trace] = b->thin[trace] ? coarse->node_count : NO_NODE;
    coarse->node_count += b->thin[trace] ? m->trace_size : 0;
    for (int k = 0; k < b->corners && !b->thin[trace]; k++) {
      int *node = &b->root_to_node[find_root(b->parent, (b->owner[trace] - 1) * b->corners + k)];
      *node = *node ? *node : ++coarse->node_count;
      coarse->corner_to_node[times(trace, b->corners) + (size_t)k] = *node == NO_NODE ? NO_NODE : *node - 1;
    }
  }
}

/* The face basis is orthonormal in the mean, and its first functions span the linear ones. */
static void find_shapes(const Space *space, CoarseSpace *coarse) {
  const Quadrature *rule = &space->recipe.face_rules[0];
  double measure = 0;
  for (int q = 0; q < rule->count; q++)
    measure += rule->weights[q];
  for (int i = 0; i < space->face_size && i < coarse->corners; i++)
    for (int q = 0; q < rule->count; q++) {
      double weight = rule->weights[q] / measure * space->face_values[0][i * rule->count + q];
      coarse->shapes[0][i] += weight;
      for (int k = 1; k < coarse->corners; k++) {
        coarse->shapes[k][i] += weight * rule->points[(k - 1) * rule->count + q];
        coarse->shapes[0][i] -= weight * rule->points[(k - 1) * rule->count + q];
      }
    }
}

bool system_coarse_space(const void *context, Pool *pool, CoarseSpace *coarse) {
  const System *system = context;
  const CellMatrices *m = &system->matrices;
  int corners = system->operators.mesh->dimension;
  size_t items = times(m->slot_start[m->cell_count], corners);
  Pool scratch = {0};
  Builder b = {.operators = &system->operators,
               .m = m,
               .corners = corners,
               .parent = POOL_NEW(&scratch, int, items),
               .root_to_node = POOL_NEW(&scratch, int, items),
               .owner = POOL_NEW(&scratch, int, m->trace_count),
               .stiffness = POOL_NEW(&scratch, double, m->trace_count),
               .thin = POOL_NEW(&scratch, bool, m->trace_count)};
  *coarse = (CoarseSpace){.corners = corners,
                          .corner_to_node = POOL_NEW(pool, int, times(m->trace_count, corners)),
                          .first_node = POOL_NEW(pool, int, m->trace_count)};
  bool ok = !scratch.failed && !pool->failed;
  if (ok) {
    for (int cell = 0; cell < m->cell_count; cell++) {
      join_within_cell(&b, cell);
      join_across_traces(&b, cell);
    }
    number_nodes(&b, coarse);
    find_shapes(system->operators.space, coarse);
  }
  pool_free(&scratch);
  return ok;
}
