/* Orderings that keep a factor sparse, made on the graph of a matrix's blocks. */
#ifndef WGHEAT_LINALG_SPARSE_ORDER_H
#define WGHEAT_LINALG_SPARSE_ORDER_H

#include "base/pool.h"
#include "linalg/sparse/sparse.h"

/* The pattern of A + A^T with a node for each block of unknowns, and no loops. */
typedef struct {
  int count, block;
  int *start; /* count + 1 */
  int *neighbours;
} BlockGraph;

/* The arrays go into `pool`. */
bool block_graph_build(const SparseMatrix *pattern, Pool *pool, BlockGraph *graph, Error *error);

/* Both fill `order` with the nodes in the order of their elimination. */
bool order_by_minimum_degree(const BlockGraph *graph, int *order, Error *error);
bool order_by_dissection(const BlockGraph *graph, int *order, Error *error);

/* Rearranges `order`, without changing the fill, so that each subtree of the elimination tree is a run. */
bool order_by_subtrees(const BlockGraph *graph, int *order, Error *error);

#endif
