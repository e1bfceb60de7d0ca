/* A halo for solid meshes. */
#ifndef WGHEAT_MESH_SOLID_TRIM_H
#define WGHEAT_MESH_SOLID_TRIM_H

#include "mesh/part/halo.h"
#include "mesh/solid/gmsh_solid.h"

/* As halo_select. `to` borrows the surfaces, and may be `from`; its pool is replaced. */
bool solid_trim(Halo *halo, const SolidMesh *from, SolidMesh *to);

#endif
