#include "geometry/curve_sampling.h"

#include <float.h>

#include "formula/events.h"

enum {
  FIRST_SAMPLES = 251, /* a prime, so that the samples do not fall in step with a wave */
  MOST_SAMPLES = 400000,
};

static const double STRAIGHT_TURN = 1e-14; /* round-off in a direction */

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
} Sampler;

static bool sampler_is_graph(const Sampler *sampler) {
  return sampler->kind == SHAPE_ABOVE || sampler->kind == SHAPE_BELOW;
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

static bool fail_too_long(const Sampler *sampler) {
  return FAIL_SHAPE(sampler->error, sampler->region, "has too long a formula; simplify it");
}

static bool sampler_start(Sampler *sampler, Outline *outline, int index, Error *error) {
  const SetNode *node = &outline->sets.nodes.items[index];
  FormulaStore *store = outline->sets.problem->formulas;
  *sampler = (Sampler){.outline = outline, .node = index, .kind = node->shape->kind, .error = error};
  sampler->region = outline_region(outline, index);
  sampler->first_piece = outline->pieces.count;
  sampler->start = sampler_is_graph(sampler) ? node->window.lower[0] : 0;
  sampler->end = sampler_is_graph(sampler) ? node->window.upper[0] : 2 * M_PI;
  sampler->resolution = 16 * DBL_EPSILON * fmax(fabs(sampler->start), fabs(sampler->end));
  Curve *whole = &sampler->whole;
  *whole = (Curve){.kind = CURVE_FORMULA, .start = -INFINITY, .end = INFINITY};
  for (int axis = 0; axis < 2; axis++) {
    whole->position[axis] = coordinate_formula(store, node->shape, axis, error);
    whole->velocity[axis] = formula_derivative(store, whole->position[axis], VARIABLE_S);
    if (!whole->velocity[axis])
      return fail_too_long(sampler);
  }
  return true;
}

static bool fail_not_finite(const Sampler *sampler, double s) {
  if (sampler_is_graph(sampler))
    return FAIL_SHAPE(sampler->error, sampler->region,
                      "is not finite at x = %g; its formula must have a value for all x from %g to %g", s,
                      sampler->start, sampler->end);
  return FAIL_SHAPE(sampler->error, sampler->region,
                    "is not finite at s = %g; its formulas must have a value for all s from 0 to 2*pi", s);
}

static bool take_sample(Sampler *sampler, double s, Sample *sample) {
  if (++sampler->sample_count > MOST_SAMPLES)
    return FAIL_SHAPE(sampler->error, sampler->region, "bends too often to be meshed; use a smoother curve");
  Curve limited = sampler->whole;
  limited.start = sampler->start;
  limited.end = sampler->end;
  *sample = (Sample){s, curve_point(&sampler->whole, s), curve_direction(&limited, s)};
  return vector_is_finite(sample->point) || fail_not_finite(sampler, s);
}

bool curve_rough_bounds(Outline *outline, int node, Error *error) {
  Sampler sampler;
  TRY(sampler_start(&sampler, outline, node, error));
  for (int i = 0; i < FIRST_SAMPLES; i++) {
    double s = 2 * M_PI * (i + 0.3) / FIRST_SAMPLES;
    Vector point = curve_point(&sampler.whole, s);
    if (!vector_is_finite(point))
      return fail_not_finite(&sampler, s);
    bounds_include(&outline->sets.nodes.items[node].bounds, 2, (double[]){point.x, point.y});
  }
  return true;
}

static double least_jump(const Sampler *sampler) {
  return LEAST_JUMP * sampler->outline->extent + sampler->outline->tolerance;
}

/* Gives the last piece and the next the same joint: that of the slower, in which round-off moves it less. */
static void share_joint(Sampler *sampler, Sample *next) {
  Outline *outline = sampler->outline;
  Curve *last = &outline->pieces.items[outline->pieces.count - 1].curve;
  double speed = vector_length(curve_velocity(&sampler->whole, next->s));
  if (last->kind == CURVE_FORMULA && speed < vector_length(curve_velocity(last, last->end)))
    last->to = outline->spans.items[outline->spans.count - 1].to = next->point;
  next->point = last->to;
}

/* Starts a piece where the last one ended, or bridges the jump between them. */
static bool open_piece(Sampler *sampler, Sample sample) {
  Outline *outline = sampler->outline;
  if (outline->pieces.count > sampler->first_piece) {
    Curve bridge = curve_line(outline->pieces.items[outline->pieces.count - 1].curve.to, sample.point);
    double jump = vector_distance(bridge.from, bridge.to);
    if (jump <= least_jump(sampler))
      share_joint(sampler, &sample);
    else if (jump > 1e6 * outline->extent)
      return fail_not_finite(sampler, sample.s);
    else if (sampler->kind == SHAPE_CURVE)
      return FAIL_SHAPE(sampler->error, sampler->region,
                        "jumps from (%g, %g) to (%g, %g) at s = %g; make x(s) and y(s) continuous",
                        bridge.from.x, bridge.from.y, bridge.to.x, bridge.to.y, sample.s);
    else if (!outline_add_piece(outline, sampler->node, &bridge))
      return FAIL_MEMORY(sampler->error);
  }
  sampler->opening = sampler->reached = sample;
  sampler->first_span = outline->spans.count;
  sampler->straight = true;
  return true;
}

/* Ends the piece in progress at `sample`. One that is too short for a span is dropped. */
static bool close_piece(Sampler *sampler, const Sample *sample) {
  Outline *outline = sampler->outline;
  int span_count = outline->spans.count - sampler->first_span;
  if (!span_count)
    return true;
  Curve curve = curve_line(sampler->opening.point, sample->point);
  if (sampler->straight) {
    outline->spans.count = sampler->first_span;
    return outline_add_piece(outline, sampler->node, &curve) || FAIL_MEMORY(sampler->error);
  }
  curve = sampler->whole;
  Span *last = &outline->spans.items[outline->spans.count - 1];
  curve.start = sampler->opening.s;
  curve.from = sampler->opening.point;
  curve.end = last->end = sample->s;
  curve.to = last->to = sample->point;
  if (!outline_add_piece(outline, sampler->node, &curve))
    return FAIL_MEMORY(sampler->error);
  outline->pieces.items[outline->pieces.count - 1].first_span = sampler->first_span;
  outline->pieces.items[outline->pieces.count - 1].span_count = span_count;
  return true;
}

static bool add_span(Sampler *sampler, const Sample *to) {
  Outline *outline = sampler->outline;
  if (vector_distance(sampler->reached.point, to->point) < 8 * outline->tolerance)
    return true;
  Span span = {outline->pieces.count, sampler->reached.s, to->s, sampler->reached.point, to->point};
  sampler->straight &= fabs(vector_turn(sampler->opening.direction, to->direction)) < STRAIGHT_TURN &&
                       vector_length(sampler->opening.direction) > 0;
  sampler->reached = *to;
  return LIST_ADD(&outline->pool, outline->spans, span) || FAIL_MEMORY(sampler->error);
}

/* A flat stretch has at most one point with a level or upright tangent; a span ends there. */
static bool add_monotone_spans(Sampler *sampler, const Sample *a, const Sample *b) {
  bool turns_in_x = a->direction.x * b->direction.x < 0, turns_in_y = a->direction.y * b->direction.y < 0;
  if (turns_in_x || turns_in_y) {
    Curve stretch = sampler->whole;
    stretch.start = sampler->start;
    stretch.end = sampler->end;
    double s = a->s;
    Sample extreme;
    curve_find_parallel(&stretch, a->s, b->s, (Vector){turns_in_y, !turns_in_y}, &s);
    TRY(take_sample(sampler, s, &extreme) && add_span(sampler, &extreme));
  }
  return add_span(sampler, b);
}

static bool stretch_is_flat(const Sampler *sampler, const Sample *a, const Sample *b) {
  Vector chord = vector_between(a->point, b->point);
  if (fabs(vector_turn(a->direction, b->direction)) > SPAN_TURN)
    return false;
  return vector_length(chord) <= sampler->outline->tolerance ||
         fmax(fabs(vector_turn(a->direction, chord)), fabs(vector_turn(chord, b->direction))) <= SPAN_TURN;
}

/* Halves a stretch until it is flat. One that never is holds a corner. At most 50 levels deep. */
static bool sample_stretch(Sampler *sampler, const Sample *a, const Sample *b) {
  if (b->s - a->s <= sampler->resolution)
    return close_piece(sampler, a) && open_piece(sampler, *b);
  Sample middle;
  TRY(take_sample(sampler, 0.5 * (a->s + b->s), &middle));
  if (stretch_is_flat(sampler, a, &middle) && stretch_is_flat(sampler, &middle, b))
    return add_monotone_spans(sampler, a, &middle) && add_monotone_spans(sampler, &middle, b);
  return sample_stretch(sampler, a, &middle) && sample_stretch(sampler, &middle, b);
}

static bool sample_range(Sampler *sampler, double start, double end) {
  if (end - start <= 4 * sampler->resolution)
    return true;
  int count = (int)ceil(FIRST_SAMPLES * (end - start) / (sampler->end - sampler->start));
  Sample a, b;
  TRY(take_sample(sampler, start, &a) && open_piece(sampler, a));
  for (int i = 1; i <= count; i++, a = b) {
    TRY(take_sample(sampler, i == count ? end : start + (end - start) * i / count, &b));
    TRY(sample_stretch(sampler, &a, &b));
  }
  return close_piece(sampler, &a);
}

/* Where conditions switch, as times t = s - start. */
static bool find_switches(Sampler *sampler, FormulaEvent **events, int *count) {
  FormulaStore *store = sampler->outline->sets.problem->formulas;
  const Formula *s =
      formula_add(store, formula_number(store, sampler->start), formula_variable(store, VARIABLE_T));
  const Formula *formulas[4];
  for (int i = 0; i < 4; i++) {
    const Formula *const *pair = i < 2 ? sampler->whole.position : sampler->whole.velocity;
    formulas[i] = formula_substitute(store, pair[i % 2], VARIABLE_S, s);
    if (!formulas[i])
      return fail_too_long(sampler);
  }
  double range = sampler->end - sampler->start;
  return formula_find_events(formulas, 4, range, range / 1000, sampler->region->shape_origin,
                             &sampler->outline->pool, events, count, sampler->error);
}

/* An end of the range, moved inwards if the formula is undefined there or has already switched. */
static double usable_end(const Sampler *sampler, double s, double inwards) {
  double inner = s + inwards * sampler->resolution;
  double gap = vector_distance(curve_point(&sampler->whole, s), curve_point(&sampler->whole, inner));
  return gap <= least_jump(sampler) ? s : inner;
}

static bool close_loop(Sampler *sampler) {
  Outline *outline = sampler->outline;
  if (outline->pieces.count == sampler->first_piece)
    return true;
  Vector first = outline->pieces.items[sampler->first_piece].curve.from;
  Vector *last = &outline->pieces.items[outline->pieces.count - 1].curve.to;
  if (vector_distance(first, *last) > least_jump(sampler))
    return FAIL_SHAPE(sampler->error, sampler->region,
                      "is not closed: it starts at (%g, %g) and ends at (%g, %g); the curve must be back at "
                      "its start when s = 2*pi",
                      first.x, first.y, last->x, last->y);
  *last = outline->spans.items[outline->spans.count - 1].to = first;
  return true;
}

bool curve_sample_formula(Outline *outline, int node, Error *error) {
  Sampler sampler;
  TRY(sampler_start(&sampler, outline, node, error));
  if (sampler_is_graph(&sampler) && !(sampler.end - sampler.start > outline->tolerance))
    return true;
  FormulaEvent *events;
  int event_count;
  TRY(find_switches(&sampler, &events, &event_count));
  double start = usable_end(&sampler, sampler.start, 1), end = usable_end(&sampler, sampler.end, -1);
  for (int i = 0; i < event_count; i++) {
    double s = sampler.start + events[i].time;
    TRY(sample_range(&sampler, start, s - sampler.resolution));
    start = s + sampler.resolution;
  }
  TRY(sample_range(&sampler, start, end));
  return sampler_is_graph(&sampler) || close_loop(&sampler);
}
