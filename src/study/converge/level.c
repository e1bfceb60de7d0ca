/* Solving one level of a study, and taking its measures. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "study/converge/converge.h"
#include "study/simulation/data_check.h"
#include "study/simulation/results.h"
#include "time/iteration.h"

bool study_read_level(const Study *study, int level, Problem **problem, Error *error) {
  TRY(problem_read(&study->changes->source, problem, error));
  plan_apply(&study->plan, level, *problem);
  return true;
}

bool study_create_level(Study *study, int level, Error *error) {
  Problem *problem = NULL;
  simulation_free(study->simulation);
  study->simulation = NULL;
  return study_read_level(study, level, &problem, error) &&
         simulation_create(problem, study->job->threads, &study->simulation, error);
}

/* One simulation on its way from the start to the end. */
typedef struct {
  Simulation *simulation;
  Sampler sampler;
  Recorder *recorder; /* may be NULL */
  double from, to;    /* of the job's progress */
} Pass;

static bool step_to_end(const Study *study, Pass *pass, Error *error) {
  Simulation *simulation = pass->simulation;
  TRY(simulation_start(simulation, error) && job_continue(study->job, pass->from, error));
  TRY(!pass->recorder || (folder_clear(study->folder, error) && recorder_start(pass->recorder, error)));
  for (double previous = 0;;) {
    sampler_observe(&pass->sampler, simulation);
    TRY(!pass->recorder || recorder_record(pass->recorder, previous, error));
    if (simulation_finished(simulation))
      return !pass->recorder || recorder_flush(pass->recorder, error);
    double done = (double)simulation_steps_taken(simulation) / simulation_step_count(simulation);
    previous = simulation->time;
    TRY(job_continue(study->job, pass->from + done * (pass->to - pass->from), error) &&
        simulation_advance(simulation, error));
  }
}

static bool perform_pass(const Study *study, Pass *pass, Error *error) {
  Pool pool = {0};
  bool ok = sampler_locate(&pool, &pass->sampler, pass->simulation, error) && step_to_end(study, pass, error);
  pool_free(&pool);
  return ok && (isfinite(pass->sampler.size.linf_l2 + pass->sampler.size.linf_h1) ||
                FAIL_RUN(error, "the norms of the solution overflow; use other units"));
}

/* Whether the norm is one that is also given as the largest over time. */
static bool is_at_end(const char *key) {
  return !strcmp(key, "l2") || !strcmp(key, "h1") || strstr(key, "difference_end");
}

/* Finds the norm's measure, or appends it. NULL if memory runs out. */
static Measure *note_norm(Study *study, int level, Norm norm) {
  Measure *measure = study->measures, *end = measure + study->measure_count;
  while (measure < end && strcmp(measure->key, norm.key) != 0)
    measure++;

  if (measure == end) {
    *measure = (Measure){.key = pool_copy_text(&study->pool, norm.key),
                         .meaning = pool_copy_text(&study->pool, norm.meaning),
                         .expected = plan_expected_order(&study->plan, norm.order),
                         .repeats = !study->plan.transient && is_at_end(norm.key)};
    if (study->pool.failed)
      return NULL;
    for (int i = 0; i < MOST_LEVELS; i++)
      measure->values[i] = NAN;
    study->measure_count++;
  }
  measure->values[level] = norm.value;
  return measure;
}

/* A backward Euler step leaves an error of step^2 in a layer of width sqrt(step) along a boundary whose data
 * bend in time. Its gradient is a quarter of an order worse, and the largest over all steps sees it. */
static void allow_for_damped_start(Study *study) {
  const TimeSettings *time = &study->simulation->problem->time;
  if (study->plan.refinement == REFINE_TIME && time->scheme == SCHEME_CRANK_NICOLSON && time->damped)
    study->measures[JUDGED_H1].expected = 1.75;
}

static bool conductivity_changes(const Problem *problem) {
  for (int i = 0; i < 9 * problem->region_count; i++)
    if (formula_uses(problem->regions[i / 9].conductivity[i / 3 % 3][i % 3].formula) & (USES_T | USES_U))
      return true;
  return false;
}

/* The stages of sdirk4 cancel their errors only under a fixed conductivity; see time/sdirk.c. */
static void allow_for_changing_conductivity(Study *study) {
  const Problem *problem = study->simulation->problem;
  if (study->plan.refinement == REFINE_TIME && problem->time.scheme == SCHEME_SDIRK4 &&
      conductivity_changes(problem))
    for (int i = 0; i < study->measure_count; i++)
      study->measures[i].expected = isnan(study->measures[i].expected) ? NAN : 3;
}

/* A controller integrates by the trapezoidal rule, and the limit of any law bends the data within a step. */
static void allow_for_feedback(Study *study) {
  const Feedback *feedback = study->simulation->stepper ? study->simulation->stepper->feedback : NULL;
  for (int i = 0; feedback && feedback->drive_count && study->plan.refinement != REFINE_SPACE &&
                  i < study->measure_count;
       i++)
    if (study->measures[i].expected > 2 * log2(study->plan.step_factor))
      study->measures[i].expected = 2 * log2(study->plan.step_factor);
}

/* The scenario's `orders` bound those in h. An order of 0 leaves nothing to judge. */
static void allow_for_singularity(Study *study) {
  const double *allowed = study->simulation->problem->orders;
  for (int i = 0; i < JUDGED_COUNT && study->plan.refinement != REFINE_TIME; i++)
    if (allowed[i] < study->measures[i].expected) {
      study->measures[i].expected = allowed[i] > 0 ? allowed[i] : NAN;
      study->is_singular = true;
    }
  for (int i = JUDGED_COUNT; study->is_singular && i < study->measure_count; i++)
    study->measures[i].expected = NAN;
}

static bool note_errors(Study *study, int level, Error *error) {
  static const char *const JUDGED[] = {"linf_l2", "linf_h1"};
  Norms norms;
  TRY(simulation_norms(study->simulation, true, &norms, error));
  for (int j = 0; j < JUDGED_COUNT; j++)
    for (int i = 0; i < norms.count; i++)
      if (!strcmp(norms.list[i].key, JUDGED[j]))
        note_norm(study, level, norms.list[i]);
  for (int i = 0; i < norms.count; i++)
    note_norm(study, level, norms.list[i]);
  if (study->measures[JUDGED_H1].expected > 0)
    allow_for_damped_start(study);
  return true;
}

static void note_differences(Study *study, int level, SampleNorms found) {
  const Orders *orders = &study->plan.space_orders;
  bool exact = study->plan.exact;
  if (!level)
    found = (SampleNorms){NAN, NAN, NAN, NAN, NAN};
  const Norm largest[] = {
      {exact ? "difference_l2" : "linf_l2", "L2 distance from the level before", found.linf_l2, orders->l2},
      {exact ? "difference_h1" : "linf_h1", "H1 distance from the level before", found.linf_h1, orders->h1}};
  const Norm final[] = {{exact ? "difference_end_l2" : "l2", "L2 distance from the level before, at the end",
                         found.l2, orders->l2},
                        {exact ? "difference_end_h1" : "h1", "H1 distance from the level before, at the end",
                         found.h1, orders->h1}};
  for (int i = 0; i < JUDGED_COUNT; i++)
    study->differences[i] = note_norm(study, level, largest[i]);
  for (int i = 0; i < JUDGED_COUNT; i++)
    study->final_differences[i] = note_norm(study, level, final[i]);
  if (!exact)
    note_norm(study, level,
              (Norm){"maximum", "largest difference from the level before", found.maximum, orders->maximum});
}

/* Rounding grows with the condition number, as 1 / h^2 and with the degree, and adds up over the steps. */
static double expected_round_off(const Simulation *simulation) {
  double condition = pow(simulation_unknowns(simulation), 2.0 / simulation->mesh->dimension);
  bool iterates =
      simulation->stepper && (simulation->stepper->solver.iterations || simulation->stepper->feedback);
  return DBL_EPSILON * (1000 + 3 * simulation->solution.orders.l2 * condition +
                        3 * simulation_steps_taken(simulation)) +
         (iterates ? 10 * ITERATION_TOLERANCE : 0) +
         (simulation_solver_iterations(simulation)
              ? TIGHTEST_SOLVE * (10 + simulation_steps_taken(simulation))
              : 0);
}

static bool note_level(Study *study, int level, const Sampler *sampler, Error *error) {
  const Simulation *simulation = study->simulation;
  study->levels[level] = (Level){.h = plan_h(&study->plan, level),
                                 .step = plan_step(&study->plan, level),
                                 .seconds = clock_seconds() - simulation->timings.started,
                                 .cells = simulation->mesh->cell_count,
                                 .unknowns = simulation_unknowns(simulation),
                                 .steps = simulation_steps_taken(simulation),
                                 .size = sampler->size,
                                 .round_off = expected_round_off(simulation)};
  TRY(!study->plan.exact || note_errors(study, level, error));
  note_differences(study, level, sampler->difference);
  allow_for_changing_conductivity(study);
  allow_for_feedback(study);
  if (study->plan.exact)
    allow_for_singularity(study);
  return !study->pool.failed || FAIL_MEMORY(error);
}

bool study_solve_level(Study *study, int level, Error *error) {
  bool finest = level == study_last(study);
  TRY(!finest || (data_check_prepare(study->simulation, error) &&
                  recorder_create(study->simulation, study->folder, &study->recorder, error)));
  Pass pass = {study->simulation,
               {.samples = &study->samples,
                .other = level ? study->sampled[(level - 1) % 2] : NULL,
                .kept = finest ? NULL : study->sampled[level % 2]},
               study->recorder,
               plan_progress(&study->plan, level),
               plan_progress(&study->plan, level + 1)};
  TRY(perform_pass(study, &pass, error) && note_level(study, level, &pass.sampler, error));
  if (!finest && study->plan.exact)
    return true;
  json_decref(study->results);
  TRY(study->results = results_create(study->simulation, finest, error));
  return study->plan.exact || study_note_quantities(study, level, error);
}

/* The errors are measured at every step, so their change can show a move between the common times. */
bool study_repeat(Study *study, Problem *variant, Evidence *evidence, Error *error) {
  int level = study_last(study) - 1;
  Pass pass = {.sampler = {.samples = &study->samples, .other = study->sampled[level % 2]}, .to = 1};
  TRY(simulation_create(variant, study->job->threads, &pass.simulation, error));
  bool ok = perform_pass(study, &pass, error);
  double errors[] = {pass.simulation->errors.linf_l2, pass.simulation->errors.linf_h1};
  double distances[] = {pass.sampler.difference.linf_l2, pass.sampler.difference.linf_h1};
  for (int j = 0; ok && j < JUDGED_COUNT; j++) {
    double change = study->plan.exact ? fabs(errors[j] - study->measures[j].values[level]) : 0;
    evidence->errors[j] = errors[j];
    evidence->moved[j] = fmax(evidence->moved[j], fmax(distances[j], change));
  }
  simulation_free(pass.simulation);
  return ok;
}
