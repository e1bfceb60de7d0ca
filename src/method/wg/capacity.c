/* The mass matrix, and the heat that a capacity which varies takes up. */
#include <math.h>

#include "base/parallel.h"
#include "method/wg/parts.h"

typedef struct {
  const System *system;
  bool varying; /* which regions' mass to build */
  double t;
  const double *from, *to, *change;
  double *out;
} CapacityTask;

static bool mass_of_batch(void *context, int index, int thread, Error *error) {
  const CapacityTask *task = context;
  const System *system = task->system;
  const Batch *batch = &system->operators.space->batches[index];
  unsigned uses = system->cells.capacity.by_region[batch->region].uses;
  if ((bool)(uses & USES_STATE) != task->varying)
    return true;
  PointState state =
      instant_state(&system->instant, &system->operators, batch, uses, task->t, task->to, thread);
  double *capacity = coefficient_run_positive(&system->cells.capacity, index, state, thread, error);
  TRY(capacity);
  if (system->matrices.scalar_mass) {
    for (int c = 0; c < batch->cell_count; c++)
      *mass_block(&system->matrices, batch->cells[c]) =
          *capacity * system->operators.space->cells[batch->cells[c]].measure;
    return true;
  }
  const CellWork *work = &system->operators.cell_work[thread];
  double *weights = scratch_row(&system->operators, thread, SCRATCH_WEIGHTS);
  batch_weights(system->operators.space, batch, weights);
  dense_scale_columns(1, batch->point_count, capacity, weights, weights);
  for (int c = 0; c < batch->cell_count; c++) {
    batch_pick_cell(batch, c, 1, weights, work->weights);
    cell_gram(batch->table, system->operators.space->size, work->weights, work->table,
              mass_block(&system->matrices, batch->cells[c]));
  }
  return true;
}

bool capacity_assemble(System *system, Error *error) {
  const Space *space = system->operators.space;
  const Problem *problem = system->problem;
  system->cells.capacity_breaks = POOL_NEW(&system->pool, Breaks, problem->region_count);
  for (int r = 0; r < problem->region_count && !system->pool.failed; r++)
    if (formula_uses(problem->regions[r].capacity.formula) & USES_U)
      breaks_find(&system->pool, problem->formulas, &problem->regions[r].capacity, 1, false,
                  &system->cells.capacity_breaks[r]);
  if (system->pool.failed)
    return FAIL_MEMORY(error);
  return parallel_for(space->batch_count, space->threads, mass_of_batch, &(CapacityTask){.system = system},
                      error);
}

bool system_update_mass(System *system, double t, const double *u, Error *error) {
  const Space *space = system->operators.space;
  CapacityTask task = {.system = system, .varying = true, .t = t, .to = u};
  return team_settle(space->mesh->team,
                     parallel_for(space->batch_count, space->threads, mass_of_batch, &task, error), error);
}

/* The capacity at one point as a function of u, for adaptive Simpson quadrature. */
typedef struct {
  const Formula *formula;
  double variables[VARIABLE_COUNT];
  double tolerance; /* on a panel's share of the mean */
  int evaluations_left;
} Curve;

enum { NODES = 5 };
static const double MEAN_TOLERANCE = 1e-11;

/* The mean of five equally spaced values, and how far Simpson's rule on three is from it. */
static double boole_mean(const double c[NODES], double *doubt) {
  double mean = (7 * (c[0] + c[4]) + 32 * (c[1] + c[3]) + 12 * c[2]) / 90;
  *doubt = fabs(mean - (c[0] + 4 * c[2] + c[4]) / 6) / 16;
  return mean;
}

static double curve_at(Curve *curve, double u) {
  curve->evaluations_left--;
  curve->variables[VARIABLE_U] = u;
  return formula_value(curve->formula, curve->variables);
}

/* Halves the panels where the curve bends sharply. `share` is this panel's part of all. */
static double refined_mean(Curve *curve, double from, double to, const double c[NODES], double share) {
  double doubt, mean = boole_mean(c, &doubt), width = to - from;
  if (!(share * doubt > curve->tolerance) || curve->evaluations_left <= 0 || share < 1e-13)
    return mean;
  double low[NODES] = {c[0], curve_at(curve, from + width / 8), c[1], curve_at(curve, from + width * 3 / 8),
                       c[2]};
  double high[NODES] = {c[2], curve_at(curve, to - width * 3 / 8), c[3], curve_at(curve, to - width / 8),
                        c[4]};
  return (refined_mean(curve, from, from + width / 2, low, share / 2) +
          refined_mean(curve, from + width / 2, to, high, share / 2)) /
         2;
}

static int first_break_above(const Breaks *breaks, double u) {
  int low = 0, high = breaks->count;
  while (low < high) {
    int middle = (low + high) / 2;
    if (breaks->at[middle] > u)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

/* The mean between two breaks, from values on this side of them. */
static double piece_mean(Curve *curve, double from, double to) {
  double inset = fmin(BREAK_MARGIN, (to - from) / 2), c[NODES];
  for (int node = 0; node < NODES; node++)
    c[node] = curve_at(curve, from + inset + (to - from - 2 * inset) * node / (NODES - 1));
  return refined_mean(curve, from + inset, to - inset, c, 1);
}

/* Goes from break to break, so that no peak of latent heat is too narrow to be seen. */
static double curve_mean(Curve *curve, const Breaks *breaks, double from, double to, const double c[NODES]) {
  double low = fmin(from, to), high = fmax(from, to), start = low, sum = 0;
  int next = first_break_above(breaks, low - BREAK_MARGIN);
  if (low == high || next == breaks->count || breaks->at[next] > high + BREAK_MARGIN)
    return refined_mean(curve, from, to, c, 1);
  for (; start < high; next++) {
    double stop = next < breaks->count ? fmin(breaks->at[next], high) : high;
    sum += stop > start ? (stop - start) * piece_mean(curve, start, stop) : 0;
    start = fmax(start, stop);
  }
  return sum / (high - low);
}

/* Replaces the first of the NODES rows by the mean at each point. */
static void average_nodes(const CapacityTask *task, const Batch *batch, PointState state, const double *from,
                          const double *to, double *nodes, int thread) {
  const System *system = task->system;
  const Formula *formula = system->cells.capacity.by_region[batch->region].data[0].formula;
  double *position = batch_scratch_row(&system->cells.capacity.positions, thread, 0);
  int count = batch->point_count;
  batch_positions(system->operators.space, batch, position);
  for (int q = 0; q < count; q++) {
    double c[NODES];
    for (int node = 0; node < NODES; node++)
      c[node] = nodes[node * count + q];
    Curve curve = {
        formula, {position[q], position[count + q], position[2 * count + q]}, MEAN_TOLERANCE * c[2], 2000};
    curve.variables[VARIABLE_T] = state.t;
    curve.variables[VARIABLE_DAMAGE] = state.damage ? state.damage[q] : 0;
    nodes[q] = curve_mean(&curve, &system->cells.capacity_breaks[batch->region], from[q], to[q], c);
  }
}

/* The capacity at each point, averaged over u between the two states. */
static double *mean_capacity(const CapacityTask *task, int index, int thread, Error *error) {
  const System *system = task->system;
  const Batch *batch = &system->operators.space->batches[index];
  unsigned uses = system->cells.capacity.by_region[batch->region].uses;
  PointState state =
      instant_state(&system->instant, &system->operators, batch, uses, task->t, task->to, thread);
  if (!(uses & USES_U) || task->from == task->to)
    return coefficient_run_positive(&system->cells.capacity, index, state, thread, error);
  int count = batch->point_count;
  const double *to = state.u;
  double *from = scratch_row(&system->operators, thread, SCRATCH_FREE),
         *nodes = scratch_row(&system->operators, thread, SCRATCH_FREE + 1);
  double *u = scratch_row(&system->operators, thread, SCRATCH_WEIGHTS);
  batch_evaluate(batch, cell_values(system->operators.space, task->from), from);
  state.u = u;
  for (int node = 0; node < NODES; node++) {
    for (int q = 0; q < count; q++)
      u[q] = from[q] + (to[q] - from[q]) * node / (NODES - 1);
    const double *capacity = coefficient_run_positive(&system->cells.capacity, index, state, thread, error);
    if (!capacity)
      return NULL;
    dense_copy((size_t)count, capacity, nodes + node * count);
  }
  average_nodes(task, batch, state, from, to, nodes, thread);
  return nodes;
}

static bool storage_of_batch(void *context, int index, int thread, Error *error) {
  const CapacityTask *task = context;
  const System *system = task->system;
  const Space *space = system->operators.space;
  const Batch *batch = &space->batches[index];
  if (!system->cells.variations[batch->region].capacity)
    return true;
  double *heat = mean_capacity(task, index, thread, error),
         *factors = scratch_row(&system->operators, thread, SCRATCH_WEIGHTS);
  TRY(heat);
  batch_weights(space, batch, factors);
  dense_scale_columns(1, batch->point_count, heat, factors, heat);
  batch_evaluate(batch, cell_values(space, task->change), factors);
  dense_scale_columns(1, batch->point_count, heat, factors, heat);
  for (int c = 0; c < batch->cell_count; c++)
    dense_zero((size_t)space->size, task->out + times(batch->cells[c], space->size));
  batch_add_moments(batch, space->size, heat, task->out);
  return true;
}

bool system_storage(System *system, double t, const double *from, const double *to, const double *change,
                    double *out, Error *error) {
  cell_matrices_mass_rate(&system->matrices, 1, change, NULL, NULL, out);
  const Space *space = system->operators.space;
  CapacityTask task = {system, true, t, from, to, change, out};
  TRY(!system->cells.capacity_uses ||
      team_settle(space->mesh->team,
                  parallel_for(space->batch_count, space->threads, storage_of_batch, &task, error), error));
  if (system_has_latent_heat(system) && from != to)
    phases_add_storage(system->cells.phases, from, to, out);
  return true;
}

/* The first basis function is 1, so the first row of a block of M integrates capacity * u. */
double system_heat_content(const System *system, const double *u) {
  const CellMatrices *m = &system->matrices;
  double content = 0;
  if (m->scalar_mass) {
#pragma omp simd reduction(+ : content)
    for (int cell = 0; cell < m->cell_count; cell++)
      content += m->mass[cell] * u[times(cell, m->cell_size)];
    return team_total(system->operators.mesh->team, content);
  }
  for (int cell = 0; cell < m->cell_count; cell++)
    content += dense_dot((size_t)m->cell_size, mass_block(m, cell), u + times(cell, m->cell_size));
  return team_total(system->operators.mesh->team, content);
}
