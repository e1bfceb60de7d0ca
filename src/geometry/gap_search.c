/* Finds arcs that stay close for as long as they face each other. Curves that are merely tangent differ in
 * curvature, or else part too far. */
#include "geometry/geometry.h"

static const double MOST_SLOPE = 0.1; /* between arcs that run side by side */

/* The space between the arc at hand and a later one. */
typedef struct {
  int arc;
  int sides[2];       /* of the two arcs, that face it where it is widest */
  double like_length; /* over which they bend alike */
  Gap gap;
} Strip;

typedef struct {
  const Geometry *geometry;
  Pool pool;
  LIST(Strip) strips;
} Search;

/* NULL when memory runs out. */
static Strip *strip_towards(Search *search, int arc) {
  for (int i = search->strips.count - 1; i >= 0; i--)
    if (search->strips.items[i].arc == arc)
      return &search->strips.items[i];
  if (!LIST_ADD(&search->pool, search->strips, (Strip){.arc = arc, .gap.narrowest = INFINITY}))
    return NULL;
  return &search->strips.items[search->strips.count - 1];
}

/* From the point s of one curve to its foot t on the other. */
static void measure_width(Strip *strip, const Curve *own, double s, const Curve *other, double t) {
  Vector point = curve_point(own, s), across = vector_between(point, curve_point(other, t));
  double height = vector_cross(curve_direction(other, t), across), width = fabs(height);
  strip->gap.narrowest = fmin(strip->gap.narrowest, width);
  if (width <= strip->gap.widest)
    return;
  strip->gap.misfit = strip->gap.widest = width;
  strip->gap.place[0] = point.x;
  strip->gap.place[1] = point.y;
  strip->sides[0] = vector_cross(curve_direction(own, s), across) < 0;
  strip->sides[1] = height > 0;
}

/* Adds the stretch of span a that faces span b. */
static void compare_spans(Search *search, const Span *a, const Span *b) {
  const Geometry *geometry = search->geometry;
  const Curve *own = &geometry->arcs[a->curve].curve, *other = &geometry->arcs[b->curve].curve;
  double s[3] = {curve_project(own, a->start, a->end, b->from), 0,
                 curve_project(own, a->start, a->end, b->to)};
  double length = vector_distance(curve_point(own, s[0]), curve_point(own, s[2])), t[3];
  if (length <= geometry->tolerance)
    return;
  s[1] = 0.5 * (s[0] + s[2]);
  for (int i = 0; i < 3; i++)
    t[i] = curve_project(other, b->start, b->end, curve_point(own, s[i]));
  if (fabs(vector_cross(curve_direction(own, s[1]), curve_direction(other, t[1]))) > MOST_SLOPE)
    return;
  Strip *strip = strip_towards(search, b->curve);
  if (!strip)
    return;
  for (int i = 0; i < 3; i++)
    measure_width(strip, own, s[i], other, t[i]);
  strip->gap.length += length;
  if (curves_bend_alike(own, s[1], other, t[1], geometry_extent(geometry)))
    strip->like_length += length;
}

static void find_strips(Search *search, int arc) {
  const Geometry *geometry = search->geometry;
  const Arc *own = &geometry->arcs[arc];
  search->strips.count = 0;
  for (int i = 0, index; i < own->span_count; i++) {
    const Span *span = &geometry->spans[own->first_span + i];
    for (BoxSearch near = box_search(&geometry->tree, rectangle_around(span->from, span->to),
                                     GAP_WIDEST * geometry_extent(geometry));
         box_search_next(&near, &index);) {
      int other = geometry->spans[index].curve;
      if (other > arc && geometry->arcs[other].primitive != own->primitive)
        compare_spans(search, span, &geometry->spans[index]);
    }
  }
}

static bool is_square_to_an_axis(const Curve *curve) {
  return curve->kind == CURVE_LINE && (curve->from.x == curve->to.x || curve->from.y == curve->to.y);
}

static void judge_strip(const Geometry *geometry, const RegionMeasure *measures, int arc, Strip *strip,
                        Pool *pool, Gaps *gaps) {
  const Arc *arcs[2] = {&geometry->arcs[arc], &geometry->arcs[strip->arc]};
  Gap *gap = &strip->gap;
  gap->filler = arcs[0]->regions[strip->sides[0]];
  gap->square = is_square_to_an_axis(&arcs[0]->curve) && is_square_to_an_axis(&arcs[1]->curve);
  for (int i = 0; i < 2; i++) {
    gap->primitives[i] = arcs[i]->primitive;
    gap->regions[i] = arcs[i]->regions[!strip->sides[i]];
  }
  double thickness =
      gap->filler == REGION_NONE ? 0 : 2 * measures[gap->filler].area / measures[gap->filler].perimeter;
  if (gap->widest <= geometry->tolerance || gap->filler != arcs[1]->regions[strip->sides[1]] ||
      strip->like_length < gap->length / 2)
    return;
  if (gap_is_accident(gap, geometry_extent(geometry), thickness))
    gaps_add(pool, gaps, gap);
  else
    gaps_note_meant(gaps, gap, geometry_extent(geometry));
}

bool geometry_find_gaps(const Problem *problem, const Geometry *geometry, Pool *pool, Gaps *gaps) {
  Search search = {.geometry = geometry};
  RegionMeasure *measures = POOL_NEW(&search.pool, RegionMeasure, problem->region_count);
  if (measures)
    geometry_measure_regions(geometry, measures);
  for (int arc = 0; arc < geometry->arc_count && measures; arc++) {
    find_strips(&search, arc);
    for (int i = 0; i < search.strips.count; i++)
      judge_strip(geometry, measures, arc, &search.strips.items[i], pool, gaps);
  }
  bool found = !search.pool.failed && !pool->failed;
  pool_free(&search.pool);
  return found;
}
