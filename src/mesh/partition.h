/* Divides a mesh among ranks. */
#ifndef WGHEAT_MESH_PARTITION_H
#define WGHEAT_MESH_PARTITION_H

#include "mesh/mesh.h"

/* Where a part lies in the whole mesh. Both lists increase, so a part keeps the whole's order. */
struct MeshPart {
  int whole_cell_count, whole_face_count;
  int *cell_to_whole, *face_to_whole;
};

/* Gives each cell one of `count` parts, of about equal size and with few faces between them. No part is
 * empty; `count` must not exceed the cells. */
bool mesh_partition(const Mesh *mesh, int count, int *cell_to_part, Error *error);

/* The cells of one part with all their faces, which keep their orientation. Borrows nothing.
 * *part must be freed even after a failure. */
bool mesh_extract(const Mesh *whole, const int *cell_to_part, int index, Mesh **part, Error *error);

/* The part's number for a cell of the whole mesh, or MESH_NONE. */
int mesh_part_cell(const Mesh *part, int whole_cell);

static inline int mesh_whole_cell_count(const Mesh *mesh) {
  return mesh->part ? mesh->part->whole_cell_count : mesh->cell_count;
}

#endif
