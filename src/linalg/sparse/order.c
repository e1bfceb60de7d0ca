#include "linalg/sparse/order.h"

#include <amd.h>
#include <limits.h>
#include <metis.h>
#include <string.h>

#include "base/turn.h"
#include "linalg/sparse/memory.h"

_Static_assert(sizeof(idx_t) == sizeof(int), "METIS must be built with 32-bit indices");

/* Each node's list of the nodes that its columns touch. `seen` starts as zeros. */
static void list_columns(const SparseMatrix *pattern, BlockGraph *graph, int *seen) {
  int used = 0, block = graph->block;
  for (int node = 0; node < graph->count; node++) {
    seen[node] = node + 1;
    for (int p = pattern->column_start[node * block]; p < pattern->column_start[(node + 1) * block]; p++) {
      int other = pattern->rows[p] / block;
      if (seen[other] != node + 1)
        graph->neighbours[used++] = other;
      seen[other] = node + 1;
    }
    graph->start[node + 1] = used;
  }
}

/* Lists each edge of `directed` at both of its ends. graph->start has room for one more entry. */
static void add_transpose(const BlockGraph *directed, BlockGraph *graph) {
  int *end = graph->start + 1;
  for (int node = 0; node < graph->count; node++)
    for (int p = directed->start[node]; p < directed->start[node + 1]; p++) {
      end[node + 1]++;
      end[directed->neighbours[p] + 1]++;
    }
  for (int node = 0; node < graph->count; node++)
    end[node + 1] += end[node];
  for (int node = 0; node < graph->count; node++)
    for (int p = directed->start[node]; p < directed->start[node + 1]; p++) {
      graph->neighbours[end[node]++] = directed->neighbours[p];
      graph->neighbours[end[directed->neighbours[p]]++] = node;
    }
}

static void drop_repeats(BlockGraph *graph, int *seen) {
  memset(seen, 0, (size_t)graph->count * sizeof *seen);
  for (int node = 0, p = 0, used = 0; node < graph->count; node++) {
    for (; p < graph->start[node + 1]; p++) {
      int other = graph->neighbours[p];
      if (seen[other] != node + 1)
        graph->neighbours[used++] = other;
      seen[other] = node + 1;
    }
    graph->start[node + 1] = used;
  }
}

bool block_graph_build(const SparseMatrix *pattern, Pool *pool, BlockGraph *graph, Error *error) {
  int block = pattern->block > 1 && pattern->size % pattern->block == 0 ? pattern->block : 1;
  int count = pattern->size / block;
  BlockGraph directed = {count, block, POOL_NEW(pool, int, count + 1),
                         POOL_NEW(pool, int, pattern->column_start[pattern->size])};
  int *seen = POOL_NEW(pool, int, count);
  if (pool->failed)
    return FAIL_MEMORY(error);
  list_columns(pattern, &directed, seen);
  *graph = directed;
  if (pattern->symmetric)
    return true;
  if (directed.start[count] > INT_MAX / 2)
    return FAIL_MEMORY(error);
  graph->start = POOL_NEW(pool, int, count + 2);
  graph->neighbours = POOL_NEW(pool, int, 2 * directed.start[count]);
  if (pool->failed)
    return FAIL_MEMORY(error);
  add_transpose(&directed, graph);
  drop_repeats(graph, seen);
  return true;
}

bool order_by_minimum_degree(const BlockGraph *graph, int *order, Error *error) {
  return amd_order(graph->count, graph->start, graph->neighbours, order, NULL, NULL) >= AMD_OK ||
         FAIL_MEMORY(error);
}

typedef struct {
  const BlockGraph *graph;
  int *order, *position;
} Dissection;

static int dissect(void *context) {
  const Dissection *dissection = context;
  const BlockGraph *graph = dissection->graph;
  int count = graph->count;
  return METIS_NodeND(&count, graph->start, graph->neighbours, NULL, NULL, dissection->order,
                      dissection->position);
}

bool order_by_dissection(const BlockGraph *graph, int *order, Error *error) {
  Pool pool = {0};
  int *position = POOL_NEW(&pool, int, graph->count);
  double bytes = sizeof(int) * (10.0 * graph->start[graph->count] + 50.0 * graph->count + 4096);
  int status = position && memory_is_available(bytes)
                   ? turn_call_metis(dissect, &(Dissection){graph, order, position})
                   : METIS_ERROR_MEMORY;
  pool_free(&pool);
  if (status == METIS_ERROR_MEMORY)
    return FAIL_MEMORY(error);
  if (status != METIS_OK)
    error_set(error, ERROR_INTERRUPTED, NO_ORIGIN, "stopped while ordering the unknowns");
  return status == METIS_OK;
}

/* Liu's algorithm, on positions in the order. A root's parent is graph->count. */
static void find_parents(const BlockGraph *graph, const int *order, int *position, int *ancestor,
                         int *parent) {
  for (int k = 0; k < graph->count; k++)
    position[order[k]] = k;
  for (int k = 0; k < graph->count; k++) {
    parent[k] = ancestor[k] = graph->count;
    for (int p = graph->start[order[k]]; p < graph->start[order[k] + 1]; p++)
      for (int i = position[graph->neighbours[p]], above; i < k; i = above) {
        above = ancestor[i];
        ancestor[i] = k;
        if (above == graph->count)
          parent[i] = k;
      }
  }
}

/* Each node takes the last free place in its parent's run, and its descendants the places before it. */
static void place_subtrees(int count, const int *parent, int *descendants, int *free_end, int *place) {
  memset(descendants, 0, (size_t)count * sizeof *descendants);
  for (int k = 0; k < count; k++)
    descendants[parent[k]] += descendants[k] + 1;
  free_end[count] = count;
  for (int k = count - 1; k >= 0; k--) {
    place[k] = free_end[k] = free_end[parent[k]] - 1;
    free_end[parent[k]] = place[k] - descendants[k];
  }
}

bool order_by_subtrees(const BlockGraph *graph, int *order, Error *error) {
  Pool pool = {0};
  int count = graph->count;
  int *parent = POOL_NEW(&pool, int, count), *place = POOL_NEW(&pool, int, count);
  int *work = POOL_NEW(&pool, int, count + 1), *more_work = POOL_NEW(&pool, int, count + 1);
  bool ok = !pool.failed || FAIL_MEMORY(error);
  if (ok) {
    find_parents(graph, order, work, more_work, parent);
    place_subtrees(count, parent, work, more_work, place);
    memcpy(work, order, (size_t)count * sizeof *order);
    for (int k = 0; k < count; k++)
      order[place[k]] = work[k];
  }
  pool_free(&pool);
  return ok;
}
