#include "method/frame.h"

#include <math.h>
#include <string.h>

static double dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void cross(const double a[3], const double b[3], double c[3]) {
  c[0] = a[1] * b[2] - a[2] * b[1];
  c[1] = a[2] * b[0] - a[0] * b[2];
  c[2] = a[0] * b[1] - a[1] * b[0];
}

double frame_determinant(const Frame *frame) {
  double normal[3];
  cross(frame->axes[0], frame->axes[1], normal);
  return dot(normal, frame->axes[2]);
}

/* How far the first `axis + 1` axes are from being dependent. */
static double spread(const Frame *frame, int axis) {
  double normal[3];
  cross(frame->axes[0], frame->axes[1], normal);
  return axis == 0   ? dot(frame->axes[0], frame->axes[0])
         : axis == 1 ? dot(normal, normal)
                     : fabs(dot(normal, frame->axes[2]));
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
  Frame frame = {.axes[2][2] = mesh->dimension == 2};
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

void frame_invert(const Frame *frame, double inverse[3][3]) {
  cross(frame->axes[1], frame->axes[2], inverse[0]);
  cross(frame->axes[2], frame->axes[0], inverse[1]);
  cross(frame->axes[0], frame->axes[1], inverse[2]);
  double scale = 1 / dot(inverse[2], frame->axes[2]);
  for (int b = 0; b < 3; b++)
    for (int a = 0; a < 3; a++)
      inverse[b][a] *= scale;
}

void frame_to_local(const Frame *frame, int dimension, int count, const double *position, double *local) {
  double inverse[3][3];
  frame_invert(frame, inverse);
  for (int q = 0; q < count; q++) {
    double offset[3];
    for (int a = 0; a < 3; a++)
      offset[a] = position[a * count + q] - frame->origin[a];
    for (int b = 0; b < dimension; b++)
      local[b * count + q] = dot(inverse[b], offset);
  }
}

double cell_diameter(const Mesh *mesh, int cell) {
  const int *faces = mesh_cell_faces(mesh, cell);
  int d = mesh->dimension, count = d * mesh_cell_face_count(mesh, cell);
  double greatest = 0;
  for (int i = 0; i < count; i++) {
    const double *p = mesh_face_vertex(mesh, faces[i / d], i % d);
    for (int j = 0; j < i; j++) {
      const double *q = mesh_face_vertex(mesh, faces[j / d], j % d);
      double gap[3] = {p[0] - q[0], p[1] - q[1], p[2] - q[2]};
      greatest = dot(gap, gap) > greatest ? dot(gap, gap) : greatest;
    }
  }
  return sqrt(greatest);
}
