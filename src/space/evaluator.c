#include "space/evaluator.h"

#include <math.h>

#include "base/parallel.h"

bool evaluator_create(Pool *pool, const Datum *data, int count, int most_points, int threads,
                      Evaluator *evaluator, Error *error) {
  const Formula *formulas[EVALUATOR_MAX_DATA];
  *evaluator = (Evaluator){.count = count, .most_points = most_points};
  for (int i = 0; i < count; i++) {
    if (!data[i].formula)
      return FAIL_INPUT(error, data[i].origin, "%s is too large a formula; simplify it", data[i].label);
    evaluator->data[i] = data[i];
    formulas[i] = data[i].formula;
    evaluator->uses |= formula_uses(formulas[i]);
  }
  evaluator->program = formula_program_create(pool, formulas, count);
  if (!evaluator->program)
    return FAIL_MEMORY(error);
  evaluator->cache_width = formula_program_cache_width(evaluator->program);
  evaluator->scratch_size =
      times(count + evaluator->cache_width, most_points) + formula_program_work_size(evaluator->program) + 8;
  evaluator->scratch = POOL_NEW(pool, double, (size_t)threads * evaluator->scratch_size);
  return evaluator->scratch || FAIL_MEMORY(error);
}

/* A thread's scratch holds the values, then a cache, then the program's work space. */
static double *scratch_after(const Evaluator *evaluator, int thread, int rows) {
  return evaluator->scratch + (size_t)thread * evaluator->scratch_size + times(rows, evaluator->most_points);
}

static double *work_of(const Evaluator *evaluator, int thread) {
  return scratch_after(evaluator, thread, evaluator->count + evaluator->cache_width);
}

void evaluator_prepare(const Evaluator *evaluator, Points points, int thread, double *cache) {
  formula_program_prepare(evaluator->program, points.count, points.position, points.normal, cache,
                          work_of(evaluator, thread));
}

static void report_not_finite(const Evaluator *evaluator, Points points, PointState state,
                              const double *values, Error *error) {
  int at = 0;
  while (isfinite(values[at]))
    at++;
  const Datum *datum = &evaluator->data[at / points.count];
  int q = at % points.count;
  error_set(error, ERROR_RUN, datum->origin, "%s is not finite (%s) at t = %.10g", datum->label,
            isnan(values[at]) ? "not a number" : "infinite", state.t);
  if (points.position) {
    const double *x = points.position + q;
    error_append(error, ", x = %g, y = %g", x[0], x[points.count]);
    if (x[2 * points.count] != 0)
      error_append(error, ", z = %g", x[2 * points.count]);
  }
  if (state.u && formula_uses(datum->formula) & USES_U)
    error_append(error, ", u = %g", state.u[q]);
  error_append(error,
               "; look for an overflow, a division by zero, or a root or logarithm of a negative number");
}

double *evaluator_run(const Evaluator *evaluator, Points points, PointState state, int thread, Error *error) {
  double *values = scratch_after(evaluator, thread, 0);
  if (!points.cache) {
    double *cache = scratch_after(evaluator, thread, evaluator->count);
    evaluator_prepare(evaluator, points, thread, cache);
    points.cache = cache;
  }
  formula_program_run(evaluator->program, points.count, points.cache, state.t, state.u, state.damage, values,
                      work_of(evaluator, thread));
  if (dense_is_finite(times(evaluator->count - evaluator->unchecked, points.count), values))
    return values;
  report_not_finite(evaluator, points, state, values, error);
  return NULL;
}

bool cell_data_create(Pool *pool, const Space *space, int region_count, CellData *cell_data, Error *error) {
  *cell_data = (CellData){.space = space,
                          .by_region = POOL_NEW(pool, Evaluator, region_count),
                          .positions = batch_scratch_create(pool, space, 3)};
  return !pool->failed || FAIL_MEMORY(error);
}

bool cell_data_set(Pool *pool, CellData *cell_data, int region, const Datum *data, int count, Error *error) {
  const Space *space = cell_data->space;
  return evaluator_create(pool, data, count, space->widest_batch, space->threads,
                          &cell_data->by_region[region], error);
}

static Points locate_points(const CellData *cell_data, const Batch *batch, int thread) {
  double *position = batch_scratch_row(&cell_data->positions, thread, 0);
  batch_positions(cell_data->space, batch, position);
  return (Points){.count = batch->point_count, .position = position};
}

static bool fill_cache(void *context, int index, int thread, Error *error) {
  (void)error;
  const CellData *cell_data = context;
  const Batch *batch = &cell_data->space->batches[index];
  if (cell_data->caches[index])
    evaluator_prepare(&cell_data->by_region[batch->region], locate_points(cell_data, batch, thread), thread,
                      cell_data->caches[index]);
  return true;
}

static size_t cache_size(const CellData *cell_data, int index, unsigned uses) {
  const Batch *batch = &cell_data->space->batches[index];
  const Evaluator *evaluator = &cell_data->by_region[batch->region];
  return evaluator->uses & uses ? times(evaluator->cache_width, batch->point_count) : 0;
}

/* The caches share one array, which is large enough for huge pages and is read in order. */
bool cell_data_keep(Pool *pool, CellData *cell_data, unsigned uses, Error *error) {
  const Space *space = cell_data->space;
  size_t total = 0;
  for (int i = 0; i < space->batch_count; i++)
    total += cache_size(cell_data, i, uses);
  double *next = POOL_NEW(pool, double, total);
  cell_data->caches = POOL_NEW(pool, double *, space->batch_count);
  if (pool->failed)
    return FAIL_MEMORY(error);
  for (int i = 0; i < space->batch_count; next += cache_size(cell_data, i++, uses))
    cell_data->caches[i] = cache_size(cell_data, i, uses) ? next : NULL;
  return parallel_for(space->batch_count, space->threads, fill_cache, cell_data, error);
}

double *cell_data_run(const CellData *cell_data, int index, PointState state, int thread, Error *error) {
  const Batch *batch = &cell_data->space->batches[index];
  const Evaluator *evaluator = &cell_data->by_region[batch->region];
  Points points = {.count = batch->point_count, .cache = cell_data->caches ? cell_data->caches[index] : NULL};
  if (points.cache || !(evaluator->uses & USES_POSITION)) {
    points.cache = points.cache ? points.cache : evaluator->scratch; /* nothing of it is read */
    double *values = evaluator_run(evaluator, points, state, thread, error);
    if (values)
      return values;
  }
  /* After a failure too, so that the message has the position. */
  return evaluator_run(evaluator, locate_points(cell_data, batch, thread), state, thread, error);
}

typedef struct {
  const CellData *cell_data;
  double t, *coefficients;
} Projection;

static bool project_batch(void *context, int index, int thread, Error *error) {
  const Projection *projection = context;
  const Space *space = projection->cell_data->space;
  const Batch *batch = &space->batches[index];
  double *values =
      cell_data_run(projection->cell_data, index, (PointState){.t = projection->t}, thread, error);
  TRY(values);
  batch_project(space, batch, values, batch_scratch_row(&projection->cell_data->positions, thread, 0),
                projection->coefficients);
  return true;
}

bool cell_data_project(const CellData *cell_data, double t, double *coefficients, Error *error) {
  const Space *space = cell_data->space;
  return parallel_for(space->batch_count, space->threads, project_batch,
                      &(Projection){cell_data, t, coefficients}, error);
}
