#include "measure/peak_errors.h"

#include <math.h>

#include "base/parallel.h"

enum { PEAK_PROJECTION, PEAK_CENTROID, PEAK_GRADIENT, PEAK_NORMAL, PEAK_COUNT };

/* No orders are promised: the methods' theory does not cover these norms. */
static const Norm NORMS[PEAK_COUNT] = {
    {"projection_maximum", "largest |Q_0 u - u_0| at the quadrature points", 0, 0},
    {"centroid_maximum", "largest |u - u_0| at the centroids", 0, 0},
    {"weak_gradient_maximum", "largest error in a component of the method's gradient", 0, 0},
    {"normal_gradient_maximum", "largest error in a face's mean normal derivative", 0, 0}};

typedef struct {
  const ErrorMeter *meter;
  const Solution *solution;
  double t;
  double *difference; /* Q_0 u - u_0 */
  double *peaks;      /* PEAK_COUNT a batch */
} PeakErrorTask;

/* u and its gradient away from the quadrature points, where they may have no value: then NULL. */
static const double *exact_at(const PeakErrorTask *task, int cell, int count, const double *position,
                              int thread) {
  int region = task->meter->space->mesh->cell_to_region[cell];
  return evaluator_run(&task->meter->exact.by_region[region], (Points){.count = count, .position = position},
                       (PointState){.t = task->t}, thread, &(Error){0});
}

static double centroid_error(const PeakErrorTask *task, int cell, int thread) {
  const Space *space = task->meter->space;
  const Cell *own = &space->cells[cell];
  const Quadrature *rule = &own->table->rule;
  double local[3], centroid[3], basis[BASIS_MAX_SIZE];
  dense_product(space->dimension, 1, rule->count, rule->points, rule->weights, local);
  dense_copy(3, own->frame.origin, centroid);
  for (int b = 0; b < space->dimension; b++)
    dense_axpy(3, local[b], own->frame.axes[b], centroid);
  space_basis_at(space, cell, 1, centroid, basis);
  const double *exact = exact_at(task, cell, 1, centroid, thread);
  const double *values = task->solution->values + times(cell, space->size);
  return exact ? fabs(*exact - dense_dot((size_t)space->size, basis, values)) : INFINITY;
}

static double normal_error(const PeakErrorTask *task, int cell, int face, int thread) {
  const Space *space = task->meter->space;
  int d = space->dimension, ng = space->gradient_size;
  FacePoints points;
  double basis[BASIS_MAX_SIZE * FACE_MAX_POINTS], computed[3 * FACE_MAX_POINTS], sum = 0, measure = 0;
  space_face_points(space, face, 0, &points);
  int count = points.count;
  const double *exact = exact_at(task, cell, count, points.position, thread);
  if (!exact)
    return INFINITY;
  space_basis_at(space, cell, count, points.position, basis);
  dense_product(d, count, ng, task->solution->gradient + times(cell, d * ng), basis, computed);
  for (int q = 0; q < count; q++) {
    measure += points.weights[q];
    for (int at = q; at < d * count; at += count)
      sum += points.weights[q] * points.normal[at] * (exact[count + at] - computed[at]);
  }
  return fabs(sum / measure);
}

static void measure_cell(const PeakErrorTask *task, int cell, int thread, double *peaks) {
  const Mesh *mesh = task->meter->space->mesh;
  peaks[PEAK_CENTROID] = fmax(peaks[PEAK_CENTROID], centroid_error(task, cell, thread));
  for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
    int face = mesh_cell_faces(mesh, cell)[i];
    if (mesh->face_to_boundary[face] != MESH_AXIS)
      peaks[PEAK_NORMAL] = fmax(peaks[PEAK_NORMAL], normal_error(task, cell, face, thread));
  }
}

static bool measure_batch(void *context, int index, int thread, Error *error) {
  const PeakErrorTask *task = context;
  const Space *space = task->meter->space;
  const Batch *batch = &space->batches[index];
  const double *exact = cell_data_run(&task->meter->exact, index, (PointState){.t = task->t}, thread, error);
  TRY(exact);
  int count = batch->point_count;
  double *values = batch_scratch_row(&task->meter->scratch, thread, 0);
  double *peaks = task->peaks + times(index, PEAK_COUNT);
  batch_evaluate(batch, cell_values(space, task->difference), values);
  peaks[PEAK_PROJECTION] = dense_largest((size_t)count, values);
  for (int a = 0; a < space->dimension; a++) {
    batch_evaluate(batch, gradient_component(space, task->solution->gradient, a), values);
    dense_axpy((size_t)count, -1, exact + (1 + a) * count, values);
    peaks[PEAK_GRADIENT] = fmax(peaks[PEAK_GRADIENT], dense_largest((size_t)count, values));
  }
  for (int c = 0; c < batch->cell_count; c++)
    measure_cell(task, batch->cells[c], thread, peaks);
  return true;
}

static bool measure(Pool *pool, PeakErrorTask *task, Norms *norms, Error *error) {
  const Space *space = task->meter->space;
  size_t count = times(space->mesh->cell_count, space->size);
  task->difference = POOL_NEW(pool, double, count);
  task->peaks = POOL_NEW(pool, double, times(space->batch_count, PEAK_COUNT));
  if (pool->failed)
    return FAIL_MEMORY(error);
  TRY(cell_data_project(&task->meter->exact, task->t, task->difference, error));
  dense_axpy(count, -1, task->solution->values, task->difference);
  TRY(parallel_for(space->batch_count, space->threads, measure_batch, task, error));
  for (int j = 0; j < PEAK_COUNT; j++) {
    Norm norm = NORMS[j];
    for (int i = 0; i < space->batch_count; i++)
      norm.value = fmax(norm.value, task->peaks[times(i, PEAK_COUNT) + (size_t)j]);
    team_largest(space->mesh->team, 1, &norm.value);
    if (isfinite(norm.value))
      norms_add(norms, norm);
  }
  return true;
}

bool peak_errors_add(const ErrorMeter *meter, const Solution *solution, double t, Norms *norms,
                     Error *error) {
  Pool pool = {0};
  bool ok = measure(&pool, &(PeakErrorTask){.meter = meter, .solution = solution, .t = t}, norms, error);
  pool_free(&pool);
  return ok;
}
