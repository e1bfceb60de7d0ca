/* Cell sizes that are formulas of position. */
#ifndef WGHEAT_MESH_REFINE_SIZES_H
#define WGHEAT_MESH_REFINE_SIZES_H

#include "mesh/generate.h"

/* If the problem has such sizes, replaces the draft, of which `mesh` was built, by one that is bisected until
 * it meets them. Ranks may leave the last halvings of all cells to the sequel. */
bool draft_follow_sizes(const Problem *problem, const Mesh *mesh, MeshDraft *draft, DraftSequel *sequel,
                        Error *error);

#endif
