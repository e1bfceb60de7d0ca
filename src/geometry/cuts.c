#include "geometry/cuts.h"

#include "geometry/contacts.h"

/* In tolerances: how near points and pieces must come to share a vertex, and how far a piece may run while it
 * passes one. */
static const double VERTEX_REACH = 3, PASSAGE_REACH = 8;

typedef struct {
  int piece, vertex;
  double s;
  double distance; /* from the vertex; negative at a piece's own end */
} Cut;

typedef LIST(Cut) CutList;

/* Point 2 i is the start of piece i, and the next its end. */
static void list_piece_ends(Outline *outline, PointList *points) {
  for (int i = 0; i < outline->pieces.count; i++) {
    LIST_ADD(&outline->pool, *points, outline->pieces.items[i].curve.from);
    LIST_ADD(&outline->pool, *points, outline->pieces.items[i].curve.to);
  }
}

/* A segment's end that was typed with a few digits moves to the corner, or else the curve, that was meant. */
static Vector snap_segment_end(const Outline *outline, Vector typed) {
  double reach = SEGMENT_REACH * outline->extent, nearest = reach, s;
  Vector snapped = typed;
  int span;
  for (BoxSearch search = box_search(&outline->tree, rectangle_around(typed, typed), reach);
       box_search_next(&search, &span);) {
    const Curve *curve = &outline->pieces.items[outline->spans.items[span].curve].curve;
    if (vector_distance(typed, curve->from) <= reach)
      return curve->from;
    double distance = outline_span_distance(outline, span, typed, &s);
    if (distance < nearest)
      snapped = distance > outline->tolerance ? curve_point(curve, s) : typed;
    nearest = fmin(nearest, distance);
  }
  return snapped;
}

static void list_segment_ends(Outline *outline, BoundaryList list, PointList *points) {
  for (int i = 0; i < list.count; i++) {
    for (int j = 0; j < list.items[i].part_count; j++) {
      const BoundaryPart *part = &list.items[i].parts[j];
      for (int end = 0; end < 2 && !part->word; end++)
        LIST_ADD(&outline->pool, *points,
                 snap_segment_end(outline, (Vector){part->segment[2 * end], part->segment[2 * end + 1]}));
    }
  }
}

/* Each point that is not yet taken becomes a vertex, and takes those around it. Returns each one's vertex. */
static int *merge_points(Outline *outline, const PointList *points, Cuts *cuts) {
  BoxTree tree = {0};
  BoxNode *leaves = box_tree_reset(&outline->pool, &tree, points->count);
  int *point_to_vertex = POOL_NEW(&outline->pool, int, points->count);
  if (outline->pool.failed)
    return NULL;
  for (int i = 0; i < points->count; i++) {
    leaves[i] = (BoxNode){.box = rectangle_around(points->items[i], points->items[i]), .item = i};
    point_to_vertex[i] = -1;
  }
  box_tree_build(&tree);
  for (int i = 0, near; i < points->count; i++) {
    if (point_to_vertex[i] >= 0)
      continue;
    Bounds box = rectangle_around(points->items[i], points->items[i]);
    for (BoxSearch search = box_search(&tree, box, outline_reach(outline, VERTEX_REACH));
         box_search_next(&search, &near);)
      if (point_to_vertex[near] < 0)
        point_to_vertex[near] = cuts->vertices.count;
    if (!LIST_ADD(&outline->pool, cuts->vertices, (CutVertex){.point = points->items[i]}))
      return NULL;
  }
  return point_to_vertex;
}

/* A vertex takes its coordinates from the earliest upright and level lines through it, which keeps those
 * lines exactly straight. */
static void cut_at_vertex(Outline *outline, int vertex, Vector *point, CutList *list) {
  int span, upright = INT_MAX, level = INT_MAX;
  for (BoxSearch search =
           box_search(&outline->tree, rectangle_around(*point, *point), outline_reach(outline, VERTEX_REACH));
       box_search_next(&search, &span);) {
    Cut cut = {.piece = outline->spans.items[span].curve, .vertex = vertex};
    cut.distance = outline_span_distance(outline, span, *point, &cut.s);
    if (cut.distance > search.reach)
      continue;
    LIST_ADD(&outline->pool, *list, cut);
    const Curve *curve = &outline->pieces.items[cut.piece].curve;
    if (curve->kind == CURVE_LINE && curve->from.x == curve->to.x && cut.piece < upright)
      upright = cut.piece;
    if (curve->kind == CURVE_LINE && curve->from.y == curve->to.y && cut.piece < level)
      level = cut.piece;
  }
  if (upright < INT_MAX)
    point->x = outline->pieces.items[upright].curve.from.x;
  if (level < INT_MAX)
    point->y = outline->pieces.items[level].curve.from.y;
}

static int compare_cuts(const void *first, const void *second) {
  const Cut *a = first, *b = second;
  if (a->piece != b->piece)
    return a->piece - b->piece;
  return a->s != b->s ? order_of(a->s, b->s) : a->vertex - b->vertex;
}

/* Whether two cuts of a piece are one passage through a vertex, and not the two ends of a loop. */
static bool cuts_coincide(const Outline *outline, const Cut *a, const Cut *b) {
  const Curve *curve = &outline->pieces.items[a->piece].curve;
  return a->piece == b->piece && a->vertex == b->vertex &&
         vector_distance(curve_point(curve, a->s), curve_point(curve, 0.5 * (a->s + b->s))) <=
             fmax(PASSAGE_REACH * outline->tolerance, 2 * outline->snap);
}

static void list_fragments(Outline *outline, const CutList *list, Cuts *cuts) {
  const Cut *before = NULL;
  for (int i = 0; i < list->count;) {
    const Cut *cut = &list->items[i++];
    for (; i < list->count && cuts_coincide(outline, cut, &list->items[i]); i++)
      cut = list->items[i].distance < cut->distance ? &list->items[i] : cut;
    if (before && before->piece == cut->piece && before->s < cut->s)
      LIST_ADD(&outline->pool, cuts->fragments,
               (Fragment){cut->piece, before->s, cut->s, {before->vertex, cut->vertex}});
    before = cut;
  }
}

bool cuts_create(Outline *outline, Cuts *cuts, Error *error) {
  PointList points = {0};
  list_piece_ends(outline, &points);
  TRY(contacts_find(outline, &points, error));
  int first_pinned = points.count;
  list_segment_ends(outline, problem_boundaries(outline->sets.problem), &points);
  list_segment_ends(outline, problem_electrodes(outline->sets.problem), &points);
  const int *point_to_vertex = merge_points(outline, &points, cuts);
  if (!point_to_vertex)
    return FAIL_MEMORY(error);
  for (int i = first_pinned; i < points.count; i++)
    cuts->vertices.items[point_to_vertex[i]].pinned = true;

  CutList list = {0};
  for (int i = 0; i < outline->pieces.count; i++) {
    const Curve *curve = &outline->pieces.items[i].curve;
    LIST_ADD(&outline->pool, list, (Cut){i, point_to_vertex[2 * i], curve->start, -1});
    LIST_ADD(&outline->pool, list, (Cut){i, point_to_vertex[2 * i + 1], curve->end, -1});
  }
  for (int i = 0; i < cuts->vertices.count; i++)
    cut_at_vertex(outline, i, &cuts->vertices.items[i].point, &list);
  LIST_SORT(list, compare_cuts);
  list_fragments(outline, &list, cuts);
  return !outline->pool.failed || FAIL_MEMORY(error);
}
