/* Fills a border with straight-sided cells. */
#ifndef WGHEAT_MESH_PLANE_GMSH_PLANE_H
#define WGHEAT_MESH_PLANE_GMSH_PLANE_H

#include "mesh/plane/border.h"

typedef struct {
  int size;       /* 3 or 4 */
  int corners[4]; /* anticlockwise */
  int region;
} PlaneCell;

typedef struct {
  Pool pool;
  LIST(Vector) points; /* the border's nodes first */
  LIST(PlaneCell) cells;
} PlaneMesh;

/* Fills a zeroed mesh, whose pool the caller frees. With `paired`, most triangles are joined in pairs. */
bool gmsh_fill_border(Border *border, bool paired, PlaneMesh *mesh, Error *error);

/* Counts cyclically, from -1 on. */
static inline int cell_corner(const PlaneCell *cell, int corner) {
  return cell->corners[(corner + cell->size) % cell->size];
}

/* Negative at a reflex corner. */
static inline double cell_corner_angle(const PlaneMesh *mesh, const PlaneCell *cell, int corner) {
  const Vector *points = mesh->points.items, here = points[cell->corners[corner]];
  return vector_turn(vector_between(here, points[cell_corner(cell, corner + 1)]),
                     vector_between(here, points[cell_corner(cell, corner - 1)]));
}

#endif
