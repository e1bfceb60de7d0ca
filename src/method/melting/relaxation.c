/* With K = sigma M + A on the cell and P the potential of its latent heat, the equations say that
 * v.K v / 2 - b.v + sigma P(v) is least. That is convex, so Newton's method with a line search finds it. */
#include "method/melting/relaxation.h"

#include <math.h>

#include "base/parallel.h"

enum { MOST_STEPS = 60, MOST_TRIALS = 25, MOST_ENTRIES = BASIS_MAX_SIZE * BASIS_MAX_SIZE };

/* Residuals, as shares of the cell's latent heat: the energy's change would be lost in rounding; and one more
 * step will do. */
static const double NEAR = 1e-5, NEARLY_SOLVED = 1e-8;

typedef struct {
  const Phases *phases;
  const CellMatrices *matrices;
  double sigma;
  const double *u;
  double *residual, *shift;
} RelaxationTask;

typedef struct {
  double level[BASIS_MAX_SIZE], residual[BASIS_MAX_SIZE];
  CellPhase phase;
  double energy; /* above that of the state it came from */
} State;

typedef struct {
  const Phases *phases;
  int cell, thread, size;
  double weight; /* sigma times the latent heat */
  double matrix[MOST_ENTRIES];
  double slopes[MOST_ENTRIES]; /* K and the latent heat's slope, at the latest state tried */
} Local;

static void find_phase(Local *local, State *state) {
  dense_copy(times(local->size, local->size), local->matrix, local->slopes);
  phases_integrate(local->phases, local->cell, state->level, local->thread, &state->phase, local->weight,
                   local->slopes);
}

static void move(Local *local, const State *from, double distance, const double *step, State *to) {
  double product[BASIS_MAX_SIZE];
  dense_product(local->size, 1, local->size, local->matrix, step, product);
  for (int j = 0; j < local->size; j++)
    to->level[j] = from->level[j] + distance * step[j];
  find_phase(local, to);
  to->energy = local->weight * (to->phase.potential - from->phase.potential);
  for (int j = 0; j < local->size; j++) {
    double latent = local->weight * from->phase.moments[j];
    to->residual[j] =
        from->residual[j] - distance * product[j] - (local->weight * to->phase.moments[j] - latent);
    to->energy += distance * step[j] * (distance * product[j] / 2 - from->residual[j] - latent);
  }
}

typedef struct {
  double distance, energy, push;
} Trial;

/* The tangents at two trials meet at a kink between them, as where a flat cell passes its melting point. */
static double between_trials(Trial low, Trial high) {
  double length = high.distance - low.distance;
  double share = (low.energy - high.energy - high.push * length) / ((low.push - high.push) * length);
  return low.distance + length * (share > 0 && share < 1 ? share : 0.5);
}

/* `to` comes in at the whole step, and moves back to where the energy is about least. */
static void search_line(Local *local, const State *from, const double *step, State *to) {
  double first_push = dense_dot((size_t)local->size, step, from->residual), distance = 1;
  Trial low = {0, 0, first_push}, high = low;
  for (int i = 0; i < MOST_TRIALS && first_push > 0; i++) {
    Trial trial = {distance, to->energy, dense_dot((size_t)local->size, step, to->residual)};
    if (trial.push >= 0 ? i == 0 || trial.push < first_push / 2
                        : trial.energy < 0 && -trial.push < first_push / 2)
      return;
    *(trial.push > 0 ? &low : &high) = trial;
    distance = between_trials(low, high);
    move(local, from, distance, step, to);
  }
}

/* Newton's method is slow to find a cell that rests at its melting point, but quick to leave one. */
static void try_resting(Local *local, State *state) {
  double step[BASIS_MAX_SIZE];
  State resting = {0};
  for (int j = 0; j < local->size; j++)
    step[j] = (j ? 0 : phases_ramp(local->phases, local->cell)->width / 2) - state->level[j];
  move(local, state, 1, step, &resting);
  if (resting.energy < 0)
    *state = resting;
  else
    find_phase(local, state);
}

static void solve_cell(Local *local, State *state) {
  size_t size = (size_t)local->size;
  double heat = local->weight * local->phases->full_moments[(size_t)local->cell * size], step[BASIS_MAX_SIZE];
  find_phase(local, state);
  for (int i = 0; i < MOST_STEPS && dense_invert(local->size, local->slopes); i++) {
    double left = dense_largest(size, state->residual) / heat;
    State next = {0};
    dense_product(local->size, 1, local->size, local->slopes, state->residual, step);
    move(local, state, 1, step, &next);
    bool is_linear = state->phase.phase != PHASE_MIXED && next.phase.phase == state->phase.phase;
    double after = dense_largest(size, next.residual) / heat;
    if (is_linear || (left < NEARLY_SOLVED && after < NEARLY_SOLVED) || after < NEARLY_SOLVED * NEAR ||
        !isfinite(after)) {
      dense_copy(size, next.level, state->level);
      return;
    }
    bool is_near = left < NEAR && after < left;
    if (!is_near)
      search_line(local, state, step, &next);
    *state = next;
    if (i == 0 && !is_near && phases_ramp(local->phases, local->cell)->is_sharp)
      try_resting(local, state);
  }
}

static void relax_cell(const RelaxationTask *task, int cell, int thread) {
  const CellMatrices *m = task->matrices;
  int size = m->cell_size, n = local_size(m, cell);
  Local local;
  State state = {0};
  double start[BASIS_MAX_SIZE];
  local.phases = task->phases, local.cell = cell, local.thread = thread, local.size = size;
  local.weight = task->sigma * phases_ramp(task->phases, cell)->latent_heat;
  for (int i = 0; i < size; i++)
    for (int j = 0; j < size; j++)
      local.matrix[i * size + j] =
          stiffness_block(m, cell)[i * n + j] + task->sigma * mass_block(m, cell)[i * size + j];
  phases_level(task->phases, cell, task->u, start);
  dense_copy((size_t)size, start, state.level);
  dense_copy((size_t)size, task->residual + times(cell, size), state.residual);
  solve_cell(&local, &state);
  for (int j = 0; j < size; j++)
    task->shift[times(cell, size) + (size_t)j] = state.level[j] - start[j];
}

static bool relax_batch(void *context, int index, int thread, Error *error) {
  (void)error;
  const RelaxationTask *task = context;
  const Batch *batch = &task->phases->space->batches[index];
  for (int c = 0; c < batch->cell_count && task->phases->ramps[batch->region].latent_heat > 0; c++)
    relax_cell(task, batch->cells[c], thread);
  return true;
}

void relax_cells(const Phases *phases, const CellMatrices *matrices, double sigma, const double *u,
                 double *residual, double *shift) {
  dense_zero(unknown_count(matrices), shift);
  parallel_for(phases->space->batch_count, phases->space->threads, relax_batch,
               &(RelaxationTask){phases, matrices, sigma, u, residual, shift}, NULL);
  cell_matrices_subtract_product(matrices, shift, residual);
  for (int cell = 0; cell < matrices->cell_count; cell++)
    if (phases_ramp(phases, cell)->latent_heat > 0)
      dense_zero((size_t)matrices->cell_size, residual + times(cell, matrices->cell_size));
}

bool add_latent_mass(const Phases *phases, const double *u, double *mass) {
  const Space *space = phases->space;
  bool any = false;
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    double level[BASIS_MAX_SIZE], latent_heat = phases_ramp(phases, cell)->latent_heat;
    CellPhase phase;
    if (!(latent_heat > 0))
      continue;
    phases_level(phases, cell, u, level);
    phases_integrate(phases, cell, level, 0, &phase, latent_heat,
                     mass + times(cell, space->size * space->size));
    any |= phase.phase == PHASE_MIXED;
  }
  return any;
}
