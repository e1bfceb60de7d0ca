/* Which outer faces belong to which [boundary] section, and which lie on the axis. */
#ifndef WGHEAT_MESH_BOUNDARIES_H
#define WGHEAT_MESH_BOUNDARIES_H

#include "mesh/draft.h"
#include "scenario/problem.h"

/* Fills face_to_boundary. The marks are on the mesh's vertices, and their groups index mesh->groups. The mesh
 * may lie `snap` from the shapes as they were typed. */
bool mesh_tag_boundaries(Mesh *mesh, const Problem *problem, int mark_count, const DraftMark *marks,
                         double snap, Error *error);

#endif
