/* The mesh of a finished draft with a halo. Every rank of the team makes each call. */
#ifndef WGHEAT_MESH_PART_HALO_MESH_H
#define WGHEAT_MESH_PART_HALO_MESH_H

#include "mesh/part/halo.h"

/* Builds it with the cells in the whole mesh's order, which the halo then follows too, and gives it a `part`.
 * *mesh must be freed even after a failure. */
bool halo_build(Halo *halo, MeshDraft *draft, Mesh **mesh, Error *error);

/* Whether the two ranks beside each face have made exactly the same of it. */
bool halo_fits(const Halo *halo, const Mesh *mesh);

/* Gives the mesh its team and the whole's bounding box. Only the rank's own cells keep their outer faces, so
 * the rim of the halo is taken for no boundary. */
void halo_close(const Halo *halo, Mesh *mesh);

#endif
