#include "linalg/whole_matrix.h"

#include <limits.h>

#include "linalg/condense/trace_pattern.h"

/* The unknowns of one cell or one trace, which share a pattern. */
typedef struct {
  size_t first;
  int count;
} Group;

static Group cell_group(const CellMatrices *m, int cell) {
  return (Group){times(cell, m->cell_size), m->cell_size};
}

static Group trace_group(const CellMatrices *m, int trace) {
  return trace == NO_TRACE ? (Group){0} : (Group){trace_offset(m, trace), m->trace_size};
}

/* Entries are only counted while `rows` is NULL. */
typedef struct {
  size_t *ends; /* of each column so far */
  int *rows;
} Columns;

static void append(Columns *all, Group rows, Group columns) {
  for (size_t column = columns.first; column < columns.first + (size_t)columns.count; column++)
    for (int i = 0; i < rows.count; i++, all->ends[column]++)
      if (all->rows)
        all->rows[all->ends[column]] = (int)rows.first + i;
}

/* The least of a cell's traces above `after`, or NO_TRACE. */
static int next_trace(const CellMatrices *m, int cell, int after) {
  int next = NO_TRACE;
  for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++)
    if (m->slot_trace[slot] > after && (next == NO_TRACE || m->slot_trace[slot] < next))
      next = m->slot_trace[slot];
  return next;
}

/* In this order the rows of every column increase. */
static void append_all(const CellMatrices *m, const SparseMatrix *traces, Columns *all) {
  for (int cell = 0; cell < m->cell_count; cell++) {
    append(all, cell_group(m, cell), cell_group(m, cell));
    for (int trace = next_trace(m, cell, NO_TRACE); trace != NO_TRACE; trace = next_trace(m, cell, trace)) {
      append(all, trace_group(m, trace), cell_group(m, cell));
      append(all, cell_group(m, cell), trace_group(m, trace));
    }
  }
  for (int trace = 0; trace < m->trace_count; trace++) {
    const int *start = traces->column_start + times(trace, m->trace_size);
    for (int entry = start[0]; entry < start[1]; entry += m->trace_size)
      append(all, trace_group(m, traces->rows[entry] / m->trace_size), trace_group(m, trace));
  }
}

static bool build_pattern(Pool *pool, Pool *scratch, const CellMatrices *m, SparseMatrix *pattern,
                          Error *error) {
  size_t size = unknown_count(m), entries = 0;
  SparseMatrix traces;
  TRY(trace_pattern_create(scratch, m, &traces, error));
  Columns all = {POOL_NEW(scratch, size_t, size), NULL};
  int *column_start = POOL_NEW(pool, int, size + 1);
  if (!all.ends || !column_start)
    return FAIL_MEMORY(error);
  append_all(m, &traces, &all);
  for (size_t column = 0; column < size; column++) {
    size_t count = all.ends[column];
    all.ends[column] = entries;
    entries += count;
    if (entries > INT_MAX)
      return FAIL_INPUT(error, NO_ORIGIN,
                        "the uncondensed system has more entries than one process can index; use another "
                        "scheme than ida, a coarser mesh or a lower degree");
    column_start[column + 1] = (int)entries;
  }
  if (!(all.rows = POOL_NEW(pool, int, entries)))
    return FAIL_MEMORY(error);
  append_all(m, &traces, &all);
  *pattern = (SparseMatrix){(int)size, 1, m->symmetric && !m->trace_scales, column_start, all.rows, NULL};
  return true;
}

bool whole_pattern_create(Pool *pool, const CellMatrices *m, SparseMatrix *pattern, Error *error) {
  Pool scratch = {0};
  bool ok = build_pattern(pool, &scratch, m, pattern, error);
  pool_free(&scratch);
  return ok;
}

typedef struct {
  const SparseMatrix *pattern;
  double *values;
} Target;

/* Adds factor * block, whose rows are `stride` apart. */
static void add_block(Target target, Group rows, Group columns, double factor, const double *block,
                      int stride) {
  if (!rows.count || !columns.count)
    return;
  const int *start = target.pattern->column_start + columns.first;
  int offset = 0;
  while (target.pattern->rows[start[0] + offset] != (int)rows.first)
    offset++;
  for (int j = 0; j < columns.count; j++)
    for (int i = 0; i < rows.count; i++)
      target.values[start[j] + offset + i] += factor * block[i * stride + j];
}

/* Part 0 of a cell's block is its own unknowns, and part i its i-th slot. */
static Group part_group(const CellMatrices *m, int cell, int part) {
  return part ? trace_group(m, m->slot_trace[m->slot_start[cell] + part - 1]) : cell_group(m, cell);
}

static int part_offset(const CellMatrices *m, int part) {
  return part ? m->cell_size + (part - 1) * m->trace_size : 0;
}

static void add_cell(Target target, const CellMatrices *m, int cell, double sigma) {
  int n = local_size(m, cell), slots = m->slot_start[cell + 1] - m->slot_start[cell];
  for (int a = 0; a <= slots; a++)
    for (int b = 0; b <= slots; b++)
      add_block(target, part_group(m, cell, a), part_group(m, cell, b), b ? trace_scale(m, cell) : 1,
                stiffness_block(m, cell) + times(part_offset(m, a), n) + part_offset(m, b), n);
  Group own = cell_group(m, cell);
  if (!m->scalar_mass)
    add_block(target, own, own, sigma, mass_block(m, cell), m->cell_size);
  for (size_t i = own.first; m->scalar_mass && i < own.first + (size_t)own.count; i++)
    add_block(target, (Group){i, 1}, (Group){i, 1}, sigma, mass_block(m, cell), 1);
}

void whole_matrix_fill(const CellMatrices *m, const SparseMatrix *pattern, double sigma, double *values) {
  Target target = {pattern, values};
  dense_zero((size_t)pattern->column_start[pattern->size], values);
  for (int cell = 0; cell < m->cell_count; cell++)
    add_cell(target, m, cell, sigma);
  for (int link = 0; link < m->link_count; link++) {
    const int *ends = m->link_traces + times(link, 2);
    for (int a = 0; a < 2; a++)
      for (int b = 0; b < 2; b++)
        add_block(target, trace_group(m, ends[a]), trace_group(m, ends[b]), a == b ? 1 : -1,
                  link_block(m, link), m->trace_size);
  }
}
