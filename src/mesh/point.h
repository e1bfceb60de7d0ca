/* Arithmetic on points and vectors of three coordinates. */
#ifndef WGHEAT_MESH_POINT_H
#define WGHEAT_MESH_POINT_H

#include <math.h>
#include <stdio.h>

#include "base/order.h"

typedef struct {
  double at[3];
} Point;

static inline Point point_load(const double *xyz) {
  return (Point){{xyz[0], xyz[1], xyz[2]}};
}

/* Reads only so many coordinates. */
static inline Point point_of_dimension(const double *x, int dimension) {
  return (Point){{x[0], dimension > 1 ? x[1] : 0, dimension > 2 ? x[2] : 0}};
}

/* a + factor b */
static inline Point point_add(Point a, double factor, Point b) {
  return (Point){{a.at[0] + factor * b.at[0], a.at[1] + factor * b.at[1], a.at[2] + factor * b.at[2]}};
}

static inline Point point_minus(Point a, Point b) {
  return point_add(a, -1, b);
}

static inline double point_dot(Point a, Point b) {
  return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline Point point_cross(Point a, Point b) {
  return (Point){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                  a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

/* Twice the area of a triangle in the x-y plane; positive when it is anticlockwise. */
static inline double point_turn(Point a, Point b, Point c) {
  return point_cross(point_minus(b, a), point_minus(c, a)).at[2];
}

static inline double point_length(Point a) {
  return sqrt(point_dot(a, a));
}

static inline Point point_unit(Point a) {
  return point_add((Point){{0}}, 1 / point_length(a), a);
}

static inline double point_distance(Point a, Point b) {
  return point_length(point_minus(a, b));
}

/* Of the simplex with corners 0, e1, ...; a point counts as 1. */
static inline double reference_simplex_measure(int dimension) {
  return dimension == 3 ? 1.0 / 6 : dimension == 2 ? 0.5 : 1;
}

/* The least height of a segment, a triangle or a tetrahedron, anywhere in space. */
static inline double simplex_thickness(int dimension, const Point v[]) {
  if (dimension == 0)
    return 0;
  Point a = point_minus(v[1], v[0]);
  if (dimension == 1)
    return point_length(a);
  Point normal = point_cross(a, point_minus(v[2], v[0]));
  double widest = 0;
  for (int i = 0; i <= dimension; i++) {
    Point side = point_minus(v[(i + 1) % (dimension + 1)], v[i]);
    Point face = dimension == 2 ? side : point_cross(side, point_minus(v[(i + 2) % 4], v[i]));
    widest = greater(widest, point_length(face));
  }
  return (dimension == 2 ? point_length(normal) : fabs(point_dot(normal, point_minus(v[3], v[0])))) / widest;
}

/* The largest coordinate in size, which sets the scale of round-off. */
static inline double point_magnitude(Point a) {
  return greater(fabs(a.at[0]), greater(fabs(a.at[1]), fabs(a.at[2])));
}

/* Bounds the relative error of a coordinate that was computed. */
#define COORDINATE_ROUND_OFF 1e-14

/* Bounds the relative error of a coordinate that was typed to six digits. */
#define TYPING_ERROR 1e-5

/* The fraction of the way from a to b at which that segment is nearest to the point. */
static inline double point_project(Point point, Point a, Point b) {
  Point along = point_minus(b, a);
  double squared = point_dot(along, along);
  return squared > 0 ? lesser(1, greater(0, point_dot(point_minus(point, a), along) / squared)) : 0;
}

static inline double point_segment_distance(Point point, Point a, Point b) {
  return point_distance(point, point_add(a, point_project(point, a, b), point_minus(b, a)));
}

typedef struct {
  char text[80];
} PointText;

/* "x = 1", "(x, y)" or "(x, y, z)", for messages. */
static inline PointText point_format(Point a, int dimension) {
  PointText out;
  if (dimension == 1)
    snprintf(out.text, sizeof out.text, "x = %.7g", a.at[0]);
  else if (dimension == 2)
    snprintf(out.text, sizeof out.text, "(%.7g, %.7g)", a.at[0], a.at[1]);
  else
    snprintf(out.text, sizeof out.text, "(%.7g, %.7g, %.7g)", a.at[0], a.at[1], a.at[2]);
  return out;
}

typedef struct {
  Point lower, upper;
} Box;

#define EMPTY_BOX ((Box){{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}})

/* Grows the box to hold the point with a margin around it. */
static inline void box_include(Box *box, Point point, double margin) {
  for (int axis = 0; axis < 3; axis++) {
    box->lower.at[axis] = lesser(box->lower.at[axis], point.at[axis] - margin);
    box->upper.at[axis] = greater(box->upper.at[axis], point.at[axis] + margin);
  }
}

static inline Box box_around(int count, const double *coordinates) {
  Box box = EMPTY_BOX;
  for (size_t i = 0; i < (size_t)count; i++)
    box_include(&box, point_load(coordinates + 3 * i), 0);
  return box;
}

/* The longest side. */
static inline double box_extent(const Box *box) {
  return point_magnitude(point_minus(box->upper, box->lower));
}

#endif
