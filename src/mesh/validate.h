/* Checks of a built mesh's geometry. */
#ifndef WGHEAT_MESH_VALIDATE_H
#define WGHEAT_MESH_VALIDATE_H

#include "mesh/draft.h"

/* Ends every message about a bad cell. */
#define MESH_MEND "mesh that place again, with smaller cells if it is curved or narrow"

/* Refuses tangled cells, and parts that overlap or that touch without sharing faces. The draft lends its
 * origin and its names of regions to the messages. */
bool mesh_validate(const Mesh *mesh, const MeshDraft *draft, Error *error);

#endif
