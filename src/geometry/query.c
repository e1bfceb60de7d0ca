/* Questions about a finished arrangement. */
#include "geometry/geometry.h"

/* Coming down from far above, each arc that is crossed changes the region from that on its upper side to that
 * on its lower side. The changes add up in any order. */
int geometry_region_at(const Geometry *geometry, Vector point) {
  int region = REGION_NONE, index;
  Bounds ray = rectangle_around(point, (Vector){point.x, INFINITY});
  for (BoxSearch search = box_search(&geometry->tree, ray, 0); box_search_next(&search, &index);) {
    const Span *span = &geometry->spans[index];
    const Arc *arc = &geometry->arcs[span->curve];
    region += span_crossing_above(&arc->curve, span, point) * (arc->regions[0] - arc->regions[1]);
  }
  return region;
}

typedef struct {
  const Geometry *geometry;
  Vector origin, direction;
  int capacity, count;
  ArcPoint *crossings;
} SegmentQuery;

static double distance_along(const SegmentQuery *query, Vector point) {
  return vector_dot(vector_between(query->origin, point), query->direction) / vector_length(query->direction);
}

static bool lies_left(const SegmentQuery *query, Vector point) {
  return vector_cross(query->direction, vector_between(query->origin, point)) > 0;
}

/* Inserts in order, letting the farthest drop out when the array is full. */
static void insert_crossing(SegmentQuery *query, ArcPoint crossing) {
  double along = distance_along(query, crossing.point);
  int place = query->count < query->capacity ? query->count : query->capacity;
  for (; place > 0 && distance_along(query, query->crossings[place - 1].point) > along; place--)
    if (place < query->capacity)
      query->crossings[place] = query->crossings[place - 1];
  if (place < query->capacity)
    query->crossings[place] = crossing;
  query->count++;
}

static void cross_stretch(SegmentQuery *query, int arc, double start, double end) {
  const Curve *curve = &query->geometry->arcs[arc].curve;
  if (lies_left(query, curve_point(curve, start)) == lies_left(query, curve_point(curve, end)))
    return;
  double s = curve_meet_line(curve, start, end, query->origin, query->direction);
  ArcPoint crossing = {arc, s, curve_point(curve, s)};
  double along = distance_along(query, crossing.point), slack = query->geometry->tolerance;
  if (along >= -slack && along <= vector_length(query->direction) + slack)
    insert_crossing(query, crossing);
}

int geometry_cross_segment(const Geometry *geometry, Vector from, Vector to, int capacity,
                           ArcPoint *crossings) {
  SegmentQuery query = {geometry, from, vector_between(from, to), capacity, 0, crossings};
  int index;
  for (BoxSearch search = box_search(&geometry->tree, rectangle_around(from, to), geometry->tolerance);
       box_search_next(&search, &index);) {
    const Span *span = &geometry->spans[index];
    double turning = span->start;
    if (curve_find_parallel(&geometry->arcs[span->curve].curve, span->start, span->end, query.direction,
                            &turning))
      cross_stretch(&query, span->curve, span->start, turning);
    cross_stretch(&query, span->curve, turning, span->end);
  }
  return query.count;
}

ArcPoint geometry_nearest(const Geometry *geometry, Vector point, bool interfaces_only) {
  ArcPoint nearest = {.arc = -1};
  int index;
  for (BoxSearch search = box_search(&geometry->tree, rectangle_around(point, point), INFINITY);
       box_search_next(&search, &index);) {
    const Span *span = &geometry->spans[index];
    const Arc *arc = &geometry->arcs[span->curve];
    if (interfaces_only && arc_is_outer(arc))
      continue;
    double s = curve_project(&arc->curve, span->start, span->end, point);
    Vector foot = curve_point(&arc->curve, s);
    if (vector_distance(point, foot) < search.reach) {
      search.reach = vector_distance(point, foot);
      nearest = (ArcPoint){span->curve, s, foot};
    }
  }
  return nearest;
}

void geometry_measure_regions(const Geometry *geometry, RegionMeasure *measures) {
  for (const Span *span = geometry->spans; span < geometry->spans + geometry->span_count; span++) {
    const Arc *arc = &geometry->arcs[span->curve];
    double swept = span_swept_area(&arc->curve, span, geometry->vertices[0]);
    for (int side = 0; side < 2; side++) {
      if (arc->regions[side] == REGION_NONE)
        continue;
      measures[arc->regions[side]].area += side ? -swept : swept;
      measures[arc->regions[side]].perimeter += vector_distance(span->from, span->to);
    }
  }
}

Vector geometry_end_direction(const Geometry *geometry, int end) {
  const Curve *curve = &geometry->arcs[end / 2].curve;
  return vector_step((Vector){0, 0}, end % 2 ? -1 : 1,
                     curve_direction(curve, end % 2 ? curve->end : curve->start));
}

int *geometry_chain_ends(const Geometry *geometry, Pool *pool) {
  int *latest = POOL_NEW(pool, int, geometry->vertex_count); /* plus one */
  int *earlier = latest ? POOL_NEW(pool, int, 2 * geometry->arc_count) : NULL;
  for (int end = 0; earlier && end < 2 * geometry->arc_count; end++) {
    int vertex = geometry_end_vertex(geometry, end);
    earlier[end] = latest[vertex] - 1;
    latest[vertex] = end + 1;
  }
  pool_release(pool, latest);
  return earlier;
}
