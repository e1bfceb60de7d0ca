#include "linalg/condense/condense.h"

#include <math.h>

#include "base/parallel.h"
#include "linalg/condense/trace_pattern.h"

bool condenser_create(const CellMatrices *matrices, const SparseOptions *options, Condenser **result,
                      Error *error) {
  Condenser *condenser = POOL_OWNER(Condenser);
  if (!condenser)
    return FAIL_MEMORY(error);
  condenser->matrices = matrices;
  if (!trace_pattern_create(&condenser->pool, matrices, &condenser->pattern, error) ||
      !sparse_solver_create(&condenser->pattern, options, &condenser->solver, error)) {
    condenser_free(condenser);
    return false;
  }
  *result = condenser;
  return true;
}

void condenser_free(Condenser *condenser) {
  if (!condenser)
    return;
  sparse_solver_free(condenser->solver);
  pool_free(&condenser->pool);
}

typedef struct {
  const Condenser *condenser;
  Condensed *condensed;
  double *values;
  double *scratch; /* scratch_size a thread */
  size_t scratch_size;
} Elimination;

/* Copies a part of a matrix of order n, transposed or not. */
static void extract(const double *matrix, int n, int rows, int columns, bool transposed, double *part) {
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < columns; j++)
      part[transposed ? j * rows + i : i * columns + j] = matrix[i * n + j];
}

static bool invert_cell(const CellMatrices *m, int cell, double sigma, double *inverse) {
  int n0 = m->cell_size;
  const double *mass = mass_block(m, cell);
  extract(stiffness_block(m, cell), local_size(m, cell), n0, n0, true, inverse);
  for (int i = 0; i < n0 && m->scalar_mass; i++)
    inverse[i * (n0 + 1)] += sigma * *mass;
  if (!m->scalar_mass)
    dense_axpy(times(n0, n0), sigma, mass, inverse);
  return dense_invert(n0, inverse);
}

/* Stores the cell's operators and takes A_b0 K^-1 A_0b from `schur`. */
static bool eliminate(const Condensed *c, int cell, double *schur, double *coupling) {
  const CellMatrices *m = c->matrices;
  int n = local_size(m, cell), n0 = m->cell_size, nb = n - n0;
  size_t at = times(m->slot_start[cell], m->trace_size * n0);
  double *inverse = c->inverses + times(cell, n0 * n0), *back = c->back + at, *forward = c->forward + at;
  const double *a = stiffness_block(m, cell);
  TRY(invert_cell(m, cell, c->sigma, inverse));
  extract(a + n0, n, n0, nb, false, coupling);
  dense_zero(times(nb, n0), back);
  dense_add_product_tn(nb, n0, n0, -1, coupling, inverse, back);
  if (m->symmetric && forward != back)
    dense_copy(times(nb, n0), back, forward);
  if (!m->symmetric) {
    double *lower = coupling + n0 * nb;
    extract(a + n0 * n, n, nb, n0, false, lower);
    dense_product_nt(nb, n0, n0, lower, inverse, forward);
    for (int i = 0; i < nb * n0; i++)
      forward[i] = -forward[i];
  }
  dense_add_product(nb, nb, n0, 1, forward, coupling, schur);
  for (int i = 0; m->trace_scales && i < nb * n0; i++)
    back[i] *= m->trace_scales[cell];
  return true;
}

static void symmetrise(int n, double *a) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++)
      a[i * n + j] = a[j * n + i] = (a[i * n + j] + a[j * n + i]) / 2;
}

static bool condense_cell(void *context, int cell, int thread, Error *error) {
  const Elimination *task = context;
  const CellMatrices *m = task->condenser->matrices;
  int n = local_size(m, cell), nb = n - m->cell_size, size = m->trace_size;
  double *schur = task->scratch + (size_t)thread * task->scratch_size;
  extract(stiffness_block(m, cell) + m->cell_size * (n + 1), n, nb, nb, false, schur);
  if (isfinite(task->condensed->sigma) && !eliminate(task->condensed, cell, schur, schur + nb * nb))
    return FAIL_RUN(error,
                    "a cell's matrix is singular or not finite; check the sizes of the coefficients, and "
                    "with a negative reaction use a finer mesh");
  if (m->symmetric)
    symmetrise(nb, schur);
  const int *traces = m->slot_trace + m->slot_start[cell];
  for (int i = 0; i < nb / size; i++)
    for (int j = 0; j < nb / size; j++)
      trace_pattern_add(&task->condenser->pattern, traces[i], traces[j], trace_scale(m, cell),
                        schur + (i * nb + j) * size, nb, task->values);
  return true;
}

static void add_links(const Condenser *condenser, double *values) {
  const CellMatrices *m = condenser->matrices;
  for (int link = 0; link < m->link_count; link++)
    for (int i = 0; i < 2; i++)
      for (int j = 0; j < 2; j++)
        trace_pattern_add(&condenser->pattern, m->link_traces[2 * link + i], m->link_traces[2 * link + j],
                          i == j ? 1 : -1, link_block(m, link), m->trace_size, values);
}

static bool allocate_operators(Condensed *c) {
  const CellMatrices *m = c->matrices;
  if (c->inverses || !isfinite(c->sigma))
    return true;
  size_t count = times(m->slot_start[m->cell_count], m->trace_size * m->cell_size);
  c->inverses = POOL_NEW(&c->pool, double, times(m->cell_count, m->cell_size * m->cell_size));
  c->back = POOL_NEW(&c->pool, double, count);
  c->forward = m->symmetric && !m->trace_scales ? c->back : POOL_NEW(&c->pool, double, count);
  return !c->pool.failed;
}

static bool factor(Pool *scratch, Condenser *condenser, Condensed *condensed, Error *error) {
  const CellMatrices *m = condenser->matrices;
  Elimination task = {.condenser = condenser, .condensed = condensed};
  for (int cell = 0; cell < m->cell_count; cell++)
    if (m->block_start[cell + 1] - m->block_start[cell] + 16 > task.scratch_size)
      task.scratch_size = m->block_start[cell + 1] - m->block_start[cell] + 16;
  task.scratch = POOL_NEW(scratch, double, (size_t)m->threads *task.scratch_size);
  task.values = POOL_NEW(scratch, double, condenser->pattern.column_start[condenser->pattern.size]);
  if (scratch->failed || !allocate_operators(condensed))
    return FAIL_MEMORY(error);
  TRY(parallel_for(m->cell_count, m->threads, condense_cell, &task, error));
  add_links(condenser, task.values);
  return sparse_factor(condenser->solver, task.values, &condensed->factor, error);
}

bool condensed_factor(Condenser *condenser, double sigma, Condensed **condensed, Error *error) {
  if (!*condensed)
    *condensed = POOL_OWNER(Condensed);
  if (!*condensed)
    return FAIL_MEMORY(error);
  (*condensed)->matrices = condenser->matrices;
  (*condensed)->sigma = sigma;
  Pool scratch = {0};
  bool ok = factor(&scratch, condenser, *condensed, error);
  pool_free(&scratch);
  return ok;
}

void condensed_free(Condensed *condensed) {
  if (!condensed)
    return;
  sparse_factor_free(condensed->factor);
  pool_free(&condensed->pool);
}

double condensed_traffic(const Condensed *c) {
  const CellMatrices *m = c->matrices;
  double slots = m->slot_start[m->cell_count], n0 = m->cell_size;
  double operators = n0 * (m->cell_count * n0 + 2 * slots * m->trace_size) * sizeof(double);
  return sparse_factor_traffic(c->factor) + operators + 2 * (slots + m->cell_count) * sizeof(int);
}
