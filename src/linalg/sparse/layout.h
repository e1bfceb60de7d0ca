/* Where the entries of a packed factor lie: in the order in which the forward sweep reads them.
 *
 * Supernodes are cut into panels of at most PANEL_WIDTH columns. A panel stores its triangle by rows, then
 * the rows below it in tiles of TILE_HEIGHT rows, each tile by columns, then the rows left over one by one.
 *
 * The panels fall into parts. Each of the first `branch_count` is a set of subtrees for one thread, and the
 * last is the trunk above them. The sweeps act on a work vector: the unknowns in the panels' order, then a
 * copy of the trunk's for each branch, so that no two threads write to one place. */
#ifndef WGHEAT_LINALG_SPARSE_LAYOUT_H
#define WGHEAT_LINALG_SPARSE_LAYOUT_H

#include "linalg/sparse/tree.h"

enum { PANEL_WIDTH = 8, TILE_HEIGHT = 4, MAX_BRANCHES = 64 };

/* Panels of one shape that follow each other, as do their rows. */
typedef struct {
  int count, width;
  int below; /* the number of rows below a triangle */
  int rows;  /* where they start in the layout's list */
} PanelRun;

typedef struct {
  int run, column;
  size_t value;
} PartStart;

typedef struct {
  int branch_count;                  /* 0 if one thread does all */
  PartStart parts[MAX_BRANCHES + 2]; /* the branches, the trunk, the end */
  PanelRun *runs;
  int *rows; /* places in the work vector; the panels of a supernode share them */
  size_t row_count;
  int *unknowns;       /* tree->size: the unknown at each place */
  size_t *value_start; /* tree->count: of each supernode */
} SparseLayout;

/* The arrays go into `pool`. */
bool sparse_layout_build(const SparseTree *tree, int threads, Pool *pool, SparseLayout *layout, Error *error);

/* Of the next panel, when a supernode has this many columns left. */
static inline int panel_width(int columns_left) {
  return columns_left < PANEL_WIDTH ? columns_left : PANEL_WIDTH;
}

static inline const PartStart *layout_trunk(const SparseLayout *layout) {
  return &layout->parts[layout->branch_count];
}

static inline const PartStart *layout_end(const SparseLayout *layout) {
  return layout_trunk(layout) + 1;
}

static inline int layout_trunk_size(const SparseLayout *layout) {
  return layout_end(layout)->column - layout_trunk(layout)->column;
}

/* Where a branch's copy of the trunk starts in the work vector. The vector ends at copy `branch_count`. */
static inline int layout_copy_start(const SparseLayout *layout, int branch) {
  return layout_end(layout)->column + branch * layout_trunk_size(layout);
}

#endif
