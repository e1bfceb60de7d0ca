/* Points and vectors in the plane. */
#ifndef WGHEAT_GEOMETRY_PLANE_H
#define WGHEAT_GEOMETRY_PLANE_H

#include <math.h>
#include <stdbool.h>

#include "base/order.h"

typedef struct {
  double x, y;
} Vector;

static inline Vector vector_between(Vector from, Vector to) {
  return (Vector){to.x - from.x, to.y - from.y};
}

/* origin + factor step */
static inline Vector vector_step(Vector origin, double factor, Vector step) {
  return (Vector){origin.x + factor * step.x, origin.y + factor * step.y};
}

static inline Vector vector_blend(Vector from, Vector to, double fraction) {
  return vector_step(from, fraction, vector_between(from, to));
}

static inline double vector_dot(Vector a, Vector b) {
  return a.x * b.x + a.y * b.y;
}

static inline double vector_cross(Vector a, Vector b) {
  return a.x * b.y - a.y * b.x;
}

static inline double vector_length(Vector a) {
  return sqrt(vector_dot(a, a));
}

static inline double vector_distance(Vector a, Vector b) {
  return vector_length(vector_between(a, b));
}

/* The anticlockwise turn from a to b, in [-pi, pi]; 0 when either is zero. */
static inline double vector_turn(Vector a, Vector b) {
  double sine = vector_cross(a, b), cosine = vector_dot(a, b);
  return sine == 0 && cosine == 0 ? 0 : atan2(sine, cosine);
}

static inline bool vector_is_finite(Vector a) {
  return isfinite(a.x) && isfinite(a.y);
}

#endif
