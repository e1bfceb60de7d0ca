#include "measure/errors.h"

#include <math.h>

#include "base/parallel.h"
#include "base/simd.h"

enum { SUM_L2, SUM_H1, SUM_GRADIENT, SUM_PROJECTION, LARGEST, SUM_COUNT };
enum { ROW_WEIGHTS, ROW_COMPUTED, ROW_COUNT = ROW_COMPUTED + 4 };

typedef struct {
  const ErrorMeter *meter;
  const double *values;
  double t;
  const double *gradient, *projection; /* NULL when only L2 and H1 are wanted */
  bool split;
} ErrorTask;

bool error_meter_create(Pool *pool, const Problem *problem, const Space *space, ErrorMeter *meter,
                        Error *error) {
  *meter = (ErrorMeter){.pool = pool,
                        .problem = problem,
                        .space = space,
                        .scratch = batch_scratch_create(pool, space, ROW_COUNT),
                        .partial = POOL_NEW(pool, double, times(space->batch_count, SUM_COUNT))};
  TRY(cell_data_create(pool, space, problem->region_count, &meter->exact, error));
  for (int r = 0; r < problem->region_count; r++) {
    const Region *region = &problem->regions[r];
    Datum data[] = {region->exact, region->exact_gradient[0], region->exact_gradient[1],
                    region->exact_gradient[2]};
    TRY(cell_data_set(pool, &meter->exact, r, data, 1 + space->dimension, error));
  }
  return true;
}

VECTOR_KERNEL static double squared_distance(int rows, int count, const double *weights, const double *a,
                                             const double *b) {
  double sum = 0;
  for (int row = 0; row < rows; row++, a += count, b += count) {
#pragma omp simd reduction(+ : sum)
    for (int q = 0; q < count; q++)
      sum += weights[q] * (a[q] - b[q]) * (a[q] - b[q]);
  }
  return sum;
}

/* Overwrites `exact`. */
static void measure_more(const ErrorTask *task, const Batch *batch, const double *weights, double *exact,
                         double *computed, double *sums) {
  const Space *space = task->meter->space;
  int count = batch->point_count;
  for (int a = 0; a < space->dimension; a++)
    batch_evaluate(batch, gradient_component(space, task->gradient, a), computed + a * count);
  sums[SUM_GRADIENT] = squared_distance(space->dimension, count, weights, exact + count, computed);
  batch_evaluate(batch, cell_values(space, task->values), computed);
  sums[LARGEST] = 0;
  for (int q = 0; q < count; q++)
    sums[LARGEST] = fmax(sums[LARGEST], fabs(computed[q] - exact[q]));
  batch_evaluate(batch, cell_values(space, task->projection), exact);
  sums[SUM_PROJECTION] = squared_distance(1, count, weights, exact, computed);
}

static bool measure_batch(void *context, int index, int thread, Error *error) {
  const ErrorTask *task = context;
  const ErrorMeter *meter = task->meter;
  const Space *space = meter->space;
  const Batch *batch = &space->batches[index];
  double *sums = meter->partial + times(index, SUM_COUNT);
  if (task->split) {
    split_errors_of_batch(meter->split, index, task->values, sums + SUM_L2);
    return true;
  }
  double *exact = cell_data_run(&meter->exact, index, (PointState){.t = task->t}, thread, error);
  TRY(exact);
  double *weights = batch_scratch_row(&meter->scratch, thread, ROW_WEIGHTS);
  double *computed = batch_scratch_row(&meter->scratch, thread, ROW_COMPUTED);
  int count = batch->point_count;
  batch_weights(space, batch, weights);
  batch_evaluate_with_gradient(space, batch, task->values, computed);
  sums[SUM_L2] = squared_distance(1, count, weights, exact, computed);
  sums[SUM_H1] = squared_distance(space->dimension, count, weights, exact + count, computed + count);
  if (task->gradient)
    measure_more(task, batch, weights, exact, computed, sums);
  return true;
}

/* Sums batch by batch, so that the result does not depend on the threads. */
static bool measure(ErrorMeter *meter, ErrorTask *task, double norms[SUM_COUNT], Error *error) {
  TRY(parallel_for(meter->space->batch_count, meter->space->threads, measure_batch, task, error));
  dense_zero(SUM_COUNT, norms);
  for (int i = 0; i < meter->space->batch_count; i++) {
    const double *sums = meter->partial + times(i, SUM_COUNT);
    for (int j = 0; j < LARGEST; j++)
      norms[j] += sums[j];
    norms[LARGEST] = fmax(norms[LARGEST], sums[LARGEST]);
  }
  team_sum(meter->space->mesh->team, LARGEST, norms);
  team_largest(meter->space->mesh->team, task->gradient ? 1 : 0, norms + LARGEST);
  for (int j = 0; j < LARGEST; j++)
    norms[j] = sqrt(fabs(norms[j]));
  if (!dense_is_finite(SUM_COUNT, norms))
    return FAIL_RUN(error, "the error norms overflow at t = %.10g; rescale the exact solution", task->t);
  meter->linf_l2 = fmax(meter->linf_l2, meter->l2 = norms[SUM_L2]);
  meter->linf_h1 = fmax(meter->linf_h1, meter->h1 = norms[SUM_H1]);
  return true;
}

/* Left until after the first step, when the factorization's peak of memory is past. */
static bool prepare_to_repeat(ErrorMeter *meter, Error *error) {
  meter->prepared = true;
  meter->split = split_errors_create(meter->pool, meter->problem, meter->space);
  return meter->split || cell_data_keep(meter->pool, &meter->exact, USES_POSITION, error);
}

bool error_meter_update(ErrorMeter *meter, const double *values, double t, Error *error) {
  double norms[SUM_COUNT];
  TRY(t == 0 || meter->prepared || prepare_to_repeat(meter, error));
  bool split = meter->split && split_errors_set_time(meter->split, t);
  return measure(meter, &(ErrorTask){.meter = meter, .values = values, .t = t, .split = split}, norms, error);
}

bool error_meter_norms(ErrorMeter *meter, const Solution *solution, double t, Norms *norms, Error *error) {
  Pool pool = {0};
  double found[SUM_COUNT];
  double *projection = POOL_NEW(&pool, double, times(meter->space->mesh->cell_count, meter->space->size));
  bool ok = (projection || FAIL_MEMORY(error)) && cell_data_project(&meter->exact, t, projection, error) &&
            measure(meter, &(ErrorTask){meter, solution->values, t, solution->gradient, projection, false},
                    found, error);
  pool_free(&pool);
  TRY(ok);
  const Orders *orders = &solution->orders;
  norms_add(norms, (Norm){"l2", "L2 norm of u - u_0", found[SUM_L2], orders->l2});
  norms_add(norms, (Norm){"h1", "broken H1 seminorm of u - u_0", found[SUM_H1], orders->h1});
  norms_add(norms,
            (Norm){"maximum", "largest |u - u_0| at the quadrature points", found[LARGEST], orders->maximum});
  norms_add(norms, (Norm){"weak_gradient", "L2 norm of grad u minus the method's gradient",
                          found[SUM_GRADIENT], orders->gradient});
  norms_add(norms,
            (Norm){"projection_l2", "L2 norm of Q_0 u - u_0", found[SUM_PROJECTION], orders->projection});
  return true;
}

void error_meter_archive(ErrorMeter *meter, Archive *archive) {
  double *members[] = {&meter->l2, &meter->h1, &meter->linf_l2, &meter->linf_h1};
  for (int i = 0; i < 4; i++)
    archive_double(archive, members[i]);
}
