/* The command `crosscheck`: Crank-Nicolson and a SUNDIALS integrator, side by side on the mesh and
 * the steps of a run. */
#include <math.h>
#include <strings.h>

#include "base/clock.h"
#include "output/files/summary.h"
#include "study/crosscheck/distance.h"
#include "study/run/recorder.h"
#include "study/simulation/data_check.h"
#include "study/simulation/passes.h"
#include "study/simulation/terminal_summary.h"

static const double LIMIT = 0.01;           /* on the distance, relative to the change of u */
static const double LOOSE_TOLERANCE = 1e-4; /* beyond this the reference's own error may reach the limit */
static const double NO_LIKENESS = 10; /* a distance that only data which the reference stepped over explain */
enum { LEAST_ADVISED_STEPS = 100, FIRST_STEPS = 2 };

typedef struct {
  Pool pool;
  const Job *job;
  Passes *passes;
  Simulation *simulation; /* their present one, by Crank-Nicolson */
  /* The reference needs a system of its own, since a system holds the data of its latest state. */
  Problem problem; /* a shallow copy, but for the scheme */
  System *system;
  Stepper *reference;
  double reference_seconds;
  Distances distances;
  size_t worst_later; /* the entry with the largest distance, but for the first steps after each switch */
  Causes unresolved;  /* data */
  Folder *folder;
  Recorder *recorder;
  json_t *results; /* of the passes */
  Report *report;
} Crosscheck;

static bool choose_integrator(const Job *job, const Problem *problem, Scheme *scheme, Error *error) {
  if (!problem->time.transient)
    return FAIL_INPUT(error, ((Origin){problem->file, 0}),
                      "crosscheck compares two integrators in time, and this problem is steady; add a [time] "
                      "section, or check the mesh with `wgheat converge`");
  if (problem->melts)
    return FAIL_INPUT(error, ((Origin){problem->file, 0}),
                      "crosscheck needs cvode or ida, which do not take latent heat; check the steps with "
                      "`wgheat converge`");
  if (job->resume)
    return FAIL_INPUT(error, NO_ORIGIN, "crosscheck keeps no checkpoints and cannot resume; run it afresh");
  const char *name = job->integrator ? job->integrator : scheme_name(problem->time.scheme);
  *scheme = strcasecmp(name, "cvode") ? SCHEME_IDA : SCHEME_CVODE;
  return !job->integrator || !strcasecmp(name, scheme_name(*scheme)) ||
         FAIL_INPUT(error, NO_ORIGIN, "there is no integrator '%s' to compare with; use cvode or ida", name);
}

/* The scenario, with an override if its scheme is not Crank-Nicolson. */
static bool read_source(Crosscheck *check, ScenarioSource *source, Scheme *reference, Error *error) {
  Problem *problem = NULL;
  *source = check->job->source;
  TRY(problem_read(source, &problem, error));
  bool ok = choose_integrator(check->job, problem, reference, error);
  bool is_crank_nicolson = problem->time.scheme == SCHEME_CRANK_NICOLSON;
  problem_free(problem);
  if (!ok || is_crank_nicolson)
    return ok;
  const char **overrides = POOL_NEW(&check->pool, const char *, source->override_count + 1);
  if (!overrides)
    return FAIL_MEMORY(error);
  for (int i = 0; i < source->override_count; i++)
    overrides[i] = source->overrides[i];
  overrides[source->override_count++] = "time.scheme=crank-nicolson";
  source->overrides = overrides;
  return true;
}

static void drop_reference(Crosscheck *check) {
  stepper_free(check->reference);
  system_free(check->system);
  check->reference = NULL, check->system = NULL;
}

/* For the present pass. */
static bool create_reference(Crosscheck *check, Error *error) {
  const Simulation *simulation = check->simulation = check->passes->simulation;
  check->problem.method = simulation->problem->method;
  TRY(system_create(simulation->problem, simulation->mesh, simulation->threads, &check->system, error));
  return stepper_create(&check->problem, check->system, simulation->stepper->schedule.plan, &check->reference,
                        error);
}

/* The first pass gets a reference too, so that one which is refused is refused at once. */
static bool load(Crosscheck *check, Error *error) {
  ScenarioSource source;
  Scheme scheme = SCHEME_IDA;
  TRY(read_source(check, &source, &scheme, error));
  TRY(passes_create(&source, check->job->threads, NULL, CHOOSE_ALL, &check->passes, error));
  check->problem = *check->passes->problem;
  check->problem.time.scheme = scheme;
  return create_reference(check, error);
}

static bool go_on(const void *job, Error *error) {
  return job_continue(job, 0, error);
}

/* What the scenario leaves open becomes what `run` would make it. */
static bool choose(Crosscheck *check, Error *error) {
  if (!passes_choose(check->passes))
    return true;
  drop_reference(check);
  return passes_choose_silently(check->passes, go_on, check->job, error) && create_reference(check, error);
}

static bool move_reference(Crosscheck *check, bool (*action)(Stepper *, Error *), Error *error) {
  double start = clock_seconds();
  TRY(action(check->reference, error));
  check->reference_seconds += clock_seconds() - start;
  return true;
}

static bool record(Crosscheck *check, double previous_time, bool follows_switch, Error *error) {
  const Simulation *simulation = check->simulation;
  const Distances *distances = &check->distances;
  distances_widen(&check->distances, check->reference->u);
  TRY(distances_add(&check->pool, &check->distances, simulation->time, simulation->solution.values,
                    check->reference->u, error));
  size_t latest = distances->count - 1;
  if (!follows_switch && distances->distances[latest] > distances->distances[check->worst_later])
    check->worst_later = latest;
  return recorder_record(check->recorder, previous_time, error);
}

/* Earlier results go only when there is a first state to put in their place. */
static bool start(Crosscheck *check, Error *error) {
  TRY(simulation_start(check->simulation, error) && move_reference(check, stepper_start, error));
  TRY(distances_create(&check->pool, check->simulation->solution.space, check->reference->u,
                       &check->distances, error));
  return job_continue(check->job, 0, error) && folder_clear(check->folder, error) &&
         recorder_start(check->recorder, error) && record(check, 0, false, error);
}

static bool step_to_end(Crosscheck *check, Error *error) {
  Simulation *simulation = check->simulation;
  while (!simulation_finished(simulation)) {
    double previous = simulation->time;
    bool follows_switch = simulation->stepper->position.since_switch < FIRST_STEPS;
    double done = (double)simulation_steps_taken(simulation) / simulation_step_count(simulation);
    if (!job_continue(check->job, done, error) || !simulation_advance(simulation, error) ||
        !move_reference(check, stepper_advance, error) || !record(check, previous, follows_switch, error)) {
      recorder_flush(check->recorder, &(Error){0});
      error_append(error, ". The results so far are in %s", folder_path(check->folder));
      return false;
    }
  }
  return recorder_flush(check->recorder, error);
}

typedef struct {
  double to_size, to_change, time;
  bool passed;
  double advised_step;
  Error text; /* only its message */
} Verdict;

/* By order two, a step for a quarter of the limit, rounded down to 1, 2 or 5 times a power of ten. Order two
 * may not hold yet in a run of few steps. */
static double advise_step(const Schedule *schedule, double distance) {
  double step = fmin(schedule->step * sqrt(LIMIT / distance) / 2, schedule->end / LEAST_ADVISED_STEPS);
  double power = pow(10, floor(log10(step) + 1e-9)), digit = step / power + 1e-9;
  return power * (digit >= 5 ? 5 : digit >= 2 ? 2 : 1);
}

static void append_distance(const Crosscheck *check, Verdict *verdict) {
  const TimeSettings *time = &check->problem.time;
  if (check->problem.accuracy.chooses_steps)
    error_append(&verdict->text, "the %d chosen steps are", simulation_step_count(check->simulation));
  else
    error_append(&verdict->text, "the step %g is", time->step);
  error_append(&verdict->text,
               " %s: Crank-Nicolson and %s differ by %s%.3g of the change of u, and the limit is %g",
               verdict->passed ? "short enough" : "too long", scheme_name(time->scheme),
               verdict->passed ? "at most " : "", verdict->to_change, LIMIT);
}

static void append_advice(const Crosscheck *check, Verdict *verdict) {
  const TimeSettings *time = &check->problem.time;
  if (check->problem.accuracy.chooses_steps) {
    error_append(&verdict->text, "; try tolerance = %.1g in [accuracy]",
                 check->problem.accuracy.tolerance * LIMIT / verdict->to_change / 4);
  } else {
    verdict->advised_step = advise_step(&check->reference->schedule, verdict->to_change);
    error_append(&verdict->text, "; try step = %g", verdict->advised_step);
  }
  if (!time->damped)
    error_append(&verdict->text, ", and startup = damped if the data are rough");
  if (time->tolerance > LOOSE_TOLERANCE)
    error_append(&verdict->text, ". The tolerance %g is loose enough to be the cause; try 1e-6",
                 time->tolerance);
  double later = distance_to_change(&check->distances, check->worst_later);
  if (check->worst_later && later <= LIMIT)
    error_append(
        &verdict->text,
        ". Only the first steps after the start or a switch exceed the limit, and the rest reach %.3g; "
        "if a boundary value jumps there, their distance falls only as the fourth root of the step",
        later);
}

/* Both integrators share the mesh and the records, so their distance says nothing of data that those miss. */
static Verdict judge(const Crosscheck *check) {
  const Distances *distances = &check->distances;
  Verdict verdict = {.to_size = distance_to_size(distances, distances->worst),
                     .to_change = distance_to_change(distances, distances->worst),
                     .time = distances->times[distances->worst],
                     .advised_step = NAN};
  const Causes *unresolved = &check->unresolved;
  bool agree = verdict.to_change <= LIMIT;
  verdict.passed = agree && !unresolved->count;
  if (unresolved->count && (agree || verdict.to_change > NO_LIKENESS)) {
    error_append(&verdict.text, "the data are not resolved, so the integrators cannot be compared");
  } else {
    append_distance(check, &verdict);
    if (!agree)
      append_advice(check, &verdict);
  }
  for (int i = 0; i < unresolved->count; i++)
    error_append(&verdict.text, ". Unresolved: %s", unresolved->texts[i].message);
  return verdict;
}

static json_t *json_causes(const Causes *causes) {
  json_t *texts = json_array();
  for (int i = 0; i < causes->count; i++)
    if (json_array_append_new(texts, summary_text(causes->texts[i].message))) {
      json_decref(texts);
      return NULL;
    }
  return texts;
}

static bool add_results(Crosscheck *check, const Verdict *verdict, Error *error) {
  json_t *own = json_pack(
      "{sssosososfsbsosososf}", "integrator", scheme_name(check->problem.time.scheme), "difference",
      summary_number(verdict->to_size), "difference_to_change", summary_number(verdict->to_change), "time",
      summary_number(verdict->time), "limit", LIMIT, "passed", verdict->passed, "advised_step",
      summary_number(verdict->advised_step), "unresolved", json_causes(&check->unresolved), "adaptive",
      results_integrator(check->reference), "seconds", check->reference_seconds);
  return !json_object_set_new(check->results, "crosscheck", own) || FAIL_MEMORY(error);
}

static bool write_report(Crosscheck *check, const Verdict *verdict, Error *error) {
  const Problem *problem = &check->problem;
  Report *report = check->report = report_create(problem->title, "wgheat crosscheck", error);
  TRY(report);
  report_note(report, verdict->passed ? NOTE_PASS : NOTE_FAIL, "%s: %s.",
              verdict->passed ? "Passed" : "Failed", verdict->text.message);
  report_fact(report, "Compared with", "%s at tolerance %g", scheme_name(problem->time.scheme),
              problem->time.tolerance);
  report_fact(report, "Its internal steps", "%.0f",
              results_number(check->results, "crosscheck.adaptive.internal_steps"));
  report_fact(report, "Distance relative to u", "%.3g", verdict->to_size);
  report_fact(report, "Relative to its change", "%.3g", verdict->to_change);
  TRY(distances_plot(&check->distances, LIMIT, report, error));
  report_heading(report, "The Crank-Nicolson run");
  recorder_describe(check->recorder, check->results, report);
  report_scenario(report, problem);
  return report_write(report, check->folder, error);
}

static void say_results(const Crosscheck *check, const Verdict *verdict) {
  const Job *job = check->job;
  terminal_summary_results(job, check->simulation, check->results);
  terminal_summary_integrator(job, check->problem.time.scheme,
                              results_find(check->results, "crosscheck.adaptive"));
  job_say(job, "  largest L2 distance, at t = %g: %.3e of u, %.3e of its change", verdict->time,
          verdict->to_size, verdict->to_change);
  job_say(job, "Results are in %s", folder_path(check->folder));
  if (check->report)
    job_say(job, "  open %s/%s in a browser", folder_path(check->folder), REPORT_FILE);
  if (!verdict->passed)
    return;
  job_say(job, "Passed: %s", verdict->text.message);
  terminal_summary_verdict(job, check->results);
}

static bool finish(Crosscheck *check, Error *error) {
  TRY(passes_judge(check->passes, false, &(bool){0}, error));
  check->results = check->passes->results;
  TRY(data_check(check->simulation, check->results, &check->unresolved, error));
  Verdict verdict = judge(check);
  TRY(distances_write(&check->distances, check->folder, error) && add_results(check, &verdict, error));
  TRY(!check->problem.output.report || write_report(check, &verdict, error));
  TRY(results_set_timings(check->results, check->simulation, error) &&
      summary_write(check->folder, check->results, error));
  say_results(check, &verdict);
  return verdict.passed || FAIL_RUN(error, "%s", verdict.text.message);
}

static bool execute(Crosscheck *check, Error *error) {
  TRY(load(check, error));
  TRY(check->folder = folder_open(job_directory(check->job, &check->problem), error));
  TRY(folder_check_name(check->folder, CROSSCHECK_FILE, error));
  terminal_summary_problem(check->job, check->simulation);
  TRY(choose(check, error) && data_check_prepare(check->simulation, error));
  TRY(recorder_create(check->simulation, check->folder, &check->recorder, error));
  return start(check, error) && step_to_end(check, error) && finish(check, error);
}

bool job_crosscheck(const Job *job, Error *error) {
  Crosscheck check = {.job = job};
  bool ok = execute(&check, error);
  report_free(check.report);
  recorder_free(check.recorder);
  folder_close(check.folder);
  drop_reference(&check);
  passes_free(check.passes);
  pool_free(&check.pool);
  return ok;
}
