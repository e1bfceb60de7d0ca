/* The grid's triangles split along the interfaces, into cells that each lie in one region. The scheme works
 * on whole triangles; it learns from the cells what is connected to what, and hands back its answer on them.
 */
#ifndef WGHEAT_METHOD_MIB_CUT_H
#define WGHEAT_METHOD_MIB_CUT_H

#include "method/mib/crossings.h"

/* A place that the grid does not resolve. */
typedef struct {
  const char *fault; /* completes "region 'name' ..."; NULL if there is no such place */
  int region;
  Vector point;
} Unresolved;

typedef struct {
  Pool pool;
  const Geometry *geometry;
  Grid grid;
  Crossings crossings;
  Mesh *mesh; /* its first vertices are the grid's nodes */
  /* Triangle t has the cells from cells[triangle_start[t]] up to that of t + 1; none outside the domain. */
  int *triangle_start, *cells;
  int *cell_to_triangle;
  int *node_to_cell; /* a cell at the node, which decides its region; MESH_NONE outside the domain */
  int *node_to_face; /* that cell's outer face at the node; MESH_NONE off the boundary */
  Unresolved unresolved;
} CutGrid;

/* Given the geometry and the grid, fills in the rest. A failure either sets `unresolved` or fills the error.
 */
bool cut_grid_build(const Problem *problem, CutGrid *cut, Error *error);

/* Frees what it holds. */
void cut_grid_release(CutGrid *cut);

/* Records the place, and is false. */
bool cut_grid_refuse(CutGrid *cut, int triangle, int region, const char *fault);

static inline int cut_grid_cell_count(const CutGrid *cut, int triangle) {
  return cut->triangle_start[triangle + 1] - cut->triangle_start[triangle];
}

static inline const int *cut_grid_cells(const CutGrid *cut, int triangle) {
  return cut->cells + cut->triangle_start[triangle];
}

static inline int cut_grid_node_region(const CutGrid *cut, int node) {
  return cut->mesh->cell_to_region[cut->node_to_cell[node]];
}

/* The vertex at which a cell's face number `index` starts, going anticlockwise. */
static inline int cut_grid_cell_vertex(const CutGrid *cut, int cell, int index) {
  int face = mesh_cell_faces(cut->mesh, cell)[index];
  return cut->mesh->face_to_vertex[2 * (size_t)face + (size_t)mesh_side(cut->mesh, face, cell)];
}

#endif
