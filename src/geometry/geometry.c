/* From fragments to arcs: coinciding fragments become one, each gets the regions on its sides, those with the
 * same region on both go, and the rest are joined where nothing else meets them. */
#include "geometry/geometry.h"

#include "geometry/cusps.h"
#include "geometry/cuts.h"

static const double DUPLICATE_REACH = 4; /* in tolerances, between fragments that run the same course */

/* What is known of a fragment. */
typedef struct {
  bool duplicate; /* another fragment stands for it */
  bool reversed;  /* against that one */
  int next;       /* the next duplicate of the same fragment, or -1 */
  int regions[2];
} Label;

typedef struct {
  Outline outline;
  Cuts cuts;
  Label *labels; /* one a fragment */
  int *degrees;  /* how many ends of dividing fragments each vertex has */
} Builder;

static const Piece *fragment_piece(const Builder *builder, const Fragment *fragment) {
  return &builder->outline.pieces.items[fragment->piece];
}

static int compare_ends(const Fragment *a, const Fragment *b) {
  int a_low = a->vertices[1] < a->vertices[0], b_low = b->vertices[1] < b->vertices[0];
  int order = a->vertices[a_low] - b->vertices[b_low];
  return order ? order : a->vertices[!a_low] - b->vertices[!b_low];
}

/* Among fragments with the same ends, the simplest curve comes first. */
static int compare_fragments(const void *first, const void *second, void *context) {
  const Builder *builder = context;
  int i = *(const int *)first, j = *(const int *)second;
  const Fragment *a = &builder->cuts.fragments.items[i], *b = &builder->cuts.fragments.items[j];
  int order = compare_ends(a, b);
  if (!order)
    order = (int)fragment_piece(builder, a)->curve.kind - (int)fragment_piece(builder, b)->curve.kind;
  return order ? order : i - j;
}

/* Makes `copy` a duplicate of `original`, which has the same ends, if it runs the same course. */
static bool link_duplicate(Builder *builder, int original, int copy) {
  const Fragment *a = &builder->cuts.fragments.items[original], *b = &builder->cuts.fragments.items[copy];
  const Curve *curve = &fragment_piece(builder, b)->curve;
  double middle = b->start + 0.47 * (b->end - b->start), s;
  if (!outline_find_on_piece(&builder->outline, a->piece, a->start, a->end, curve_point(curve, middle),
                             fmax(DUPLICATE_REACH * builder->outline.tolerance, 2 * builder->outline.snap),
                             &s))
    return false;
  Vector direction = curve_direction(&fragment_piece(builder, a)->curve, s);
  builder->labels[copy] = (Label){.duplicate = true,
                                  .reversed = vector_dot(direction, curve_direction(curve, middle)) < 0,
                                  .next = builder->labels[original].next};
  builder->labels[original].next = copy;
  return true;
}

static void link_duplicates(Builder *builder, int *order) {
  const Fragment *fragments = builder->cuts.fragments.items;
  int count = builder->cuts.fragments.count;
  for (int i = 0; i < count; i++) {
    order[i] = i;
    builder->labels[i].next = -1;
  }
  qsort_r(order, (size_t)count, sizeof *order, compare_fragments, builder);
  for (int i = 0, first = 0; i < count; i++) {
    if (compare_ends(&fragments[order[first]], &fragments[order[i]]))
      first = i;
    for (int j = first; j < i; j++)
      if (!builder->labels[order[j]].duplicate && link_duplicate(builder, order[j], order[i]))
        break;
  }
}

/* A primitive holds one side of its own boundary; where two of its own sides coincide, neither. */
static int classify_side(Builder *builder, int fragment, bool left) {
  SetNode *nodes = builder->outline.sets.nodes.items;
  for (int i = fragment; i >= 0; i = builder->labels[i].next)
    nodes[fragment_piece(builder, &builder->cuts.fragments.items[i])->node].inside = true;
  for (int i = fragment; i >= 0; i = builder->labels[i].next) {
    const Piece *piece = fragment_piece(builder, &builder->cuts.fragments.items[i]);
    nodes[piece->node].inside &= (piece->inside_on_left != builder->labels[i].reversed) == left;
  }
  return sets_classify(&builder->outline.sets);
}

static bool label_divides(const Label *label) {
  return label->regions[0] != label->regions[1];
}

static void label_fragments(Builder *builder) {
  for (int i = 0; i < builder->cuts.fragments.count; i++) {
    const Fragment *fragment = &builder->cuts.fragments.items[i];
    Label *label = &builder->labels[i];
    if (label->duplicate)
      continue;
    const Curve *curve = &fragment_piece(builder, fragment)->curve;
    outline_mark_inside(&builder->outline, curve_point(curve, 0.5 * (fragment->start + fragment->end)));
    for (int side = 0; side < 2; side++)
      label->regions[side] = classify_side(builder, i, side == 0);
    for (int end = 0; end < 2; end++)
      builder->degrees[fragment->vertices[end]] += label_divides(label);
  }
}

static bool fragment_continues(const Builder *builder, const Fragment *a, const Fragment *b) {
  int joint = a->vertices[1];
  return a->piece == b->piece && joint == b->vertices[0] && builder->degrees[joint] == 2 &&
         !builder->cuts.vertices.items[joint].pinned;
}

/* Keeps the dividing fragments, joined where they can be. An ellipse is smooth across its seam too. */
static void join_fragments(Builder *builder) {
  Fragment *fragments = builder->cuts.fragments.items;
  int count = 0, first_of_piece = 0;
  for (int i = 0; i < builder->cuts.fragments.count; i++) {
    if (!label_divides(&builder->labels[i]))
      continue;
    if (count && fragments[count - 1].end == fragments[i].start &&
        fragment_continues(builder, &fragments[count - 1], &fragments[i])) {
      fragments[count - 1].end = fragments[i].end;
      fragments[count - 1].vertices[1] = fragments[i].vertices[1];
    } else {
      first_of_piece = count && fragments[count - 1].piece == fragments[i].piece ? first_of_piece : count;
      builder->labels[count] = builder->labels[i];
      fragments[count++] = fragments[i];
    }
    Fragment *first = &fragments[first_of_piece], *last = &fragments[count - 1];
    if (first != last && fragment_piece(builder, last)->curve.kind == CURVE_ELLIPSE &&
        fragment_continues(builder, last, first)) {
      *first = (Fragment){
          last->piece, last->start, first->end + 2 * M_PI, {last->vertices[0], first->vertices[1]}};
      count--;
    }
  }
  builder->cuts.fragments.count = count;
}

static int compare_span_end(const void *key, const void *item) {
  const Span *span = item;
  double s = *(const double *)key;
  return s < span->start ? -1 : s >= span->end;
}

static bool add_arc_spans(const Builder *builder, int arc, Geometry *geometry, SpanList *spans) {
  const Piece *piece = fragment_piece(builder, &builder->cuts.fragments.items[arc]);
  const Curve *curve = &geometry->arcs[arc].curve;
  if (curve->kind != CURVE_FORMULA)
    return spans_add_simple(&geometry->pool, spans, curve, arc);
  const Span *whole = bsearch(&curve->start, builder->outline.spans.items + piece->first_span,
                              (size_t)piece->span_count, sizeof *whole, compare_span_end);
  for (Span span = {.end = curve->start, .to = curve->from}; span.end < curve->end; whole++) {
    bool last = whole->end >= curve->end;
    span = (Span){arc, span.end, last ? curve->end : whole->end, span.to, last ? curve->to : whole->to};
    if (curve->shift.range > 0)
      span.to = curve_point(curve, span.end);
    TRY(LIST_ADD(&geometry->pool, *spans, span));
  }
  return true;
}

/* `numbers` holds, for each vertex of the cuts, one more than its index in the geometry, or 0. */
static Arc make_arc(const Builder *builder, int index, int *numbers, Geometry *geometry) {
  const Fragment *fragment = &builder->cuts.fragments.items[index];
  const Piece *piece = fragment_piece(builder, fragment);
  const SetNode *node = &builder->outline.sets.nodes.items[piece->node];
  Arc arc = {.curve = piece->curve, .source = node->region, .primitive = node->shape};
  for (int i = 0; i < 2; i++) {
    int vertex = fragment->vertices[i];
    if (!numbers[vertex]) {
      geometry->vertices[geometry->vertex_count] = builder->cuts.vertices.items[vertex].point;
      numbers[vertex] = ++geometry->vertex_count;
    }
    arc.vertices[i] = numbers[vertex] - 1;
    arc.regions[i] = builder->labels[index].regions[i];
  }
  arc.curve.from = geometry->vertices[arc.vertices[0]];
  arc.curve.to = geometry->vertices[arc.vertices[1]];
  if (arc.curve.kind != CURVE_LINE) {
    arc.curve.start = fragment->start;
    arc.curve.end = fragment->end;
    if (builder->outline.snap > 0)
      curve_shift_to_ends(&arc.curve);
  }
  return arc;
}

static bool make_arcs(Builder *builder, Geometry *geometry) {
  int *numbers = POOL_NEW(&builder->outline.pool, int, builder->cuts.vertices.count);
  geometry->vertices = POOL_NEW(&geometry->pool, Vector, builder->cuts.vertices.count);
  geometry->arcs = POOL_NEW(&geometry->pool, Arc, builder->cuts.fragments.count);
  TRY(numbers && !geometry->pool.failed);
  geometry->arc_count = builder->cuts.fragments.count;
  for (int i = 0; i < geometry->arc_count; i++)
    geometry->arcs[i] = make_arc(builder, i, numbers, geometry);
  TRY(builder->outline.snap == 0 || cusps_uncross(geometry, builder->outline.snap, &builder->outline.pool));
  SpanList spans = {0};
  for (int i = 0; i < geometry->arc_count; i++) {
    Arc *arc = &geometry->arcs[i];
    arc->first_span = spans.count;
    TRY(add_arc_spans(builder, i, geometry, &spans));
    arc->span_count = spans.count - arc->first_span;
  }
  geometry->spans = spans.items;
  geometry->span_count = spans.count;
  return spans_build_tree(&geometry->pool, &spans, &geometry->tree);
}

/* Going round a vertex, the changes of region must cancel. They may not where curves run along each other
 * at about the tolerance. */
static bool check_vertices(Builder *builder, const Geometry *geometry, Error *error) {
  int *change = POOL_NEW(&builder->outline.pool, int, geometry->vertex_count);
  if (!change)
    return FAIL_MEMORY(error);
  for (const Arc *arc = geometry->arcs; arc < geometry->arcs + geometry->arc_count; arc++) {
    change[arc->vertices[0]] += arc->regions[0] - arc->regions[1];
    change[arc->vertices[1]] -= arc->regions[0] - arc->regions[1];
  }
  for (int i = 2 * geometry->arc_count - 1; i >= 0; i--) {
    int vertex = geometry->arcs[i / 2].vertices[i % 2];
    if (change[vertex])
      return FAIL_SHAPE(error, &builder->outline.sets.problem->regions[geometry->arcs[i / 2].source],
                        "almost coincides with another curve near (%g, %g); make them the same there, or "
                        "move them more than %.1g apart",
                        geometry->vertices[vertex].x, geometry->vertices[vertex].y,
                        100 * geometry->tolerance);
  }
  return true;
}

static bool check_radius(const Problem *problem, const Geometry *geometry, Error *error) {
  for (int i = 0; i < geometry->span_count && problem->radial_power; i++) {
    const Span *span = &geometry->spans[i];
    const Arc *arc = &geometry->arcs[span->curve];
    double x = fmin(span->from.x, span->to.x);
    if (x == geometry->bounds.lower[0] && x < -geometry->tolerance)
      return FAIL_SHAPE(error, &problem->regions[arc->source],
                        "reaches x = %g, but x is the radius in an axisymmetric problem; intersect it with "
                        "a rectangle that starts at the axis, as in '& rectangle(0, %g, %g, %g)'",
                        x, geometry->bounds.lower[1], fabs(geometry->bounds.upper[0]),
                        geometry->bounds.upper[1]);
  }
  return true;
}

static bool build_geometry(const Problem *problem, Builder *builder, Geometry *geometry, Error *error) {
  Pool *pool = &builder->outline.pool;
  TRY(outline_create(problem, &builder->outline, error));
  TRY(cuts_create(&builder->outline, &builder->cuts, error));
  builder->labels = POOL_NEW(pool, Label, builder->cuts.fragments.count);
  builder->degrees = POOL_NEW(pool, int, builder->cuts.vertices.count);
  int *order = POOL_NEW(pool, int, builder->cuts.fragments.count);
  if (pool->failed)
    return FAIL_MEMORY(error);
  link_duplicates(builder, order);
  label_fragments(builder);
  TRY(sets_check_regions(&builder->outline.sets, error));
  join_fragments(builder);
  if (!make_arcs(builder, geometry))
    return FAIL_MEMORY(error);
  if (!geometry->arc_count)
    return FAIL_SHAPE(error, problem->regions, "is empty; check its numbers and set operations");
  geometry->bounds = geometry->tree.nodes[0].box;
  geometry->tolerance = builder->outline.tolerance;
  return check_vertices(builder, geometry, error) && check_radius(problem, geometry, error);
}

bool geometry_create(const Problem *problem, Geometry **geometry, Error *error) {
  *geometry = POOL_OWNER(Geometry);
  if (!*geometry)
    return FAIL_MEMORY(error);
  Builder builder = {0};
  bool built = build_geometry(problem, &builder, *geometry, error);
  pool_free(&builder.outline.pool);
  if (!built) {
    geometry_free(*geometry);
    *geometry = NULL;
  }
  return built;
}

void geometry_free(Geometry *geometry) {
  if (geometry)
    pool_free(&geometry->pool);
}
