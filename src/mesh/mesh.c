#include "mesh/mesh.h"

#include "mesh/curves.h"

void mesh_free(Mesh *mesh) {
  if (mesh)
    pool_free(&mesh->pool);
}

bool mesh_face_is_curved(const Mesh *mesh, int face) {
  return mesh->curves && mesh->curves->face_to_order[face] > 1;
}

/* The normal of a point along x. In one rank's part, either side may be the only one that has its cell. */
static double point_facing(const Mesh *mesh, int face) {
  int side = mesh_face_cell(mesh, face, 0) == MESH_NONE;
  bool is_left_end = mesh_cell_faces(mesh, mesh_face_cell(mesh, face, side))[0] == face;
  return is_left_end == side ? 1 : -1;
}

void mesh_face_patch(const Mesh *mesh, int face, Patch *patch) {
  const MeshCurves *curves = mesh->curves;
  patch_set_flat(patch, mesh->dimension, mesh->coordinates, mesh_face_corners(mesh, face));
  if (mesh->dimension == 1)
    patch->facing = point_facing(mesh, face);
  if (mesh_face_is_curved(mesh, face))
    patch_set_bend(patch, curves->face_to_order[face], curves->values + curves->face_to_value[face],
                   (int[3]){0, 1, 2});
}

static void map_point(const Mesh *mesh, int face, int count, double *position, double *normal) {
  for (int i = 0; i < 3 * count; i++) {
    position[i] = mesh_face_vertex(mesh, face, 0)[i / count];
    if (normal)
      normal[i] = i < count ? point_facing(mesh, face) : 0;
  }
}

static void map_flat_face(const Mesh *mesh, int face, int count, const double *restrict reference,
                          double *restrict position, double *restrict normal) {
  bool edge = mesh->dimension == 2;
  Point origin = point_load(mesh_face_vertex(mesh, face, 0));
  Point first = point_minus(point_load(mesh_face_vertex(mesh, face, 1)), origin);
  Point second = edge ? (Point){{0}} : point_minus(point_load(mesh_face_vertex(mesh, face, 2)), origin);
  const double *v = edge ? reference : reference + count;
  for (int axis = 0; axis < 3; axis++)
    for (int i = 0; i < count; i++)
      position[axis * count + i] = origin.at[axis] + reference[i] * first.at[axis] + v[i] * second.at[axis];
  if (!normal)
    return;
  Point outward = edge ? (Point){{first.at[1], -first.at[0], 0}} : point_cross(first, second);
  for (int axis = 0; axis < 3; axis++)
    for (int i = 0; i < count; i++)
      normal[axis * count + i] = outward.at[axis];
}

static void map_curved_face(const Mesh *mesh, int face, int count, const double *reference, double *position,
                            double *normal) {
  Patch patch;
  mesh_face_patch(mesh, face, &patch);
  patch_map(&patch, count, reference, position, normal);
}

void mesh_face_map(const Mesh *mesh, int face, int count, const double *reference, double *position,
                   double *normal) {
  if (mesh->dimension == 1)
    map_point(mesh, face, count, position, normal);
  else if (mesh_face_is_curved(mesh, face))
    map_curved_face(mesh, face, count, reference, position, normal);
  else
    map_flat_face(mesh, face, count, reference, position, normal);
}

double mesh_cell_measure(const Mesh *mesh, int cell) {
  const int *faces = mesh_cell_faces(mesh, cell);
  Point apex = point_load(mesh_face_vertex(mesh, faces[0], 0));
  double measure = 0;
  for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
    Patch patch;
    mesh_face_patch(mesh, faces[i], &patch);
    measure += (mesh_side(mesh, faces[i], cell) ? -1 : 1) * patch_cone(&patch, apex);
  }
  return measure;
}

bool cell_is_curved(const Mesh *mesh, int cell) {
  for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++)
    if (mesh_face_is_curved(mesh, mesh_cell_faces(mesh, cell)[i]))
      return true;
  return false;
}
