/* Cell sizes that are formulas of position. */
#ifndef WGHEAT_MESH_REFINE_SIZES_H
#define WGHEAT_MESH_REFINE_SIZES_H

#include "mesh/draft.h"
#include "scenario/problem.h"

/* If the problem has such sizes, replaces the draft, of which `mesh` was built, by one that is bisected until
 * it meets them. */
bool draft_follow_sizes(const Problem *problem, const Mesh *mesh, MeshDraft *draft, Error *error);

#endif
