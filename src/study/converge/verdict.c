/* Judging the orders between the last two levels. */
#include <math.h>

#include "study/converge/converge.h"

static const char CHECK_DATA[] = "Check the given sources, jumps and boundaries against `exact`.";

static bool meets(const Measure *measure, int level) {
  return measure_rate(measure, level) >= fmax(LEAST_ORDER, measure->expected - ORDER_TOLERANCE);
}

static bool is_noise(const Study *study, Judged norm, const Measure *measure, int level) {
  return measure->values[level] <= fmax(study_round_off(study, norm, level), causes_noise(study, norm));
}

/* The finest level that is above the noise, or -1. */
static int last_clear_level(const Study *study, Judged norm) {
  const Measure *measure = &study->measures[norm];
  int level = study_last(study);
  while (level >= 0 && (isnan(measure->values[level]) || is_noise(study, norm, measure, level)))
    level--;
  return level;
}

/* The levels after `clear` are noise. An order that is met on the way into it is met all the more. */
static void judge_round_off(Study *study, const Measure *measure, int clear) {
  int shown = meets(measure, clear) ? clear : clear + 1;
  double noise = measure->values[clear + 1];
  if (meets(measure, shown))
    study_find(study, VERDICT_PASSED,
               "%s has order %.2f on level %d, expected %.3g; then round-off (%.1e) flattens the rate.",
               measure->key, measure_rate(measure, shown), shown, measure->expected, noise);
  else
    study_find(study, study->plan.exact ? VERDICT_FLATTENED : VERDICT_PASSED,
               "%s is flattened by round-off (%.1e) from level %d on, before it shows order %.3g.",
               measure->key, noise, clear + 1, measure->expected);
  study_advise(study, "To stay above round-off, %s.",
               study->plan.refinement == REFINE_TIME
                   ? "start from a longer step, or use fewer levels"
                   : "start from a coarser mesh, or use fewer levels or a lower degree");
}

static void judge_heavy_round_off(Study *study, const Measure *measure) {
  study_find_order(study, VERDICT_FLATTENED, measure,
                   ": it is flattened by round-off, which is as large as %.1e",
                   measure->values[study_last(study)]);
  study_advise(
      study,
      "So much round-off comes from an extreme contrast or a nearly singular problem, and grows on finer "
      "meshes. Lower the contrast, or use a coarser mesh.");
}

static bool is_rising(const Measure *measure, int level) {
  return measure_rate(measure, level) > fmax(LEAST_ORDER, measure_rate(measure, level - 1) + 0.05);
}

static const char *likely_cause(const Study *study, const Measure *measure) {
  const Plan *plan = &study->plan;
  if (study->simulation->problem->melts)
    return "u has a kink at a melting front, which allows orders 1.5 in L2 and 0.5 in H1; state `orders = "
           "1.5, 0.5` in [problem].";
  if (plan->refinement == REFINE_TIME && plan->time_order == 4 &&
      study->simulation->stepper->solver.iteration)
    return "sdirk4 can fall to order 3 where coefficients change with u or t, and to 2 where damage feeds "
           "back.";
  if (is_rising(measure, study_last(study)))
    return "The rates are still rising; add a level, or start finer.";
  if (study->plan.refinement == REFINE_TIME)
    return "A lower order is usual when the data are rough in time, or the initial value does not fit the "
           "boundary, which needs startup = damped.";
  return "A lower order is usual when the solution is not smooth, or has a layer that the mesh does not "
         "resolve yet. If theory gives a singular solution's orders, state them as `orders` in [problem].";
}

/* The error does not fall, though little of it is left to the changes between levels, or to those that their
 * own rate foretells. */
static bool stalls(const Study *study, Judged norm) {
  const Measure *measure = &study->measures[norm], *difference = study->differences[norm];
  int last = study_last(study);
  double to_come = difference->values[last] / fmax(1, exp2(measure_rate(difference, last)) - 1);
  return measure_rate(measure, last) < LEAST_ORDER && to_come < 0.1 * measure->values[last];
}

static bool judge_missed_error(Study *study, Judged norm, Error *error) {
  const Measure *measure = &study->measures[norm];
  int last = study_last(study);
  bool found;
  TRY(causes_find(study, norm, VERDICT_FLATTENED, &found, error));
  if (found)
    return true;
  if (stalls(study, norm)) {
    study->stalls = true;
    study_find_order(study, VERDICT_MISSED, measure, ": the levels agree to %.1e, but stay %.1e from `exact`",
                     study->differences[norm]->values[last], measure->values[last]);
    study_advise(study, "The levels approach another function. %s", CHECK_DATA);
    return true;
  }
  study_find_order(study, VERDICT_MISSED, measure, "%s", "");
  if (measure_rate(measure, last) < LEAST_ORDER)
    study_advise(study, "The error does not fall. %s", CHECK_DATA);
  else if (!study->stalls)
    study_advise(study, "%s", likely_cause(study, measure));
  if (is_rising(measure, last))
    study_blame(study, CAUSE_FEW_LEVELS);
  return true;
}

static const char *reduced_order_meaning(const Study *study) {
  if (study->plan.refinement == REFINE_TIME)
    return "A reduced order in time is no fault: it comes from sudden changes in the data, or from steps "
           "that "
           "are still too long to show the rate.";
  return "A reduced order is no fault. Real solutions are not smooth at inward corners, at corners of an "
         "interface and where the boundary condition changes, and thin layers act alike until they are "
         "resolved. Smaller cells there help more than a higher degree.";
}

/* Only the L2 distance can fail: boundary values with a jump have a solution whose gradient has no norm. */
static bool judge_slow_differences(Study *study, Judged norm, Error *error) {
  const Measure *measure = &study->measures[norm];
  bool found, shrinks = measure_rate(measure, study_last(study)) >= LEAST_ORDER;
  Verdict verdict = shrinks || norm == JUDGED_H1 ? VERDICT_REDUCED : VERDICT_DIVERGED;
  TRY(causes_find(study, norm, verdict, &found, error));
  if (found)
    return true;
  if (verdict == VERDICT_DIVERGED) {
    study_find_order(study, verdict, measure,
                     ": the differences do not shrink, so the answer cannot be trusted");
    study_advise(study,
                 "Look for data that are singular, or finer than the mesh or the step, and start finer.");
  } else {
    study_find_order(study, verdict, measure, " of a smooth solution: %s",
                     shrinks ? "it converges, at a reduced order"
                             : "the gradient is unbounded or unresolved somewhere");
    study->is_slow = true;
  }
  return true;
}

static bool judge_norm(Study *study, Judged norm, Error *error) {
  const Measure *measure = &study->measures[norm];
  int last = study_last(study);
  bool has_rate = study->plan.exact || last > 1;
  if (has_rate && !meets(measure, last) && last_clear_level(study, norm) >= 0)
    TRY(causes_measure_noise(study, norm, error));
  int clear = last_clear_level(study, norm);
  if (clear < last && !meets(measure, last) && !study_is_near_rounding(study, norm))
    judge_heavy_round_off(study, measure);
  else if (clear < 0)
    study_find(
        study, VERDICT_REPRODUCED,
        "%s: the solution is reproduced to round-off on every level (%.1e on the last), so there is no "
        "order to measure.",
        measure->key, measure->values[last]);
  else if (meets(measure, last))
    study_find_order(study, VERDICT_PASSED, measure, "%s", "");
  else if (clear < last)
    judge_round_off(study, measure, clear);
  else if (!has_rate)
    study_find(study, VERDICT_UNJUDGED,
               "Two levels give one difference and no order; use --levels 3 or more.");
  else
    return (study->plan.exact ? judge_missed_error : judge_slow_differences)(study, norm, error);
  return true;
}

/* The differences show the order of what is being refined, free of the other's error. Those at the end
 * are also clear of the start, where the scheme meets the mesh's stiffest modes. */
static void advise_differences(Study *study) {
  const Measure *l2 = study->final_differences[JUDGED_L2], *h1 = study->final_differences[JUDGED_H1];
  const char *part = refinement_name(study->plan.refinement);
  int last = study_last(study);
  if (is_noise(study, JUDGED_L2, l2, last))
    study_advise(study, "At the end the last levels differ by round-off alone: no error in %s is left there.",
                 part);
  else if (last > 1)
    study_advise(study,
                 "From the differences between successive levels at the end, the observed order in %s is "
                 "%.2f in L2 and "
                 "%.2f in H1.",
                 part, measure_rate(l2, last), measure_rate(h1, last));
}

static void remark_on_singularity(Study *study) {
  const Plan *plan = &study->plan;
  study_find(
      study, VERDICT_REDUCED,
      "The expected orders are those that the scenario's `orders` allow its singular solution%s. A smooth "
      "one would have order %.3g in L2.",
      isnan(study->measures[JUDGED_H1].expected) ? ", and linf_h1 is not judged" : "",
      plan_expected_order(plan, plan->space_orders.l2));
}

bool study_judge(Study *study, Error *error) {
  const Plan *plan = &study->plan;
  for (Judged norm = 0; norm < JUDGED_COUNT; norm++)
    TRY(isnan(study->measures[norm].expected) || judge_norm(study, norm, error));
  if (study->is_singular)
    remark_on_singularity(study);
  if (study->is_slow && study->verdict == VERDICT_REDUCED)
    study_advise(study, "%s The estimates use the observed order.", reduced_order_meaning(study));
  if (study->verdict == VERDICT_REPRODUCED && plan->exact && plan->refinement == REFINE_TIME)
    study_advise(study, "A scheme makes no error on a solution that is linear in t. To see its order, let "
                        "`exact` bend in time.");
  bool has_other_error = plan->transient && plan->refinement != REFINE_BOTH;
  if (has_other_error && !plan->exact)
    study_advise(study, "The estimates leave out the error in %s.",
                 plan->refinement == REFINE_TIME ? "space" : "time");
  else if (has_other_error && study->verdict >= VERDICT_FLATTENED)
    advise_differences(study);
  return !study->pool.failed || FAIL_MEMORY(error);
}
