#include "accuracy/marking.h"

#include "time/ladder.h"

static const double MOST_SHORTENING = 8, MOST_LENGTHENING = 4; /* of a step, in one pass */
static const double GRADING = 0.5;   /* the growth of the step with the time from a shorter one */
static const double LAST_PART = 0.9; /* of the run: from here on, steps decide the heat flows at its end */
static const double DRIFT = 0.1;     /* of its time: how far a located switch may move from pass to pass */
static const double LOUD =
    0.1; /* of a flow's allowed error: ringing that is worth a step of another scheme */

typedef struct {
  const Assessment *assessment;
  const StepGoal *goal;
  const StepPlan *old;
  double *lengths; /* wanted, at each of the old steps; and as much scratch */
} Planner;

static double step_ratio(const Assessment *assessment, int index) {
  const StepErrors *errors = &assessment->watch->steps[index];
  double allowed = lesser(assessment->allowed, dose_step_allowance(assessment, errors->hottest));
  PlannedStep step = assessment->watch->stepper->schedule.plan->items[index];
  double error = greater(greater(errors->field, errors->signals),
                         law_error_of_step(assessment, step.length, errors->change));
  double ratio = error > 0 ? error / allowed : 0, end = step.end;
  Worst grown = assessment->watch->state.most_grown; /* every step before it has a part in that */
  if (grown.value > 0 && end <= grown.time)
    ratio = greater(ratio, grown.value / allowed);
  if (end >= LAST_PART * assessment->problem->time.end)
    ratio = greater(
        ratio, greater(errors->controls, errors->flows > 0 ? errors->flows / assessment->largest_flow : 0) /
                   assessment->problem->accuracy.tolerance);
  if (timing_error(assessment, false) > 0 && end <= (1 + DRIFT) * assessment->watch->state.timing.last_switch)
    ratio = greater(ratio, timing_error(assessment, false) / assessment->allowed);
  return lesser(ratio, LARGEST_RATIO);
}

/* A dose may gather in a few steps that are fine in every other way. */
static double dose_ratio(const Reported *reported) {
  bool is_dose = reported->kind == REPORTED_PROBE_DOSE || reported->kind == REPORTED_DOSE ||
                 reported->kind == REPORTED_LESION;
  return is_dose && reported->in_time.error > 0 ? reported->in_time.error / reported->allowed : 0;
}

double step_error_ratio(const Assessment *assessment) {
  double largest = assessment->brief_data.error > 0 ? assessment->brief_data.error / assessment->allowed : 0;
  for (int index = 0; index < assessment->watch->stepper->schedule.step_count; index++)
    largest = greater(largest, step_ratio(assessment, index));
  for (int i = 0; i < assessment->reported.count; i++)
    largest = greater(largest, dose_ratio(&assessment->reported.items[i]));
  return lesser(largest, LARGEST_RATIO);
}

/* The first of the old steps that ends after this time. */
static int old_step_at(const Planner *planner, double time) {
  int low = 0, high = planner->old->count - 1;
  while (low < high) {
    int middle = (low + high) / 2;
    if (planner->old->items[middle].end > time)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

/* The first step after a switch is only of first order. */
static void shorten_for_doses(const Planner *planner) {
  const Assessment *assessment = planner->assessment;
  for (const Reported *it = assessment->reported.items;
       it < assessment->reported.items + assessment->reported.count; it++) {
    int i = old_step_at(planner, it->in_time.time * (1 - 1e-9));
    double factor = planner->goal->target / dose_ratio(it);
    factor =
        greater(i == 0 || planner->old->items[i - 1].switches ? factor : sqrt(factor), 1 / MOST_SHORTENING);
    for (int j = i; j <= i + 1 && j < planner->old->count; j++)
      planner->lengths[j] = lesser(planner->lengths[j], factor * planner->old->items[j].length);
  }
}

/* A located switch will not be where it was, so the short steps that follow it are wanted all around. */
static void allow_for_drift(const Planner *planner, double *wanted) {
  const PlannedStep *old = planner->old->items;
  int count = planner->old->count;
  dense_copy((size_t)count, planner->lengths, wanted);
  for (int i = 0; i < count; i++) {
    if (!(planner->assessment->watch->steps[i].is_cut_by_switch > 0))
      continue;
    double length = old[i].length;
    for (int j = i; j < count && j <= i + FLOW_STEPS; j++)
      length = lesser(length, wanted[j]);
    int last = old_step_at(planner, (1 + DRIFT) * old[i].end);
    for (int j = old_step_at(planner, (1 - DRIFT) * (old[i].end - old[i].length)); j <= last; j++)
      planner->lengths[j] = lesser(planner->lengths[j], length);
  }
}

/* Steps in the first instants are no longer than those after them. */
static void find_lengths(const Planner *planner) {
  const Assessment *assessment = planner->assessment;
  const PlannedStep *old = planner->old->items;
  int count = planner->old->count;
  double *lengths = planner->lengths,
         order = assessment->problem->time.scheme == SCHEME_BACKWARD_EULER ? 1 : 2;
  for (int i = 0; i < count; i++) {
    double factor = pow(planner->goal->target / step_ratio(assessment, i), 1 / order);
    double taken = assessment->watch->steps[i].piece > 0 ? assessment->watch->steps[i].piece : old[i].length;
    lengths[i] = taken * lesser(greater(factor, 1 / MOST_SHORTENING), MOST_LENGTHENING);
  }
  shorten_for_doses(planner);
  allow_for_drift(planner, lengths + count);
  for (int i = count - 2; i >= 0; i--)
    if (!old[i].switches)
      lengths[i] = lesser(
          lengths[i], lengths[i + 1] + (assessment->watch->steps[i].field < 0 ? 0 : GRADING * old[i].length));
  for (int i = 1; i < count; i++)
    if (!old[i - 1].switches)
      lengths[i] = lesser(lengths[i], lengths[i - 1] + GRADING * old[i - 1].length);
}

static bool allows(const void *context, Interval times) {
  const Planner *planner = context;
  double length = interval_width(times);
  if (length > planner->goal->longest * (1 + 1e-9) || !planner->assessment)
    return length <= planner->goal->longest * (1 + 1e-9);
  const PlannedStep *old = planner->old->items;
  int low = old_step_at(planner, times.low + 1e-6 * length);
  for (int i = low; i < planner->old->count && (i == low || old[i - 1].end < times.high - 1e-6 * length); i++)
    TRY(length <= planner->lengths[i]);
  return data_error_of_step(planner->assessment, times).error <=
         planner->goal->target * planner->assessment->allowed;
}

static bool needs_calming(const Assessment *assessment) {
  const StepPlan *old = assessment->watch->stepper->schedule.plan;
  bool needs = assessment->watch->state.ringing >
               LOUD * assessment->problem->accuracy.tolerance * assessment->largest_flow;
  for (int i = 0; i < old->count; i++)
    needs |= old->items[i].calms;
  return needs && !assessment->problem->melts && assessment->problem->time.scheme == SCHEME_CRANK_NICOLSON;
}

bool plan_steps(Pool *pool, const Problem *problem, const Assessment *assessment, const StepGoal *goal,
                StepPlan *plan, Error *error) {
  Planner planner = {assessment, goal, assessment ? assessment->watch->stepper->schedule.plan : NULL, NULL};
  if (assessment) {
    if (!(planner.lengths = POOL_NEW(pool, double, 2 * planner.old->count)))
      return FAIL_MEMORY(error);
    find_lengths(&planner);
  }
  bool ok = ladder_plan(pool, problem, &(StepWish){allows, &planner, goal->factor_cost, goal->most_steps},
                        plan, error);
  if (ok && assessment && plan->count >= FLOW_STEPS && needs_calming(assessment))
    plan->items[plan->count - FLOW_STEPS].calms = true;
  pool_release(pool, planner.lengths);
  return ok;
}
