/* Cuts a mesh along the edges of the conditions of `where`. A straight edge is followed exactly, and a curved
 * one by chords that are short enough for the tolerance. */
#ifndef WGHEAT_MESH_BOUNDARY_FOLLOW_H
#define WGHEAT_MESH_BOUNDARY_FOLLOW_H

#include "mesh/boundaries.h"

/* `mesh` was built from the draft, and the naming has the draft's marks. If any cell is cut, the draft is
 * replaced by one of simplices, with marks of its own. */
bool draft_follow_conditions(const Mesh *mesh, const Naming *naming, BoundaryList list, MeshDraft *draft,
                             Error *error);

#endif
