#include "time/solve_plan.h"

#include <math.h>

/* The errors of all steps together may be this share of the run's tolerance. */
static const double SOLVE_SHARE = 1e-4;
enum { NONLINEAR_SOLVES = 3, FEEDBACK_SOLVES = 2 }; /* about, for each stage */

/* Where errors are measured, against an exact solution or between levels, a solve's stay near round-off. */
static double tolerance_of(const Problem *problem, int step_count) {
  if (problem->has_exact || problem->method.solves_to_round_off)
    return TIGHTEST_SOLVE;
  double each = SOLVE_SHARE * problem->accuracy.tolerance / fmax(step_count, 1);
  return fmin(fmax(each, TIGHTEST_SOLVE), LOOSEST_SOLVE);
}

SolvePlan plan_solves(const Stepper *stepper) {
  const Schedule *schedule = &stepper->schedule;
  int stages = stepper->problem->time.scheme == SCHEME_SDIRK4 ? SDIRK_STAGES : 1;
  SolvePlan plan = {.tolerance = tolerance_of(stepper->problem, schedule->step_count), .matrices = 1};
  plan.solves = (double)schedule->step_count * stages;
  for (int i = 1; schedule->plan && i < schedule->plan->count; i++) {
    const PlannedStep *step = &schedule->plan->items[i];
    plan.solves += step->calms ? SDIRK_STAGES - stages : 0;
    plan.matrices += plan.matrices < FACTORS_MAX && (step->length != step[-1].length || step->calms);
  }
  plan.solves *= system_varies(stepper->system) ? NONLINEAR_SOLVES : 1;
  plan.solves *= stepper->feedback && stepper->feedback->drive_count ? FEEDBACK_SOLVES : 1;
  return plan;
}
