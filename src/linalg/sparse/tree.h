/* The pattern of the factor L under diagonal pivots, as a tree of supernodes: runs of columns that have the
 * same rows. Rows are counted in blocks, in the order of elimination, and children come before parents. */
#ifndef WGHEAT_LINALG_SPARSE_TREE_H
#define WGHEAT_LINALG_SPARSE_TREE_H

#include "base/pool.h"
#include "linalg/sparse/sparse.h"

typedef struct {
  size_t start;      /* of its rows, which increase; the first `width` are its own columns */
  int width, height; /* in blocks */
  int parent;        /* -1 at a root */
} Supernode;

typedef struct {
  Pool pool;
  int size, block;
  int *order; /* size: the unknown that is eliminated k-th */
  int count;
  Supernode *supernodes; /* count */
  int *rows;
  double entries; /* of L, with its diagonal */
  double flops;   /* of a Cholesky factorization */
} SparseTree;

/* Orders the unknowns and finds the pattern. The caller frees tree->pool, also after a failure. */
bool sparse_tree_build(const SparseMatrix *pattern, SparseTree *tree, Error *error);

/* The entries of a trapezoid whose first column has `height` of them. */
static inline size_t trapezoid_entries(int width, int height) {
  return (size_t)width * (size_t)height - (size_t)width * (size_t)(width - 1) / 2;
}

static inline size_t supernode_entries(const SparseTree *tree, int s) {
  return trapezoid_entries(tree->supernodes[s].width * tree->block, tree->supernodes[s].height * tree->block);
}

/* The i-th row of a supernode, both counted in unknowns. */
static inline int supernode_row(const SparseTree *tree, int s, int i) {
  return tree->rows[tree->supernodes[s].start + (size_t)(i / tree->block)] * tree->block + i % tree->block;
}

#endif
