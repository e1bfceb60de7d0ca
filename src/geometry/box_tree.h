/* A balanced tree of boxes, to find what lies near a place in logarithmic time. */
#ifndef WGHEAT_GEOMETRY_BOX_TREE_H
#define WGHEAT_GEOMETRY_BOX_TREE_H

#include "base/pool.h"
#include "geometry/bounds.h"

/* An item's cost in a search is its weight plus its distance from the searched box. */
typedef struct {
  Bounds box;
  double weight;
  int item;
} BoxNode;

/* The subtree of n items takes 2 n - 1 nodes: its root, the subtree of the first n / 2, and the rest. */
typedef struct {
  int count;
  BoxNode *nodes;
} BoxTree;

typedef struct {
  const BoxTree *tree;
  Bounds box;
  double reach; /* the greatest cost of interest; the caller may lower it while searching */
  int depth;
  struct {
    int node, count;
  } stack[34];
} BoxSearch;

/* Returns the place for `count` leaves, to be filled before box_tree_build; NULL when memory runs out.
 * Releases the tree's earlier nodes, which must be in the same pool. */
BoxNode *box_tree_reset(Pool *pool, BoxTree *tree, int count);
void box_tree_build(BoxTree *tree);

/* In linear time, for leaves whose neighbours in order are near in space. Among equal costs, a search keeps
 * that order. */
void box_tree_build_in_order(BoxTree *tree);

/* `for (BoxSearch search = box_search(...); box_search_next(&search, &item);)` visits the items whose cost
 * is at most the reach, cheap ones early. */
BoxSearch box_search(const BoxTree *tree, Bounds box, double reach);
bool box_search_next(BoxSearch *search, int *item);

#endif
