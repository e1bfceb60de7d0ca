/* Quadrilaterals alone, from a mesh of triangles and quadrilaterals that is twice as coarse. */
#ifndef WGHEAT_MESH_GENERATE_QUADRILATERALS_H
#define WGHEAT_MESH_GENERATE_QUADRILATERALS_H

#include "mesh/draft.h"
#include "mesh/gmsh_plane.h"

/* Cuts each quadrilateral that is nearly a triangle, or not convex, from its widest corner. */
void quadrilaterals_split_poor(PlaneMesh *mesh);

/* Joins the middles of each cell's edges to its centre, which leaves a convex quadrilateral at each corner.
 * False when memory runs out. */
bool quadrilaterals_write(const Border *border, const PlaneMesh *mesh, MeshDraft *draft);

#endif
