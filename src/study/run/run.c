/* The command `run`: one simulation into one folder, with checkpoints on the way. */
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <unistd.h>

#include "base/clock.h"
#include "output/files/summary.h"
#include "study/ranks/folder.h"
#include "study/ranks/ranks.h"
#include "study/run/recorder.h"
#include "study/simulation/interface_results.h"
#include "study/simulation/terminal_summary.h"

/* Checkpoints come after this many seconds, then at doubling intervals up to the scenario's. */
static const double FIRST_CHECKPOINT = 4;

typedef struct {
  const Job *job;
  Simulation *simulation;
  Folder *folder;
  Recorder *recorder;
  Archive archive;
  Fingerprint fingerprint;
  Checkpoints checkpoints;
  json_t *results;
  Report *report;
} Run;

static void archive_run(Run *run) {
  simulation_archive(run->simulation, &run->archive);
  recorder_archive(run->recorder, &run->archive);
}

static bool save_checkpoint(Run *run, Error *error) {
  double start = clock_seconds();
  TRY(recorder_flush(run->recorder, error));
  checkpoints_begin(&run->checkpoints, &run->archive);
  archive_run(run);
  bool ok = (archive_complete(&run->archive) || FAIL_MEMORY(error)) &&
            checkpoints_save(&run->checkpoints, &run->archive, error);
  archive_free(&run->archive);
  run->simulation->timings.output += clock_seconds() - start;
  return ok;
}

static bool create_recorder(Run *run, Error *error) {
  return recorder_create(run->simulation, run->folder, &run->recorder, error);
}

/* A checkpoint of the oldest format carries the released fingerprint. */
static bool load_checkpoint(Run *run, Error *error) {
  CheckpointHeader header = {0};
  TRY(ranks_peek_checkpoint(run->job->team, run->folder, &header, error));
  if (header.version == ARCHIVE_OLDEST_VERSION)
    run->checkpoints.fingerprint = run->fingerprint.released;
  bool ok = checkpoints_load(&run->checkpoints, &run->archive, error);
  run->checkpoints.fingerprint = run->fingerprint.current;
  return ok;
}

static bool resume(Run *run, Error *error) {
  TRY(load_checkpoint(run, error) && create_recorder(run, error));
  archive_run(run);
  if (!archive_complete(&run->archive))
    return FAIL_INPUT(
        error, NO_ORIGIN,
        "%s/%s does not fit this run; resume with the same [output] settings and number of ranks, "
        "or run without --resume",
        folder_path(run->folder), CHECKPOINT_FILE);
  archive_free(&run->archive);
  TRY(team_agree(run->job->team, simulation_resume(run->simulation, error), error) &&
      recorder_start(run->recorder, error));
  job_say(run->job, "  resuming at t = %g", run->simulation->time);
  return ranks_resume_folder(run->job->team, run->folder, error) && recorder_flush(run->recorder, error);
}

/* Earlier results go only when the new run has a first state to put in their place. */
static bool start_afresh(Run *run, Error *error) {
  if (run->job->resume)
    job_say(run->job, "  no checkpoint to resume from; starting at t = 0");
  return simulation_start(run->simulation, error) && create_recorder(run, error) &&
         job_continue(run->job, 0, error) && ranks_clear_folder(run->job->team, run->folder, error) &&
         recorder_start(run->recorder, error) && recorder_record(run->recorder, 0, error);
}

static json_t *fingerprint_text(uint64_t fingerprint) {
  return json_sprintf("%016" PRIx64, fingerprint);
}

static bool has_fingerprint(const json_t *summary, uint64_t fingerprint) {
  json_t *text = fingerprint_text(fingerprint);
  bool same = json_equal(json_object_get(summary, "fingerprint"), text);
  json_decref(text);
  return same;
}

/* --resume leaves a finished run alone. */
static bool confirm_finished(const Run *run, Error *error) {
  int file = folder_open_file(run->folder, SUMMARY_FILE, O_RDONLY, error);
  TRY(file >= 0);
  json_t *summary = json_loadfd(file, 0, NULL);
  bool same = has_fingerprint(summary, run->fingerprint.current) ||
              has_fingerprint(summary, run->fingerprint.released);
  close(file);
  json_decref(summary);
  if (!same)
    return FAIL_INPUT(error, NO_ORIGIN,
                      "%s holds the finished results of another problem; run without --resume to "
                      "replace them",
                      folder_path(run->folder));
  job_say(run->job, "This run has already finished; its results are in %s", folder_path(run->folder));
  return true;
}

static bool stop_cleanly(Run *run, Error *error) {
  TRY(save_checkpoint(run, error));
  error_set(error, ERROR_INTERRUPTED, NO_ORIGIN,
            "interrupted at t = %g; add --resume to the same command to continue", run->simulation->time);
  return false;
}

static bool step_to_end(Run *run, Error *error) {
  Simulation *simulation = run->simulation;
  double longest = simulation->problem->output.checkpoint, interval = fmin(FIRST_CHECKPOINT, longest);
  double saved = clock_seconds();
  while (!simulation_finished(simulation)) {
    if (!job_continue(run->job,
                      (double)simulation_steps_taken(simulation) / simulation_step_count(simulation), error))
      return stop_cleanly(run, error);
    if (longest > 0 && team_any(run->job->team, clock_seconds() - saved >= interval)) {
      TRY(save_checkpoint(run, error));
      saved = clock_seconds();
      interval = fmin(2 * interval, longest);
    }
    double previous = simulation->time;
    bool ok = simulation_advance(simulation, error) && recorder_record(run->recorder, previous, error);
    if (!team_agree(run->job->team, ok, error)) {
      recorder_flush(run->recorder, &(Error){0});
      error_append(error, ". The results so far are in %s", folder_path(run->folder));
      return false;
    }
  }
  return true;
}

static bool write_report(Run *run, Error *error) {
  const Problem *problem = run->simulation->problem;
  TRY(run->report = report_create(problem->title, "wgheat run", error));
  recorder_describe(run->recorder, run->results, run->report);
  report_scenario(run->report, problem);
  return report_write(run->report, run->folder, error);
}

static bool finish(Run *run, Error *error) {
  Simulation *simulation = run->simulation;
  double start = clock_seconds();
  TRY(recorder_flush(run->recorder, error));
  TRY(interface_results_write(simulation, run->folder, error));
  TRY(run->results = results_create(simulation, !simulation->problem->time.transient, error));
  bool writes = team_leads(run->job->team);
  TRY(!writes || !simulation->problem->output.report || write_report(run, error));
  simulation->timings.output += clock_seconds() - start;
  if (json_object_set_new(run->results, "fingerprint", fingerprint_text(run->fingerprint.current)))
    return FAIL_MEMORY(error);
  TRY(ranks_describe(simulation, run->results, error) &&
      results_set_timings(run->results, simulation, error));
  TRY(!writes || summary_write(run->folder, run->results, error));
  TRY(checkpoints_remove(&run->checkpoints, error));
  terminal_summary_results(run->job, simulation, run->results);
  const char *path = folder_path(run->folder);
  job_say(run->job, "Results are in %s", path);
  if (run->report)
    job_say(run->job, "  open %s/%s in a browser", path, REPORT_FILE);
  if (run->recorder->series)
    job_say(run->job, "  open %s/%s in ParaView", path, SERIES_FILE);
  return true;
}

static bool execute(Run *run, Error *error) {
  const Job *job = run->job;
  TRY(simulation_load_shared(&job->source, job->threads, job->team, &run->simulation, error));
  TRY(ranks_open_folder(job->team, job_directory(job, run->simulation->problem), &run->folder, error));
  run->fingerprint = simulation_fingerprint(run->simulation);
  run->checkpoints = (Checkpoints){run->simulation->mesh, run->folder, run->fingerprint.current, 0};
  if (job->resume && ranks_folder_has(job->team, run->folder, SUMMARY_FILE))
    return !team_leads(job->team) || confirm_finished(run, error);
  TRY(!interface_results_exist(run->simulation) || !team_leads(job->team) ||
      folder_check_name(run->folder, INTERFACE_FLUX_FILE, error));
  terminal_summary_problem(job, run->simulation);
  bool resumes = job->resume && ranks_folder_has(job->team, run->folder, CHECKPOINT_FILE);
  return (resumes ? resume(run, error) : start_afresh(run, error)) && step_to_end(run, error) &&
         finish(run, error);
}

bool job_run(const Job *job, Error *error) {
  Run run = {.job = job};
  bool ok = execute(&run, error);
  report_free(run.report);
  json_decref(run.results);
  archive_free(&run.archive);
  recorder_free(run.recorder);
  folder_close(run.folder);
  simulation_free(run.simulation);
  return ok;
}
