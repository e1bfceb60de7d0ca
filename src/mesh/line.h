/* Meshes of intervals. They need no Gmsh. */
#ifndef WGHEAT_MESH_LINE_H
#define WGHEAT_MESH_LINE_H

#include "mesh/generate.h"

/* As mesh_generate, for a problem of one dimension. */
bool generate_line(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Error *error);

#endif
