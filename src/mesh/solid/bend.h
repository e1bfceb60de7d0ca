/* Bends the edges of straight tetrahedra onto the exact surfaces. Gmsh's own curved elements are spaced in
 * each surface's parameters, which near a sphere's poles inverts cells and stops refinement converging. */
#ifndef WGHEAT_MESH_SOLID_BEND_H
#define WGHEAT_MESH_SOLID_BEND_H

#include "mesh/corner_index.h"
#include "mesh/solid/gmsh_solid.h"

typedef struct {
  const Surface *surfaces[2]; /* that it lies on, a curved one first; NULL inside a region */
  Point bulge;                /* from the middle of its chord to its own middle */
  bool curved;
  bool exact; /* it follows its surfaces, and did not have to give way */
} SolidEdge;

typedef struct {
  Pool pool;
  const SolidMesh *mesh;
  bool will_refine; /* the straight children of each cell must be sound too */
  bool will_bisect; /* each cell's map must keep clear of folding, which its parts would show */
  CornerIndex index;
  SolidEdge *edges;  /* one an entry of the index */
  int *cell_to_edge; /* 6 a cell, in the order of TETRAHEDRON_EDGES */
} Bends;

extern const int TETRAHEDRON_EDGES[6][2];

/* Splits a cell into eight. Its nodes are its corners and then the middles of its edges. */
void tetrahedron_children(const Point nodes[10], int children[8][4]);

/* Fills `bends`, which is zero but for its two flags and whose pool the caller frees, so that no cell is
 * inverted. False when memory runs out.
 */
bool bends_create(const SolidMesh *mesh, Bends *bends);

static inline int bends_find(const Bends *bends, int from, int to) {
  return corner_index_find(&bends->index, (int[]){from, to});
}

/* The point at a fraction of the way along an edge. */
Point bends_point(const Bends *bends, int from, int to, double fraction);

#endif
