/* For one shift, the nodes that it or its opposite takes onto another straight side are candidates. The
 * geometry's vertices must stay. Of the others the finest are kept first, each unless a kept one crowds it.
 * Both sides then get those. */
#include "mesh/plane/periodic.h"

#include "mesh/boundary/twins.h"

static const double CROWDED = 0.6; /* of a node's own spacing */

typedef struct {
  Vector point;   /* on the side that the shift leaves */
  double spacing; /* 0 for a vertex */
  int order;
} Candidate;

typedef struct {
  Pool pool;
  Border *border;
  Vector shift;
  double reach;    /* of rounding */
  LIST(int) sides; /* the straight outer arcs */
  LIST(Candidate) candidates;
  LIST(double) stops; /* the parameters of one arc's nodes */
} Matcher;

static bool is_side(const Arc *arc) {
  return arc_is_outer(arc) && arc->curve.kind == CURVE_LINE;
}

static bool lies_on(const Matcher *matcher, const Curve *line, Vector point, double *s) {
  *s = curve_project(line, line->start, line->end, point);
  return vector_distance(curve_point(line, *s), point) <= matcher->reach;
}

/* Whether the shift, times `sign`, takes a point of a side onto a parallel one. */
static bool lands(const Matcher *matcher, const Arc *arc, Vector point, double sign) {
  Vector along = vector_between(arc->curve.from, arc->curve.to);
  for (int i = 0; i < matcher->sides.count; i++) {
    const Curve *other = &matcher->border->geometry->arcs[matcher->sides.items[i]].curve;
    if (other != &arc->curve &&
        fabs(vector_cross(along, vector_between(other->from, other->to))) <=
            2 * matcher->reach * fmax(vector_length(along), vector_distance(other->from, other->to)) &&
        lies_on(matcher, other, vector_step(point, sign, matcher->shift), &(double){0}))
      return true;
  }
  return false;
}

static void propose(Matcher *matcher, const BorderEdge *edge, int end) {
  const Border *border = matcher->border;
  Vector point = border_end(border, edge, end);
  bool is_vertex = edge->nodes[end] < border->geometry->vertex_count;
  for (int back = 0; back < 2 && (is_vertex || end); back++)
    if (lands(matcher, &border->geometry->arcs[edge->arc], point, back ? -1 : 1))
      LIST_ADD(&matcher->pool, matcher->candidates,
               (Candidate){vector_step(point, -back, matcher->shift),
                           is_vertex ? 0 : vector_length(border_chord(border, edge)) * (back ? 1.01 : 1),
                           matcher->candidates.count});
}

static int compare_candidates(const void *first, const void *second) {
  const Candidate *a = first, *b = second;
  return a->spacing != b->spacing ? (a->spacing > b->spacing) - (a->spacing < b->spacing)
                                  : a->order - b->order;
}

static void choose_candidates(Matcher *matcher) {
  const Border *border = matcher->border;
  matcher->candidates.count = 0;
  for (const BorderEdge *edge = border->edges.items; edge < border->edges.items + border->edges.count; edge++)
    for (int end = 0; end < 2 && is_side(&border->geometry->arcs[edge->arc]); end++)
      propose(matcher, edge, end);
  LIST_SORT(matcher->candidates, compare_candidates);
  Candidate *all = matcher->candidates.items;
  int kept = 0;
  for (int i = 0; i < matcher->candidates.count; i++) {
    int other = 0;
    while (other < kept &&
           vector_distance(all[other].point, all[i].point) > fmax(CROWDED * all[i].spacing, matcher->reach))
      other++;
    if (other == kept)
      all[kept++] = all[i];
  }
  matcher->candidates.count = kept;
}

static int compare_stops(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void add_kept_stops(Matcher *matcher, const Arc *arc) {
  for (int i = 0; i < 2 * matcher->candidates.count; i++) {
    Vector point = vector_step(matcher->candidates.items[i / 2].point, i % 2, matcher->shift);
    double s;
    if (lies_on(matcher, &arc->curve, point, &s) &&
        fmin(vector_distance(point, arc->curve.from), vector_distance(point, arc->curve.to)) > matcher->reach)
      LIST_ADD(&matcher->pool, matcher->stops, s);
  }
}

/* Replaces the arc's `count` edges. */
static void divide_again(Matcher *matcher, const BorderEdge *edges, int count) {
  Border *border = matcher->border;
  const Arc *arc = &border->geometry->arcs[edges->arc];
  matcher->stops.count = 0;
  for (const BorderEdge *edge = edges + 1; edge < edges + count; edge++) {
    Vector point = curve_point(&arc->curve, edge->start);
    if (!is_side(arc) || !(lands(matcher, arc, point, 1) || lands(matcher, arc, point, -1)))
      LIST_ADD(&matcher->pool, matcher->stops, edge->start);
  }
  if (is_side(arc)) {
    add_kept_stops(matcher, arc);
    LIST_SORT(matcher->stops, compare_stops);
  }
  BorderEdge edge = {.end = arc->curve.start, .nodes = {0, arc->vertices[0]}};
  for (int i = 0; i <= matcher->stops.count; i++) {
    edge = (BorderEdge){edges->arc, edge.end, arc->curve.end, {edge.nodes[1], arc->vertices[1]}, false, 0};
    if (i < matcher->stops.count) {
      edge.end = matcher->stops.items[i];
      edge.nodes[1] = border->nodes.count;
      LIST_ADD(&border->pool, border->nodes, curve_point(&arc->curve, edge.end));
    }
    LIST_ADD(&border->pool, border->edges, edge);
  }
}

static void match_under_shift(Matcher *matcher) {
  Border *border = matcher->border;
  choose_candidates(matcher);
  EdgeList old = border->edges;
  border->edges = (EdgeList){0};
  border->nodes.count = border->geometry->vertex_count;
  for (int first = 0, end = 0; first < old.count; first = end) {
    while (end < old.count && old.items[end].arc == old.items[first].arc)
      end++;
    divide_again(matcher, old.items + first, end - first);
  }
  pool_release(&border->pool, old.items);
}

/* Where the straight arcs on one side of the domain's box begin. */
static Point start_of_side(const Geometry *geometry, int axis, double level) {
  Box box = EMPTY_BOX;
  for (const Arc *arc = geometry->arcs; arc < geometry->arcs + geometry->arc_count; arc++) {
    Point from = {{arc->curve.from.x, arc->curve.from.y}}, to = {{arc->curve.to.x, arc->curve.to.y}};
    if (is_side(arc) && fmax(fabs(from.at[axis] - level), fabs(to.at[axis] - level)) <= geometry->tolerance) {
      box_include(&box, from, 0);
      box_include(&box, to, 0);
    }
  }
  return box.lower;
}

bool border_match_sides(Border *border) {
  const Geometry *geometry = border->geometry;
  Point across[3] = {0}, shifts[MOST_SHIFTS];
  for (int axis = 0; axis < 2; axis++)
    across[axis] = point_minus(start_of_side(geometry, axis, geometry->bounds.upper[axis]),
                               start_of_side(geometry, axis, geometry->bounds.lower[axis]));
  int count = periodic_shifts(border->problem, across, shifts);
  Matcher matcher = {.border = border, .reach = TYPING_ERROR * geometry_extent(geometry)};
  for (int arc = 0; count && arc < geometry->arc_count; arc++)
    if (is_side(&geometry->arcs[arc]))
      LIST_ADD(&matcher.pool, matcher.sides, arc);
  for (int i = 0; i < count && !matcher.pool.failed && !border->pool.failed; i++) {
    matcher.shift = (Vector){shifts[i].at[0], shifts[i].at[1]};
    match_under_shift(&matcher);
  }
  bool ok = !matcher.pool.failed && !border->pool.failed;
  pool_free(&matcher.pool);
  return ok;
}
