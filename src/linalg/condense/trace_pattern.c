#include "linalg/condense/trace_pattern.h"

#include <limits.h>

/* Each trace's neighbours: counted while `list` is NULL, then kept sorted and without repeats. */
typedef struct {
  size_t *start;
  int *count, *list;
} Neighbours;

static void add_neighbour(Neighbours *graph, int trace, int other) {
  if (!graph->list) {
    graph->start[trace + 1]++;
    return;
  }
  int *list = graph->list + graph->start[trace], at = 0;
  while (at < graph->count[trace] && list[at] < other)
    at++;
  if (at < graph->count[trace] && list[at] == other)
    return;
  for (int i = graph->count[trace]++; i > at; i--)
    list[i] = list[i - 1];
  list[at] = other;
}

static void add_clique(Neighbours *graph, int count, const int *traces) {
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count; j++)
      if (traces[i] != NO_TRACE && traces[j] != NO_TRACE)
        add_neighbour(graph, traces[i], traces[j]);
}

static void add_couplings(const CellMatrices *m, Neighbours *graph) {
  for (int cell = 0; cell < m->cell_count; cell++)
    add_clique(graph, m->slot_start[cell + 1] - m->slot_start[cell], m->slot_trace + m->slot_start[cell]);
  for (int link = 0; link < m->link_count; link++)
    add_clique(graph, 2, m->link_traces + 2 * link);
  for (int trace = 0; trace < m->trace_count; trace++)
    add_neighbour(graph, trace, trace);
}

static bool find_neighbours(Pool *pool, const CellMatrices *m, Neighbours *graph) {
  *graph =
      (Neighbours){POOL_NEW(pool, size_t, m->trace_count + 1), POOL_NEW(pool, int, m->trace_count), NULL};
  TRY(!pool->failed);
  add_couplings(m, graph);
  for (int trace = 0; trace < m->trace_count; trace++)
    graph->start[trace + 1] += graph->start[trace];
  TRY(graph->list = POOL_NEW(pool, int, graph->start[m->trace_count]));
  add_couplings(m, graph);
  return true;
}

static bool expand_blocks(Pool *pool, const CellMatrices *m, const Neighbours *graph, SparseMatrix *pattern,
                          Error *error) {
  int size = m->trace_size, entry = 0;
  size_t entries = 0;
  for (int trace = 0; trace < m->trace_count; trace++)
    entries += times(graph->count[trace], size * size);
  if (entries > INT_MAX)
    return FAIL_INPUT(error, NO_ORIGIN,
                      "the face system would have %.3g entries, more than one process can "
                      "index; use a coarser mesh or a lower degree",
                      (double)entries);
  *pattern = (SparseMatrix){.size = m->trace_count * size, .block = size, .symmetric = m->symmetric};
  pattern->column_start = POOL_NEW(pool, int, pattern->size + 1);
  pattern->rows = POOL_NEW(pool, int, entries);
  if (pool->failed)
    return FAIL_MEMORY(error);
  for (int column = 0; column < pattern->size; column++) {
    const int *list = graph->list + graph->start[column / size];
    for (int k = 0; k < graph->count[column / size]; k++)
      for (int i = 0; i < size; i++)
        pattern->rows[entry++] = list[k] * size + i;
    pattern->column_start[column + 1] = entry;
  }
  return true;
}

bool trace_pattern_create(Pool *pool, const CellMatrices *m, SparseMatrix *pattern, Error *error) {
  Pool scratch = {0};
  Neighbours graph;
  bool ok = find_neighbours(&scratch, m, &graph) ? expand_blocks(pool, m, &graph, pattern, error)
                                                 : FAIL_MEMORY(error);
  pool_free(&scratch);
  return ok;
}

void trace_pattern_add(const SparseMatrix *pattern, int row_trace, int column_trace, double sign,
                       const double *block, int stride, double *values) {
  if (row_trace == NO_TRACE || column_trace == NO_TRACE)
    return;
  int size = pattern->block, offset = 0;
  const int *start = pattern->column_start + column_trace * size;
  while (pattern->rows[start[0] + offset] != row_trace * size)
    offset += size;
  /* An entry has at most two cells, and a sum of two is the same in either order. */
  for (int j = 0; j < size; j++)
    for (int i = 0; i < size; i++) {
#pragma omp atomic
      values[start[j] + offset + i] += sign * block[i * stride + j];
    }
}
