/* A region's shape as the user wrote it: primitives and set operations. */
#ifndef WGHEAT_SCENARIO_SHAPE_H
#define WGHEAT_SCENARIO_SHAPE_H

#include "base/pool.h"
#include "formula/formula.h"

typedef enum {
  SHAPE_RECTANGLE, /* x0, y0, x1, y1 with x0 < x1 and y0 < y1 */
  SHAPE_CIRCLE,    /* x, y, r */
  SHAPE_ELLIPSE,   /* x, y, a, b */
  SHAPE_POLYGON,   /* x1, y1, x2, y2, ...: three corners or more, none repeated in a row */
  SHAPE_POLAR,     /* x, y; formulas[0] is r(s) */
  SHAPE_CURVE,     /* formulas are x(s) and y(s) */
  SHAPE_ABOVE,     /* formulas[0] is y(x) */
  SHAPE_BELOW,
  SHAPE_BOX,       /* x0, y0, z0, x1, y1, z1, ordered as for a rectangle */
  SHAPE_SPHERE,    /* x, y, z, r */
  SHAPE_CYLINDER,  /* x0, y0, z0, x1, y1, z1, r: the centres of its ends, and its radius */
  SHAPE_INTERVAL,  /* x0, x1 with x0 < x1 */
  SHAPE_ELLIPSOID, /* x, y, z, a, b, c; not all three alike */
  SHAPE_CONE,      /* as a cylinder, with a radius for each end; they differ, and one may be 0 */
  SHAPE_UNION,
  SHAPE_DIFFERENCE,
  SHAPE_INTERSECTION,
} ShapeKind;

typedef struct Shape {
  ShapeKind kind;
  int dimension;
  int number_count;
  const double *numbers; /* finite; radii and extents are positive */
  const Formula *formulas[2];
  const struct Shape *left, *right; /* of a set operation */
} Shape;

/* Bounds the depth of a shape too. */
enum { SHAPE_MAX_PRIMITIVES = 5000 };

/* The shape belongs to `pool`. `scope` may be NULL. */
bool shape_parse(Pool *pool, FormulaStore *store, const char *text, const FormulaScope *scope, Origin origin,
                 const Shape **shape, Error *error);

#endif
