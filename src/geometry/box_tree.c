#include "geometry/box_tree.h"

#include <math.h>
#include <stdlib.h>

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

static void include_node(BoxNode *root, const BoxNode *node) {
  root->box = bounds_union(root->box, &node->box);
  root->weight = lesser(root->weight, node->weight);
}

static int longest_axis(const Bounds *box) {
  int longest = 0;
  for (int axis = 1; axis < 3; axis++)
    if (box->upper[axis] - box->lower[axis] > box->upper[longest] - box->lower[longest])
      longest = axis;
  return longest;
}

static void build_subtree(BoxNode *root, BoxNode *leaves, int count) {
  *root = leaves[0];
  if (count == 1)
    return;
  for (int i = 1; i < count; i++)
    include_node(root, &leaves[i]);
  int axis = longest_axis(&root->box);
  qsort_r(leaves, (size_t)count, sizeof *leaves, compare_centres, &axis);
  int half = count / 2;
  build_subtree(root + 1, leaves, half);
  build_subtree(root + 2 * half, leaves + half, count - half);
}

void box_tree_build(BoxTree *tree) {
  if (tree->count)
    build_subtree(tree->nodes, tree->nodes + 2 * (size_t)tree->count, tree->count);
}

static void join_in_order(BoxNode *root, const BoxNode *leaves, int count) {
  if (count == 1) {
    *root = leaves[0];
    return;
  }
  int half = count / 2;
  join_in_order(root + 1, leaves, half);
  join_in_order(root + 2 * half, leaves + half, count - half);
  *root = root[1];
  include_node(root, root + 2 * half);
}

void box_tree_build_in_order(BoxTree *tree) {
  if (tree->count)
    join_in_order(tree->nodes, tree->nodes + 2 * (size_t)tree->count, tree->count);
}

static void push_subtree(BoxSearch *search, int node, int count) {
  search->stack[search->depth].node = node;
  search->stack[search->depth++].count = count;
}

BoxSearch box_search(const BoxTree *tree, Bounds box, double reach) {
  BoxSearch search = {.tree = tree, .box = box, .reach = reach};
  if (tree->count)
    push_subtree(&search, 0, tree->count);
  return search;
}

static double node_cost(const BoxSearch *search, int index) {
  const BoxNode *node = &search->tree->nodes[index];
  double square = 0;
  for (int axis = 0; axis < 3; axis++) {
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
