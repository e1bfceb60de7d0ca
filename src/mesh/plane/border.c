/* Spreads nodes along each arc so that every edge has an equal share of the integral of
 * max(d length / size, d angle / MOST_TURN). Sharp bends, short arcs, fine regions and narrow gaps found in
 * one pass become sources that grade the size in the next. */
#include "mesh/plane/border.h"

#include "mesh/budget.h"

static const double MOST_TURN = 2 * M_PI / 16; /* along one edge */
static const double GRADING = 0.3;             /* growth of the size with distance */
static const double GAP_ASPECT = 3;            /* an edge's length over the width of the gap beside it */
static const double GAP_FLOOR = 0.125;         /* the share of the size below which gaps do not push it */
static const double SLIT_WIDTH = 2e-5;         /* of an edge's length */

static const double SPARE_SHARE = 1e-3; /* of an edge: what an arc may have over without getting another */

/* A mesh that will be refined can afford longer edges on bends, and steeper grading. */
static double most_turn(const Border *border) {
  return (border->will_refine || border->problem->accuracy.starts_coarse ? 2 : 1) * MOST_TURN;
}

static double grading(const Border *border) {
  return (border->will_refine || border->problem->accuracy.starts_coarse ? 1.5 : 1) * GRADING;
}

/* How many edges' worth of an arc lie before a parameter. */
typedef struct {
  double s, share;
  Vector point, direction;
} Station;

typedef struct {
  Border *border;
  const Curve *curve;
  double most; /* size */
  LIST(Station) stations;
} Survey;

double border_size_at(const Border *border, Vector point, double most) {
  int index;
  BoxSearch search = box_search(&border->source_tree, rectangle_around(point, point), most / grading(border));
  while (box_search_next(&search, &index)) {
    const SizeSource *source = &border->sources.items[index];
    most = fmin(most, source->size + grading(border) * vector_distance(point, source->point));
    search.reach = most / grading(border);
  }
  return most;
}

static bool build_source_tree(Border *border) {
  BoxNode *leaves = box_tree_reset(&border->pool, &border->source_tree, border->sources.count);
  TRY(leaves && !border->pool.failed);
  for (int i = 0; i < border->sources.count; i++) {
    const SizeSource *source = &border->sources.items[i];
    leaves[i] = (BoxNode){rectangle_around(source->point, source->point), source->size / grading(border), i};
  }
  box_tree_build(&border->source_tree);
  return true;
}

static void add_source(Border *border, const BorderEdge *edge, double size) {
  if (size < 0.9 * border->largest_size)
    LIST_ADD(&border->pool, border->sources, (SizeSource){border_chord_middle(border, edge), size});
}

static double arc_size(const Border *border, const Arc *arc) {
  double size = INFINITY;
  for (int side = 0; side < 2; side++)
    if (arc->regions[side] != REGION_NONE)
      size = fmin(size, border->sizes[arc->regions[side]]);
  return size;
}

static Station station_at(const Survey *survey, double s) {
  return (Station){s, 0, curve_point(survey->curve, s), curve_direction(survey->curve, s)};
}

static void survey_up_to(Survey *survey, Station to, int depth) {
  Border *border = survey->border;
  Station from = survey->stations.items[survey->stations.count - 1];
  double size = border_size_at(border, vector_blend(from.point, to.point, 0.5), survey->most);
  double length = vector_distance(from.point, to.point),
         turn = fabs(vector_turn(from.direction, to.direction));
  length *= 1 + turn * turn / 24; /* from chord to arc */
  if (length > 0.5 * size && depth < 50 && !border->pool.failed) {
    survey_up_to(survey, station_at(survey, 0.5 * (from.s + to.s)), depth + 1);
    survey_up_to(survey, to, depth + 1);
    return;
  }
  to.share = from.share + fmax(length / size, turn / most_turn(border));
  LIST_ADD(&border->pool, survey->stations, to);
}

static bool survey_arc(Survey *survey, const Arc *arc) {
  Border *border = survey->border;
  survey->curve = &arc->curve;
  survey->most = arc_size(border, arc);
  survey->stations.count = 0;
  TRY(LIST_ADD(&border->pool, survey->stations, station_at(survey, arc->curve.start)));
  for (int i = 0; i < arc->span_count; i++)
    survey_up_to(survey, station_at(survey, border->geometry->spans[arc->first_span + i].end), 0);
  return !border->pool.failed;
}

/* A curved arc has two edges at least, lest it share its only chord with another arc. */
static void divide_arc(const Survey *survey, int index) {
  Border *border = survey->border;
  const Arc *arc = &border->geometry->arcs[index];
  const Station *station = survey->stations.items;
  double total = station[survey->stations.count - 1].share;
  int count = (int)fmax(ceil(total - SPARE_SHARE), arc->curve.kind == CURVE_LINE ? 1 : 2);
  BorderEdge edge = {.arc = index, .end = arc->curve.start, .nodes = {0, arc->vertices[0]}};
  for (int i = 1; i <= count; i++) {
    edge = (BorderEdge){index, edge.end, arc->curve.end, {edge.nodes[1], arc->vertices[1]}, false, 0};
    if (i < count) {
      double share = total * i / count;
      while (station[1].share < share)
        station++;
      edge.end = station->s +
                 (station[1].s - station->s) * (share - station->share) / (station[1].share - station->share);
      edge.nodes[1] = border->nodes.count;
      LIST_ADD(&border->pool, border->nodes, curve_point(&arc->curve, edge.end));
    }
    LIST_ADD(&border->pool, border->edges, edge);
  }
}

static bool divide_arcs(Border *border, Error *error) {
  Survey survey = {.border = border};
  border->nodes.count = border->geometry->vertex_count;
  border->edges.count = 0;
  build_source_tree(border);
  for (int arc = 0; arc < border->geometry->arc_count && survey_arc(&survey, &border->geometry->arcs[arc]);
       arc++)
    divide_arc(&survey, arc);
  pool_release(&border->pool, survey.stations.items);
  return border->pool.failed ? FAIL_MEMORY(error)
                             : budget_check(border->problem, 3.0 * border->edges.count, -1, error);
}

static void add_shape_sources(Border *border) {
  for (int i = 0; i < border->edges.count; i++) {
    const BorderEdge *edge = &border->edges.items[i];
    const Arc *arc = &border->geometry->arcs[edge->arc];
    double length = vector_length(border_chord(border, edge)), size = arc_size(border, arc);
    Vector middle = curve_direction(&arc->curve, 0.5 * (edge->start + edge->end));
    double turn = fabs(vector_turn(curve_direction(&arc->curve, edge->start), middle)) +
                  fabs(vector_turn(middle, curve_direction(&arc->curve, edge->end)));
    if (turn * size > length * most_turn(border))
      size = 1.01 * length * most_turn(border) / turn;
    int arc_edges = arc->curve.kind == CURVE_LINE ? 1 : 2;
    if (edge->nodes[0] == arc->vertices[0] && edge[arc_edges - 1].nodes[1] == arc->vertices[1])
      size = fmin(size, 1.5 * length);
    add_source(border, edge, size);
  }
}

bool border_build_edge_tree(Border *border, BoxTree *tree) {
  BoxNode *leaves = box_tree_reset(&border->pool, tree, border->edges.count);
  TRY(leaves);
  for (int i = 0; i < border->edges.count; i++) {
    const BorderEdge *edge = &border->edges.items[i];
    leaves[i] = (BoxNode){rectangle_around(border_end(border, edge, 0), border_end(border, edge, 1)), 0, i};
  }
  box_tree_build(tree);
  return true;
}

/* The distance from an edge's middle to the nearest chord straight across the domain, or else `reach`. */
static double gap_beside(const Border *border, const BoxTree *tree, const BorderEdge *edge, double reach) {
  Vector middle = border_chord_middle(border, edge), chord = border_chord(border, edge);
  int index;
  BoxSearch search = box_search(tree, rectangle_around(middle, middle), reach);
  while (box_search_next(&search, &index)) {
    const BorderEdge *other = &border->edges.items[index];
    Vector ends[2] = {border_end(border, other, 0), border_end(border, other, 1)};
    double before = vector_dot(vector_between(middle, ends[0]), chord),
           after = vector_dot(vector_between(middle, ends[1]), chord);
    if (other == edge || before == after || before * after > 0)
      continue;
    Vector across = vector_between(middle, vector_blend(ends[0], ends[1], before / (before - after)));
    if (border->geometry->arcs[edge->arc].regions[vector_cross(chord, across) < 0] != REGION_NONE)
      search.reach = fmin(search.reach, vector_length(across));
  }
  return search.reach;
}

static void add_gap_sources(Border *border) {
  BoxTree tree = {0};
  if (!border_build_edge_tree(border, &tree))
    return;
  for (int i = 0; i < border->edges.count; i++) {
    const BorderEdge *edge = &border->edges.items[i];
    double length = vector_length(border_chord(border, edge));
    double least = GAP_FLOOR * fmin(arc_size(border, &border->geometry->arcs[edge->arc]),
                                    geometry_extent(border->geometry));
    double size = fmax(least, GAP_ASPECT * gap_beside(border, &tree, edge, length / GAP_ASPECT));
    if (size < 0.75 * length)
      add_source(border, edge, size);
  }
  pool_release(&border->pool, tree.nodes);
}

/* A hairline slit is nearly always a rounded number, and would silently insulate its two sides. */
static bool check_slits(const Border *border, Error *error) {
  for (const BorderEdge *edge = border->edges.items; edge < border->edges.items + border->edges.count;
       edge++) {
    const Arc *arc = &border->geometry->arcs[edge->arc];

    if (!arc_is_outer(arc))
      continue;
    Vector place = curve_point(&arc->curve, border_middle(border, edge)), chord = border_chord(border, edge);
    Vector beyond = vector_step(place, arc->regions[0] == REGION_NONE ? SLIT_WIDTH : -SLIT_WIDTH,
                                (Vector){-chord.y, chord.x});
    ArcPoint crossings[2];
    if (geometry_cross_segment(border->geometry, place, beyond, 2, crossings) < 2 ||
        crossings[0].arc == crossings[1].arc ||
        !arc_is_outer(&border->geometry->arcs[crossings[crossings[0].arc == edge->arc].arc]))
      continue;
    double width = vector_distance(crossings[0].point, crossings[1].point);
    return FAIL_SHAPE(error, &border->problem->regions[arc->source],
                      "leaves a slit only %.2g wide at (%g, %g), which no heat would cross; use the same "
                      "number on both sides, through a parameter, or widen the slit",
                      width, place.x, place.y);
  }
  return true;
}

bool border_grade_from_edges(Border *border) {
  for (int i = 0; i < border->edges.count; i++) {
    const BorderEdge *edge = &border->edges.items[i];
    double length = vector_length(border_chord(border, edge));
    if (1.5 * length < border_size_at(border, border_chord_middle(border, edge), border->largest_size))
      add_source(border, edge, 1.2 * length);
  }
  return build_source_tree(border);
}

bool border_place_nodes(Border *border, Error *error) {
  for (int region = 0; region < border->problem->region_count; region++)
    border->largest_size = fmax(border->largest_size, border->sizes[region]);
  for (int i = 0; i < border->geometry->vertex_count; i++)
    LIST_ADD(&border->pool, border->nodes, border->geometry->vertices[i]);
  TRY(divide_arcs(border, error));
  for (int pass = 0; pass < 4; pass++) {
    int known = border->sources.count;
    (pass ? add_gap_sources : add_shape_sources)(border);
    if (border->sources.count > known || border->pool.failed)
      TRY(divide_arcs(border, error));
    else if (pass)
      break;
  }
  return check_slits(border, error);
}
