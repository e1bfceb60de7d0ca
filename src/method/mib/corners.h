/* At a corner of an interface u goes as r^p with p < 1, which the quadratic fits cannot follow. */
#ifndef WGHEAT_METHOD_MIB_CORNERS_H
#define WGHEAT_METHOD_MIB_CORNERS_H

#include "geometry/geometry.h"
#include "mesh/mesh.h"

/* Gives a mesh without notes one about the worst corner, if p is far below 1 there. */
bool corners_note(const Problem *problem, const Geometry *geometry, Mesh *mesh, Error *error);

#endif
