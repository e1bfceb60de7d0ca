/* The exact surfaces of solid shapes, continued without bound. */
#ifndef WGHEAT_MESH_SOLID_SURFACE_H
#define WGHEAT_MESH_SOLID_SURFACE_H

#include <stdbool.h>

#include "mesh/point.h"

typedef enum { SURFACE_PLANE, SURFACE_SPHERE, SURFACE_CYLINDER } SurfaceKind;

typedef struct {
  SurfaceKind kind;
  Point origin;  /* a point of the plane or of the axis, or the centre */
  Point axis;    /* of unit length: the plane's normal or the cylinder's direction; zero for a sphere */
  double radius; /* infinite for a plane */
} Surface;

/* The signed distance of a point, and the unit vector along which it grows. */
double surface_height(const Surface *surface, Point point, Point *normal);

/* Whether two surfaces have nearly the same normal at a point, up to its sign. */
bool surfaces_are_tangent(const Surface *a, const Surface *b, Point point);

/* A point near `point` on both surfaces, or on the first if `second` is NULL. */
Point surfaces_project(const Surface *first, const Surface *second, Point point);

#endif
