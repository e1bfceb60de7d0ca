#include "study/crosscheck/distance.h"

#include <math.h>

#include "output/files/csv.h"

/* In a body at rest both the distance and the change are rounding noise. So the change counts as at least
 * this part of the size. */
static const double LEAST_CHANGE = 1e-7;

static size_t value_count(const Space *space) {
  return times(space->mesh->cell_count, space->size);
}

bool distances_create(Pool *pool, const Space *space, const double *first, Distances *distances,
                      Error *error) {
  *distances = (Distances){.space = space,
                           .scratch = batch_scratch_create(pool, space, 2),
                           .first = POOL_NEW(pool, double, value_count(space)),
                           .work = POOL_NEW(pool, double, value_count(space))};
  if (pool->failed)
    return FAIL_MEMORY(error);
  dense_copy(value_count(space), first, distances->first);
  return true;
}

/* Of u - v, where v may be NULL for zero. Scaled first, so that no square overflows or vanishes. */
static double root_mean_square(const Distances *distances, const double *u, const double *v) {
  const Space *space = distances->space;
  double *gap = distances->work, squares = 0, measure = 0;
  dense_copy(value_count(space), u, gap);
  if (v)
    dense_axpy(value_count(space), -1, v, gap);
  double scale = dense_largest(value_count(space), gap);
  if (!isnormal(scale))
    return scale;
  double *values = batch_scratch_row(&distances->scratch, 0, 0), inverse = 1 / scale;
  double *weights = batch_scratch_row(&distances->scratch, 0, 1);
  for (const Batch *batch = space->batches; batch < space->batches + space->batch_count; batch++) {
    batch_evaluate(batch, cell_values(space, gap), values);
    batch_weights(space, batch, weights);
#pragma omp simd reduction(+ : squares, measure)
    for (int q = 0; q < batch->point_count; q++) {
      squares += weights[q] * (values[q] * inverse) * (values[q] * inverse);
      measure += weights[q];
    }
  }
  return scale * sqrt(fmax(squares, 0) / measure);
}

void distances_widen(Distances *distances, const double *reference) {
  distances->size = fmax(distances->size, root_mean_square(distances, reference, NULL));
  distances->change = fmax(distances->change, root_mean_square(distances, reference, distances->first));
}

bool distances_add(Pool *pool, Distances *d, double time, const double *u, const double *reference,
                   Error *error) {
  if (!(d->times = pool_reserve(pool, d->times, &d->time_capacity, d->count + 1, sizeof(double))) ||
      !(d->distances = pool_reserve(pool, d->distances, &d->distance_capacity, d->count + 1, sizeof(double))))
    return FAIL_MEMORY(error);
  d->times[d->count] = time;
  d->distances[d->count] = root_mean_square(d, u, reference);
  if (d->distances[d->count] > d->distances[d->worst])
    d->worst = d->count;
  d->count++;
  return true;
}

static double relative(double distance, double norm) {
  return norm > 0 ? distance / norm : distance > 0;
}

double distance_to_size(const Distances *distances, size_t entry) {
  return relative(distances->distances[entry], distances->size);
}

double distance_to_change(const Distances *distances, size_t entry) {
  return relative(distances->distances[entry], fmax(distances->change, LEAST_CHANGE * distances->size));
}

bool distances_write(const Distances *distances, Folder *folder, Error *error) {
  const char *const columns[] = {"time", "difference", "difference_to_change", "rms_distance"};
  Csv *csv = csv_create(folder, CROSSCHECK_FILE, columns, 4, error);
  bool ok = csv && csv_start(csv, error);
  for (size_t i = 0; ok && i < distances->count; i++)
    ok = csv_add_row(csv,
                     (double[]){distances->times[i], distance_to_size(distances, i),
                                distance_to_change(distances, i), distances->distances[i]},
                     error);
  ok = ok && csv_flush(csv, error);
  csv_free(csv);
  return ok;
}

bool distances_plot(const Distances *distances, double limit, Report *report, Error *error) {
  Pool pool = {0};
  size_t count = distances->count;
  double *to_size = POOL_NEW(&pool, double, 2 * count);
  if (!to_size)
    return FAIL_MEMORY(error);
  double *to_change = to_size + count, ends[] = {0, distances->times[count - 1]}, limits[] = {limit, limit};
  for (size_t i = 0; i < count; i++) {
    to_size[i] = distance_to_size(distances, i);
    to_change[i] = distance_to_change(distances, i);
  }
  PlotCurve curves[] = {{"relative to the change of u", count, distances->times, to_change, 0},
                        {"relative to u", count, distances->times, to_size, 0},
                        {"limit", 2, ends, limits, 0}};
  report_plot(report, &(Plot){.title = "L2 distance between the integrators",
                              .x_label = "t",
                              .log_y = true,
                              .curve_count = 3,
                              .curves = curves});
  pool_free(&pool);
  return true;
}
