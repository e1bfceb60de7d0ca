#include "method/joule/circuit.h"

#include "base/parallel.h"
#include "mesh/curves.h"

static bool describe_regions(Pool *pool, Circuit *circuit, Error *error) {
  const Problem *problem = circuit->heat->problem;
  CellData *sigma = &circuit->system.cells.conductivity;
  Region *regions = circuit->problem.regions = POOL_NEW(pool, Region, problem->region_count);
  TRY(cell_data_create(pool, circuit->system.operators.space, problem->region_count, sigma, error));
  for (int r = 0; r < problem->region_count; r++) {
    regions[r] = problem->regions[r];
    if (!region_conducts(&regions[r]))
      continue;
    regions[r].isotropic = true;
    regions[r].conductivity[0][0] = regions[r].electrical_conductivity;
    TRY(cell_data_set(pool, sigma, r, &regions[r].electrical_conductivity, 1, error));
    circuit->uses |= sigma->by_region[r].uses;
  }
  return cell_data_keep(pool, sigma, USES_STATE, error);
}

static bool allocate(Pool *pool, Circuit *circuit) {
  System *system = &circuit->system;
  const Space *space = system->operators.space;
  int cell_count = space->mesh->cell_count;
  TRY(cell_matrices_allocate(pool, &system->matrices));
  system->instant.lift_values = POOL_NEW(pool, double, times(system->faces.lift_count, space->face_size));
  circuit->weighted = POOL_NEW(pool, double, space->point_count);
  circuit->gradient = POOL_NEW(pool, double, times(cell_count, space->dimension * space->gradient_size));
  if (circuit->uses & USES_STATE)
    circuit->stabilizers = POOL_NEW(pool, double, system->matrices.block_start[cell_count]);
  return !pool->failed;
}

static bool prepare_cell(void *context, int cell, int thread, Error *error) {
  (void)error;
  const Circuit *circuit = context;
  const CellMatrices *m = &circuit->system.matrices;
  int n = local_size(m, cell);
  if (!circuit_has_cell(circuit, cell))
    for (int i = 0; i < m->cell_size; i++)
      stiffness_block(m, cell)[i * (n + 1)] = 1;
  else if (circuit->stabilizers)
    dense_copy(times(n, n), operators_build_cell(&circuit->system.operators, cell, thread),
               circuit->stabilizers + m->block_start[cell]);
  return true;
}

/* Electrical conductivities span twenty decades, so the stabilizer is weighted whatever the heat's is. */
bool circuit_create(Pool *pool, const System *heat, Circuit *circuit, Error *error) {
  *circuit = (Circuit){
      .heat = heat,
      .problem = *heat->problem,
      .system = {.problem = &circuit->problem, .operators = heat->operators, .survey = heat->survey}};
  circuit->system.operators.element.weight_by_conductivity = true;
  circuit->system.operators.element.tensors = NULL;
  TRY(describe_regions(pool, circuit, error) && circuit_wire(pool, circuit, error));
  return (allocate(pool, circuit) || FAIL_MEMORY(error)) &&
         parallel_for(heat->matrices.cell_count, heat->matrices.threads, prepare_cell, circuit, error);
}

typedef struct {
  const Circuit *circuit;
  const double *in;
  double *out;
} CircuitTask;

static bool assemble_batch(void *context, int index, int thread, Error *error) {
  const CircuitTask *task = context;
  const Circuit *circuit = task->circuit;
  const System *system = &circuit->system;
  const Operators *operators = &system->operators;
  const Instant *instant = &circuit->heat->instant;
  const Batch *batch = &operators->space->batches[index];
  const Evaluator *law = &system->cells.conductivity.by_region[batch->region];
  double *weighted = circuit->weighted + batch->first_point;
  if (!law->count || (*weighted > 0 && !(law->uses & USES_STATE)))
    return true;
  PointState state = instant_state(instant, operators, batch, law->uses,
                                   law->uses & USES_STATE ? instant->time : 0, task->in, thread);
  const double *sigma = conductivity_run(&system->cells, operators, instant, index, state, thread, error);
  TRY(sigma);
  const CellWork *work = &operators->cell_work[thread];
  batch_weights(operators->space, batch, weighted);
  for (int c = 0; c < batch->cell_count; c++) {
    int cell = batch->cells[c], n = local_size(&system->matrices, cell);
    const double *stabilizer = circuit->stabilizers
                                   ? circuit->stabilizers + system->matrices.block_start[cell]
                                   : operators_build_cell(operators, cell, thread);
    double *block = stiffness_block(&system->matrices, cell);
    dense_zero(times(n, n), block);
    batch_pick_cell(batch, c, 1, weighted, work->weights);
    element_add_diffusion(&operators->element, operators->space, cell,
                          cell_conductivity(&system->cells, batch, c, sigma, work),
                          weak_gradient_of(operators, cell), stabilizer, work, block);
  }
  dense_scale_columns(1, batch->point_count, sigma, weighted, weighted);
  return true;
}

bool circuit_assemble(Circuit *circuit, const double *u, Error *error) {
  const Space *space = circuit->system.operators.space;
  return parallel_for(space->batch_count, space->threads, assemble_batch, &(CircuitTask){circuit, u, NULL},
                      error);
}

void circuit_set_voltages(Circuit *circuit, const double *voltages) {
  System *system = &circuit->system;
  for (int lift = 0; lift < system->faces.lift_count; lift++)
    system->instant.lift_values[times(lift, system->matrices.trace_size)] =
        voltages[circuit->lift_to_electrode[lift]];
}

/* A cell's potential less its mean, and the block times that. In a metal beside tissue, the mean's rounding
 * would be a current of its own. */
static void drive_cell(const Circuit *circuit, const double *phi, bool live, int cell, double *local,
                       double *flows) {
  const CellMatrices *m = &circuit->system.matrices;
  int n = local_size(m, cell);
  if (live)
    local_state(&circuit->system, phi, cell, local);
  else
    cell_matrices_gather(m, cell, phi, local);
  for (int i = m->cell_size; i < n; i += m->trace_size)
    local[i] -= local[0];
  local[0] = 0;
  dense_product_tn(n, 1, n, stiffness_block(m, cell), local, flows);
}

typedef struct {
  const Circuit *circuit;
  const double *phi;
  bool live;
  double *r;
} ResidualTask;

static void find_residuals(void *context, size_t begin, size_t end) {
  const ResidualTask *task = context;
  const CellMatrices *m = &task->circuit->system.matrices;
  double local[LOCAL_MAX_SIZE], flows[LOCAL_MAX_SIZE];
  for (int cell = (int)begin; cell < (int)end; cell++) {
    if (!circuit_has_cell(task->circuit, cell))
      continue;
    drive_cell(task->circuit, task->phi, task->live, cell, local, flows);
    const double *next = flows;
    for (int i = 0; i < m->cell_size; i++)
      task->r[times(cell, m->cell_size) + (size_t)i] = -*next++;
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++, next += m->trace_size)
      for (int i = 0; i < m->trace_size && m->slot_share[slot] != NO_TRACE; i++)
        m->shares[times(m->slot_share[slot], m->trace_size) + (size_t)i] = -next[i];
  }
}

void circuit_residual(const Circuit *circuit, const double *phi, bool live, double *r) {
  const CellMatrices *m = &circuit->system.matrices;
  dense_zero(unknown_count(m), r);
  dense_zero(times(m->trace_count, 2 * m->trace_size), m->shares);
  parallel_ranges((size_t)m->cell_count, m->threads, find_residuals, &(ResidualTask){circuit, phi, live, r});
  cell_matrices_add_shares(m, r);
}

/* As for heat, a cell's row for v_b = 1 on a face is its conservative flux there. */
void circuit_currents(const Circuit *circuit, const double *phi, double *currents) {
  const System *system = &circuit->system;
  double local[LOCAL_MAX_SIZE], flows[LOCAL_MAX_SIZE];
  dense_zero((size_t)circuit->problem.electrode_count, currents);
  for (int i = 0; i < system->faces.lift_count; i++) {
    Lift lift = system->faces.lifts[i];
    int cell = mesh_face_cell(system->operators.mesh, lift.face, lift.side);
    drive_cell(circuit, phi, true, cell, local, flows);
    currents[circuit->lift_to_electrode[i]] += flows[face_column(&system->operators, cell, lift.face)];
  }
}

/* Finds the cell's weak gradient, and returns its energy. */
static double measure_cell(const Circuit *circuit, const double *phi, int cell) {
  const Operators *operators = &circuit->system.operators;
  int rows = operators->space->dimension * operators->space->gradient_size,
      n = local_size(&circuit->system.matrices, cell);
  double local[LOCAL_MAX_SIZE], flows[LOCAL_MAX_SIZE];
  drive_cell(circuit, phi, true, cell, local, flows);
  dense_product(rows, 1, n, weak_gradient_of(operators, cell), local, circuit->gradient + times(cell, rows));
  return dense_dot((size_t)n, local, flows);
}

static bool heat_batch(void *context, int index, int thread, Error *error) {
  (void)error;
  const CircuitTask *task = context;
  const Circuit *circuit = task->circuit;
  const Operators *operators = &circuit->system.operators;
  const Space *space = operators->space;
  const Batch *batch = &space->batches[index];
  if (!circuit_has_cell(circuit, batch->cells[0]))
    return true;
  int count = batch->point_count, cells = batch->cell_count;
  double *slope = scratch_row(operators, thread, SCRATCH_U),
         *heat = scratch_row(operators, thread, SCRATCH_FREE);
  double *weights = scratch_row(operators, thread, SCRATCH_WEIGHTS);
  double rest[BATCH_MAX_CELLS], measures[BATCH_MAX_CELLS] = {0};
  for (int c = 0; c < cells; c++)
    rest[c] = measure_cell(circuit, task->in, batch->cells[c]);
  dense_zero((size_t)count, heat);
  for (int a = 0; a < space->dimension; a++) {
    batch_evaluate(batch, gradient_component(space, circuit->gradient, a), slope);
    for (int q = 0; q < count; q++)
      heat[q] += circuit->weighted[batch->first_point + (size_t)q] * slope[q] * slope[q];
  }
  batch_weights(space, batch, weights);
  for (int first = 0; first < count; first += cells)
    for (int c = 0; c < cells; c++)
      rest[c] -= heat[first + c], measures[c] += weights[first + c];
  for (int first = 0; first < count; first += cells)
    for (int c = 0; c < cells; c++)
      heat[first + c] += rest[c] / measures[c] * weights[first + c];
  batch_add_moments(batch, space->size, heat, task->out);
  return true;
}

void circuit_heat(const Circuit *circuit, const double *phi, double *moments) {
  const Space *space = circuit->system.operators.space;
  dense_zero(cell_unknown_count(&circuit->system.matrices), moments);
  parallel_for(space->batch_count, space->threads, heat_batch, &(CircuitTask){circuit, phi, moments}, NULL);
}
