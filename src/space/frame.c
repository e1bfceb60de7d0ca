#include "space/frame.h"

#include <math.h>
#include <string.h>

#include "mesh/point.h"

/* The cross product of the two axes other than `axis`, in cyclic order. */
static inline Point frame_cofactor(const Frame *frame, int axis) {
  return point_cross(point_load(frame->axes[(axis + 1) % 3]), point_load(frame->axes[(axis + 2) % 3]));
}

double frame_determinant(const Frame *frame) {
  return point_dot(frame_cofactor(frame, 2), point_load(frame->axes[2]));
}

void frame_invert(const Frame *frame, double inverse[3][3]) {
  double scale = 1 / frame_determinant(frame);
  for (int b = 0; b < 3; b++)
    for (int a = 0; a < 3; a++)
      inverse[b][a] = scale * frame_cofactor(frame, b).at[a];
}

/* How far the first `axis + 1` axes are from being dependent. */
static double spread(const Frame *frame, int axis) {
  if (axis == 2)
    return fabs(frame_determinant(frame));
  Point span = axis ? frame_cofactor(frame, 2) : point_load(frame->axes[0]);
  return point_dot(span, span);
}

static void try_axis(Frame *frame, int axis, const double point[3]) {
  Frame trial = *frame;
  for (int a = 0; a < 3; a++)
    trial.axes[axis][a] = point[a] - frame->origin[a];
  if (spread(&trial, axis) > spread(frame, axis))
    *frame = trial;
}

/* The middle of a curved face is a candidate too: a sliver under an arc has nearly collinear vertices. */
static void try_face(const Mesh *mesh, int face, int axis, Frame *frame) {
  for (int corner = 0; corner < mesh->dimension; corner++)
    try_axis(frame, axis, mesh_face_vertex(mesh, face, corner));
  if (mesh_face_is_curved(mesh, face)) {
    double middle[2] = {1.0 / mesh->dimension, 1.0 / mesh->dimension}, point[3];
    mesh_face_map(mesh, face, 1, middle, point, NULL);
    try_axis(frame, axis, point);
  }
}

Frame frame_of_cell(const Mesh *mesh, int cell) {
  const int *faces = mesh_cell_faces(mesh, cell);
  Frame frame = frame_without_axes(mesh->dimension);
  memcpy(frame.origin, mesh_face_vertex(mesh, faces[0], 0), sizeof frame.origin);
  for (int axis = 0; axis < mesh->dimension; axis++)
    for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++)
      try_face(mesh, faces[i], axis, &frame);
  if (frame_determinant(&frame) < 0) {
    Frame mirrored = frame;
    memcpy(frame.axes[0], mirrored.axes[1], sizeof frame.axes[0]);
    memcpy(frame.axes[1], mirrored.axes[0], sizeof frame.axes[1]);
  }
  return frame;
}

void frame_to_local(const Frame *frame, int dimension, int count, const double *position, double *local) {
  double inverse[3][3];
  frame_invert(frame, inverse);
  for (int q = 0; q < count; q++) {
    Point at = {{position[q], position[count + q], position[2 * count + q]}};
    for (int b = 0; b < dimension; b++)
      local[b * count + q] = point_dot(point_load(inverse[b]), point_minus(at, point_load(frame->origin)));
  }
}

double cell_diameter(const Mesh *mesh, int cell) {
  const int *faces = mesh_cell_faces(mesh, cell);
  int d = mesh->dimension, count = d * mesh_cell_face_count(mesh, cell);
  double greatest = 0;
  for (int i = 0; i < count; i++) {
    Point from = point_load(mesh_face_vertex(mesh, faces[i / d], i % d));
    for (int other = 0; other <= i / d; other++)
      for (int corner = 0; corner < d; corner++) {
        Point gap = point_minus(from, point_load(mesh_face_vertex(mesh, faces[other], corner)));
        greatest = greater(greatest, point_dot(gap, gap));
      }
  }
  return sqrt(greatest);
}
