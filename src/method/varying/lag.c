#include "base/simd.h"
#include "method/wg/parts.h"

/* A velocity that changes is rare, and its region's blocks are always rebuilt. */
static bool can_lag(const Variation *varies) {
  return varies->frequency == EACH_ITERATION && !varies->velocity;
}

static size_t first_excess(const System *system, int cell) {
  const CellMatrices *m = &system->matrices;
  return times(cell, m->cell_size) + times(m->slot_start[cell], m->trace_size);
}

void lag_find_limits(System *system) {
  bool partial = system->cells.capacity_uses;
  for (int r = 0; r < system->problem->region_count; r++)
    partial |= system->cells.variations[r].frequency != ONCE && !can_lag(&system->cells.variations[r]);
  for (const FaceTerm *term = system->faces.terms; term < system->faces.terms + system->faces.term_count;
       term++)
    partial |= term->first_link >= 0 && term->frequency != ONCE;
  system->cells.lag.is_partial = team_any(system->operators.mesh->team, partial);
}

long system_build(const System *system) {
  return system->cells.lag.builds;
}

bool system_is_as_built(const System *system, long build) {
  return !system->cells.lag.is_partial && build == system->cells.lag.builds;
}

bool lag_create(System *system) {
  const Space *space = system->operators.space;
  Pool *pool = &system->pool;
  Lag *lag = &system->cells.lag;
  TRY((lag->conductivities = POOL_NEW(pool, double *, space->batch_count)) &&
      (lag->sinks = POOL_NEW(pool, double *, space->batch_count)));
  for (int i = 0; i < space->batch_count; i++) {
    const Batch *batch = &space->batches[i];
    const Variation *varies = &system->cells.variations[batch->region];
    int rows = system->cells.conductivity.by_region[batch->region].count;
    if (can_lag(varies) && varies->volume)
      lag->sinks[i] = POOL_NEW(pool, double, batch->point_count);
    if (can_lag(varies) && varies->diffusion)
      lag->conductivities[i] = POOL_NEW(pool, double, times(rows, batch->point_count));
    if (lag->conductivities[i] && !lag->excesses)
      lag->excesses = POOL_NEW(pool, double, first_excess(system, space->mesh->cell_count));
  }
  return !pool->failed;
}

/* The weak gradients of a batch's cells, and later the moments of their fluxes: a column for each cell. */
typedef struct {
  const System *system;
  const Batch *batch;
  double *columns;
  double stabilizer_changes[BATCH_MAX_CELLS]; /* in k_K */
} Excesses;

/* Each excess starts as the change in k_K, times S u. */
static void find_gradients(Excesses *task, const double *u) {
  const System *system = task->system;
  const Space *space = system->operators.space;
  int cells = task->batch->cell_count, rows = space->dimension * space->gradient_size;
  for (int c = 0; c < cells; c++) {
    int cell = task->batch->cells[c], n = local_size(&system->matrices, cell);
    double local[LOCAL_MAX_SIZE], gradient[3 * BASIS_MAX_SIZE];
    double *excess = system->cells.lag.excesses + first_excess(system, cell);
    local_state(system, u, cell, local);
    dense_product(rows, 1, n, weak_gradient_of(&system->operators, cell), local, gradient);
    for (int i = 0; i < rows; i++)
      task->columns[i * cells + c] = gradient[i];
    for (int i = 0; i < n; i++)
      local[i] *= task->stabilizer_changes[c];
    dense_product_tn(n, 1, n, system->cells.kept[cell] + n * n, local, excess);
  }
}

/* The mean over each cell of the mean eigenvalue of `changes`. */
static void find_stabilizer_changes(Excesses *task, bool isotropic, const double *changes) {
  const Element *element = &task->system->operators.element;
  const Batch *batch = task->batch;
  int d = task->system->operators.space->dimension, terms = isotropic ? 1 : d;
  for (int a = 0; a < terms && element->weight_by_conductivity; a++)
    dense_add_product(1, batch->cell_count, batch->table->rule.count, 1.0 / terms, batch->table->rule.weights,
                      changes + tensor_row(terms, a, a) * batch->point_count, task->stabilizer_changes);
}

VECTOR_KERNEL static void add_products(int count, const double *x, const double *y, double *sum) {
#pragma omp simd
  for (int q = 0; q < count; q++)
    sum[q] += x[q] * y[q];
}

/* Turns the gradients into the moments of `changes` times them; the changes carry the weights. */
static void find_flux_moments(Excesses *task, bool isotropic, const double *changes, int thread) {
  const Operators *operators = &task->system->operators;
  const Batch *batch = task->batch;
  const double *values = batch->table->basis.values;
  int d = operators->space->dimension, ng = operators->space->gradient_size, cells = batch->cell_count;
  int points = batch->table->rule.count, count = batch->point_count;
  double *flux = scratch_row(operators, thread, SCRATCH_FREE + 3);
  for (int a = 0; a < d; a++)
    dense_product_tn(points, cells, ng, values, task->columns + a * ng * cells,
                     scratch_row(operators, thread, SCRATCH_FREE + a));
  for (int a = 0; a < d; a++) {
    dense_scale_columns(1, count, scratch_row(operators, thread, SCRATCH_FREE + a),
                        changes + (isotropic ? 0 : tensor_row(d, a, a)) * count, flux);
    for (int b = 0; b < d && !isotropic; b++)
      if (b != a)
        add_products(count, scratch_row(operators, thread, SCRATCH_FREE + b),
                     changes + tensor_row(d, a, b) * count, flux);
    dense_product(ng, cells, points, values, flux, task->columns + a * ng * cells);
  }
}

/* The excess is G^T (change in k times G u, phi) + change in k_K times S u. */
void lag_find_excesses(const System *system, int index, const double *u, const double *weights,
                       double *conductivity, int thread) {
  const Space *space = system->operators.space;
  const Batch *batch = &space->batches[index];
  double columns[BATCH_MAX_EXPANSION];
  Excesses task = {system, batch, columns, {0}};
  int rows = system->cells.conductivity.by_region[batch->region].count;
  dense_axpy(times(rows, batch->point_count), -1, system->cells.lag.conductivities[index], conductivity);
  find_stabilizer_changes(&task, rows == 1, conductivity);
  find_gradients(&task, u);
  dense_scale_columns(rows, batch->point_count, conductivity, weights, conductivity);
  find_flux_moments(&task, rows == 1, conductivity, thread);
  for (int c = 0; c < batch->cell_count; c++) {
    int cell = batch->cells[c], count = space->dimension * space->gradient_size;
    double moments[3 * BASIS_MAX_SIZE];
    for (int i = 0; i < count; i++)
      moments[i] = columns[i * batch->cell_count + c];
    dense_add_product(1, local_size(&system->matrices, cell), count, 1, moments,
                      weak_gradient_of(&system->operators, cell),
                      system->cells.lag.excesses + first_excess(system, cell));
  }
}

void lag_add_load(const System *system, double *load) {
  const CellMatrices *m = &system->matrices;
  const double *excess = system->cells.lag.excesses;
  for (int cell = 0; cell < m->cell_count && excess && system->cells.lag.is_active; cell++) {
    for (int i = 0; i < m->cell_size; i++)
      load[times(cell, m->cell_size) + (size_t)i] -= *excess++;
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++, excess += m->trace_size)
      for (int i = 0; i < m->trace_size && m->slot_trace[slot] != NO_TRACE; i++)
        load[trace_offset(m, m->slot_trace[slot]) + (size_t)i] -= excess[i];
  }
}

void cell_block_rows(const System *system, int cell, const double *local, int row, int count,
                     double *product) {
  const Lag *lag = &system->cells.lag;
  int n = local_size(&system->matrices, cell);
  dense_product(count, 1, n, stiffness_block(&system->matrices, cell) + row * n, local, product);
  if (lag->is_active && lag->excesses)
    dense_axpy((size_t)count, 1, lag->excesses + first_excess(system, cell) + row, product);
}
