/* Judging the orders and, where one is missed, finding out why. */
#include <math.h>
#include <string.h>

#include "study/converge.h"

static const double NOTICEABLE = 0.3;     /* a share of the error that can cost an order its tolerance */
static const double NEAR_ROUNDING = 1e-6; /* relative errors above this are never put down to rounding */
static const double NOISE_MARGIN = 30;    /* one sample of the noise, from a coarser level */

typedef struct {
  Study *study;
  int last;
  bool tried[2];
  double moved[2][JUDGED_COUNT]; /* by each Trial */
  Error *error;
} Judge;

const char *verdict_name(Verdict verdict) {
  static const char *const NAMES[] = {"reproduced", "passed", "unjudged", "reduced",
                                      "flattened",  "missed", "diverged"};
  return NAMES[verdict];
}

/* `text` is NULL if memory ran out. */
static void add_finding(Study *study, Verdict verdict, const char *text) {
  NoteKind kind = verdict <= VERDICT_PASSED     ? NOTE_PASS
                  : verdict < VERDICT_FLATTENED ? NOTE_WARNING
                                                : NOTE_FAIL;
  study->verdict = verdict > study->verdict ? verdict : study->verdict;
  if (text && study->finding_count < MOST_FINDINGS)
    study->findings[study->finding_count++] = (Finding){kind, text};
}

#define TEXT(judge, ...) pool_format(&(judge)->study->pool, __VA_ARGS__)
#define FIND(judge, verdict, ...) add_finding((judge)->study, verdict, TEXT(judge, __VA_ARGS__))

/* A remark that leaves the verdict as it is, made once. */
static void advise(Judge *judge, const char *text) {
  Study *study = judge->study;
  for (int i = 0; text && i < study->finding_count; i++)
    if (!strcmp(study->findings[i].text, text))
      return;
  if (text && study->finding_count < MOST_FINDINGS)
    study->findings[study->finding_count++] = (Finding){NOTE_PLAIN, text};
}

static bool try_once(Judge *judge, Trial trial) {
  if (judge->tried[trial])
    return true;
  judge->tried[trial] = true;
  job_say(judge->study->job, "  repeating level %d with %s", judge->last - 1,
          trial == TRIAL_OTHER_ROUNDING ? "other rounding"
          : judge->study->plan.adaptive ? "a tenth of the tolerance"
                                        : "half the step");
  return study_try(judge->study, trial, judge->moved[trial], judge->error);
}

static bool meets(const Measure *measure, int level) {
  return measure_rate(measure, level) >= measure->expected - ORDER_TOLERANCE;
}

static bool is_noise(const Judge *judge, Judged norm, const Measure *measure, int level) {
  return measure->values[level] <= fmax(study_round_off(judge->study, norm, level),
                                        NOISE_MARGIN * judge->moved[TRIAL_OTHER_ROUNDING][norm]);
}

/* High contrast amplifies rounding beyond any bound that would be safe elsewhere, so it is measured. */
static bool measure_noise(Judge *judge, Judged norm) {
  const Study *study = judge->study;
  const Measure *measure = &study->measures[norm];
  double size = study_round_off(study, norm, judge->last) / study->levels[judge->last].round_off;
  bool suspect = !meets(measure, judge->last) && !is_noise(judge, norm, measure, judge->last) &&
                 measure->values[judge->last] < NEAR_ROUNDING * size &&
                 study->simulation->problem->method.name == METHOD_WG;
  return !suspect || try_once(judge, TRIAL_OTHER_ROUNDING);
}

/* The finest level that is above the noise, or -1. */
static int last_clear_level(const Judge *judge, Judged norm) {
  const Measure *measure = &judge->study->measures[norm];
  int level = judge->last;
  while (level >= 0 && (isnan(measure->values[level]) || is_noise(judge, norm, measure, level)))
    level--;
  return level;
}

/* The finest level is noise. An order that is met on the way into the noise is met all the more. */
static void judge_round_off(Judge *judge, Judged norm) {
  const Measure *measure = &judge->study->measures[norm];
  int clear = last_clear_level(judge, norm), shown = meets(measure, clear) ? clear : clear + 1;
  if (clear < 0)
    FIND(judge, VERDICT_REPRODUCED,
         "%s: the solution is reproduced to round-off on every level (%.1e on the last), so there is no "
         "order to measure.",
         measure->key, measure->values[judge->last]);
  else if (meets(measure, shown) || !judge->study->plan.exact)
    FIND(judge, VERDICT_PASSED,
         "%s falls to round-off (%.1e) on level %d, which flattens the later rates; use fewer levels or a "
         "coarser start.",
         measure->key, measure->values[clear + 1], clear + 1);
  else
    FIND(judge, VERDICT_FLATTENED,
         "%s is flattened by round-off (%.1e) from level %d on, before it shows order %g; start from a "
         "coarser "
         "mesh or a longer step, or lower the degree.",
         measure->key, measure->values[clear + 1], clear + 1, measure->expected);
  if (clear >= 0 && meets(measure, shown))
    FIND(judge, VERDICT_PASSED, "%s has order %.2f on level %d, expected %.3g.", measure->key,
         measure_rate(measure, shown), shown, measure->expected);
}

/* The error in time of the last level but one, from how far a finer integration moves it. */
static double time_error(const Judge *judge, Judged norm) {
  const Plan *plan = &judge->study->plan;
  return judge->moved[TRIAL_FINER_TIME][norm] / (plan->adaptive ? 0.9 : 1 - exp2(-plan->time_order));
}

/* A step with which the error in time would be a tenth of that in space. The differences between levels
 * give the latter, since the error in time cancels in them. */
static double short_enough_step(const Judge *judge) {
  const Study *study = judge->study;
  double halvings = 1;
  for (Judged norm = 0; norm < JUDGED_COUNT; norm++) {
    const Measure *difference = study->differences[norm];
    double in_space = difference->values[judge->last] / (exp2(difference->expected) - 1);
    halvings = fmax(halvings, log2(10 * time_error(judge, norm) / in_space) / study->plan.time_order);
  }
  return study->plan.step / exp2(ceil(fmin(halvings, 10)));
}

static const char *mend_for_time(Judge *judge) {
  const Plan *plan = &judge->study->plan;
  if (plan->adaptive)
    return TEXT(judge, "tighten it: --set time.tolerance=%.2g",
                judge->study->simulation->problem->time.tolerance / 100);
  if (plan->refinement == REFINE_SPACE)
    return TEXT(judge, "use --in both, or a shorter step: --set time.step=%.6g", short_enough_step(judge));
  return TEXT(judge, "start from a shorter step, --set time.step=%.6g, and see --in time for its own order",
              plan->step / 4);
}

/* Sets *found if the error in time is a noticeable share of `total`. */
static bool blame_time(Judge *judge, Judged norm, double total, Verdict verdict, bool *found) {
  const Measure *measure = &judge->study->measures[norm];
  const char *cause = judge->study->plan.adaptive ? "tolerance" : "time step";
  TRY(try_once(judge, TRIAL_FINER_TIME));
  *found = time_error(judge, norm) >= NOTICEABLE * total;
  const char *mend = *found ? mend_for_time(judge) : NULL;
  if (mend)
    FIND(judge, verdict,
         "%s has order %.2f, expected %.3g: it is flattened by the %s, whose error is %.1e; %s.",
         measure->key, measure_rate(measure, judge->last), measure->expected, cause, time_error(judge, norm),
         mend);
  else
    advise(judge, TEXT(judge, "The %s is not the cause in %s: its error is %.1e, against %.1e.", cause,
                       measure->key, time_error(judge, norm), total));
  return true;
}

/* With a fixed mesh the levels approach that mesh's solution, and the rest of the error is the mesh's. */
static bool blame_mesh(Judge *judge, Judged norm) {
  const Study *study = judge->study;
  const Measure *measure = &study->measures[norm], *difference = study->differences[norm];
  double total = measure->values[judge->last],
         in_time = estimate_measure(study, difference, judge->last).error;
  if (in_time > (1 - NOTICEABLE) * total && !meets(difference, judge->last))
    return false;
  FIND(judge, VERDICT_FLATTENED,
       "%s has order %.2f, expected %.3g: it is flattened by the error in space, for the step causes only "
       "%.1e "
       "of %.1e; refine the mesh (--set mesh.refine=%d), raise method.degree, or start from a longer step.",
       measure->key, measure_rate(measure, judge->last), measure->expected, in_time, total,
       study->simulation->problem->mesh.refine + 2);
  return true;
}

/* What the differences say of the part that is being refined, free of the other's error. */
static void advise_differences(Judge *judge) {
  const Study *study = judge->study;
  const Measure *l2 = study->differences[JUDGED_L2];
  const char *part = refinement_name(study->plan.refinement);
  if (study->plan.refinement == REFINE_BOTH)
    return;
  if (is_noise(judge, JUDGED_L2, l2, judge->last))
    advise(judge, TEXT(judge, "The last levels differ by round-off alone: there is no error in %s.", part));
  else if (judge->last > 1)
    advise(judge,
           TEXT(judge,
                "From the differences between successive levels, the observed order in %s is %.2f in L2 "
                "and %.2f in H1.",
                part, measure_rate(l2, judge->last),
                measure_rate(study->differences[JUDGED_H1], judge->last)));
}

static const char *likely_cause(const Judge *judge, const Measure *measure) {
  const Study *study = judge->study;
  if (study->plan.refinement == REFINE_TIME && study->plan.time_order == 4)
    return "sdirk4 loses order, down to about 2, where boundary values, jumps or sources change in time";
  if (measure_rate(measure, judge->last) > measure_rate(measure, judge->last - 1) + 0.05)
    return "the rates are still rising, so add a level or start finer";
  if (study->plan.refinement == REFINE_TIME)
    return "that is usual when the data are rough in time, or the initial value does not fit the boundary "
           "(which needs startup = damped)";
  return "that is usual when the solution is not smooth, or has a layer that the mesh does not resolve yet";
}

static void judge_shortfall(Judge *judge, Judged norm) {
  const Measure *measure = &judge->study->measures[norm];
  double total = measure->values[judge->last], moved = judge->study->differences[norm]->values[judge->last];
  double rate = measure_rate(measure, judge->last);
  if (rate < LEAST_ORDER && moved < 0.1 * total)
    FIND(judge, VERDICT_MISSED,
         "%s has order %.2f, expected %.3g: the levels agree to %.1e but stay %.1e from `exact`, so they "
         "approach another function; check the given sources, jumps and boundaries against it.",
         measure->key, rate, measure->expected, moved, total);
  else
    FIND(judge, VERDICT_MISSED, "%s has order %.2f, expected %.3g: %s.", measure->key, rate,
         measure->expected, likely_cause(judge, measure));
}

static bool judge_missed_error(Judge *judge, Judged norm) {
  const Plan *plan = &judge->study->plan;
  const Measure *measure = &judge->study->measures[norm];
  bool found = plan->refinement == REFINE_TIME && blame_mesh(judge, norm);
  double total = measure->values[judge->last - (plan->refinement == REFINE_BOTH)];
  if (plan->transient && plan->refinement != REFINE_TIME)
    TRY(blame_time(judge, norm, total, VERDICT_FLATTENED, &found));
  if (!found)
    judge_shortfall(judge, norm);
  return true;
}

static void advise_reduced_order(Judge *judge) {
  if (judge->study->plan.refinement == REFINE_TIME)
    advise(judge,
           "A reduced order in time is no fault: it comes from sudden changes in the data, or from steps "
           "still too long to show the rate. The estimates use the observed order.");
  else
    advise(judge,
           "A reduced order is no fault. Real solutions are not smooth at inward corners, at corners of "
           "an interface and where the boundary condition changes, and thin layers act alike until they "
           "are resolved. Smaller cells there help more than a higher degree. The estimates use the "
           "observed order.");
}

/* Only the L2 distance can fail: boundary values with a jump have a solution whose gradient has no norm. */
static bool judge_slow_differences(Judge *judge, Judged norm) {
  const Plan *plan = &judge->study->plan;
  const Measure *measure = &judge->study->measures[norm];
  double rate = measure_rate(measure, judge->last);
  Verdict verdict = rate >= LEAST_ORDER || norm == JUDGED_H1 ? VERDICT_REDUCED : VERDICT_DIVERGED;
  bool found = false;
  if (norm == JUDGED_L2 && (plan->refinement == REFINE_BOTH || plan->adaptive))
    TRY(blame_time(judge, norm, measure->values[judge->last], verdict, &found));
  if (found)
    return true;
  if (rate >= LEAST_ORDER)
    FIND(judge, verdict, "%s converges at the reduced order %.2f; a smooth solution would give %.3g.",
         measure->key, rate, measure->expected);
  else
    FIND(judge, verdict, "%s: the differences between levels do not shrink (order %.2f), so %s.",
         measure->key, rate,
         norm == JUDGED_H1
             ? "the gradient is unbounded or unresolved somewhere, as where boundary values jump"
             : "the answer cannot be trusted; look for data that are singular, or finer than "
               "the mesh or the step, and start finer");
  if (verdict == VERDICT_REDUCED)
    advise_reduced_order(judge);
  return true;
}

static bool judge_norm(Judge *judge, Judged norm) {
  const Study *study = judge->study;
  const Measure *measure = &study->measures[norm];
  bool has_rate = study->plan.exact || judge->last > 1;
  if (isnan(measure->expected))
    return true;
  TRY(!has_rate || measure_noise(judge, norm));
  if (meets(measure, judge->last) && last_clear_level(judge, norm) >= 0)
    FIND(judge, VERDICT_PASSED, "%s has order %.2f, expected %.3g.", measure->key,
         measure_rate(measure, judge->last), measure->expected);
  else if (is_noise(judge, norm, measure, judge->last))
    judge_round_off(judge, norm);
  else if (has_rate)
    return study->plan.exact ? judge_missed_error(judge, norm) : judge_slow_differences(judge, norm);
  else if (norm == JUDGED_L2)
    FIND(judge, VERDICT_UNJUDGED, "Two levels give one difference and no order; use --levels 3 or more.");
  return true;
}

bool study_judge(Study *study, Error *error) {
  const Plan *plan = &study->plan;
  Judge judge = {.study = study, .last = study_last(study), .error = error};
  TRY(judge_norm(&judge, JUDGED_L2) && judge_norm(&judge, JUDGED_H1));
  if (plan->exact && plan->transient && study->verdict >= VERDICT_FLATTENED)
    advise_differences(&judge);
  if (!plan->exact && plan->transient && plan->refinement != REFINE_BOTH)
    advise(&judge, plan->refinement == REFINE_TIME ? "The estimates leave out the error in space."
                                                   : "The estimates leave out the error in time.");
  return !study->pool.failed || FAIL_MEMORY(error);
}
