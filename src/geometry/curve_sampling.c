#include "geometry/curve_sampling.h"

#include <float.h>

#include "formula/events.h"

enum {
  FIRST_SAMPLES = 251, /* a prime, so that the samples do not fall in step with a wave */
  MOST_SAMPLES = 400000,
};

static const double SPAN_TURN = 0.1;
static const double LEAST_JUMP = 1e-5; /* of the extent; a square root climbs 1e-7 within round-off */

typedef struct {
  double s;
  Vector point, direction;
} Sample;

typedef struct {
  Outline *outline;
  int node;
  ShapeKind kind;
  const Region *region;
  Error *error;
  Curve whole;       /* with an unlimited parameter, so that its formulas are always read */
  double start, end; /* the true range */
  double resolution; /* of the parameter */
  int sample_count;

  int first_piece; /* the node's */
  int first_span;  /* of the piece in progress */
  Sample opening;  /* where that piece began */
  Sample reached;  /* where its last span ended */
  bool straight;   /* it has had one direction throughout */
} Tracer;

static bool tracer_is_graph(const Tracer *tracer) {
  return tracer->kind == SHAPE_ABOVE || tracer->kind == SHAPE_BELOW;
}

static const Formula *polar_coordinate(FormulaStore *store, const Shape *shape, int axis, Error *error) {
  const Formula *wave = NULL;
  if (!formula_parse(store, axis ? "sin(s)" : "cos(s)", NULL, NO_ORIGIN, &wave, error))
    return NULL;
  return formula_add(store, formula_number(store, shape->numbers[axis]),
                     formula_multiply(store, shape->formulas[0], wave));
}

static const Formula *coordinate_formula(FormulaStore *store, const Shape *shape, int axis, Error *error) {
  if (shape->kind == SHAPE_CURVE)
    return shape->formulas[axis];
  if (shape->kind == SHAPE_POLAR)
    return polar_coordinate(store, shape, axis, error);
  const Formula *s = formula_variable(store, VARIABLE_S);
  return axis ? formula_substitute(store, shape->formulas[0], VARIABLE_X, s) : s;
}

static bool fail_too_long(const Tracer *tracer) {
  return FAIL_SHAPE(tracer->error, tracer->region, "has too long a formula; simplify it");
}

static bool tracer_start(Tracer *tracer, Outline *outline, int index, Error *error) {
  const SetNode *node = &outline->sets.nodes.items[index];
  FormulaStore *store = outline->sets.problem->formulas;
  *tracer = (Tracer){.outline = outline, .node = index, .kind = node->shape->kind, .error = error};
  tracer->region = outline_region(outline, index);
  tracer->first_piece = outline->pieces.count;
  tracer->start = tracer_is_graph(tracer) ? node->window.lower[0] : 0;
  tracer->end = tracer_is_graph(tracer) ? node->window.upper[0] : 2 * M_PI;
  tracer->resolution = 16 * DBL_EPSILON * fmax(fabs(tracer->start), fabs(tracer->end));
  Curve *whole = &tracer->whole;
  *whole = (Curve){.kind = CURVE_FORMULA, .start = -INFINITY, .end = INFINITY};
  for (int axis = 0; axis < 2; axis++) {
    whole->position[axis] = coordinate_formula(store, node->shape, axis, error);
    whole->velocity[axis] = formula_derivative(store, whole->position[axis], VARIABLE_S);
    if (!whole->velocity[axis])
      return fail_too_long(tracer);
  }
  return true;
}

static bool fail_not_finite(const Tracer *tracer, double s) {
  if (tracer_is_graph(tracer))
    return FAIL_SHAPE(tracer->error, tracer->region,
                      "is not finite at x = %g; its formula must have a value for all x from %g to %g", s,
                      tracer->start, tracer->end);
  return FAIL_SHAPE(tracer->error, tracer->region,
                    "is not finite at s = %g; its formulas must have a value for all s from 0 to 2*pi", s);
}

static bool take_sample(Tracer *tracer, double s, Sample *sample) {
  if (++tracer->sample_count > MOST_SAMPLES)
    return FAIL_SHAPE(tracer->error, tracer->region, "bends too often to be meshed; use a smoother curve");
  Curve limited = tracer->whole;
  limited.start = tracer->start;
  limited.end = tracer->end;
  *sample = (Sample){s, curve_point(&tracer->whole, s), curve_direction(&limited, s)};
  return vector_is_finite(sample->point) || fail_not_finite(tracer, s);
}

bool trace_rough_bounds(Outline *outline, int node, Error *error) {
  Tracer tracer;
  TRY(tracer_start(&tracer, outline, node, error));
  for (int i = 0; i < FIRST_SAMPLES; i++) {
    double s = 2 * M_PI * (i + 0.3) / FIRST_SAMPLES;
    Vector point = curve_point(&tracer.whole, s);
    if (!vector_is_finite(point))
      return fail_not_finite(&tracer, s);
    bounds_include(&outline->sets.nodes.items[node].bounds, 2, (double[]){point.x, point.y});
  }
  return true;
}

static double least_jump(const Tracer *tracer) {
  return LEAST_JUMP * tracer->outline->extent + tracer->outline->tolerance;
}

/* Gives the last piece and the next the same joint: that of the slower, in which round-off moves it less. */
static void share_joint(Tracer *tracer, Sample *next) {
  Outline *outline = tracer->outline;
  Curve *last = &outline->pieces.items[outline->pieces.count - 1].curve;
  double speed = vector_length(curve_velocity(&tracer->whole, next->s));
  if (last->kind == CURVE_FORMULA && speed < vector_length(curve_velocity(last, last->end)))
    last->to = outline->spans.items[outline->spans.count - 1].to = next->point;
  next->point = last->to;
}

/* Starts a piece where the last one ended, or bridges the jump between them. */
static bool open_piece(Tracer *tracer, Sample sample) {
  Outline *outline = tracer->outline;
  if (outline->pieces.count > tracer->first_piece) {
    Curve bridge = curve_line(outline->pieces.items[outline->pieces.count - 1].curve.to, sample.point);
    double jump = vector_distance(bridge.from, bridge.to);
    if (jump <= least_jump(tracer))
      share_joint(tracer, &sample);
    else if (jump > 1e6 * outline->extent)
      return fail_not_finite(tracer, sample.s);
    else if (tracer->kind == SHAPE_CURVE)
      return FAIL_SHAPE(tracer->error, tracer->region,
                        "jumps from (%g, %g) to (%g, %g) at s = %g; make x(s) and y(s) continuous",
                        bridge.from.x, bridge.from.y, bridge.to.x, bridge.to.y, sample.s);
    else if (!outline_add_piece(outline, tracer->node, &bridge))
      return FAIL_MEMORY(tracer->error);
  }
  tracer->opening = tracer->reached = sample;
  tracer->first_span = outline->spans.count;
  tracer->straight = true;
  return true;
}

/* Ends the piece in progress at `sample`. One that is too short for a span is dropped. */
static bool close_piece(Tracer *tracer, const Sample *sample) {
  Outline *outline = tracer->outline;
  int span_count = outline->spans.count - tracer->first_span;
  if (!span_count)
    return true;
  Curve curve = curve_line(tracer->opening.point, sample->point);
  if (tracer->straight) {
    outline->spans.count = tracer->first_span;
    return outline_add_piece(outline, tracer->node, &curve) || FAIL_MEMORY(tracer->error);
  }
  curve = tracer->whole;
  Span *last = &outline->spans.items[outline->spans.count - 1];
  curve.start = tracer->opening.s;
  curve.from = tracer->opening.point;
  curve.end = last->end = sample->s;
  curve.to = last->to = sample->point;
  if (!outline_add_piece(outline, tracer->node, &curve))
    return FAIL_MEMORY(tracer->error);
  outline->pieces.items[outline->pieces.count - 1].first_span = tracer->first_span;
  outline->pieces.items[outline->pieces.count - 1].span_count = span_count;
  return true;
}

static bool add_span(Tracer *tracer, const Sample *to) {
  Outline *outline = tracer->outline;
  if (vector_distance(tracer->reached.point, to->point) < 8 * outline->tolerance)
    return true;
  Span span = {outline->pieces.count, tracer->reached.s, to->s, tracer->reached.point, to->point};
  tracer->straight &= fabs(vector_turn(tracer->opening.direction, to->direction)) < 1e-14 &&
                      vector_length(tracer->opening.direction) > 0;
  tracer->reached = *to;
  return LIST_ADD(&outline->pool, outline->spans, span) || FAIL_MEMORY(tracer->error);
}

/* A flat stretch has at most one point with a level or upright tangent; a span ends there. */
static bool add_monotone_spans(Tracer *tracer, const Sample *a, const Sample *b) {
  bool turns_in_x = a->direction.x * b->direction.x < 0, turns_in_y = a->direction.y * b->direction.y < 0;
  if (turns_in_x || turns_in_y) {
    Curve stretch = tracer->whole;
    stretch.start = tracer->start;
    stretch.end = tracer->end;
    double s = a->s;
    Sample extreme;
    curve_find_parallel(&stretch, a->s, b->s, (Vector){turns_in_y, !turns_in_y}, &s);
    TRY(take_sample(tracer, s, &extreme) && add_span(tracer, &extreme));
  }
  return add_span(tracer, b);
}

static bool stretch_is_flat(const Tracer *tracer, const Sample *a, const Sample *b) {
  Vector chord = vector_between(a->point, b->point);
  if (fabs(vector_turn(a->direction, b->direction)) > SPAN_TURN)
    return false;
  return vector_length(chord) <= tracer->outline->tolerance ||
         fmax(fabs(vector_turn(a->direction, chord)), fabs(vector_turn(chord, b->direction))) <= SPAN_TURN;
}

/* Halves a stretch until it is flat. One that never is holds a corner. At most 50 levels deep. */
static bool trace_stretch(Tracer *tracer, const Sample *a, const Sample *b) {
  if (b->s - a->s <= tracer->resolution)
    return close_piece(tracer, a) && open_piece(tracer, *b);
  Sample middle;
  TRY(take_sample(tracer, 0.5 * (a->s + b->s), &middle));
  if (stretch_is_flat(tracer, a, &middle) && stretch_is_flat(tracer, &middle, b))
    return add_monotone_spans(tracer, a, &middle) && add_monotone_spans(tracer, &middle, b);
  return trace_stretch(tracer, a, &middle) && trace_stretch(tracer, &middle, b);
}

static bool trace_range(Tracer *tracer, double start, double end) {
  if (end - start <= 4 * tracer->resolution)
    return true;
  int count = (int)ceil(FIRST_SAMPLES * (end - start) / (tracer->end - tracer->start));
  Sample a, b;
  TRY(take_sample(tracer, start, &a) && open_piece(tracer, a));
  for (int i = 1; i <= count; i++, a = b) {
    TRY(take_sample(tracer, i == count ? end : start + (end - start) * i / count, &b));
    TRY(trace_stretch(tracer, &a, &b));
  }
  return close_piece(tracer, &a);
}

/* Where conditions switch, as times t = s - start. */
static bool find_switches(Tracer *tracer, FormulaEvent **events, int *count) {
  FormulaStore *store = tracer->outline->sets.problem->formulas;
  const Formula *s =
      formula_add(store, formula_number(store, tracer->start), formula_variable(store, VARIABLE_T));
  const Formula *formulas[4];
  for (int i = 0; i < 4; i++) {
    const Formula *const *pair = i < 2 ? tracer->whole.position : tracer->whole.velocity;
    formulas[i] = formula_substitute(store, pair[i % 2], VARIABLE_S, s);
    if (!formulas[i])
      return fail_too_long(tracer);
  }
  double range = tracer->end - tracer->start;
  return formula_find_events(formulas, 4, range, range / 1000, tracer->region->shape_origin,
                             &tracer->outline->pool, events, count, tracer->error);
}

/* An end of the range, moved inwards if the formula is undefined there or has already switched. */
static double usable_end(const Tracer *tracer, double s, double inwards) {
  double inner = s + inwards * tracer->resolution;
  double gap = vector_distance(curve_point(&tracer->whole, s), curve_point(&tracer->whole, inner));
  return gap <= least_jump(tracer) ? s : inner;
}

static bool close_loop(Tracer *tracer) {
  Outline *outline = tracer->outline;
  if (outline->pieces.count == tracer->first_piece)
    return true;
  Vector first = outline->pieces.items[tracer->first_piece].curve.from;
  Vector *last = &outline->pieces.items[outline->pieces.count - 1].curve.to;
  if (vector_distance(first, *last) > least_jump(tracer))
    return FAIL_SHAPE(tracer->error, tracer->region,
                      "is not closed: it starts at (%g, %g) and ends at (%g, %g); the curve must be back at "
                      "its start when s = 2*pi",
                      first.x, first.y, last->x, last->y);
  *last = outline->spans.items[outline->spans.count - 1].to = first;
  return true;
}

bool trace_formula(Outline *outline, int node, Error *error) {
  Tracer tracer;
  TRY(tracer_start(&tracer, outline, node, error));
  if (tracer_is_graph(&tracer) && !(tracer.end - tracer.start > outline->tolerance))
    return true;
  FormulaEvent *events;
  int event_count;
  TRY(find_switches(&tracer, &events, &event_count));
  double start = usable_end(&tracer, tracer.start, 1), end = usable_end(&tracer, tracer.end, -1);
  for (int i = 0; i < event_count; i++) {
    double s = tracer.start + events[i].time;
    TRY(trace_range(&tracer, start, s - tracer.resolution));
    start = s + tracer.resolution;
  }
  TRY(trace_range(&tracer, start, end));
  return tracer_is_graph(&tracer) || close_loop(&tracer);
}
