#include "geometry/bounds.h"

Bounds bounds_empty(void) {
  return (Bounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

void bounds_include(Bounds *bounds, int dimension, const double *point) {
  for (int axis = 0; axis < 3; axis++) {
    bounds->lower[axis] = fmin(bounds->lower[axis], axis < dimension ? point[axis] : 0);
    bounds->upper[axis] = fmax(bounds->upper[axis], axis < dimension ? point[axis] : 0);
  }
}

double bounds_extent(const Bounds *bounds, int dimension) {
  double extent = 0;
  for (int axis = 0; axis < dimension; axis++)
    extent = fmax(extent, bounds->upper[axis] - bounds->lower[axis]);
  return extent;
}

double bounds_magnitude(const Bounds *bounds, int dimension) {
  double magnitude = 0;
  for (int axis = 0; axis < dimension; axis++)
    magnitude = fmax(magnitude, fmax(-bounds->lower[axis], bounds->upper[axis]));
  return magnitude;
}

Bounds bounds_intersection(Bounds a, const Bounds *b) {
  for (int axis = 0; axis < 3; axis++) {
    a.lower[axis] = fmax(a.lower[axis], b->lower[axis]);
    a.upper[axis] = fmin(a.upper[axis], b->upper[axis]);
    if (a.lower[axis] > a.upper[axis])
      return bounds_empty();
  }
  return a;
}
