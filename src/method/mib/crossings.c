/* A point that all but lies on a node or an edge is moved onto it. That leaves no sliver thinner than the
 * snap, and makes an interface through a node or along a line an ordinary case. */
#include "method/mib/crossings.h"

#include "mesh/plane/fit.h"

/* In steps. Nodes attract from further than lines do, so that no point is near two lines. */
static const double LEAST_SNAP = 1e-6, NODE_SNAPS = 4, ALONG_SNAPS = 8;

/* A passage of fewer steps is straight to well within the snap. */
static const double SHORT_PASSAGE = 1e-3;

typedef struct {
  Pool *pool;
  const Geometry *geometry;
  const Grid *grid;
  MeshDraft *draft;
  Crossings *crossings;
  double snap;
  int *corner_to_vertex;   /* for each vertex of the geometry: the draft's plus one, or 0 */
  LIST(double) parameters; /* at which the arc in hand meets the grid */
} Cutter;

/* A whole number on the grid's lines of one direction. */
static double level_of(const Grid *grid, int direction, Vector point) {
  Vector steps = grid_to_steps(grid, point);
  return direction == EDGE_EAST ? steps.y : direction == EDGE_NORTH ? steps.x : steps.x - steps.y;
}

static Vector line_direction(const Grid *grid, int direction) {
  return (Vector){direction == EDGE_NORTH ? 0 : grid->step.x, direction == EDGE_EAST ? 0 : grid->step.y};
}

static Vector line_origin(const Grid *grid, int direction, double level) {
  return grid_to_point(grid, direction == EDGE_EAST ? (Vector){0, level} : (Vector){level, 0});
}

static int add_vertex(Cutter *cutter, Vector point) {
  return draft_add_vertex(cutter->draft, (double[]){point.x, point.y}) ? cutter->draft->vertex_count - 1 : 0;
}

/* The vertex at a fraction of an edge; one that is there already will do. */
static int knot_vertex(Cutter *cutter, int node, int direction, double along) {
  Crossings *crossings = cutter->crossings;
  int *head = &crossings->edge_to_knots[EDGE_DIRECTIONS * node + direction], before = 0, after = *head;
  for (; after; before = after, after = crossings->knots.items[after - 1].next) {
    const Knot *knot = &crossings->knots.items[after - 1];
    if (fabs(knot->along - along) <= NODE_SNAPS * cutter->snap)
      return knot->vertex;
    if (knot->along > along)
      break;
  }
  const Grid *grid = cutter->grid;
  int vertex =
      add_vertex(cutter, vector_step(grid_node_point(grid, node), along, line_direction(grid, direction)));
  if (LIST_ADD(cutter->pool, crossings->knots, (Knot){vertex, after, along}))
    *(before ? &crossings->knots.items[before - 1].next : head) = crossings->knots.count;
  return vertex;
}

static int vertex_at(Cutter *cutter, Vector point) {
  const Grid *grid = cutter->grid;
  Vector steps = grid_to_steps(grid, point), node = {round(steps.x), round(steps.y)};
  if (vector_distance(steps, node) <= NODE_SNAPS * cutter->snap)
    return grid_node(grid, (int)node.x, (int)node.y);
  for (int direction = 0; direction < EDGE_DIRECTIONS; direction++) {
    double level = level_of(grid, direction, point), line = round(level);
    if (fabs(level - line) > 1.25 * cutter->snap)
      continue;
    double along = direction == EDGE_EAST ? steps.x : steps.y, whole = floor(along);
    double i = direction == EDGE_EAST ? whole : direction == EDGE_NORTH ? line : line + whole;
    double j = direction == EDGE_EAST ? line : whole;
    if (i >= 0 && i <= grid->columns && j >= 0 && j <= grid->rows)
      return knot_vertex(cutter, grid_node(grid, (int)i, (int)j), direction, along - whole);
  }
  return add_vertex(cutter, point);
}

static int corner_vertex(Cutter *cutter, int corner) {
  int *known = &cutter->corner_to_vertex[corner];
  if (!*known)
    *known = vertex_at(cutter, cutter->geometry->vertices[corner]) + 1;
  return *known - 1;
}

/* On a stretch where the level is monotone. A line that it only touches yields the nearer end. */
static bool meet_lines(Cutter *cutter, const Curve *curve, double start, double end, int direction) {
  const Grid *grid = cutter->grid;
  double first = level_of(grid, direction, curve_point(curve, start));
  double last = level_of(grid, direction, curve_point(curve, end));
  for (int line = (int)ceil(fmin(first, last) - cutter->snap); line <= fmax(first, last) + cutter->snap;
       line++)
    TRY(LIST_ADD(cutter->pool, cutter->parameters,
                 curve_meet_line(curve, start, end, line_origin(grid, direction, line),
                                 line_direction(grid, direction))));
  return true;
}

static bool meet_grid(Cutter *cutter, const Curve *curve, const Span *span) {
  double turning = span->start;
  if (curve_find_parallel(curve, span->start, span->end, cutter->grid->step, &turning))
    TRY(meet_lines(cutter, curve, span->start, turning, EDGE_DIAGONAL));
  return meet_lines(cutter, curve, turning, span->end, EDGE_DIAGONAL) &&
         meet_lines(cutter, curve, span->start, span->end, EDGE_EAST) &&
         meet_lines(cutter, curve, span->start, span->end, EDGE_NORTH);
}

static double passage_parameter(const Passage *passage, double fraction) {
  return passage->start + fraction * (passage->end - passage->start);
}

static Vector passage_point(const Cutter *cutter, const Passage *passage, double fraction) {
  return curve_point(&cutter->geometry->arcs[passage->arc].curve, passage_parameter(passage, fraction));
}

static bool runs_along(const Cutter *cutter, const Passage *passage, int direction) {
  const Grid *grid = cutter->grid;
  double line = round(level_of(grid, direction, draft_point(cutter->draft, passage->vertices[0])));
  for (int end = 0; end < 2; end++)
    TRY(fabs(level_of(grid, direction, draft_point(cutter->draft, passage->vertices[end])) - line) <
        0.5 * cutter->snap);
  for (int quarter = 1; quarter < 4; quarter++)
    TRY(fabs(level_of(grid, direction, passage_point(cutter, passage, 0.25 * quarter)) - line) <=
        ALONG_SNAPS * cutter->snap);
  return true;
}

/* The curve is sheared to end at the vertices, which may have been snapped. */
static bool bend_chord(Cutter *cutter, const Chord *chord, double start, double end) {
  EdgeFit fit;
  edge_fit(cutter->geometry, chord->arc, start, end, &fit); /* its best serves: the scheme does not use it */
  if (fit.order == 1)
    return true;
  const Curve *curve = &cutter->geometry->arcs[chord->arc].curve;
  Vector first = vector_between(curve_point(curve, start), draft_point(cutter->draft, chord->vertices[0]));
  Vector last = vector_between(curve_point(curve, end), draft_point(cutter->draft, chord->vertices[1]));
  for (int i = 0; i <= fit.order; i++) {
    Vector shift = vector_blend(first, last, draft_edge_parameter(fit.order, i));
    fit.nodes[2 * i] += shift.x;
    fit.nodes[2 * i + 1] += shift.y;
  }
  return draft_add_curved_edge(cutter->draft, chord->vertices[0], chord->vertices[1], fit.order, fit.nodes);
}

/* A curve gets two or more, so that it differs from the straight edge between its ends. */
static int chord_count(const Cutter *cutter, const Passage *passage) {
  const Curve *curve = &cutter->geometry->arcs[passage->arc].curve;
  if (curve->kind == CURVE_LINE)
    return 1;
  double turn = 0, length = 0;
  for (int i = 0; i < 4; i++) {
    double from = passage_parameter(passage, 0.25 * i), to = passage_parameter(passage, 0.25 * (i + 1));
    turn += fabs(vector_turn(curve_direction(curve, from), curve_direction(curve, to)));
    length += vector_distance(grid_to_steps(cutter->grid, curve_point(curve, from)),
                              grid_to_steps(cutter->grid, curve_point(curve, to)));
  }
  return length < SHORT_PASSAGE ? 1 : 2 + (int)(2 * turn);
}

/* Snapping may close the tip of a wedge, and leave two chords between the same vertices. The earlier one then
 * takes the regions on their outer sides. */
static bool merge_with_twin(Crossings *crossings, const Chord *chord) {
  for (int link = chord->next; link; link = crossings->chords.items[link - 1].next) {
    Chord *twin = &crossings->chords.items[link - 1];
    int flip = twin->vertices[0] != chord->vertices[0];
    if (twin->vertices[flip] != chord->vertices[0] || twin->vertices[!flip] != chord->vertices[1] ||
        twin->regions[0] == twin->regions[1])
      continue;
    int inner = twin->regions[1] == chord->regions[flip]; /* the twin's side that faces the chord */
    twin->regions[inner] = chord->regions[inner ^ flip];
    return true;
  }
  return false;
}

static bool add_chords(Cutter *cutter, const Passage *passage) {
  Crossings *crossings = cutter->crossings;
  Vector middle = grid_to_steps(cutter->grid, passage_point(cutter, passage, 0.5));
  int *head = &crossings->triangle_to_chords[grid_triangle_at(cutter->grid, middle)];
  const int *regions = cutter->geometry->arcs[passage->arc].regions;
  int count = chord_count(cutter, passage), from = passage->vertices[0];
  for (int i = 1; i <= count; i++) {
    double start = (i - 1.0) / count, end = (double)i / count;
    int to = i < count ? add_vertex(cutter, passage_point(cutter, passage, end)) : passage->vertices[1];
    Chord chord = {passage->arc, {from, to}, *head, {regions[0], regions[1]}};
    if (from == to || (count == 1 && merge_with_twin(crossings, &chord)))
      continue;
    TRY(LIST_ADD(cutter->pool, crossings->chords, chord));
    TRY(count == 1 ||
        bend_chord(cutter, &chord, passage_parameter(passage, start), passage_parameter(passage, end)));
    *head = crossings->chords.count;
    from = to;
  }
  return true;
}

static bool add_passage(Cutter *cutter, const Passage *passage) {
  bool along = false;
  for (int direction = 0; direction < EDGE_DIRECTIONS; direction++)
    along = along || runs_along(cutter, passage, direction);
  if (passage->vertices[0] != passage->vertices[1])
    TRY(LIST_ADD(cutter->pool, cutter->crossings->passages, *passage));
  return along || add_chords(cutter, passage);
}

static int compare_parameters(const void *a, const void *b) {
  return order_of(*(const double *)a, *(const double *)b);
}

static bool cut_arc(Cutter *cutter, int index) {
  const Arc *arc = &cutter->geometry->arcs[index];
  const Curve *curve = &arc->curve;
  cutter->parameters.count = 0;
  for (int i = 0; i < arc->span_count; i++)
    TRY(meet_grid(cutter, curve, &cutter->geometry->spans[arc->first_span + i]));
  LIST_SORT(cutter->parameters, compare_parameters);
  Passage passage = {index, {corner_vertex(cutter, arc->vertices[0])}, curve->start, curve->start};
  for (int i = 0; i <= cutter->parameters.count && passage.start < curve->end; i++) {
    passage.end = i < cutter->parameters.count ? cutter->parameters.items[i] : curve->end;
    if (passage.end <= passage.start)
      continue;
    passage.vertices[1] = passage.end < curve->end ? vertex_at(cutter, curve_point(curve, passage.end))
                                                   : corner_vertex(cutter, arc->vertices[1]);
    TRY(add_passage(cutter, &passage));
    passage.start = passage.end;
    passage.vertices[0] = passage.vertices[1];
  }
  return true;
}

bool crossings_find(Pool *pool, const Geometry *geometry, const Grid *grid, MeshDraft *draft,
                    Crossings *crossings) {
  Cutter cutter = {.pool = pool, .geometry = geometry, .grid = grid, .draft = draft, .crossings = crossings};
  cutter.snap = fmax(LEAST_SNAP, 4 * geometry->tolerance / fmin(grid->step.x, grid->step.y));
  cutter.corner_to_vertex = POOL_NEW(pool, int, geometry->vertex_count);
  crossings->edge_to_knots = POOL_NEW(pool, int, (size_t)grid_node_count(grid) * EDGE_DIRECTIONS);
  crossings->triangle_to_chords = POOL_NEW(pool, int, grid_triangle_count(grid));
  for (int node = 0; node < grid_node_count(grid); node++)
    add_vertex(&cutter, grid_node_point(grid, node));
  TRY(!pool->failed && !draft->pool.failed);
  for (int arc = 0; arc < geometry->arc_count; arc++)
    if (geometry->arcs[arc].regions[0] != REGION_NONE && geometry->arcs[arc].regions[1] != REGION_NONE)
      TRY(cut_arc(&cutter, arc));
  return !pool->failed && !draft->pool.failed;
}
