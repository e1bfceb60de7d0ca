#include "mesh/solid/surface.h"

static const double TANGENT_SINE = 1e-4;
static const double ON_BOTH = 1e-16; /* the round-off of coordinates of order one */

double surface_height(const Surface *surface, Point point, Point *normal) {
  Point offset = point_minus(point, surface->origin);
  double along = point_dot(offset, surface->axis);
  *normal = surface->axis;
  if (surface->kind == SURFACE_PLANE)
    return along;
  offset = point_add(offset, -along, surface->axis);
  double distance = point_length(offset);
  *normal = point_add((Point){{0}}, distance > 0 ? 1 / distance : 0, offset);
  return distance - surface->radius;
}

bool surfaces_are_tangent(const Surface *a, const Surface *b, Point point) {
  Point normals[2];
  surface_height(a, point, &normals[0]);
  surface_height(b, point, &normals[1]);
  return point_length(point_cross(normals[0], normals[1])) < TANGENT_SINE;
}

/* Newton's method with the shortest step, which lies in the span of the two normals. */
Point surfaces_project(const Surface *first, const Surface *second, Point point) {
  Point m, n;
  for (int step = 0; step < 12; step++) {
    double f = surface_height(first, point, &m);
    if (!second || surfaces_are_tangent(first, second, point))
      return point_add(point, -f, m);
    double g = surface_height(second, point, &n), cosine = point_dot(m, n),
           squared_sine = 1 - cosine * cosine;
    if (fabs(f) + fabs(g) < ON_BOTH)
      break;
    point =
        point_add(point_add(point, (g * cosine - f) / squared_sine, m), (f * cosine - g) / squared_sine, n);
  }
  return point;
}
