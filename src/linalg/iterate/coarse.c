#include "linalg/iterate/coarse.h"

#include <limits.h>
#include <stdlib.h>

#include "base/dense.h"
#include "linalg/iterate/block_matrix.h"

/* A block with fewer unknowns than corners cannot tell all the functions apart. This much more on the
 * diagonal keeps P^T S P regular, and is too little to hide a good conductor's level. */
static const double SHIFT = 1e-12;

/* A block's rows of P have entries for this many nodes. */
static int width_of(const CoarseLevel *level, int block) {
  return level->space.first_node[block] == NO_NODE ? level->space.corners : level->fine->block;
}

static int node_of(const CoarseLevel *level, int block, int k) {
  const CoarseSpace *space = &level->space;
  return space->first_node[block] == NO_NODE ? space->corner_to_node[times(block, space->corners) + (size_t)k]
                                             : space->first_node[block] + k;
}

/* nodes += P^T x, on one block. */
static inline void restrict_block(const CoarseSpace *space, int b, int block, const double *x,
                                  double *nodes) {
  if (space->first_node[block] != NO_NODE) {
    dense_axpy((size_t)b, 1, x, nodes + space->first_node[block]);
    return;
  }
  const int *corners = space->corner_to_node + times(block, space->corners);
  for (int k = 0; k < space->corners; k++) {
    double sum = 0;
    for (int i = 0; i < b && i < space->corners; i++)
      sum += space->shapes[k][i] * x[i];
    if (corners[k] != NO_NODE)
      nodes[corners[k]] += sum;
  }
}

/* x += P nodes, on one block. */
static inline void prolong_block(const CoarseSpace *space, int b, int block, const double *nodes, double *x) {
  if (space->first_node[block] != NO_NODE) {
    dense_axpy((size_t)b, 1, nodes + space->first_node[block], x);
    return;
  }
  const int *corners = space->corner_to_node + times(block, space->corners);
  double sums[MAX_CORNERS] = {0};
  for (int k = 0; k < space->corners; k++)
    for (int i = 0; i < MAX_CORNERS; i++)
      sums[i] += space->shapes[k][i] * (corners[k] == NO_NODE ? 0 : nodes[corners[k]]);
  for (int i = 0; i < b && i < space->corners; i++)
    x[i] += sums[i];
}

static bool list_blocks(CoarseLevel *level) {
  int count = level->fine->size / level->fine->block, nodes = level->space.node_count;
  TRY(level->node_start = POOL_NEW(&level->pool, int, nodes + 2));
  int *end = level->node_start + 1;
  for (int block = 0; block < count; block++)
    for (int k = 0; k < width_of(level, block); k++)
      if (node_of(level, block, k) != NO_NODE)
        end[node_of(level, block, k) + 1]++;
  for (int node = 0; node < nodes; node++)
    end[node + 1] += end[node];
  TRY(level->node_to_block = POOL_NEW(&level->pool, int, end[nodes]));
  for (int block = 0; block < count; block++)
    for (int k = 0; k < width_of(level, block); k++)
      if (node_of(level, block, k) != NO_NODE)
        level->node_to_block[end[node_of(level, block, k)]++] = block;
  return true;
}

static int compare_ints(const void *a, const void *b) {
  return *(const int *)a - *(const int *)b;
}

/* Lists the nodes that S couples with this one, and counts them. `seen` holds 1 + the latest such node. */
static int find_rows(const CoarseLevel *level, int node, int *seen, int *rows) {
  int count = 0;
  for (int p = level->node_start[node]; p < level->node_start[node + 1]; p++)
    for (int n = 0; n < sparse_neighbour_count(level->fine, level->node_to_block[p]); n++) {
      int block = sparse_neighbour(level->fine, level->node_to_block[p], n);
      for (int k = 0; k < width_of(level, block); k++) {
        int row = node_of(level, block, k);
        if (row != NO_NODE && seen[row] != node + 1)
          seen[rows[count++] = row] = node + 1;
      }
    }
  qsort(rows, (size_t)count, sizeof *rows, compare_ints);
  return count;
}

static bool find_pattern(CoarseLevel *level) {
  int nodes = level->space.node_count, *seen = POOL_NEW(&level->pool, int, nodes);
  SparseMatrix *pattern = &level->pattern;
  *pattern = (SparseMatrix){.size = nodes, .block = 1, .symmetric = level->fine->symmetric};
  TRY((pattern->column_start = POOL_NEW(&level->pool, int, nodes + 1)) && seen);
  size_t capacity = 0;
  for (int node = 0; node < nodes; node++) {
    int used = pattern->column_start[node];
    TRY(used <= INT_MAX - nodes);
    TRY(pattern->rows =
            pool_reserve(&level->pool, pattern->rows, &capacity, (size_t)used + (size_t)nodes, sizeof(int)));
    pattern->column_start[node + 1] = used + find_rows(level, node, seen, pattern->rows + used);
  }
  pool_release(&level->pool, seen);
  return true;
}

bool coarse_level_create(const SparseMatrix *fine, const SparseOptions *options, CoarseLevel **result,
                         Error *error) {
  CoarseLevel *level = *result = POOL_OWNER(CoarseLevel);
  if (!level)
    return FAIL_MEMORY(error);
  level->fine = fine;
  level->options =
      (SparseOptions){.name = SOLVER_AUTO, .dimension = options->dimension, .threads = options->threads};
  return options->coarsen(options->coarsen_context, &level->pool, &level->space) || FAIL_MEMORY(error);
}

static bool analyse(CoarseLevel *level, Error *error) {
  if (!level->work && (level->pool.failed || !list_blocks(level) || !find_pattern(level) ||
                       !(level->work = POOL_NEW(&level->pool, double, level->space.node_count))))
    return FAIL_MEMORY(error);
  return sparse_solver_create(&level->pattern, &level->options, &level->solver, error);
}

void coarse_level_free(CoarseLevel *level) {
  if (!level)
    return;
  sparse_solver_free(level->solver);
  pool_free(&level->pool);
}

/* sums += P^T S p, where p is a node's function on one block alone. */
static void add_image(const CoarseLevel *level, const double *values, int block, const double *p,
                      double *sums) {
  const SparseMatrix *fine = level->fine;
  int b = fine->block;
  for (int n = 0; n < sparse_neighbour_count(fine, block); n++) {
    double image[MAX_BLOCK] = {0};
    for (int j = 0; j < b; j++)
      for (int i = 0; i < b && p[j] != 0; i++)
        image[i] += values[fine->column_start[block * b + j] + n * b + i] * p[j];
    restrict_block(&level->space, b, sparse_neighbour(fine, block, n), image, sums);
  }
}

/* `unit` and `sums` are zero before and after. A block is listed once for each corner that has the node. */
static void find_column(const CoarseLevel *level, const double *values, int node, double *unit, double *sums,
                        double *entries) {
  const SparseMatrix *pattern = &level->pattern;
  unit[node] = 1;
  for (int p = level->node_start[node]; p < level->node_start[node + 1]; p++) {
    if (p > level->node_start[node] && level->node_to_block[p] == level->node_to_block[p - 1])
      continue;
    double function[MAX_BLOCK] = {0};
    prolong_block(&level->space, level->fine->block, level->node_to_block[p], unit, function);
    add_image(level, values, level->node_to_block[p], function, sums);
  }
  unit[node] = 0;
  if (level->fine->block < level->space.corners)
    sums[node] *= 1 + SHIFT;
  for (int p = pattern->column_start[node]; p < pattern->column_start[node + 1]; p++) {
    entries[p] = sums[pattern->rows[p]];
    sums[pattern->rows[p]] = 0;
  }
}

bool coarse_factor(CoarseLevel *level, const double *values, SparseFactor **factor, Error *error) {
  TRY(level->solver || analyse(level, error));
  Pool pool = {0};
  int nodes = level->space.node_count;
  double *unit = POOL_NEW(&pool, double, nodes), *sums = POOL_NEW(&pool, double, nodes);
  double *entries = POOL_NEW(&pool, double, level->pattern.column_start[nodes]);
  for (int node = 0; node < nodes && !pool.failed; node++)
    find_column(level, values, node, unit, sums, entries);
  bool ok = pool.failed ? FAIL_MEMORY(error) : sparse_factor(level->solver, entries, factor, error);
  pool_free(&pool);
  return ok;
}

void coarse_correct(const CoarseLevel *level, SparseFactor *factor, const double *r, double *z) {
  int b = level->fine->block, count = level->fine->size / b;
  CoarseSpace space = level->space;
  Error unused; /* a factor that was made solves */
  dense_zero((size_t)space.node_count, level->work);
  for (int block = 0; block < count; block++)
    restrict_block(&space, b, block, r + times(block, b), level->work);
  sparse_solve(factor, level->work, &unused);
  for (int block = 0; block < count; block++)
    prolong_block(&space, b, block, level->work, z + times(block, b));
}
