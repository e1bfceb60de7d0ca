#include "study/converge/converge.h"

#include "study/simulation/terminal_summary.h"

static bool open_folder(Study *study, Error *error) {
  static const char *const NAMES[] = {CONVERGENCE_CSV, CONVERGENCE_TEX, CONVERGENCE_SVG, SUMMARY_FILE};
  const Problem *problem = study->simulation->problem;
  TRY(study->folder = folder_open(job_directory(study->job, problem), error));
  for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++)
    TRY(folder_check_name(study->folder, NAMES[i], error));
  return !problem->output.report || folder_check_name(study->folder, REPORT_FILE, error);
}

static bool prepare(Study *study, Error *error) {
  Problem *problem = NULL;
  TRY(problem_read(&study->job->source, &problem, error));
  bool ok = plan_read(study->job, problem, &study->plan, error);
  problem_free(problem);
  TRY(ok && study_create_level(study, 0, error) && plan_complete(&study->plan, study->simulation, error));
  TRY(open_folder(study, error) && samples_create(&study->pool, study->simulation, &study->samples, error));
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

static bool execute(Study *study, Error *error) {
  TRY(prepare(study, error));
  study_say_plan(study);
  terminal_summary_notes(study->job, study->simulation);
  return solve_levels(study, error) && study_judge(study, error) && study_write(study, error) &&
         conclude(study, error);
}

bool job_converge(const Job *job, Error *error) {
  Study *study = POOL_OWNER(Study);
  if (!study)
    return FAIL_MEMORY(error);
  study->job = job;
  bool ok = execute(study, error);
  json_decref(study->results);
  recorder_free(study->recorder);
  folder_close(study->folder);
  simulation_free(study->simulation);
  pool_free(&study->pool);
  return ok;
}
