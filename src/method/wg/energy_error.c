/* |||e|||^2 = (k grad_w e, grad_w e) + s(e, e) for e = Q_h u - u_h, the norm in which the method is analysed.
 */
#include <math.h>

#include "base/parallel.h"
#include "method/wg/weighted_errors.h"

typedef struct {
  double energy;
  WeightedSquares weighted;
} Squares;

typedef struct {
  const System *system;
  double t;
  const double *u;
  CellData exact;
  double *projection; /* Q_0 u, and then e_0 */
  double *gradient;   /* grad_w e */
  Squares *squares;   /* by batch */
  double *blocks;     /* for each thread, a weak gradient and a cell's matrix */
  size_t block_size;
} EnergyErrorTask;

/* local -= Q_b u on each face, with u from the cell's own side. */
static bool subtract_face_projections(const EnergyErrorTask *task, int cell, int thread, double *local,
                                      Error *error) {
  const Space *space = task->system->operators.space;
  const Mesh *mesh = space->mesh;
  int nf = space->face_size;
  for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
    int face = mesh_cell_faces(mesh, cell)[i];
    if (mesh->face_to_boundary[face] == MESH_AXIS)
      continue;
    FacePoints points;
    double moments[FACE_MAX_SIZE * FACE_MAX_POINTS], inverse[FACE_MAX_SIZE * FACE_MAX_SIZE],
        tested[FACE_MAX_SIZE];
    space_face_points(space, face, 0, &points);
    space_face_projection(space, &points, moments, inverse);
    const double *values = evaluator_run(&task->exact.by_region[mesh->cell_to_region[cell]],
                                         (Points){.count = points.count, .position = points.position},
                                         (PointState){.t = task->t}, thread, error);
    TRY(values);
    dense_product(nf, 1, points.count, moments, values, tested);
    dense_add_product(nf, 1, nf, -1, inverse, tested, local + space->size + i * nf);
  }
  return true;
}

static double cell_energy(const EnergyErrorTask *task, const Batch *batch, int index,
                          const double *conductivity, const double *e, int thread) {
  const System *system = task->system;
  const CellWork *work = &system->operators.cell_work[thread];
  int cell = batch->cells[index], n = local_size(&system->matrices, cell);
  double *matrix = task->blocks + (size_t)thread * task->block_size, *gradient = matrix + n * n;
  double product[LOCAL_MAX_SIZE];
  Batch single = space_single_batch(system->operators.space, &cell);
  element_weak_operators(&system->operators.element, system->operators.space, cell, work, gradient);
  int rows = system->operators.space->dimension * system->operators.space->gradient_size;
  dense_product(rows, 1, n, gradient, e, task->gradient + times(cell, rows));
  batch_weights(system->operators.space, &single, work->weights);
  dense_zero(times(n, n), matrix);
  element_add_diffusion(&system->operators.element, system->operators.space, cell,
                        cell_conductivity(&system->cells, batch, index, conductivity, work), gradient,
                        work->stabilizer, work, matrix);
  dense_product(n, 1, n, matrix, e, product);
  return dense_dot((size_t)n, e, product);
}

static bool batch_energy(void *context, int index, int thread, Error *error) {
  const EnergyErrorTask *task = context;
  const System *system = task->system;
  const Batch *batch = &system->operators.space->batches[index];
  PointState state =
      instant_state(&system->instant, &system->operators, batch,
                    system->cells.conductivity.by_region[batch->region].uses, task->t, task->u, thread);
  const double *conductivity =
      conductivity_run(&system->cells, &system->operators, &system->instant, index, state, thread, error);
  TRY(conductivity);
  for (int c = 0; c < batch->cell_count; c++) {
    int cell = batch->cells[c], n0 = system->operators.space->size;
    double e[LOCAL_MAX_SIZE];
    local_state(system, task->u, cell, e);
    dense_axpy((size_t)n0, -1, task->projection + times(cell, n0), e);
    TRY(subtract_face_projections(task, cell, thread, e, error));
    dense_copy((size_t)n0, e, task->projection + times(cell, n0));
    task->squares[index].energy += cell_energy(task, batch, c, conductivity, e, thread);
  }
  task->squares[index].weighted =
      weighted_squares(system, batch, conductivity, task->projection, task->gradient, thread);
  return true;
}

static bool measure(Pool *pool, EnergyErrorTask *task, Squares *sum, Error *error) {
  const System *system = task->system;
  const Space *space = system->operators.space;
  for (int cell = 0; cell < system->operators.mesh->cell_count; cell++) {
    int n = local_size(&system->matrices, cell);
    size_t size = times(n, n + space->dimension * space->gradient_size);
    task->block_size = size > task->block_size ? size : task->block_size;
  }
  task->blocks = POOL_NEW(pool, double, (size_t)space->threads * task->block_size);
  task->projection = POOL_NEW(pool, double, cell_unknown_count(&system->matrices));
  task->gradient = POOL_NEW(
      pool, double, times(system->operators.mesh->cell_count, space->dimension * space->gradient_size));
  task->squares = POOL_NEW(pool, Squares, space->batch_count);
  TRY(cell_data_create(pool, space, system->problem->region_count, &task->exact, error));
  for (int r = 0; r < system->problem->region_count; r++)
    TRY(cell_data_set(pool, &task->exact, r, &system->problem->regions[r].exact, 1, error));
  TRY(cell_data_project(&task->exact, task->t, task->projection, error));
  TRY(parallel_for(space->batch_count, space->threads, batch_energy, task, error));
  for (int i = 0; i < space->batch_count; i++) {
    sum->energy += task->squares[i].energy;
    sum->weighted.value += task->squares[i].weighted.value;
    sum->weighted.flux += task->squares[i].weighted.flux;
  }
  sum->energy = team_total(system->operators.mesh->team, sum->energy);
  sum->weighted.value = team_total(system->operators.mesh->team, sum->weighted.value);
  sum->weighted.flux = team_total(system->operators.mesh->team, sum->weighted.flux);
  return true;
}

bool system_energy_error(const System *system, double t, const double *u, Norms *norms, Error *error) {
  Pool pool = {0};
  Squares sum = {0};
  bool ok = measure(&pool, &(EnergyErrorTask){.system = system, .t = t, .u = u}, &sum, error);
  pool_free(&pool);
  norms_add(norms, (Norm){"energy", "energy norm of Q_h u - u_h", sqrt(fmax(sum.energy, 0)),
                          system->operators.element.orders.gradient});
  norms_add(norms, (Norm){"projection_weighted", "L2 norm of sqrt(k) (Q_0 u - u_0)",
                          sqrt(fabs(sum.weighted.value)), system->operators.element.orders.projection});
  norms_add(norms, (Norm){"projection_flux", "L2 norm of k grad_w (Q_h u - u_h)",
                          sqrt(fabs(sum.weighted.flux)), system->operators.element.orders.gradient});
  return ok;
}
