/* A cell's own affine coordinates: x = origin + sum of local_b axes[b]. A flat simplex is the reference
 * simplex in its frame, so all of them share one table of basis values. */
#ifndef WGHEAT_SPACE_FRAME_H
#define WGHEAT_SPACE_FRAME_H

#include "mesh/mesh.h"

typedef struct {
  double origin[3];
  double axes[3][3]; /* right-handed; beyond the dimension they are e_y and e_z */
} Frame;

/* At the origin, with the first `dimension` axes zero. */
static inline Frame frame_without_axes(int dimension) {
  return (Frame){.axes = {[1][1] = dimension < 2, [2][2] = dimension < 3}};
}

/* Spans the cell with its own corners, picked far apart. */
Frame frame_of_cell(const Mesh *mesh, int cell);

double frame_determinant(const Frame *frame);

/* Row b is the gradient of local coordinate b. */
void frame_invert(const Frame *frame, double inverse[3][3]);

/* `position` has 3 rows of `count`, and `local` one for each dimension. */
void frame_to_local(const Frame *frame, int dimension, int count, const double *position, double *local);

/* The greatest distance between two of the cell's vertices. */
double cell_diameter(const Mesh *mesh, int cell);

#endif
