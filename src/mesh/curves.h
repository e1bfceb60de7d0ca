/* The shapes of a mesh's faces. */
#ifndef WGHEAT_MESH_CURVES_H
#define WGHEAT_MESH_CURVES_H

#include "mesh/patch.h"

struct MeshCurves {
  unsigned char *face_to_order; /* face_count; 1 when flat */
  int *face_to_value;           /* face_count offsets into values, where a Patch's bend is kept */
  double *values;
};

/* The face's shape, flat or curved, with its normal leaving side 0. */
void mesh_face_patch(const Mesh *mesh, int face, Patch *patch);

static inline const int *mesh_face_corners(const Mesh *mesh, int face) {
  return mesh->face_to_vertex + (size_t)mesh->dimension * (size_t)face;
}

static inline int mesh_face_cell(const Mesh *mesh, int face, int side) {
  return mesh->face_to_cell[2 * (size_t)face + (size_t)side];
}

static inline int mesh_face_region(const Mesh *mesh, int face, int side) {
  return mesh->face_to_region[2 * (size_t)face + (size_t)side];
}

static inline bool mesh_face_is_outer(const Mesh *mesh, int face) {
  return mesh_face_region(mesh, face, 1) == MESH_NONE;
}

#endif
