#include "geometry/box_tree.h"

#include <math.h>
#include <stdlib.h>

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double lesser(double a, double b) {
  return a < b ? a : b;
}

static inline double greater(double a, double b) {
  return a > b ? a : b;
}

Rectangle rectangle_around(Vector a, Vector b) {
  return (Rectangle){{lesser(a.x, b.x), lesser(a.y, b.y)}, {greater(a.x, b.x), greater(a.y, b.y)}};
}

Rectangle rectangle_union(Rectangle a, Rectangle b) {
  return (Rectangle){{lesser(a.lower[0], b.lower[0]), lesser(a.lower[1], b.lower[1])},
                     {greater(a.upper[0], b.upper[0]), greater(a.upper[1], b.upper[1])}};
}

BoxNode *box_tree_reset(Pool *pool, BoxTree *tree, int count) {
  pool_release(pool, tree->nodes);
  tree->nodes = POOL_NEW(pool, BoxNode, 3 * (size_t)count);
  tree->count = tree->nodes ? count : 0;
  return tree->nodes ? tree->nodes + 2 * (size_t)count : NULL;
}

static int compare_centres(const void *first, const void *second, void *along) {
  const BoxNode *a = first, *b = second;
  int axis = *(int *)along;
  double excess = (a->box.lower[axis] - b->box.lower[axis]) + (a->box.upper[axis] - b->box.upper[axis]);
  return excess == 0 ? a->item - b->item : excess < 0 ? -1 : 1;
}

static void build_subtree(BoxNode *root, BoxNode *leaves, int count) {
  *root = leaves[0];
  if (count == 1)
    return;
  for (int i = 1; i < count; i++) {
    root->box = rectangle_union(root->box, leaves[i].box);
    root->weight = lesser(root->weight, leaves[i].weight);
  }
  int axis = root->box.upper[1] - root->box.lower[1] > root->box.upper[0] - root->box.lower[0];
  qsort_r(leaves, (size_t)count, sizeof *leaves, compare_centres, &axis);
  int half = count / 2;
  build_subtree(root + 1, leaves, half);
  build_subtree(root + 2 * half, leaves + half, count - half);
}

void box_tree_build(BoxTree *tree) {
  if (tree->count)
    build_subtree(tree->nodes, tree->nodes + 2 * (size_t)tree->count, tree->count);
}

static void push_subtree(BoxSearch *search, int node, int count) {
  search->stack[search->depth].node = node;
  search->stack[search->depth++].count = count;
}

BoxSearch box_search(const BoxTree *tree, Rectangle box, double reach) {
  BoxSearch search = {.tree = tree, .box = box, .reach = reach};
  if (tree->count)
    push_subtree(&search, 0, tree->count);
  return search;
}

static double node_cost(const BoxSearch *search, int index) {
  const BoxNode *node = &search->tree->nodes[index];
  double square = 0;
  for (int axis = 0; axis < 2; axis++) {
    double gap = greater(0, greater(node->box.lower[axis] - search->box.upper[axis],
                                    search->box.lower[axis] - node->box.upper[axis]));
    square += gap * gap;
  }
  return node->weight + sqrt(square);
}

bool box_search_next(BoxSearch *search, int *item) {
  while (search->depth) {
    search->depth--;
    int node = search->stack[search->depth].node, count = search->stack[search->depth].count;
    if (node_cost(search, node) > search->reach)
      continue;
    if (count == 1) {
      *item = search->tree->nodes[node].item;
      return true;
    }
    int half = count / 2;
    int children[2] = {node + 1, node + 2 * half}, counts[2] = {half, count - half};
    int cheaper = node_cost(search, children[1]) < node_cost(search, children[0]);
    push_subtree(search, children[!cheaper], counts[!cheaper]);
    push_subtree(search, children[cheaper], counts[cheaper]);
  }
  return false;
}
