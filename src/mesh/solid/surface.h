/* The exact surfaces of solid shapes, continued without bound. */
#ifndef WGHEAT_MESH_SOLID_SURFACE_H
#define WGHEAT_MESH_SOLID_SURFACE_H

#include <stdbool.h>

#include "mesh/point.h"

typedef enum { SURFACE_PLANE, SURFACE_SPHERE, SURFACE_CYLINDER, SURFACE_CONE, SURFACE_ELLIPSOID } SurfaceKind;

typedef struct {
  SurfaceKind kind;
  Point origin;  /* a point of the plane or of the axis, or the centre */
  Point axis;    /* of unit length: the plane's normal or the direction; zero for a sphere or an ellipsoid */
  double radius; /* infinite for a plane; a cone's at its origin, the wider end; an ellipsoid's mean */
  double taper;  /* what a cone's radius loses for each length along its axis */
  Point semi_axes; /* of an ellipsoid */
} Surface;

static inline Surface surface_plane(Point origin, Point normal) {
  return (Surface){.kind = SURFACE_PLANE, .origin = origin, .axis = normal, .radius = INFINITY};
}

/* The least radius of curvature near a point, but no more than `radius`, and not 0 at a tip. */
double surface_radius_near(const Surface *surface, Point point);

/* The signed distance of a point, and the unit vector along which it grows. */
double surface_height(const Surface *surface, Point point, Point *normal);

/* Whether two surfaces have nearly the same normal at a point, up to its sign. */
bool surfaces_are_tangent(const Surface *a, const Surface *b, Point point);

/* A point near `point` on both surfaces, or on the first if `second` is NULL. */
Point surfaces_project(const Surface *first, const Surface *second, Point point);

#endif
