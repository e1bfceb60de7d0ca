/* Local refinement by splitting edges. An edge is split in every cell around it, so the mesh stays one of
 * simplices without hanging nodes, and any edge may be chosen: splitting only those that cross a layer makes
 * thin cells. Each simplex lies in one cell of the first mesh, its root, and follows that cell's curves. */
#ifndef WGHEAT_MESH_REFINE_BISECTION_H
#define WGHEAT_MESH_REFINE_BISECTION_H

#include "base/archive.h"
#include "base/list.h"
#include "mesh/draft.h"
#include "mesh/point.h"

enum { SIMPLEX_MAX_EDGES = 6 };

/* The corners of each edge of a tetrahedron; a triangle has the first three. */
extern const int SIMPLEX_EDGES[SIMPLEX_MAX_EDGES][2];

static inline int simplex_edge_count(int dimension) {
  return dimension * (dimension + 1) / 2;
}

typedef struct {
  int corners[4];
  int next[4];      /* the next 4 simplex + corner at the same vertex, or MESH_NONE */
  int root_face[4]; /* the face of the first mesh that holds the face opposite each corner, or MESH_NONE */
  int root;
  Point references[4]; /* the corners in the root's CellMap */
  /* Each edge's squared length in units of the length wanted along it. Children inherit that measure. */
  double stretch[SIMPLEX_MAX_EDGES];
  double parent_error; /* for whoever marks the leaves; children inherit it */
  bool in_layer;       /* only its edges from a wall are split, and near the wall; children inherit it */
} Leaf;

/* Of an edge; a thinner cell would drown its neighbours in rounding. */
#define LEAST_SPLIT_FRACTION 1e-7

typedef struct {
  int from, to;
  double fraction;
} EdgeSplit;

typedef struct {
  Pool pool;
  const Mesh *first;
  double shortest; /* edges below this length are left whole: their coordinates could not tell the halves */
  LIST(Point) vertices;
  LIST(int) vertex_to_leaf; /* the head of each vertex's list of corners */
  LIST(bool) on_wall;       /* by vertex: on an interface, or on a boundary that is not insulated */
  LIST(int) images;         /* for each vertex and each periodic wall: its twin, if it lies on that wall */
  LIST(Leaf) leaves;
  LIST(EdgeSplit) splits; /* in order; they are all that a checkpoint needs */
} Bisection;

/* Borrows the mesh, whose cells are simplices, or quadrilaterals, which are cut in two. Like the
 * functions below, it fails only when memory runs out. */
Bisection *bisection_create(const Mesh *first);
Bisection *bisection_copy(const Bisection *bisection);
void bisection_free(Bisection *bisection);

/* Splits the edge between two vertices at this fraction of its way, if there is such an edge; and its twins
 * on periodic walls. */
bool bisection_split(Bisection *bisection, EdgeSplit split);

bool leaf_touches_wall(const Bisection *bisection, const Leaf *leaf);

/* Sets the stretches so that the edges beyond this length are split. Whatever the length, they tell which
 * edges are the longest. */
void leaf_want_length(const Bisection *bisection, Leaf *leaf, double length);

/* Splits edges until no stretch exceeds 1, or there are `most_leaves`. */
bool bisection_refine(Bisection *bisection, int most_leaves);

/* Shortens all edges by about this factor. */
bool bisection_shrink_all(Bisection *bisection, double factor, int most_leaves);

/* Loading repeats the splits that this Bisection of the same mesh has not made yet. The stretches are kept
 * too. */
void bisection_archive(Bisection *bisection, Archive *archive);

/* Adds the leaves, in their order, to an empty draft. */
bool bisection_draft(const Bisection *bisection, MeshDraft *draft);

/* The mesh of the leaves, with the first mesh's boundaries, groups and notes. `cell_to_leaf` has room for an
 * entry a leaf. */
bool bisection_mesh(const Bisection *bisection, Mesh **mesh, int *cell_to_leaf, Error *error);

/* The first mesh's face that holds a face of that mesh, or MESH_NONE. */
int bisection_root_face(const Bisection *bisection, const Mesh *mesh, const int *cell_to_leaf, int face);

/* Of a solid: whether so many leaves are thin that its faces need a higher degree. */
bool bisection_has_needles(const Bisection *bisection);

static inline Point leaf_corner(const Bisection *bisection, const Leaf *leaf, int corner) {
  return bisection->vertices.items[leaf->corners[corner]];
}

static inline Point leaf_edge(const Bisection *bisection, const Leaf *leaf, int edge) {
  return point_minus(leaf_corner(bisection, leaf, SIMPLEX_EDGES[edge][1]),
                     leaf_corner(bisection, leaf, SIMPLEX_EDGES[edge][0]));
}

#endif
