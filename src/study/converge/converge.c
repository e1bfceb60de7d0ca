#include "study/converge/converge.h"

#include "study/simulation/data_check.h"
#include "study/simulation/terminal_summary.h"

static bool open_folder(Study *study, Error *error) {
  static const char *const NAMES[] = {CONVERGENCE_CSV, CONVERGENCE_TEX, CONVERGENCE_SVG, SUMMARY_FILE};
  const Problem *problem = study->simulation->problem;
  TRY(study->folder = folder_open(job_directory(study->job, problem), error));
  for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++)
    TRY(folder_check_name(study->folder, NAMES[i], error));
  return !problem->output.report || folder_check_name(study->folder, REPORT_FILE, error);
}

static void release(Study *study) {
  json_decref(study->results);
  recorder_free(study->recorder);
  simulation_free(study->simulation);
  pool_free(&study->pool);
}

/* Forgets the attempt before, and takes over the start's simulation. */
static void begin_attempt(Study *study, const Start *start) {
  release(study);
  study->changes->attempt_count++;
  *study = (Study){.job = study->job,
                   .changes = study->changes,
                   .folder = study->folder,
                   .plan = start->plan,
                   .simulation = start->simulation};
}

static bool prepare_samples(Study *study, Error *error) {
  TRY(samples_create(&study->pool, study->simulation, &study->samples, error));
  for (int i = 0; i < 2; i++)
    study->sampled[i] = samples_new_values(&study->pool, &study->samples);
  return !study->pool.failed || FAIL_MEMORY(error);
}

static bool solve_levels(Study *study, Error *error) {
  for (int level = 0; level <= study_last(study); level++) {
    if ((level && !study_create_level(study, level, error)) || !study_solve_level(study, level, error)) {
      error_append(error, " (on level %d of the study)", level);
      return false;
    }
    study_say_level(study, level);
  }
  return true;
}

/* The first failing finding and the advice become the error, so that they are also seen under --quiet. */
static bool conclude(const Study *study, Error *error) {
  study_say_outcome(study);
  terminal_summary_solution_notes(study->job, study->simulation);
  job_say(study->job, "Results are in %s: %s, .tex and .svg%s", folder_path(study->folder), CONVERGENCE_CSV,
          study->simulation->problem->output.report ? ", and " REPORT_FILE : "");
  if (study->verdict < VERDICT_FLATTENED)
    return true;
  error_set(error, ERROR_RUN, (Origin){study->job->source.file, 0}, "the study failed:");
  for (int i = 0, failures = 0; i < study->finding_count; i++)
    if (study->findings[i].kind == NOTE_PLAIN || (study->findings[i].kind == NOTE_FAIL && !failures++))
      error_append(error, " %s", study->findings[i].text);
  return false;
}

/* Solves and judges, and starts again for as long as a remedy is at hand. Only with an exact solution is
 * there one that may also resolve the data. */
static bool attempt_until_settled(Study *study, Error *error) {
  for (int first_change = 0;;) {
    Start next = {0};
    Causes unresolved = {.omits_advice = true};
    study_say_plan(study, first_change);
    first_change = study->changes->sentence_count;
    TRY(prepare_samples(study, error) && solve_levels(study, error) &&
        data_check(study->simulation, study->results, &unresolved, error));
    bool ok = (unresolved.count && !study->plan.exact) ||
              (study_judge(study, error) && revise_next(study, &next, error));
    if (!next.simulation) {
      if (unresolved.count)
        study_find_unresolved(study, &unresolved);
      return ok && (!study->pool.failed || FAIL_MEMORY(error));
    }
    begin_attempt(study, &next);
    TRY(ok);
  }
}

static void say_what_is_not_chosen(const Study *study) {
  const Problem *problem = study->simulation->problem;
  if (problem_mesh_is_open(problem))
    job_say(study->job, "  note: `run` would choose the mesh; a study starts from %s and refines it evenly",
            problem->accuracy.size_is_given ? "the given one" : "the default one");
  if (problem_steps_are_open(problem))
    job_say(study->job, "  note: `run` would choose the steps; a study starts from equal ones of %g",
            study->plan.step);
}

static bool execute(Study *study, Error *error) {
  Start first;
  TRY(changes_create(&study->job->source, study->changes, error));
  bool ok = revise_first(study, &first, error);
  begin_attempt(study, &first);
  TRY(ok && open_folder(study, error));
  job_say(study->job, "%s", study->simulation->problem->title);
  terminal_summary_notes(study->job, study->simulation);
  say_what_is_not_chosen(study);
  if (attempt_until_settled(study, error))
    return study_write(study, error) && conclude(study, error);
  if (study->changes->sentence_count && error->kind != ERROR_INTERRUPTED)
    error_append(error, ". The study had changed some settings; --as-given keeps them");
  return false;
}

bool job_converge(const Job *job, Error *error) {
  Changes changes = {0};
  Study study = {.job = job, .changes = &changes};
  bool ok = execute(&study, error);
  release(&study);
  folder_close(study.folder);
  pool_free(&changes.pool);
  return ok;
}
