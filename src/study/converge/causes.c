/* Why an order is missed, found by experiment: the last level but one is solved again with one thing changed.
 * That level is far cheaper than the last, and has the same error in whatever the study does not refine. */
#include <math.h>

#include "study/converge/converge.h"

static const double NOTICEABLE = 0.3; /* a share of the error that can cost an order its tolerance */

/* One sample of the noise says little. Where one mode carries it all, as the level of a good conductor that
 * floats in a poor one, a sample is a hundredth of the usual size about once in a hundred times. */
static const double NOISE_MARGIN = 20; /* over the largest sample, from a level with a quarter of the noise */
static const double BEYOND_NOISE = 1e5; /* an error this far above a sample needs no other */
enum { NOISE_SAMPLES = 6 };

/* A change in the stabilizer's 12th digit does nothing to the method, but rounds every product anew. */
static const char *vary(Problem *problem, Trial trial, int repeat, bool sundials) {
  switch (trial) {
  case TRIAL_OTHER_ROUNDING:
    problem->method.stabilization *= 1 + 1e-12 * repeat;
    return "other rounding";
  case TRIAL_PLAIN_START:
    problem->time.damped = false;
    return "startup = plain";
  case TRIAL_FINER_MESH:
    problem->mesh.refine++;
    return "half the mesh size";
  default:
    *(sundials ? &problem->time.tolerance : &problem->time.step) /= sundials ? 10 : 2;
    return sundials ? "a tenth of the tolerance" : "half the step";
  }
}

/* A trial that is refused leaves no evidence; it is no fault of the scenario. */
static bool try_again(Study *study, Trial trial, Error *error) {
  Evidence *evidence = &study->evidence[trial];
  Problem *problem = NULL;
  if (!evidence->count)
    *evidence = (Evidence){0, {NAN, NAN}, {NAN, NAN}};
  TRY(study_read_level(study, study_last(study) - 1, &problem, error));
  const char *change = vary(problem, trial, ++evidence->count, study->plan.sundials);
  if (evidence->count == 1)
    job_say(study->job, "  repeating level %d with %s", study_last(study) - 1, change);
  return study_repeat(study, problem, evidence, error) || error->kind == ERROR_INPUT;
}

static bool try_once(Study *study, Trial trial, Error *error) {
  return study->evidence[trial].count || try_again(study, trial, error);
}

double causes_noise(const Study *study, Judged norm) {
  return NOISE_MARGIN * study->evidence[TRIAL_OTHER_ROUNDING].moved[norm];
}

/* Noise has no order, so a rate does not tell whether to suspect it. */
bool causes_measure_noise(Study *study, Judged norm, Error *error) {
  const Evidence *evidence = &study->evidence[TRIAL_OTHER_ROUNDING];
  double total = study->measures[norm].values[study_last(study)];
  if (study->simulation->problem->method.name != METHOD_WG)
    return true;
  TRY(try_once(study, TRIAL_OTHER_ROUNDING, error));
  while (evidence->count < NOISE_SAMPLES && total > causes_noise(study, norm) &&
         total < BEYOND_NOISE * evidence->moved[norm])
    TRY(try_again(study, TRIAL_OTHER_ROUNDING, error));
  return true;
}

/* The error in time, from how far the finer integration moved the solution. */
static double time_error(const Study *study, Judged norm) {
  const Plan *plan = &study->plan;
  return study->evidence[TRIAL_FINER_TIME].moved[norm] / (plan->sundials ? 0.9 : 1 - exp2(-plan->time_order));
}

/* Under `space`, enough to bring the error in time to a tenth of that in space. The differences between
 * levels give the latter, since the error in time cancels in them. */
int causes_step_halvings(const Study *study) {
  double halvings = 1;
  if (study->plan.refinement != REFINE_SPACE)
    return 2;
  for (Judged norm = 0; norm < JUDGED_COUNT; norm++) {
    double in_space =
        study->differences[norm]->values[study_last(study)] / (exp2(study->measures[norm].expected) - 1);
    halvings = fmax(halvings, log2(10 * time_error(study, norm) / in_space) / study->plan.time_order);
  }
  return (int)ceil(fmin(halvings, 10));
}

static void advise_on_time(Study *study) {
  double steps = study->plan.sundials ? 0 : ldexp(study->levels[0].steps, causes_step_halvings(study));
  if (study->plan.sundials)
    study_advise(study, "Tighten the tolerance: --set time.tolerance=%.2g.",
                 study->simulation->problem->time.tolerance / 100);
  else if (study->plan.refinement == REFINE_SPACE)
    study_advise(study, "Use --in both, or shorten the step: --set time.steps=%.0f.", steps);
  else
    study_advise(study,
                 "Start from a shorter step: --set time.steps=%.0f. --in time shows the order in time alone.",
                 steps);
}

static bool blame_time(Study *study, Judged norm, Verdict verdict, bool *found, Error *error) {
  const Measure *measure = &study->measures[norm];
  const char *cause = study->plan.sundials ? "tolerance" : "time step";
  /* Under `both` the trial has the step of its own level. A difference is about that level's error too. */
  double total =
      measure->values[study_last(study) - (study->plan.exact && study->plan.refinement == REFINE_BOTH)];
  TRY(try_once(study, TRIAL_FINER_TIME, error));
  double part = time_error(study, norm);
  if ((*found = part >= NOTICEABLE * total)) {
    study_find_order(study, verdict, measure, ": it is flattened by the %s, whose error is about %.1e", cause,
                     part);
    advise_on_time(study);
    study_blame(study, CAUSE_TIME);
  } else if (isfinite(part)) {
    study_advise(study, "The %s is not the cause in %s: its error is about %.1e, against %.1e.", cause,
                 measure->key, part, total);
  }
  return true;
}

static bool blame_mesh(Study *study, Judged norm, bool *found, Error *error) {
  const Simulation *simulation = study->simulation;
  const Measure *measure = &study->measures[norm];
  if (!plan_has_room(simulation, ldexp(simulation->mesh->cell_count, simulation->mesh->dimension)))
    return true;
  TRY(try_once(study, TRIAL_FINER_MESH, error));
  double part = study->evidence[TRIAL_FINER_MESH].moved[norm];
  if (!(part >= NOTICEABLE * measure->values[study_last(study)]))
    return true;
  *found = true;
  study_blame(study, CAUSE_MESH);
  study_find_order(study, VERDICT_FLATTENED, measure,
                   ": it is flattened by the error in space, which is about %.1e", part);
  study_advise(study,
               "Refine the mesh (--set mesh.refine=%d), raise method.degree, or start from a longer step.",
               simulation->problem->mesh.refine + 2);
  return true;
}

static bool blame_start(Study *study, Judged norm, bool *found, Error *error) {
  const TimeSettings *time = &study->simulation->problem->time;
  const Measure *measure = &study->measures[norm];
  if (time->scheme != SCHEME_CRANK_NICOLSON || !time->damped)
    return true;
  TRY(try_once(study, TRIAL_PLAIN_START, error));
  double damped = measure->values[study_last(study) - 1],
         plain = study->evidence[TRIAL_PLAIN_START].errors[norm];
  if (!(*found = plain <= (1 - NOTICEABLE) * damped))
    return true;
  study_find_order(study, VERDICT_FLATTENED, measure,
                   ": it is flattened by the damped start, without which %.1e falls to %.1e", damped, plain);
  study_blame(study, CAUSE_START);
  study_advise(study,
               "The backward Euler steps of a damped start reach order 2 only at short steps, and smooth "
               "data do not need them: --set time.startup=plain.");
  return true;
}

/* Without an exact solution, whatever is not refined cancels in the differences; but a tolerance does not. */
bool causes_find(Study *study, Judged norm, Verdict verdict, bool *found, Error *error) {
  const Plan *plan = &study->plan;
  *found = false;
  if (!plan->transient || !(plan->exact || plan->sundials || plan->refinement == REFINE_BOTH))
    return true;
  if (plan->exact && plan->refinement != REFINE_SPACE)
    TRY(blame_start(study, norm, found, error));
  if (plan->refinement == REFINE_TIME)
    return blame_mesh(study, norm, found, error);
  return *found || blame_time(study, norm, verdict, found, error);
}
