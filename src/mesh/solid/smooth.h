/* Repairs the shapes of tetrahedra beside curved surfaces. Refinement moves new vertices onto a surface, and
 * so flattens the cells on its convex side; left alone, these pass their shape on to every finer level. */
#ifndef WGHEAT_MESH_SOLID_SMOOTH_H
#define WGHEAT_MESH_SOLID_SMOOTH_H

#include "mesh/solid/gmsh_solid.h"

/* Moves only vertices inside a region, and inverts no cell. False when memory runs out. */
bool solid_smooth(SolidMesh *mesh);

#endif
