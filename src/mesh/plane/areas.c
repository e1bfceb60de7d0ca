#include "mesh/plane/areas.h"

typedef struct {
  int node, side;
  double angle;
} Spoke;

static int side_node(const Border *border, int side, int end) {
  return border->edges.items[side / 2].nodes[end != side % 2];
}

static int side_region(const Border *border, int side) {
  return border->geometry->arcs[border->edges.items[side / 2].arc].regions[side % 2];
}

static int compare_spokes(const void *first, const void *second) {
  const Spoke *a = first, *b = second;
  return a->node != b->node ? a->node - b->node : order_of(a->angle, b->angle);
}

/* A side that arrives at a node goes on along the next spoke clockwise from its own. */
static void link_sides(const Border *border, Spoke *spokes, int *next) {
  int count = 2 * border->edges.count;
  for (int side = 0; side < count; side++) {
    int node = side_node(border, side, 0);
    Vector ray = vector_between(border->nodes.items[node], border->nodes.items[side_node(border, side, 1)]);
    spokes[side] = (Spoke){node, side, atan2(ray.y, ray.x)};
  }
  qsort(spokes, (size_t)count, sizeof *spokes, compare_spokes);
  for (int first = 0, end = 0; first < count; first = end) {
    while (end < count && spokes[end].node == spokes[first].node)
      end++;
    for (int i = first; i < end; i++)
      next[spokes[i].side ^ 1] = spokes[i > first ? i - 1 : end - 1].side;
  }
}

/* Follows the links from `side`, and erases them. */
static bool follow_loop(const Border *border, int side, int *next, int *sides, Loop *loop, Error *error) {
  const Vector *nodes = border->nodes.items;
  loop->region = side_region(border, side);
  loop->top = side_node(border, side, 0);
  Vector origin = nodes[loop->top];
  while (next[side] >= 0) {
    int from = side_node(border, side, 0), to = side_node(border, side, 1), following = next[side];
    if (side_region(border, side) != loop->region)
      return border_fail_near(border, &border->edges.items[side / 2], error);
    sides[loop->first_side + loop->side_count++] = side;
    loop->measure += vector_cross(vector_between(origin, nodes[from]), vector_between(origin, nodes[to])) / 2;
    loop->top = nodes[to].y > nodes[loop->top].y ? to : loop->top;
    next[side] = -1;
    side = following;
  }
  return true;
}

/* The area just above a hole's highest node, as the sum of the changes across the chords above it. */
static int area_above(const Border *border, const BoxTree *tree, const int *side_to_area, int node) {
  Vector point = border->nodes.items[node];
  int area = -1, index;
  for (BoxSearch search = box_search(tree, rectangle_around(point, (Vector){point.x, INFINITY}), 0);
       box_search_next(&search, &index);) {
    const BorderEdge *edge = &border->edges.items[index];
    Vector from = border_end(border, edge, 0), to = border_end(border, edge, 1);
    int crossing = (to.x <= point.x) - (from.x <= point.x);
    if (edge->nodes[0] != node && edge->nodes[1] != node &&
        crossing * vector_cross(vector_between(from, to), vector_between(from, point)) > 0)
      area += crossing * (side_to_area[2 * index] - side_to_area[2 * index + 1]);
  }
  return area;
}

/* Outer loops first, and then holes from the top down, so that all chords above a hole have their areas. */
static int compare_heights(const void *first, const void *second, void *border) {
  const Loop *a = first, *b = second;
  const Vector *nodes = ((const Border *)border)->nodes.items;
  if ((a->measure > 0) != (b->measure > 0))
    return a->measure > 0 ? -1 : 1;
  int order = order_of(nodes[b->top].y, nodes[a->top].y);
  return order ? order : a->first_side - b->first_side;
}

static int compare_areas(const void *first, const void *second) {
  const Loop *a = first, *b = second;
  if (a->area != b->area)
    return a->area - b->area;
  return (a->measure > 0) != (b->measure > 0) ? order_of(b->measure, a->measure)
                                              : a->first_side - b->first_side;
}

static bool assign_areas(Border *border, Areas *areas, int *side_to_area, Error *error) {
  BoxTree tree = {0};
  if (!border_build_edge_tree(border, &tree))
    return FAIL_MEMORY(error);
  Loop *loops = areas->loops.items;
  qsort_r(loops, (size_t)areas->loops.count, sizeof *loops, compare_heights, border);
  for (Loop *loop = loops; loop < loops + areas->loops.count; loop++) {
    loop->area = loop->measure > 0 ? areas->area_count++ : area_above(border, &tree, side_to_area, loop->top);
    if (loop->area < 0 || loop->area >= areas->area_count || loops[loop->area].region != loop->region)
      return border_fail_near(border, &border->edges.items[areas->sides[loop->first_side] / 2], error);
    for (int i = 0; i < loop->side_count; i++)
      side_to_area[areas->sides[loop->first_side + i]] = loop->area;
  }
  pool_release(&border->pool, tree.nodes);
  LIST_SORT(areas->loops, compare_areas);
  return true;
}

bool areas_find(Border *border, Pool *pool, Areas *areas, Error *error) {
  int count = 2 * border->edges.count;
  Spoke *spokes = POOL_NEW(pool, Spoke, count);
  int *next = POOL_NEW(pool, int, count);
  areas->sides = POOL_NEW(pool, int, count);
  if (pool->failed)
    return FAIL_MEMORY(error);
  link_sides(border, spokes, next);
  for (int side = 0, used = 0; side < count; side++) {
    if (next[side] < 0)
      continue;
    Loop loop = {.first_side = used};
    TRY(follow_loop(border, side, next, areas->sides, &loop, error));
    used += loop.side_count;
    if (loop.region != REGION_NONE && !LIST_ADD(pool, areas->loops, loop))
      return FAIL_MEMORY(error);
  }
  if (!areas->loops.count)
    return border_fail_near(border, border->edges.items, error);
  return assign_areas(border, areas, next, error); /* every link is now -1: no area */
}
