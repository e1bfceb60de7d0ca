/* Exact smooth curves, and the nearly straight spans into which they are cut for searching. */
#ifndef WGHEAT_GEOMETRY_CURVE_H
#define WGHEAT_GEOMETRY_CURVE_H

#include "formula/formula.h"
#include "geometry/plane.h"

typedef enum { CURVE_LINE, CURVE_ELLIPSE, CURVE_FORMULA } CurveKind;

/* A cubic that is added to a bent curve, to carry it onto vertices that lie beside its ends. */
typedef struct {
  double start, range;           /* of the parameter; no range means no shift */
  Vector ends[2], velocities[2]; /* the cubic and its derivative at each end */
} CurveShift;

/* A map from the parameter s in [start, end] to the plane, without corners inside. */
typedef struct {
  CurveKind kind;
  double start, end;
  Vector from, to;                          /* the points at start and end */
  Vector centre, radii;                     /* of an ellipse, whose parameter is the angle */
  const Formula *position[2], *velocity[2]; /* of a formula curve: x and y, and their derivatives, in s */
  CurveShift shift;
} Curve;

/* A stretch of a curve that turns by less than about 0.2 and is monotone in x and in y, so that its two ends
 * bound it. */
typedef struct {
  int curve;
  double start, end;
  Vector from, to;
} Span;

Curve curve_line(Vector from, Vector to);

Vector curve_point(const Curve *curve, double s);

/* The derivative in s. It vanishes at a cusp, and is not finite where a graph is vertical. */
Vector curve_velocity(const Curve *curve, double s);

/* The unit tangent, as a limit from inside where the velocity is of no use; zero if the curve stands still.
 */
Vector curve_direction(const Curve *curve, double s);

/* Shifts a bent curve smoothly, so that it arrives at `from` and `to` without a jump. */
void curve_shift_to_ends(Curve *curve);

/* Turns a shifted curve anticlockwise by a small angle at end 0 or 1. */
void curve_turn_end(Curve *curve, int end, double angle);

/* Positive where the curve turns left. */
double curve_curvature(const Curve *curve, double s);

/* Whether two curves that run side by side, at s and t, have about the same curvature. If not, they can only
 * touch. A radius far above `extent` counts as straight. */
bool curves_bend_alike(const Curve *a, double s, const Curve *b, double t, double extent);

/* The parameter in [start, end] nearest to `point`, on a stretch that turns little. */
double curve_project(const Curve *curve, double start, double end, Vector point);

/* The parameter between start and end at which the curve crosses the line through `origin` along
 * `direction`. The stretch's ends must not lie on the same side. */
double curve_meet_line(const Curve *curve, double start, double end, Vector origin, Vector direction);

/* Finds where the tangent is parallel to `direction`, if it passes from one side to the other. */
bool curve_find_parallel(const Curve *curve, double start, double end, Vector direction, double *s);

/* Whether the ray upwards from `point` crosses the span: 1 where the span runs leftwards, -1 rightwards, or
 * 0. Of a span's two ends only the left one counts, so that a chain of spans is crossed once. */
int span_crossing_above(const Curve *curve, const Span *span, Vector point);

/* The signed area that the line from `origin` sweeps along the span, by Simpson's rule. */
double span_swept_area(const Curve *curve, const Span *span, Vector origin);

/* A root between a and b of a function with opposite signs there; otherwise the end nearer to zero. */
double root_find(double (*function)(const void *context, double s), const void *context, double a, double b);

#endif
