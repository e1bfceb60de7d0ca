/* A cap is a tetrahedron with four or five edges on curved surfaces. With two faces on one surface it cannot
 * bend onto it, and some of its children lie on the surface with all their corners, twice as flat at each
 * level. */
#ifndef WGHEAT_MESH_SOLID_CAPS_H
#define WGHEAT_MESH_SOLID_CAPS_H

#include "mesh/solid/gmsh_solid.h"

/* Halves the edges of caps that run through a region, and all cells around them. The new vertices are free to
 * move away from the surface. False when memory runs out. */
bool solid_split_caps(SolidMesh *mesh);

#endif
