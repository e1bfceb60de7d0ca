/* What a state of the system means: its weak gradient and its flows of heat. */
#include <math.h>

#include "base/parallel.h"
#include "method/wg/parts.h"

void local_state(const System *system, const double *u, int cell, double *local) {
  const Mesh *mesh = system->operators.mesh;
  int nf = system->operators.space->face_size;
  cell_matrices_gather(&system->matrices, cell, u, local);
  for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
    int face = mesh_cell_faces(mesh, cell)[i], lift = system->faces.face_lift[face];
    if (lift >= 0 && system->faces.lifts[lift].side == mesh_side(mesh, face, cell))
      dense_axpy((size_t)nf, 1, system->instant.lift_values + times(lift, nf),
                 local + system->operators.space->size + i * nf);
  }
}

static void cell_gradient(const System *system, const double *u, int cell, int thread, double *gradient) {
  double local[LOCAL_MAX_SIZE];
  if (system->operators.brief_gradients)
    operators_visit_cell(&system->operators, cell, thread);
  local_state(system, u, cell, local);
  dense_product(system->operators.space->dimension * system->operators.space->gradient_size, 1,
                local_size(&system->matrices, cell), visited_gradient(&system->operators, cell, thread),
                local, gradient);
}

void system_cell_gradient(const System *system, const double *u, int cell, double *gradient) {
  cell_gradient(system, u, cell, 0, gradient);
}

typedef struct {
  const System *system;
  const double *u;
  double *gradient;
} GradientTask;

static bool find_gradient(void *context, int cell, int thread, Error *error) {
  (void)error;
  const GradientTask *task = context;
  int rows = task->system->operators.space->dimension * task->system->operators.space->gradient_size;
  cell_gradient(task->system, task->u, cell, thread, task->gradient + times(cell, rows));
  return true;
}

void system_gradient(const System *system, const double *u, double *gradient) {
  parallel_for(system->operators.mesh->cell_count, system->operators.space->threads, find_gradient,
               &(GradientTask){system, u, gradient}, NULL);
}

double system_total(const System *system, const double *moments) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (int cell = 0; cell < system->operators.mesh->cell_count; cell++)
    total += moments[times(cell, system->operators.space->size)];
  return team_total(system->operators.mesh->team, total);
}

int system_heat_rate_count(const System *system) {
  return HEAT_BOUNDARIES + system->problem->boundary_count;
}

/* A cell's row for v_b = 1 on a face is the method's conservative flux into the cell through that face. */
static void add_face_flow(const System *system, const double *u, int face, double *rates) {
  int cell = system->operators.mesh->face_to_cell[2 * (size_t)face],
      boundary = system->operators.mesh->face_to_boundary[face];
  int n = local_size(&system->matrices, cell), row = face_column(&system->operators, cell, face);
  const double *entries = stiffness_block(&system->matrices, cell) + row * n;
  double local[LOCAL_MAX_SIZE], flow;
  local_state(system, u, cell, local);
  cell_block_rows(system, cell, local, row, 1, &flow);
  rates[boundary == MESH_NONE ? HEAT_UNNAMED : HEAT_BOUNDARIES + boundary] += flow;
  rates[HEAT_GROSS] += fabs(entries[row] * local[row]) + fabs(entries[0] * local[0]);
}

void system_heat_rates(const System *system, const double *u, double *rates) {
  dense_zero((size_t)system_heat_rate_count(system), rates);
  heat_accounts_rates(&system->accounts, system->operators.space, u, rates);
  rates[HEAT_INTERFACE] -= face_terms_absorbed(system, u);
  for (int i = 0; i < system->faces.boundary_face_count; i++)
    add_face_flow(system, u, system->faces.boundary_faces[i], rates);
  team_sum(system->operators.mesh->team, system_heat_rate_count(system), rates);
}

int system_region_of_unknown(const System *system, size_t index) {
  const CellMatrices *m = &system->matrices;
  const Mesh *mesh = system->operators.mesh;
  if (index < cell_unknown_count(m))
    return mesh->cell_to_region[index / (size_t)m->cell_size];
  int trace = (int)((index - cell_unknown_count(m)) / (size_t)m->trace_size);
  size_t side = 0;
  while (system->faces.face_trace[side] != trace)
    side++;
  return mesh->face_to_region[side];
}

double system_given_heat(const System *system, double *magnitude) {
  *magnitude = system->accounts.supplied_magnitude + system->accounts.face_magnitude;
  return system->accounts.supplied + system->accounts.face_total;
}
