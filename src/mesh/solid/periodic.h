/* Has Gmsh copy the triangles of each model face that a periodic pair may join to another. */
#ifndef WGHEAT_MESH_SOLID_PERIODIC_H
#define WGHEAT_MESH_SOLID_PERIODIC_H

#include "mesh/solid/gmsh_model.h"

/* Model faces without a copy are left alone; the finished mesh shows whether that matters. */
bool model_match_sides(Gmsh *gmsh, const SolidModel *model, Error *error);

#endif
