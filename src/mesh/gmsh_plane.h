/* Fills a border with straight-sided cells. */
#ifndef WGHEAT_MESH_GMSH_PLANE_H
#define WGHEAT_MESH_GMSH_PLANE_H

#include "mesh/generate_border.h"

typedef struct {
  int size;       /* 3 or 4 */
  int corners[4]; /* anticlockwise */
  int region;
} PlaneCell;

typedef LIST(PlaneCell) CellList;

typedef struct {
  Pool pool;
  LIST(Vector) points; /* the border's nodes first */
  CellList cells;
} PlaneMesh;

/* Fills a zeroed mesh, whose pool the caller frees. With `paired`, most triangles are joined in pairs. */
bool gmsh_fill_border(Border *border, bool paired, PlaneMesh *mesh, Error *error);

#endif
