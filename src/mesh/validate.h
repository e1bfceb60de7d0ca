/* Checks of a built mesh's geometry. */
#ifndef WGHEAT_MESH_VALIDATE_H
#define WGHEAT_MESH_VALIDATE_H

#include "mesh/draft.h"

/* With this bound and its inverse, squares and cubes of lengths neither overflow nor vanish. */
#define MESH_LARGEST_COORDINATE 1e30

/* A gap narrower than this share of a face's width is taken for contact. */
#define MESH_CONTACT_GAP 1e-5

/* Ends every message about a bad cell. */
const char *mesh_mend(const MeshDraft *draft);

/* Refuses tangled cells, and parts that overlap or that touch without sharing faces. The draft lends its
 * origin and its names of regions to the messages. */
bool mesh_validate(const Mesh *mesh, const MeshDraft *draft, Error *error);

#endif
