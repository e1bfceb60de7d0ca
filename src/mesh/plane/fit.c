#include "mesh/plane/fit.h"

#include <float.h>

/* An edge that needs more is split, so that quadrature over cells stays cheap and accurate. */
enum { MOST_ORDER = 14 };

/* What an edge beside a singular point may miss by: in area over the domain's width squared, and over its
 * length. */
static const double SINGULAR_AREA = 1e-13, SINGULAR_DISTANCE = 1e-3;

/* A stretch of a curve as a map from [0, 1]. */
typedef struct {
  const Curve *curve;
  double start, end;
  bool over_chord; /* as a graph over its chord, and not in the curve's own parameter */
  Vector ends[2];
  Vector shifts[2]; /* from the true curve to the ends, which may have been merged with points nearby */
} Stretch;

/* Where a graph is steep its parameter is too coarse, so the last step is along the tangent. */
static Vector point_over_chord(const Stretch *stretch, double fraction) {
  Vector chord = vector_between(stretch->ends[0], stretch->ends[1]);
  Vector foot = vector_step(stretch->ends[0], fraction, chord);
  double s = curve_meet_line(stretch->curve, stretch->start, stretch->end, foot, (Vector){-chord.y, chord.x});
  Vector point = curve_point(stretch->curve, s), tangent = curve_direction(stretch->curve, s);
  double step = vector_dot(vector_between(point, foot), chord) / vector_dot(tangent, chord);
  return isfinite(step) ? vector_step(point, step, tangent) : point;
}

static Vector stretch_point(const Stretch *stretch, double fraction) {
  if (fraction <= 0 || fraction >= 1)
    return stretch->ends[fraction >= 1];
  if (stretch->over_chord)
    return point_over_chord(stretch, fraction);
  Vector point = curve_point(stretch->curve, stretch->start + fraction * (stretch->end - stretch->start));
  return vector_step(point, 1, vector_blend(stretch->shifts[0], stretch->shifts[1], fraction));
}

/* The distance between the fit and the curve at one fraction, by the barycentric formula. */
static double fit_error_at(const Stretch *stretch, const EdgeFit *fit, double fraction) {
  Vector exact = stretch_point(stretch, fraction), sum = {0, 0};
  double total = 0;
  for (int i = 0; i <= fit->order; i++) {
    double weight =
        (i % 2 ? -1 : 1) * (i % fit->order ? 1 : 0.5) / (fraction - draft_edge_parameter(fit->order, i));
    sum = vector_step(sum, weight, vector_between(exact, (Vector){fit->nodes[2 * i], fit->nodes[2 * i + 1]}));
    total += weight;
  }
  return vector_length(sum) / fabs(total);
}

/* Returns the error, sampled between the nodes at each end and in the middle. */
static double fit_at_order(const Stretch *stretch, int order, EdgeFit *fit) {
  fit->order = order;
  for (int i = 0; i <= order; i++) {
    Vector point = stretch_point(stretch, draft_edge_parameter(order, i));
    fit->nodes[2 * i] = point.x;
    fit->nodes[2 * i + 1] = point.y;
  }
  const int between[] = {1, order - 1, order + 1, 2 * order - 1};
  double error = 0;
  for (int i = 0; i < 4; i++)
    error = fmax(error, fit_error_at(stretch, fit, draft_edge_parameter(2 * order, between[i])));
  return error;
}

/* Raises the order until the error is below `goal`, and returns the last error. */
static double fit_to_goal(const Stretch *stretch, double goal, int most_order, EdgeFit *fit) {
  double error = INFINITY;
  for (int order = 4; order <= most_order && !(error <= goal); order += 2)
    error = fit_at_order(stretch, order, fit);
  return error;
}

/* Whether the parameter nearly stands still at an end, as at a cusp. Refinement in it would fold cells. */
static bool stretch_stalls(const Stretch *stretch) {
  double speed = fmin(vector_length(curve_velocity(stretch->curve, stretch->start)),
                      vector_length(curve_velocity(stretch->curve, stretch->end)));
  return speed * (stretch->end - stretch->start) < 0.3 * vector_distance(stretch->ends[0], stretch->ends[1]);
}

bool edge_fit(const Geometry *geometry, int arc, double start, double end, EdgeFit *fit) {
  const Curve *curve = &geometry->arcs[arc].curve;
  Curve unpinned = *curve;
  unpinned.start = -INFINITY;
  unpinned.end = INFINITY;
  Stretch stretch = {.curve = curve, .start = start, .end = end};
  double extent = geometry_extent(geometry), magnitude = extent;
  for (int i = 0; i < 2; i++) {
    stretch.ends[i] = curve_point(curve, i ? end : start);
    stretch.shifts[i] = vector_between(curve_point(&unpinned, i ? end : start), stretch.ends[i]);
    magnitude = fmax(magnitude, vector_length(stretch.ends[i]));
  }
  double round_off = 4 * DBL_EPSILON * magnitude, length = vector_distance(stretch.ends[0], stretch.ends[1]);
  for (int pass = 0; pass < 2; pass++) {
    double goal = pass ? 32 * round_off : round_off; /* the formula itself may lose some digits */
    for (int over_chord = stretch_stalls(&stretch); over_chord < 2; over_chord++) {
      stretch.over_chord = over_chord;
      if (fit_to_goal(&stretch, goal, MOST_ORDER, fit) <= goal)
        return true;
    }
  }
  /* Next to a singular point high orders gain little. */
  double acceptable = fmin(SINGULAR_AREA * extent * extent / length, SINGULAR_DISTANCE * length);
  return fit_to_goal(&stretch, acceptable, 8, fit) <= acceptable;
}

void edge_add_to_draft(const Geometry *geometry, int arc, double start, double end, const int vertices[2],
                       MeshDraft *draft) {
  if (geometry->arcs[arc].curve.kind == CURVE_LINE || draft->pool.failed)
    return;
  EdgeFit fit = {0};
  edge_fit(geometry, arc, start, end, &fit);
  draft_add_curved_edge(draft, vertices[0], vertices[1], fit.order, fit.nodes);
}
