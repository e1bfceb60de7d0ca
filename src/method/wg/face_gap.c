#include "method/wg/face_gap.h"

bool face_gap(const Space *space, int cell, int index, const CellWork *work, FaceGap *result) {
  int face = mesh_cell_faces(space->mesh, cell)[index], n = element_local_size(space, cell);
  if (space->mesh->face_to_boundary[face] == MESH_AXIS)
    return false;
  FacePoints *points = &result->points;
  double *basis = work->table, *gap = work->gap;
  result->face = face;
  space_face_points(space, face, mesh_side(space->mesh, face, cell), points);
  int count = points->count, first = space->size + index * space->face_size;
  space_basis_at(space, cell, count, points->position, basis);
  dense_zero(times(count, n), gap);
  for (int q = 0; q < count; q++) {
    for (int j = 0; j < space->size; j++)
      gap[q * n + j] = -basis[j * count + q];
    for (int j = 0; j < space->face_size; j++)
      gap[q * n + first + j] = points->basis[j * count + q];
  }
  result->local_size = n;
  result->cell_basis = basis;
  result->values = gap;
  return true;
}
