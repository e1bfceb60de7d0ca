/* Divides a mesh among ranks. */
#ifndef WGHEAT_MESH_PARTITION_H
#define WGHEAT_MESH_PARTITION_H

#include "mesh/mesh.h"

/* Where a part lies in the whole mesh. It keeps the whole's order. Its cells and faces have numbers on which
 * all ranks agree; where no rank has held the whole, these have gaps and follow another order. */
struct MeshPart {
  int whole_cell_count;
  int whole_face_count; /* above every face's number */
  int *cell_to_whole, *face_to_whole;
  uint64_t *face_to_place;       /* orders, as the whole does, the faces with one region on side 0 */
  uint64_t released_fingerprint; /* of the problem and the whole; 0 if no rank has held that */
};

/* Gives the mesh a zeroed `part`. False when memory runs out. */
bool mesh_part_allocate(Mesh *mesh);

/* Gives each cell of a mesh that all ranks have one of the ranks, in an array of the mesh's pool. The parts
 * are of about equal size, with few faces between them, and none is empty. */
bool mesh_divide(Mesh *whole, Team *team, Origin origin, int **cell_to_rank, Error *error);

/* Refuses fewer cells than ranks. */
bool mesh_check_divisible(int cell_count, const Team *team, Origin origin, Error *error);

/* The cells of one part with all their faces, which keep their orientation. `whole` may be a wider part.
 * Borrows nothing. *part must be freed even after a failure. */
bool mesh_extract(const Mesh *whole, const int *cell_to_part, int index, Mesh **part, Error *error);

static inline int mesh_whole_cell_count(const Mesh *mesh) {
  return mesh->part ? mesh->part->whole_cell_count : mesh->cell_count;
}

#endif
