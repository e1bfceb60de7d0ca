#include "measure/peak_errors.h"

#include <math.h>

#include "base/parallel.h"

typedef struct {
  double projection, gradient, mean_gradient;
} Peaks;

typedef struct {
  const ErrorMeter *meter;
  const Solution *solution;
  double t;
  double *difference; /* Q_0 u - u_0 */
  Peaks *peaks;       /* by batch */
} Job;

static double largest_magnitude(int count, const double *values) {
  double least = 0, greatest = 0;
  dense_widen_range((size_t)count, values, &least, &greatest);
  return fmax(-least, greatest);
}

static double largest_cell_mean(const Batch *batch, const double *values) {
  const Quadrature *rule = &batch->table->rule;
  double means[BATCH_MAX_CELLS];
  dense_product(1, batch->cell_count, rule->count, rule->weights, values, means);
  return largest_magnitude(batch->cell_count, means);
}

static bool measure_batch(void *context, int index, int thread, Error *error) {
  const Job *job = context;
  const Space *space = job->meter->space;
  const Batch *batch = &space->batches[index];
  const double *exact = cell_data_run(&job->meter->exact, index, (PointState){.t = job->t}, thread, error);
  TRY(exact);
  int count = batch->point_count;
  double *values = batch_scratch_row(&job->meter->scratch, thread, 0);
  Peaks *peaks = &job->peaks[index];
  batch_evaluate(batch, cell_values(space, job->difference), values);
  peaks->projection = largest_magnitude(count, values);
  for (int a = 0; a < space->dimension; a++) {
    batch_evaluate(batch, gradient_component(space, job->solution->gradient, a), values);
    dense_axpy((size_t)count, -1, exact + (1 + a) * count, values);
    peaks->gradient = fmax(peaks->gradient, largest_magnitude(count, values));
    peaks->mean_gradient = fmax(peaks->mean_gradient, largest_cell_mean(batch, values));
  }
  return true;
}

static bool measure(Pool *pool, Job *job, Peaks *all, Error *error) {
  const Space *space = job->meter->space;
  size_t count = times(space->mesh->cell_count, space->size);
  job->difference = POOL_NEW(pool, double, count);
  job->peaks = POOL_NEW(pool, Peaks, space->batch_count);
  if (pool->failed)
    return FAIL_MEMORY(error);
  TRY(cell_data_project(&job->meter->exact, job->t, job->difference, error));
  dense_axpy(count, -1, job->solution->values, job->difference);
  TRY(parallel_for(space->batch_count, space->threads, measure_batch, job, error));
  for (const Peaks *own = job->peaks; own < job->peaks + space->batch_count; own++)
    *all = (Peaks){fmax(all->projection, own->projection), fmax(all->gradient, own->gradient),
                   fmax(all->mean_gradient, own->mean_gradient)};
  return true;
}

/* No orders are promised: the methods' theory does not cover these norms. */
bool peak_errors_add(const ErrorMeter *meter, const Solution *solution, double t, Norms *norms,
                     Error *error) {
  Pool pool = {0};
  Peaks peaks = {0};
  bool ok = measure(&pool, &(Job){.meter = meter, .solution = solution, .t = t}, &peaks, error);
  pool_free(&pool);
  TRY(ok);
  norms_add(norms, (Norm){"projection_maximum", "largest |Q_0 u - u_0| at the quadrature points",
                          peaks.projection, 0});
  norms_add(norms, (Norm){"weak_gradient_maximum", "largest error of a component of the method's gradient",
                          peaks.gradient, 0});
  norms_add(norms, (Norm){"mean_gradient_maximum", "largest error of a component of a cell's mean gradient",
                          peaks.mean_gradient, 0});
  return true;
}
