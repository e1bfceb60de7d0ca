#include "geometry/curve.h"

#include <float.h>

static const double FIRST_NUDGE =
    1e-13; /* of the parameter's range, away from where the velocity is of no use */

static const double CURVATURE_STEP = 1e-5;  /* of the parameter's range, for a difference of tangents */
static const double CURVATURE_MATCH = 0.05; /* the relative difference of curvatures that are alike */

Curve curve_line(Vector from, Vector to) {
  return (Curve){.kind = CURVE_LINE, .start = 0, .end = 1, .from = from, .to = to};
}

static Vector evaluate_pair(const Formula *const formulas[2], double s) {
  double variables[VARIABLE_COUNT] = {[VARIABLE_S] = s};
  return (Vector){formula_value(formulas[0], variables), formula_value(formulas[1], variables)};
}

static Vector unshifted_point(const Curve *curve, double s) {
  if (curve->kind == CURVE_ELLIPSE)
    return (Vector){curve->centre.x + curve->radii.x * cos(s), curve->centre.y + curve->radii.y * sin(s)};
  return evaluate_pair(curve->position, s);
}

static Vector unshifted_velocity(const Curve *curve, double s) {
  if (curve->kind == CURVE_ELLIPSE)
    return (Vector){-curve->radii.x * sin(s), curve->radii.y * cos(s)};
  return evaluate_pair(curve->velocity, s);
}

/* Hermite's cubic in the fraction f of the range, and its derivative in s. */
static Vector shift_at(const CurveShift *shift, double s) {
  double f = (s - shift->start) / shift->range, g = 1 - f;
  Vector sum = vector_blend(shift->ends[0], shift->ends[1], f * f * (3 - 2 * f));
  sum = vector_step(sum, shift->range * f * g * g, shift->velocities[0]);
  return vector_step(sum, -shift->range * f * f * g, shift->velocities[1]);
}

static Vector shift_velocity(const CurveShift *shift, double s) {
  double f = (s - shift->start) / shift->range, g = 1 - f;
  Vector sum =
      vector_step((Vector){0, 0}, 6 * f * g / shift->range, vector_between(shift->ends[0], shift->ends[1]));
  sum = vector_step(sum, g * (1 - 3 * f), shift->velocities[0]);
  return vector_step(sum, f * (1 - 3 * g), shift->velocities[1]);
}

Vector curve_point(const Curve *curve, double s) {
  if (s <= curve->start)
    return curve->from;
  if (s >= curve->end)
    return curve->to;
  if (curve->kind == CURVE_LINE)
    return vector_blend(curve->from, curve->to, s);
  Vector point = unshifted_point(curve, s);
  return curve->shift.range > 0 ? vector_step(point, 1, shift_at(&curve->shift, s)) : point;
}

Vector curve_velocity(const Curve *curve, double s) {
  if (curve->kind == CURVE_LINE)
    return vector_between(curve->from, curve->to);
  Vector velocity = unshifted_velocity(curve, s);
  return curve->shift.range > 0 ? vector_step(velocity, 1, shift_velocity(&curve->shift, s)) : velocity;
}

void curve_shift_to_ends(Curve *curve) {
  curve->shift = (CurveShift){.start = curve->start,
                              .range = curve->end - curve->start,
                              .ends = {vector_between(unshifted_point(curve, curve->start), curve->from),
                                       vector_between(unshifted_point(curve, curve->end), curve->to)}};
}

void curve_turn_end(Curve *curve, int end, double angle) {
  Vector velocity = curve_velocity(curve, end ? curve->end : curve->start),
         *change = &curve->shift.velocities[end];
  if (vector_is_finite(velocity))
    *change = vector_step(*change, tan(angle), (Vector){-velocity.y, velocity.x});
}

Vector curve_direction(const Curve *curve, double s) {
  double step = FIRST_NUDGE * (0.5 * (curve->start + curve->end) < s ? -1 : 1) * (curve->end - curve->start);
  for (int attempt = 0; attempt < 4; attempt++) {
    Vector velocity = curve_velocity(curve, s);
    double speed = vector_length(velocity);
    if (speed > 0 && isfinite(speed))
      return (Vector){velocity.x / speed, velocity.y / speed};
    s += step;
    step *= 1000;
  }
  return (Vector){0, 0};
}

double curve_curvature(const Curve *curve, double s) {
  double step = CURVATURE_STEP * (curve->end - curve->start);
  double before = fmax(s - step, curve->start), after = fmin(s + step, curve->end);
  return vector_turn(curve_direction(curve, before), curve_direction(curve, after)) /
         (vector_length(curve_velocity(curve, 0.5 * (before + after))) * (after - before));
}

bool curves_bend_alike(const Curve *a, double s, const Curve *b, double t, double extent) {
  double sense = vector_dot(curve_direction(a, s), curve_direction(b, t)) < 0 ? -1 : 1;
  double first = curve_curvature(a, s), second = sense * curve_curvature(b, t);
  return !(fabs(first - second) > CURVATURE_MATCH * fmax(fmax(fabs(first), fabs(second)), 1 / extent));
}

/* Regula falsi in the Illinois form, with every fourth step a bisection to bound the work. */
double root_find(double (*function)(const void *context, double s), const void *context, double a, double b) {
  double at_a = function(context, a), at_b = function(context, b);
  if (at_a == 0 || at_b == 0 || (at_a < 0) == (at_b < 0))
    return fabs(at_a) <= fabs(at_b) ? a : b;
  double resolution = DBL_EPSILON * fmax(fabs(a), fabs(b));
  for (int step = 1; step < 240 && fabs(b - a) > resolution; step++) {
    double s = b + (a - b) * (step % 4 ? at_b / (at_b - at_a) : 0.5), value = function(context, s);
    if (value == 0 || !isfinite(value))
      return s;
    if ((value < 0) == (at_b < 0)) {
      at_a *= 0.5;
    } else {
      a = b;
      at_a = at_b;
    }
    b = s;
    at_b = value;
  }
  return b;
}

typedef struct {
  const Curve *curve;
  Vector origin, direction;
} Target;

static double lead_along_tangent(const void *context, double s) {
  const Target *target = context;
  return vector_dot(vector_between(target->origin, curve_point(target->curve, s)),
                    curve_direction(target->curve, s));
}

double curve_project(const Curve *curve, double start, double end, Vector point) {
  if (curve->kind == CURVE_LINE) {
    Vector chord = vector_between(curve->from, curve->to);
    double s = vector_dot(vector_between(curve->from, point), chord) / vector_dot(chord, chord);
    return fmin(fmax(s, start), end);
  }
  Target target = {.curve = curve, .origin = point};
  if (lead_along_tangent(&target, start) < 0 && lead_along_tangent(&target, end) > 0)
    return root_find(lead_along_tangent, &target, start, end);
  double to_start = vector_distance(point, curve_point(curve, start));
  return to_start <= vector_distance(point, curve_point(curve, end)) ? start : end;
}

static double height_over_line(const void *context, double s) {
  const Target *target = context;
  return vector_cross(target->direction, vector_between(target->origin, curve_point(target->curve, s)));
}

double curve_meet_line(const Curve *curve, double start, double end, Vector origin, Vector direction) {
  return root_find(height_over_line, &(Target){curve, origin, direction}, start, end);
}

static double slope_over_line(const void *context, double s) {
  const Target *target = context;
  return vector_cross(target->direction, curve_direction(target->curve, s));
}

bool curve_find_parallel(const Curve *curve, double start, double end, Vector direction, double *s) {
  Target target = {.curve = curve, .direction = direction};
  if (!(slope_over_line(&target, start) * slope_over_line(&target, end) < 0))
    return false;
  *s = root_find(slope_over_line, &target, start, end);
  return true;
}

int span_crossing_above(const Curve *curve, const Span *span, Vector point) {
  int crossing = (span->to.x <= point.x) - (span->from.x <= point.x);
  if (!crossing || point.y >= fmax(span->from.y, span->to.y))
    return 0;
  if (point.y < fmin(span->from.y, span->to.y))
    return crossing;
  double s = curve_meet_line(curve, span->start, span->end, point, (Vector){0, 1});
  return curve_point(curve, s).y > point.y ? crossing : 0;
}

double span_swept_area(const Curve *curve, const Span *span, Vector origin) {
  Vector chord = vector_between(span->from, span->to);
  Vector middle = curve_point(curve, 0.5 * (span->start + span->end));
  return vector_cross(vector_between(origin, span->from), chord) / 2 +
         vector_cross(vector_between(span->from, middle), chord) * 2 / 3;
}
