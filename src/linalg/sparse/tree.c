#include "linalg/sparse/tree.h"

#include <stdlib.h>

#include "linalg/sparse/order.h"

/* Nested dissection takes about as long for each node as this many flops of a factorization. */
#define DISSECTION_FLOPS 1e5

/* Column j of L has the rows of column j of A and those of its children, from j on. */
typedef struct {
  const BlockGraph *graph;
  SparseTree *tree;
  int *order, *position;
  int *holder;       /* for each row, 1 + the latest supernode that has it */
  int *first_child;  /* for each column, 1 + a supernode whose first row below itself is that column */
  int *next_sibling; /* for each supernode, likewise */
  int *fresh;        /* rows that the latest supernode lacks */
  size_t used, capacity;
} Builder;

static int compare_ints(const void *a, const void *b) {
  return *(const int *)a - *(const int *)b;
}

static int note_row(Builder *builder, int row, int count) {
  if (builder->holder[row] == builder->tree->count)
    return count;
  builder->holder[row] = builder->tree->count;
  builder->fresh[count] = row;
  return count + 1;
}

/* Lists in `fresh` the rows of a column that the latest supernode lacks, and counts them. */
static int collect_rows(Builder *builder, int column) {
  const BlockGraph *graph = builder->graph;
  const SparseTree *tree = builder->tree;
  int node = builder->order[column], count = note_row(builder, column, 0);
  for (int p = graph->start[node]; p < graph->start[node + 1]; p++)
    if (builder->position[graph->neighbours[p]] > column)
      count = note_row(builder, builder->position[graph->neighbours[p]], count);
  for (int link = builder->first_child[column]; link; link = builder->next_sibling[link - 1]) {
    const Supernode *child = &tree->supernodes[link - 1];
    for (int i = child->width; i < child->height; i++)
      count = note_row(builder, tree->rows[child->start + (size_t)i], count);
  }
  return count;
}

static bool open_supernode(Builder *builder, int column) {
  SparseTree *tree = builder->tree;
  Supernode *supernode = &tree->supernodes[tree->count++];
  int height = collect_rows(builder, column);
  *supernode = (Supernode){.start = builder->used, .width = 1, .height = height, .parent = -1};
  builder->used += (size_t)height;
  tree->rows = pool_reserve(&tree->pool, tree->rows, &builder->capacity, builder->used, sizeof(int));
  TRY(tree->rows);
  qsort(builder->fresh, (size_t)height, sizeof(int), compare_ints);
  for (int i = 0; i < height; i++)
    tree->rows[supernode->start + (size_t)i] = builder->fresh[i];
  return true;
}

/* Takes in the following columns while they bring no new row, then waits for its parent. */
static void widen_supernode(Builder *builder, int column) {
  SparseTree *tree = builder->tree;
  Supernode *supernode = &tree->supernodes[tree->count - 1];
  const int *rows = tree->rows + supernode->start;
  while (supernode->width < supernode->height && rows[supernode->width] == column + supernode->width &&
         !collect_rows(builder, column + supernode->width))
    supernode->width++;
  if (supernode->width < supernode->height) {
    builder->next_sibling[tree->count - 1] = builder->first_child[rows[supernode->width]];
    builder->first_child[rows[supernode->width]] = tree->count;
  }
  for (int j = column; j < column + supernode->width; j++)
    for (int link = builder->first_child[j]; link; link = builder->next_sibling[link - 1])
      tree->supernodes[link - 1].parent = tree->count - 1;
}

static void count_work(SparseTree *tree) {
  for (int s = 0; s < tree->count; s++) {
    double high = tree->supernodes[s].height * tree->block;
    double low = high - tree->supernodes[s].width * tree->block;
    tree->entries += (double)supernode_entries(tree, s);
    tree->flops += (high * high * high - low * low * low) / 3;
  }
}

static bool find_supernodes(Builder *builder) {
  SparseTree *tree = builder->tree;
  for (int k = 0; k < builder->graph->count; k++)
    builder->position[builder->order[k]] = k;
  for (int k = 0; k < tree->size; k++)
    tree->order[k] = builder->order[k / tree->block] * tree->block + k % tree->block;
  for (int column = 0; column < builder->graph->count; column += tree->supernodes[tree->count - 1].width) {
    TRY(open_supernode(builder, column));
    widen_supernode(builder, column);
  }
  count_work(tree);
  return true;
}

typedef bool Ordering(const BlockGraph *graph, int *order, Error *error);

static bool build_ordered(const BlockGraph *graph, Ordering *ordering, SparseTree *tree, Error *error) {
  Pool pool = {0};
  int count = graph->count;
  *tree = (SparseTree){.size = count * graph->block, .block = graph->block};
  tree->order = POOL_NEW(&tree->pool, int, tree->size);
  tree->supernodes = POOL_NEW(&tree->pool, Supernode, count);
  Builder builder = {.graph = graph,
                     .tree = tree,
                     .order = POOL_NEW(&pool, int, count),
                     .position = POOL_NEW(&pool, int, count),
                     .holder = POOL_NEW(&pool, int, count),
                     .first_child = POOL_NEW(&pool, int, count),
                     .next_sibling = POOL_NEW(&pool, int, count),
                     .fresh = POOL_NEW(&pool, int, count)};
  bool ok = (!pool.failed && !tree->pool.failed) || FAIL_MEMORY(error);
  ok = ok && ordering(graph, builder.order, error) && order_by_subtrees(graph, builder.order, error);
  ok = ok && (find_supernodes(&builder) || FAIL_MEMORY(error));
  pool_free(&pool);
  return ok;
}

static bool try_dissection(const BlockGraph *graph, SparseTree *tree, Error *error) {
  SparseTree other;
  bool ok = build_ordered(graph, order_by_dissection, &other, error);
  if (ok && other.entries < tree->entries) {
    SparseTree worse = *tree;
    *tree = other;
    other = worse;
  }
  pool_free(&other.pool);
  return ok;
}

bool sparse_tree_build(const SparseMatrix *pattern, SparseTree *tree, Error *error) {
  Pool pool = {0};
  BlockGraph graph;
  *tree = (SparseTree){0};
  bool ok = block_graph_build(pattern, &pool, &graph, error) &&
            build_ordered(&graph, order_by_minimum_degree, tree, error);
  if (ok && tree->flops > DISSECTION_FLOPS * graph.count)
    ok = try_dissection(&graph, tree, error);
  pool_free(&pool);
  return ok;
}
