#include "method/melting/blending.h"

#include <math.h>

#include "base/order.h"

static const double BESIDE = 5 * BREAK_MARGIN; /* surely on one side of a jump */
static const double LEAST_PART =
    0.01; /* of a positive value: what is left where the law falls steeply beside its jump */

enum { ROW_U, ROW_BESIDE, ROW_WEIGHTS, ROW_VALUES, ROW_COUNT = ROW_VALUES + 2 * 6 };

bool blending_create(Pool *pool, const Problem *problem, const CellData *laws, int count,
                     const double *reaches, Blending *blending) {
  Breaks *jumps = POOL_NEW(pool, Breaks, problem->region_count);
  *blending = (Blending){.laws = laws, .reaches = reaches};
  for (int r = 0; r < problem->region_count && !pool->failed; r++) {
    const Evaluator *own = &laws->by_region[r];
    if (problem->regions[r].melting.given && own->uses & USES_U)
      breaks_find(pool, problem->formulas, own->data, lesser_int(count, own->count), true, &jumps[r]);
    blending->jumps = jumps[r].count ? jumps : blending->jumps;
  }
  if (blending->jumps)
    blending->scratch = batch_scratch_create(pool, laws->space, ROW_COUNT);
  return !pool->failed;
}

static const Breaks *jumps_of(const Blending *blending, int index, PointState state) {
  const Breaks *jumps =
      blending->jumps && state.u ? &blending->jumps[blending->laws->space->batches[index].region] : NULL;
  return jumps && jumps->count ? jumps : NULL;
}

PointState blending_state(const Blending *blending, int index, PointState state, int thread) {
  const Breaks *jumps = jumps_of(blending, index, state);
  if (!jumps)
    return state;
  int count = blending->laws->space->batches[index].point_count;
  double *u = batch_scratch_row(&blending->scratch, thread, ROW_U);
  dense_copy((size_t)count, state.u, u);
  for (const double *at = jumps->at; at < jumps->at + jumps->count; at++)
    for (int q = 0; q < count; q++)
      u[q] = fabs(u[q] - *at) < BESIDE ? *at + BESIDE : u[q];
  state.u = u;
  return state;
}

/* A smooth step less the sharp one. Returns whether any weight is not zero. */
static bool find_weights(const Blending *blending, const Batch *batch, const double *u, double jump,
                         double *weights) {
  bool any = false;
  for (int c = 0; c < batch->cell_count; c++) {
    double reach = blending->reaches[batch->cells[c]];
    for (int q = c; q < batch->point_count; q += batch->cell_count) {
      double distance = fabs(u[q] - jump), left = distance < reach ? 1 - distance / reach : 0;
      weights[q] = (u[q] > jump ? -left : left) * left * (3 - left) / 4;
      any |= left > 0;
    }
  }
  return any;
}

/* sum += weights times the laws just above the jump, less those just below it. */
static bool add_jump(const Blending *blending, int index, PointState state, double jump, double *sum,
                     int thread, Error *error) {
  const Batch *batch = &blending->laws->space->batches[index];
  const double *weights = batch_scratch_row(&blending->scratch, thread, ROW_WEIGHTS);
  double *u = batch_scratch_row(&blending->scratch, thread, ROW_BESIDE);
  int count = batch->point_count;
  state.u = u;
  for (int side = -1; side <= 1; side += 2) {
    for (int q = 0; q < count; q++)
      u[q] = jump + side * BESIDE;
    const double *values = cell_data_run(blending->laws, index, state, thread, error);
    TRY(values);
    for (int row = 0; row < blending->laws->by_region[batch->region].count; row++)
      for (int q = 0; q < count; q++)
        sum[row * count + q] += side * weights[q] * values[row * count + q];
  }
  return true;
}

double *blending_apply(const Blending *blending, int index, PointState state, double *values, int thread,
                       Error *error) {
  const Breaks *jumps = jumps_of(blending, index, state);
  if (!jumps || !values)
    return values;
  const Batch *batch = &blending->laws->space->batches[index];
  int rows = blending->laws->by_region[batch->region].count;
  size_t size = times(rows, batch->point_count);
  double *weights = batch_scratch_row(&blending->scratch, thread, ROW_WEIGHTS);
  double *plain = batch_scratch_row(&blending->scratch, thread, ROW_VALUES), *sum = plain + size;
  dense_copy(size, values, plain);
  dense_copy(size, values, sum);
  for (const double *at = jumps->at; at < jumps->at + jumps->count; at++)
    if (find_weights(blending, batch, state.u, *at, weights) &&
        !add_jump(blending, index, state, *at, sum, thread, error))
      return NULL;
  for (size_t q = 0; rows == 1 && q < size; q++)
    sum[q] = greater(sum[q], LEAST_PART * plain[q]);
  return sum;
}
