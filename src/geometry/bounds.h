/* Boxes with sides along the axes. In the plane, z is 0. */
#ifndef WGHEAT_GEOMETRY_BOUNDS_H
#define WGHEAT_GEOMETRY_BOUNDS_H

#include "geometry/plane.h"

/* Empty when lower exceeds upper; infinite where a shape is unbounded. */
typedef struct {
  double lower[3], upper[3];
} Bounds;

Bounds bounds_empty(void);
void bounds_include(Bounds *bounds, int dimension, const double *point);

/* The longest side, and the largest coordinate in absolute value. */
double bounds_extent(const Bounds *bounds, int dimension);
double bounds_magnitude(const Bounds *bounds, int dimension);

Bounds bounds_intersection(Bounds a, const Bounds *b);

static inline Bounds bounds_union(Bounds a, const Bounds *b) {
  for (int axis = 0; axis < 3; axis++) {
    a.lower[axis] = lesser(a.lower[axis], b->lower[axis]);
    a.upper[axis] = greater(a.upper[axis], b->upper[axis]);
  }
  return a;
}

/* The least box that holds both points. */
static inline Bounds rectangle_around(Vector a, Vector b) {
  return (Bounds){{lesser(a.x, b.x), lesser(a.y, b.y), 0}, {greater(a.x, b.x), greater(a.y, b.y), 0}};
}

#endif
