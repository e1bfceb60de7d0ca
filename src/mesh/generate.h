/* Meshes of the shapes of a problem. Threads may call this at once, but take turns inside Gmsh. */
#ifndef WGHEAT_MESH_GENERATE_H
#define WGHEAT_MESH_GENERATE_H

#include "mesh/draft.h"
#include "scenario/problem.h"

/* Fills an empty draft, which the caller frees also after a failure. In two dimensions the draft is not yet
 * refined, and has triangles where polygons are asked for. In three it is refined problem->mesh.refine
 * times. */
bool mesh_generate(const Problem *problem, MeshDraft *draft, Error *error);

#endif
