/* Each cell's block of A: diffusion, convection and the sink. Terms that are fixed are assembled once. Where
 * others vary, the fixed part is kept and they are added to it afresh. */
#include "base/parallel.h"
#include "method/wg/convection.h"
#include "method/wg/parts.h"

static const double ROUNDING_OF_PERFUSION = 1e-12; /* 1/s; a ramp to zero may end just below it */

typedef struct {
  System *system;
  Frequency frequency; /* ONCE for the fixed terms */
  const double *u;
  double *load;
} AssemblyTask;

/* The data of the terms being built on one batch; NULL for the others. */
typedef struct {
  double *conductivity;
  const double *weights;
  const double *weighted_sink;
  const Evaluator *velocity;
} BatchTerms;

Conductivity cell_conductivity(const CellTerms *cells, const Batch *batch, int index, const double *values,
                               const CellWork *work) {
  const Evaluator *evaluator = &cells->conductivity.by_region[batch->region];
  batch_pick_cell(batch, index, evaluator->count, values, work->values);
  return (Conductivity){work->values, evaluator->count == 1, !(evaluator->uses & ~(unsigned)USES_T)};
}

/* supply - sink u = (supply + (slope - sink) u) - slope u puts Newton's slope into A at no cost. */
static void linearise(int count, const double *u, double *sink, double *supply, const double *slopes) {
  for (int q = 0; q < count; q++) {
    double slope = usable_slope(slopes[q], sink[q]);
    supply[q] += (slope - sink[q]) * u[q];
    sink[q] = slope;
  }
}

/* Keeps the sink that goes into A; or, if that lags, takes the difference from the supply. */
static void follow_sink(const Lag *lag, int index, int count, const double *u, const double *sink,
                        double *supply) {
  double *kept = lag->sinks ? lag->sinks[index] : NULL;
  if (kept && !lag->is_active)
    dense_copy((size_t)count, sink, kept);
  for (int q = 0; kept && u && lag->is_active && q < count; q++)
    supply[q] -= (sink[q] - kept[q]) * u[q];
}

/* A negative sink may come from a reaction, and must not come from the perfusion. */
static bool check_sink(const System *system, const Batch *batch, PointState state, const double *sink,
                       int thread, Error *error) {
  const Datum *perfusion = &system->problem->regions[batch->region].perfusion;
  double least = 0, greatest = 0, *position = batch_scratch_row(&system->cells.volume.positions, thread, 0);
  int count = batch->point_count;
  if (formula_uses(perfusion->formula) & USES_STATE)
    dense_widen_range((size_t)count, sink, &least, &greatest);
  if (least == 0)
    return true;
  batch_positions(system->operators.space, batch, position);
  for (int q = 0; q < count; q++) {
    double variables[VARIABLE_COUNT] = {position[q], position[count + q], position[2 * count + q]};
    variables[VARIABLE_T] = state.t;
    variables[VARIABLE_U] = state.u ? state.u[q] : 0;
    variables[VARIABLE_DAMAGE] = state.damage ? state.damage[q] : 0;
    double value = formula_value(perfusion->formula, variables);
    if (value < -ROUNDING_OF_PERFUSION) {
      coefficient_report_sign(perfusion, "zero or more", value, position + q, count, state.t,
                              &variables[VARIABLE_U], error);
      return false;
    }
  }
  return true;
}

/* Adds a varying supply to the load, and leaves the sink for the cells. */
static bool evaluate_volume(const AssemblyTask *task, int index, PointState state, int thread,
                            BatchTerms *terms, Error *error) {
  const Space *space = task->system->operators.space;
  const Batch *batch = &space->batches[index];
  int row_count = task->system->cells.volume.by_region[batch->region].count, count = batch->point_count;
  const Blending *blending = &task->system->cells.blended_volume;
  state = blending_state(blending, index, state, thread);
  double *rows = cell_data_run(&task->system->cells.volume, index, state, thread, error);
  rows = blending_apply(blending, index, state, rows, thread, error);
  TRY(rows);
  double *sink = rows + VOLUME_SINK * count, *supply = rows + VOLUME_SUPPLY * count;
  TRY(check_sink(task->system, batch, state, sink, thread, error));
  if (row_count > VOLUME_SLOPE && state.u)
    linearise(count, state.u, sink, supply, rows + VOLUME_SLOPE * count);
  follow_sink(&task->system->cells.lag, index, count, state.u, sink, supply);
  dense_scale_columns(1, count, sink, terms->weights, sink);
  terms->weighted_sink = sink;
  if (row_count > VOLUME_SUPPLY) {
    dense_scale_columns(1, count, supply, terms->weights, supply);
    batch_add_moments(batch, space->size, supply, task->load);
  }
  return true;
}

static bool evaluate_terms(const AssemblyTask *task, int index, int thread, BatchTerms *terms, Error *error) {
  const System *system = task->system;
  const Batch *batch = &system->operators.space->batches[index];
  int r = batch->region;
  const Variation *varies = &system->cells.variations[r];
  bool varying = task->frequency != ONCE;
  unsigned uses =
      varying ? system->cells.conductivity.by_region[r].uses | system->cells.volume.by_region[r].uses : 0;
  uses |= varying && system->cells.lag.sinks[index] ? USES_U : 0;
  PointState state = instant_state(&system->instant, &system->operators, batch, uses,
                                   varying ? system->instant.time : 0, task->u, thread);
  double *weights = scratch_row(&system->operators, thread, SCRATCH_WEIGHTS);
  batch_weights(system->operators.space, batch, weights);
  *terms = (BatchTerms){.weights = weights};
  if (varies->diffusion == varying)
    TRY(terms->conductivity = conductivity_run(&system->cells, &system->operators, &system->instant, index,
                                               state, thread, error));
  if (varies->volume == varying && system->cells.volume.by_region[r].count)
    TRY(evaluate_volume(task, index, state, thread, terms, error));
  if (varies->velocity == varying && system->cells.velocity.by_region[r].count)
    terms->velocity = &system->cells.velocity.by_region[r];
  return true;
}

/* Row i up to the diagonal, and its mirror image. Column 0 tests the sink with 1. */
static void add_sink(const System *system, const Batch *batch, const double *weighted_sink, int thread) {
  int n0 = system->operators.space->size, cells = batch->cell_count;
  double row[BASIS_MAX_SIZE * BATCH_MAX_CELLS];
  for (int i = 0; i < n0; i++) {
    batch_gram_row(batch, i + 1, i, weighted_sink, scratch_row(&system->operators, thread, SCRATCH_FREE),
                   row);
    for (int c = 0; c < cells; c++) {
      int cell = batch->cells[c], n = local_size(&system->matrices, cell);
      double *block = stiffness_block(&system->matrices, cell);
      for (int j = 0; j < i; j++) {
        block[i * n + j] += row[j * cells + c];
        block[j * n + i] += row[j * cells + c];
      }
      block[i * (n + 1)] += row[i * cells + c];
      system->accounts.sink_moments[times(cell, n0) + (size_t)i] = row[c];
    }
  }
}

/* Diffusion and convection, on one cell. */
static bool add_terms(const AssemblyTask *task, const Batch *batch, int index, const BatchTerms *terms,
                      const double *stabilizer, int thread, Error *error) {
  const System *system = task->system;
  const CellWork *work = &system->operators.cell_work[thread];
  int cell = batch->cells[index];
  double *block = stiffness_block(&system->matrices, cell);
  if (terms->conductivity || terms->velocity)
    batch_pick_cell(batch, index, 1, terms->weights, work->weights);
  if (terms->conductivity)
    element_add_diffusion(&system->operators.element, system->operators.space, cell,
                          cell_conductivity(&system->cells, batch, index, terms->conductivity, work),
                          visited_gradient(&system->operators, cell, thread), stabilizer, work, block);
  return !terms->velocity ||
         convection_add(system->operators.space, cell, terms->velocity,
                        task->frequency == ONCE ? 0 : system->instant.time, thread, work, block, error);
}

static bool assemble_batch(void *context, int index, int thread, Error *error) {
  const AssemblyTask *task = context;
  const System *system = task->system;
  const Batch *batch = &system->operators.space->batches[index];
  BatchTerms terms;
  TRY(evaluate_terms(task, index, thread, &terms, error));
  if (terms.weighted_sink)
    add_sink(system, batch, terms.weighted_sink, thread);
  for (int c = 0; c < batch->cell_count; c++) {
    int cell = batch->cells[c], n = local_size(&system->matrices, cell);
    const double *stabilizer = operators_visit_cell(&system->operators, cell, thread);
    TRY(add_terms(task, batch, c, &terms, stabilizer, thread, error));
    if (system->cells.variations[batch->region].frequency != ONCE)
      dense_copy(times(n, n), stiffness_block(&system->matrices, cell), system->cells.kept[cell]);
    if (system->cells.variations[batch->region].diffusion)
      dense_copy(times(n, n), stabilizer, system->cells.kept[cell] + n * n);
  }
  return true;
}

static bool rebuild_blocks(const AssemblyTask *task, const Batch *batch, const BatchTerms *terms, int thread,
                           Error *error) {
  const System *system = task->system;
  for (int c = 0; c < batch->cell_count; c++) {
    int cell = batch->cells[c], n = local_size(&system->matrices, cell);
    int rows = terms->conductivity || terms->velocity
                   ? n
                   : system->operators.space->size; /* the sink's rows come first */
    dense_copy(times(rows, n), system->cells.kept[cell], stiffness_block(&system->matrices, cell));
    TRY(add_terms(task, batch, c, terms, system->cells.kept[cell] + n * n, thread, error));
  }
  if (terms->weighted_sink)
    add_sink(system, batch, terms->weighted_sink, thread);
  return true;
}

static bool update_batch(void *context, int index, int thread, Error *error) {
  const AssemblyTask *task = context;
  const System *system = task->system;
  const Batch *batch = &system->operators.space->batches[index];
  if (system->cells.variations[batch->region].frequency != task->frequency)
    return true;
  BatchTerms terms;
  TRY(evaluate_terms(task, index, thread, &terms, error));
  const Lag *lag = &system->cells.lag;
  double *kept = terms.conductivity ? lag->conductivities[index] : NULL;
  if (lag->is_active && (kept || lag->sinks[index])) {
    if (kept)
      lag_find_excesses(system, index, task->u, terms.weights, terms.conductivity, thread);
    return true;
  }
  if (kept)
    dense_copy(times(system->cells.conductivity.by_region[batch->region].count, batch->point_count),
               terms.conductivity, kept);
  return rebuild_blocks(task, batch, &terms, thread, error);
}

static bool allocate_kept(System *system) {
  TRY(system->cells.kept = POOL_NEW(&system->pool, double *, system->operators.mesh->cell_count));
  for (int cell = 0; cell < system->operators.mesh->cell_count; cell++) {
    const Variation *varies = &system->cells.variations[system->operators.mesh->cell_to_region[cell]];
    int n = local_size(&system->matrices, cell);
    if (varies->frequency != ONCE)
      TRY(system->cells.kept[cell] = POOL_NEW(&system->pool, double, (1 + varies->diffusion) * n * n));
  }
  return true;
}

bool cell_terms_assemble(System *system, Error *error) {
  if (system->varies && !(allocate_kept(system) && lag_create(system)))
    return FAIL_MEMORY(error);
  const Space *space = system->operators.space;
  return parallel_for(space->batch_count, space->threads, assemble_batch, &(AssemblyTask){.system = system},
                      error);
}

bool cell_terms_update(System *system, Frequency frequency, const double *u, double *load, Error *error) {
  const Space *space = system->operators.space;
  return parallel_for(space->batch_count, space->threads, update_batch,
                      &(AssemblyTask){system, frequency, u, load}, error);
}
