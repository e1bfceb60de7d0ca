/* Splits border edges until their chords can stand for them. Where two curves run close, a split is made
 * opposite the offending node, so that the nodes pair up like the rungs of a ladder; then even the cusp
 * between two curves that touch needs only a few cells. */
#include "mesh/plane/border.h"

#include "mesh/budget.h"
#include "mesh/plane/fit.h"

enum { MOST_ROUNDS = 40 };

/* The anticlockwise angle from the chord to `ray`, mirrored at end 1 so that the left is positive at both. */
static double angle_from_chord(Vector chord, int end, Vector ray) {
  return end ? -vector_turn((Vector){-chord.x, -chord.y}, ray) : vector_turn(chord, ray);
}

double border_edge_lean(const Border *border, const BorderEdge *edge, int end, int side) {
  const Curve *curve = border_curve(border, edge);
  if (curve->kind == CURVE_LINE)
    return 0;
  Vector chord = border_chord(border, edge), tangent = curve_direction(curve, end ? edge->end : edge->start);
  double sign = side ? -1 : 1;
  double lean = sign * angle_from_chord(chord, end, vector_step((Vector){0, 0}, end ? -1 : 1, tangent));
  for (int i = 1; i < 4 && curve->kind == CURVE_FORMULA; i++) {
    Vector point = curve_point(curve, edge->start + (edge->end - edge->start) * i / 4);
    lean =
        fmax(lean, sign * angle_from_chord(chord, end, vector_between(border_end(border, edge, end), point)));
  }
  return fmax(lean, 0);
}

/* Marks the edge if `node`, whose neighbour along the border is `neighbour`, is in the way. From the tip of
 * a cusp the next node always is, and that does no harm. */
static void keep_clear(const Border *border, BorderEdge *edge, double leans[2][2], int node, int neighbour) {
  Vector point = border->nodes.items[node], chord = border_chord(border, edge);
  double along =
      vector_dot(vector_between(border_end(border, edge, 0), point), chord) / vector_dot(chord, chord);
  if (node == edge->nodes[0] || node == edge->nodes[1] || along < -0.1 || along > 1.1)
    return;
  for (int end = 0; end < 2; end++) {
    Vector ray = vector_between(border_end(border, edge, end), point);
    double angle = angle_from_chord(chord, end, ray);
    if (neighbour == edge->nodes[end] || fabs(angle) >= border->clearance * leans[end][angle < 0])
      continue;
    double from_end = end ? 1 - along : along;
    if (from_end > 0 && from_end < 0.9) {
      edge->split = curve_project(border_curve(border, edge), edge->start, edge->end, point);
      edge->marked = edge->split > edge->start && edge->split < edge->end;
    }
    border_mark_middle(border, edge);
  }
}

/* The far end of an edge from `node` that also touches `edge`, or -1. */
static int shared_neighbour(const Border *border, const BoxTree *tree, const BorderEdge *edge, int node) {
  Vector point = border->nodes.items[node];
  int index;
  for (BoxSearch search = box_search(tree, rectangle_around(point, point), 0);
       box_search_next(&search, &index);) {
    const int *ends = border->edges.items[index].nodes;
    for (int end = 0; end < 2; end++)
      if (ends[end] == node && (ends[!end] == edge->nodes[0] || ends[!end] == edge->nodes[1]))
        return ends[!end];
  }
  return -1;
}

static void mark_if_crowded(const Border *border, const BoxTree *tree, BorderEdge *edge) {
  double leans[2][2], most = 0;
  for (int i = 0; i < 4; i++) {
    leans[i / 2][i % 2] = border_edge_lean(border, edge, i / 2, i % 2);
    most = fmax(most, leans[i / 2][i % 2]);
  }
  Bounds box = rectangle_around(border_end(border, edge, 0), border_end(border, edge, 1));
  double reach = (0.1 + 2 * border->clearance * most) * vector_length(border_chord(border, edge));
  int index;
  for (BoxSearch search = box_search(tree, box, reach); !edge->marked && box_search_next(&search, &index);) {
    for (int end = 0; end < 2; end++) {
      int node = border->edges.items[index].nodes[end];
      if (node != edge->nodes[0] && node != edge->nodes[1])
        keep_clear(border, edge, leans, node, shared_neighbour(border, tree, edge, node));
    }
  }
}

static const BorderEdge *mark_unsound_edges(Border *border, const BoxTree *tree) {
  const BorderEdge *marked = NULL;
  for (BorderEdge *edge = border->edges.items; edge < border->edges.items + border->edges.count; edge++) {
    CurveKind kind = border_curve(border, edge)->kind;
    EdgeFit fit;
    if (kind != CURVE_LINE)
      mark_if_crowded(border, tree, edge);
    if (kind != CURVE_LINE && !edge->marked &&
        !edge_fit(border->geometry, edge->arc, edge->start, edge->end, &fit))
      border_mark_middle(border, edge);
    marked = edge->marked ? edge : marked;
  }
  return marked;
}

static bool split_marked_edges(Border *border) {
  EdgeList coarse = border->edges;
  border->edges = (EdgeList){0};
  for (int i = 0; i < coarse.count; i++) {
    BorderEdge edge = coarse.items[i];
    if (edge.marked) {
      int middle = border->nodes.count;
      LIST_ADD(&border->pool, border->nodes, curve_point(border_curve(border, &edge), edge.split));
      LIST_ADD(&border->pool, border->edges,
               (BorderEdge){edge.arc, edge.start, edge.split, {edge.nodes[0], middle}, false, 0});
      edge = (BorderEdge){edge.arc, edge.split, edge.end, {middle, edge.nodes[1]}, false, 0};
    }
    LIST_ADD(&border->pool, border->edges, edge);
  }
  pool_release(&border->pool, coarse.items);
  return !border->pool.failed;
}

bool border_fail_near(const Border *border, const BorderEdge *edge, Error *error) {
  Vector point = border_end(border, edge, 0);
  return FAIL_SHAPE(error, &border->problem->regions[border->geometry->arcs[edge->arc].source],
                    "cannot be meshed near (%g, %g), where its curve bends too sharply or runs too close to "
                    "another; smooth it, or make the two curves the same or move them apart",
                    point.x, point.y);
}

bool border_settle(Border *border, Error *error) {
  BoxTree tree = {0};
  int most_edges = 4 * border->edges.count + 4000;
  for (int round = 0;; round++) {
    if (!split_marked_edges(border) || !border_build_edge_tree(border, &tree))
      return FAIL_MEMORY(error);
    const BorderEdge *marked = mark_unsound_edges(border, &tree);
    if (!marked)
      break;
    if (round == MOST_ROUNDS || border->edges.count > most_edges)
      return border_fail_near(border, marked, error);
  }
  pool_release(&border->pool, tree.nodes);
  for (const BorderEdge *edge = border->edges.items; edge < border->edges.items + border->edges.count; edge++)
    if (vector_length(border_chord(border, edge)) < 0.1 * border->geometry->tolerance)
      return border_fail_near(border, edge, error);
  TRY(budget_check(border->problem, 3.0 * border->edges.count, -1, error));
  return border_grade_from_edges(border) || FAIL_MEMORY(error);
}
