#include "method/wg/instant.h"

#include <math.h>

#include "base/parallel.h"

PointState instant_state(const Instant *instant, const Operators *operators, const Batch *batch,
                         unsigned uses, double t, const double *u, int thread) {
  PointState state = {.t = t};
  if (uses & USES_U) {
    double *values = scratch_row(operators, thread, SCRATCH_U);
    batch_evaluate(batch, cell_values(operators->space, u), values);
    state.u = values;
  }
  if (uses & USES_DAMAGE) { /* carried on at its latest rate, which is right to second order */
    double *values = scratch_row(operators, thread, SCRATCH_DAMAGE);
    dense_copy((size_t)batch->point_count, instant->damage.total + batch->first_point, values);
    dense_axpy((size_t)batch->point_count, t - instant->damage_time,
               instant->damage.rate + batch->first_point, values);
    state.damage = values;
  }
  return state;
}

typedef struct {
  const Instant *instant;
  const Operators *operators;
  const double *u;
  double length;
} DamageTask;

static bool advance_batch(void *context, int index, int thread, Error *error) {
  (void)error;
  const DamageTask *task = context;
  const Batch *batch = &task->operators->space->batches[index];
  PointState state = instant_state(task->instant, task->operators, batch, USES_U, 0, task->u, thread);
  kinetics_advance(&task->instant->damage, batch->first_point, batch->point_count, state.u, task->length);
  return true;
}

void instant_advance_damage(Instant *instant, const Operators *operators, double t, const double *u) {
  if (!instant->damage.count)
    return;
  DamageTask task = {instant, operators, u, t - instant->damage_time};
  parallel_for(operators->space->batch_count, operators->space->threads, advance_batch, &task, NULL);
  instant->damage_time = t;
  instant->time = NAN;
}
