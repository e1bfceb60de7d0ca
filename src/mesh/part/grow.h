/* Makes one rank's part of a fine mesh from a coarse one that all ranks have, by the steps that a serial run
 * takes on the whole. Every rank of the team makes each call. */
#ifndef WGHEAT_MESH_PART_GROW_H
#define WGHEAT_MESH_PART_GROW_H

#include "mesh/generate.h"

/* Does what the sequel leaves to do with the draft, which is empty for a grid that is divided, and makes
 * polygons if they are asked for. The draft is then that of the mesh, which has this rank's cells and a layer
 * of others; see halo_close. `cell_to_rank`, in the mesh's pool, has MESH_NONE for those. *mesh must be freed
 * even after a failure. */
bool part_grow(const Problem *problem, Team *team, DraftSequel *sequel, MeshDraft *draft, Mesh **mesh,
               int **cell_to_rank, Error *error);

/* Gives the problem an interface for every two regions that touch on any rank, in a serial run's order. */
bool part_add_interfaces(Problem *problem, const Mesh *mesh, Error *error);

#endif
