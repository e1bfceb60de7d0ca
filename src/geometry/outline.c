#include "geometry/outline.h"

#include <float.h>

#include "geometry/curve_sampling.h"

static const double SAME_POINT = 1e-8;  /* of the domain's width */
static const double SAME_ANGLE = 1e-12; /* on an ellipse */

bool spans_add_simple(Pool *pool, SpanList *spans, const Curve *curve, int index) {
  Span span = {.curve = index, .end = curve->start, .to = curve->from};
  /* On an ellipse, spans end where the normal's angle is a multiple of pi / 16. */
  for (int step = 1; span.end < curve->end; step++) {
    double s = curve->end;
    if (curve->kind == CURVE_ELLIPSE) {
      int quadrant = step / 8;
      double angle = (step % 8) * M_PI / 16, a = curve->radii.x, b = curve->radii.y;
      s = quadrant * M_PI_2 + atan((quadrant % 2 ? a / b : b / a) * tan(angle));
      if (s < span.end + SAME_ANGLE)
        continue;
      s = s > curve->end - SAME_ANGLE ? curve->end : s;
    }
    span = (Span){index, span.end, s, span.to, curve_point(curve, s)};
    TRY(LIST_ADD(pool, *spans, span));
  }
  return true;
}

bool spans_build_tree(Pool *pool, const SpanList *spans, BoxTree *tree) {
  BoxNode *leaves = box_tree_reset(pool, tree, spans->count);
  TRY(leaves);
  for (int i = 0; i < spans->count; i++)
    leaves[i] = (BoxNode){.box = rectangle_around(spans->items[i].from, spans->items[i].to), .item = i};
  box_tree_build(tree);
  return true;
}

bool outline_add_piece(Outline *outline, int node, const Curve *curve) {
  int index = outline->pieces.count;
  Piece piece = {.curve = *curve, .node = node, .next = index + 1, .first_span = outline->spans.count};
  if (curve->kind != CURVE_FORMULA)
    TRY(spans_add_simple(&outline->pool, &outline->spans, curve, index));
  piece.span_count = outline->spans.count - piece.first_span;
  return LIST_ADD(&outline->pool, outline->pieces, piece);
}

/* Corners within the tolerance of the one before are skipped. */
static bool add_polygon(Outline *outline, int node, int corner_count, const double *numbers) {
  Vector first = {numbers[0], numbers[1]}, from = first;
  int last = corner_count - 1;
  while (last > 0 &&
         vector_distance(first, (Vector){numbers[2 * last], numbers[2 * last + 1]}) <= outline->tolerance)
    last--;
  for (int i = 1; last > 0 && i <= last + 1; i++) {
    Vector to = i <= last ? (Vector){numbers[2 * i], numbers[2 * i + 1]} : first;
    if (i < last && vector_distance(from, to) <= outline->tolerance)
      continue;
    Curve line = curve_line(from, to);
    if (vector_distance(from, to) > 0)
      TRY(outline_add_piece(outline, node, &line));
    from = to;
  }
  return true;
}

static bool add_ellipse(Outline *outline, int node, const Shape *shape) {
  const double *numbers = shape->numbers;
  Vector seam = {numbers[0] + numbers[2], numbers[1]};
  Curve curve = {.kind = CURVE_ELLIPSE, .end = 2 * M_PI, .from = seam, .to = seam};
  curve.centre = (Vector){numbers[0], numbers[1]};
  curve.radii = (Vector){numbers[2], numbers[shape->number_count - 1]};
  return outline_add_piece(outline, node, &curve);
}

static bool shape_is_graph(const Shape *shape) {
  return shape->kind == SHAPE_ABOVE || shape->kind == SHAPE_BELOW;
}

static bool shape_is_formula_loop(const Shape *shape) {
  return shape->kind == SHAPE_POLAR || shape->kind == SHAPE_CURVE;
}

static bool add_boundary(Outline *outline, int node, Error *error) {
  const Shape *shape = outline->sets.nodes.items[node].shape;
  const double *n = shape->numbers;
  if (shape_is_graph(shape) || shape_is_formula_loop(shape))
    return curve_sample_formula(outline, node, error);
  if (shape->kind == SHAPE_RECTANGLE)
    add_polygon(outline, node, 4, (double[]){n[0], n[1], n[2], n[1], n[2], n[3], n[0], n[3]});
  else if (shape->kind == SHAPE_POLYGON)
    add_polygon(outline, node, shape->number_count / 2, n);
  else
    add_ellipse(outline, node, shape);
  return !outline->pool.failed || FAIL_MEMORY(error);
}

/* The area that the spans from `first` on enclose, anticlockwise. Also sets their bounds. */
static double measure_loop(const Outline *outline, int first, Bounds *bounds) {
  double area = 0;
  *bounds = bounds_empty();
  for (int i = first; i < outline->spans.count; i++) {
    const Span *span = &outline->spans.items[i];
    area +=
        span_swept_area(&outline->pieces.items[span->curve].curve, span, outline->spans.items[first].from);
    bounds_include(bounds, 2, (double[]){span->to.x, span->to.y});
  }
  return area;
}

static bool add_primitive(Outline *outline, int index, Error *error) {
  SetNode *node = &outline->sets.nodes.items[index];
  int first_piece = outline->pieces.count, first_span = outline->spans.count;
  bool graph = shape_is_graph(node->shape);
  if (!graph && bounds_magnitude(&node->bounds, 2) > 1e7 * bounds_magnitude(&outline->sets.bounds, 2))
    return FAIL_SHAPE(error, outline_region(outline, index),
                      "has a part over ten million times as large as the domain; make that part smaller");
  double width =
      fmin(node->bounds.upper[0] - node->bounds.lower[0], node->bounds.upper[1] - node->bounds.lower[1]);
  if (width < 10 * outline->tolerance)
    return FAIL_SHAPE(
        error, outline_region(outline, index),
        "has a part only %.2g wide, which is too thin beside the whole domain; check its numbers, or "
        "model a film as an interface with a conductance",
        width);
  TRY(sets_check_snap(&outline->sets, index, width, error) && add_boundary(outline, index, error));
  if (outline->pieces.count == first_piece)
    return true;
  bool on_left =
      graph ? node->shape->kind == SHAPE_ABOVE : measure_loop(outline, first_span, &node->bounds) > 0;
  for (int piece = first_piece; piece < outline->pieces.count; piece++)
    outline->pieces.items[piece].inside_on_left = on_left;
  outline->pieces.items[outline->pieces.count - 1].next = graph ? -1 : first_piece;
  return true;
}

static bool add_primitives(Outline *outline, bool graphs, Error *error) {
  for (int i = 0; i < outline->sets.nodes.count; i++) {
    const SetNode *node = &outline->sets.nodes.items[i];
    if (!node->operands && shape_is_graph(node->shape) == graphs)
      TRY(add_primitive(outline, i, error));
  }
  return true;
}

static bool bound_roughly(const Problem *problem, Outline *outline, Error *error) {
  Sets *sets = &outline->sets;
  TRY(sets_create(&outline->pool, problem, sets, error));
  for (int i = 0; i < sets->nodes.count; i++)
    if (shape_is_formula_loop(sets->nodes.items[i].shape))
      TRY(curve_rough_bounds(outline, i, error));
  TRY(sets_bound(sets, error));
  outline->extent = bounds_extent(&sets->bounds, problem->dimension);
  return true;
}

double shapes_extent(const Problem *problem) {
  Outline outline = {0};
  bound_roughly(problem, &outline, &(Error){0});
  pool_free(&outline.pool);
  return outline.extent;
}

/* Rough bounds give the tolerance, with which closed curves are sampled; their exact bounds then give the
 * range of each graph. */
bool outline_create(const Problem *problem, Outline *outline, Error *error) {
  Sets *sets = &outline->sets;
  TRY(bound_roughly(problem, outline, error));
  outline->tolerance = SAME_POINT * outline->extent + 32 * DBL_EPSILON * bounds_magnitude(&sets->bounds, 2);
  outline->snap = problem->mesh.snap;
  TRY(add_primitives(outline, false, error));
  TRY(sets_bound(sets, error));
  TRY(add_primitives(outline, true, error));
  return spans_build_tree(&outline->pool, &outline->spans, &outline->tree) || FAIL_MEMORY(error);
}

/* The formula is read just inside the window, beyond which it need not be defined. */
static bool graph_holds(const Outline *outline, const SetNode *node, Vector point) {
  double lower = node->window.lower[0] + outline->tolerance,
         upper = node->window.upper[0] - outline->tolerance;
  double variables[VARIABLE_COUNT] = {[VARIABLE_X] = fmin(fmax(point.x, lower), upper)};
  return lower <= upper &&
         (point.y > formula_value(node->shape->formulas[0], variables)) == (node->shape->kind == SHAPE_ABOVE);
}

void outline_mark_inside(Outline *outline, Vector point) {
  SetNode *nodes = outline->sets.nodes.items;
  for (int i = 0; i < outline->sets.nodes.count; i++)
    nodes[i].inside = shape_is_graph(nodes[i].shape) && graph_holds(outline, &nodes[i], point);
  Bounds ray = rectangle_around(point, (Vector){point.x, INFINITY});
  int index;
  for (BoxSearch search = box_search(&outline->tree, ray, 0); box_search_next(&search, &index);) {
    const Span *span = &outline->spans.items[index];
    const Piece *piece = &outline->pieces.items[span->curve];
    if (!shape_is_graph(nodes[piece->node].shape) && span_crossing_above(&piece->curve, span, point))
      nodes[piece->node].inside = !nodes[piece->node].inside;
  }
}

double outline_span_distance(const Outline *outline, int span, Vector point, double *s) {
  const Span *stretch = &outline->spans.items[span];
  const Curve *curve = &outline->pieces.items[stretch->curve].curve;
  *s = curve_project(curve, stretch->start, stretch->end, point);
  return vector_distance(point, curve_point(curve, *s));
}

bool outline_find_on_piece(const Outline *outline, int piece, double start, double end, Vector point,
                           double reach, double *s) {
  int span;
  for (BoxSearch search = box_search(&outline->tree, rectangle_around(point, point), reach);
       box_search_next(&search, &span);)
    if (outline->spans.items[span].curve == piece &&
        outline_span_distance(outline, span, point, s) <= reach && *s >= start && *s <= end)
      return true;
  return false;
}
