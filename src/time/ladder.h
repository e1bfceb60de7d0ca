/* Plans steps of changing length. They are taken from a ladder of powers of two, so that a few factorizations
 * serve the whole run, and they end on every switch and snapshot time. */
#ifndef WGHEAT_TIME_LADDER_H
#define WGHEAT_TIME_LADDER_H

#include "base/archive.h"
#include "base/interval.h"
#include "time/schedule.h"

typedef struct {
  bool (*allows)(const void *context, Interval times); /* whether a step over these times is short enough */
  const void *context;
  double factor_cost; /* of a factorization, in steps */
  int most_steps;
} StepWish;

/* Replaces the plan, whose array is in `pool`. Leaves it empty if the wish needs more than its most_steps. */
bool ladder_plan(Pool *pool, const Problem *problem, const StepWish *wish, StepPlan *plan, Error *error);

/* Loading fails unless the steps lead from 0 to `end`. */
void step_plan_archive(Pool *pool, StepPlan *plan, double end, Archive *archive);

#endif
