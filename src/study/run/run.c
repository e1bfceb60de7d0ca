/* The command `run`: a scenario into one folder, with checkpoints on the way. Only a pass that may be the
 * last writes files. */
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
#include "study/simulation/passes.h"
#include "study/simulation/terminal_summary.h"

/* Checkpoints come after this many seconds, then at doubling intervals up to the scenario's. */
static const double FIRST_CHECKPOINT = 4;

/* Of the progress that is left, what one pass may take up. */
static const double EARLY_PASS_SHARE = 0.04, LATE_PASS_SHARE = 0.9;

typedef struct {
  const Job *job;
  Passes *passes;
  Folder *folder;
  Recorder *recorder; /* NULL while the pass writes nothing */
  Archive archive;
  Checkpoints checkpoints;
  double progress; /* at the start of the pass */
  Report *report;
} Run;

/* A pass that writes nothing starts again when it is resumed, so only its mesh and its steps are kept. */
static bool save_checkpoint(Run *run, Error *error) {
  Simulation *simulation = run->passes->simulation;
  double start = clock_seconds();
  bool has_state = run->recorder;
  TRY(has_state ? recorder_flush(run->recorder, error)
                : ranks_clear_folder(run->job->team, run->folder, error));
  run->checkpoints.mesh = simulation->mesh;
  checkpoints_begin(&run->checkpoints, &run->archive);
  run->archive.borrows = true;
  passes_archive(run->passes, &run->archive);
  archive_bool(&run->archive, &has_state);
  if (has_state) {
    simulation_archive(simulation, &run->archive);
    recorder_archive(run->recorder, &run->archive);
  }
  bool ok = (archive_complete(&run->archive) || FAIL_MEMORY(error)) &&
            checkpoints_save(&run->checkpoints, &run->archive, error);
  archive_free(&run->archive);
  simulation->timings.output += clock_seconds() - start;
  return ok;
}

static bool create_recorder(Run *run, Error *error) {
  return recorder_create(run->passes->simulation, run->folder, &run->recorder, error);
}

/* A checkpoint of the oldest format carries the released fingerprint, and knows of no passes. */
static bool load_checkpoint(Run *run, const CheckpointHeader *header, bool *has_state, Error *error) {
  Passes *passes = run->passes;
  bool oldest = header->version == ARCHIVE_OLDEST_VERSION;
  run->checkpoints.fingerprint = oldest ? passes->fingerprint.released : passes->fingerprint.current;
  TRY(checkpoints_load(&run->checkpoints, &run->archive, error));
  run->checkpoints.fingerprint = passes->fingerprint.current;
  *has_state = true;
  if (oldest)
    return true;
  passes_archive(passes, &run->archive);
  archive_bool(&run->archive, has_state);
  return team_any(run->job->team, run->archive.failed) || !passes_choose(passes) ||
         passes_rebuild(passes, error);
}

static bool resume(Run *run, const CheckpointHeader *header, Error *error) {
  bool has_state;
  TRY(load_checkpoint(run, header, &has_state, error));
  Simulation *simulation = run->passes->simulation;
  if (has_state) {
    TRY(create_recorder(run, error));
    simulation_archive(simulation, &run->archive);
    recorder_archive(run->recorder, &run->archive);
  }
  if (!archive_complete(&run->archive))
    return FAIL_INPUT(
        error, NO_ORIGIN,
        "%s/%s does not fit this run; resume with the same [output] settings and number of ranks, "
        "or run without --resume",
        folder_path(run->folder), CHECKPOINT_FILE);
  archive_free(&run->archive);
  if (!has_state) {
    job_say(run->job, "  resuming at pass %d", run->passes->number);
    return true;
  }
  TRY(team_agree(run->job->team, simulation_resume(simulation, error), error) &&
      recorder_start(run->recorder, error));
  job_say(run->job, "  resuming at t = %g", simulation->time);
  return ranks_resume_folder(run->job->team, run->folder, error) && recorder_flush(run->recorder, error);
}

/* Earlier results go only when the new run has a first state to put in their place. */
static bool start_pass(Run *run, Error *error) {
  TRY(simulation_start(run->passes->simulation, error));
  if (!run->passes->may_be_last)
    return job_continue(run->job, run->progress, error);
  return create_recorder(run, error) && job_continue(run->job, run->progress, error) &&
         ranks_clear_folder(run->job->team, run->folder, error) && recorder_start(run->recorder, error) &&
         recorder_record(run->recorder, 0, error);
}

static bool stop_cleanly(Run *run, Error *error) {
  TRY(save_checkpoint(run, error));
  if (run->recorder)
    error_set(error, ERROR_INTERRUPTED, NO_ORIGIN, "interrupted at t = %g", run->passes->simulation->time);
  else
    error_set(error, ERROR_INTERRUPTED, NO_ORIGIN, "interrupted in pass %d", run->passes->number);
  error_append(error, "; add --resume to the same command to continue");
  return false;
}

static double progress_at(const Run *run, double fraction_of_pass) {
  double share = run->passes->is_last ? 1 : run->passes->may_be_last ? LATE_PASS_SHARE : EARLY_PASS_SHARE;
  return run->progress + (1 - run->progress) * share * fraction_of_pass;
}

static bool record_step(Run *run, bool solved, double previous, Error *error) {
  if (team_agree(run->job->team, solved && recorder_record(run->recorder, previous, error), error))
    return true;
  recorder_flush(run->recorder, &(Error){0});
  error_append(error, ". The results so far are in %s", folder_path(run->folder));
  return false;
}

static bool step_to_end(Run *run, Error *error) {
  Simulation *simulation = run->passes->simulation;
  double longest = run->recorder ? simulation->problem->output.checkpoint : 0;
  double interval = fmin(FIRST_CHECKPOINT, longest), saved = clock_seconds();
  while (!simulation_finished(simulation)) {
    double fraction = (double)simulation_steps_taken(simulation) / simulation_step_count(simulation);
    if (!job_continue(run->job, progress_at(run, fraction), error))
      return stop_cleanly(run, error);
    if (longest > 0 && team_any(run->job->team, clock_seconds() - saved >= interval)) {
      TRY(save_checkpoint(run, error));
      saved = clock_seconds();
      interval = fmin(2 * interval, longest);
    }
    double previous = simulation->time;
    bool ok = simulation_advance(simulation, error);
    TRY(run->recorder ? record_step(run, ok, previous, error) : ok);
  }
  return true;
}

/* A resumed pass has its recorder, and has started. */
static bool solve_passes(Run *run, Error *error) {
  Passes *passes = run->passes;
  for (bool final = false;;) {
    bool solved = (run->recorder || start_pass(run, error)) && step_to_end(run, error);
    run->progress = progress_at(run, 1);
    if (!solved) {
      TRY(passes_recover(passes, error));
      continue;
    }
    TRY(passes_judge(passes, passes->may_be_last && !passes->problem->time.transient, &final, error));
    if (final)
      return true;
    recorder_free(run->recorder);
    run->recorder = NULL;
    TRY(passes_refine(passes, error));
  }
}

static json_t *fingerprint_text(uint64_t fingerprint) {
  return json_sprintf("%016" PRIx64, fingerprint);
}

static bool write_report(Run *run, Error *error) {
  const Problem *problem = run->passes->problem;
  TRY(run->report = report_create(problem->title, "wgheat run", error));
  recorder_describe(run->recorder, run->passes->results, run->report);
  report_scenario(run->report, problem);
  return report_write(run->report, run->folder, error);
}

static bool enforce_check(const Run *run, const json_t *results, Error *error) {
  const AccuracySettings *accuracy = &run->passes->problem->accuracy;
  return accuracy->check != CHECK_FAIL || !json_is_false(results_find(results, "accuracy.met")) ||
         FAIL_RUN_AT(error, accuracy->origin,
                     "the tolerance of %g is missed, and [accuracy] has check = fail; the results are in %s",
                     accuracy->tolerance, folder_path(run->folder));
}

static bool finish(Run *run, Error *error) {
  Simulation *simulation = run->passes->simulation;
  json_t *results = run->passes->results;
  double start = clock_seconds();
  TRY(recorder_flush(run->recorder, error));
  TRY(interface_results_write(simulation, run->folder, error));
  bool writes = team_leads(run->job->team);
  TRY(!writes || !simulation->problem->output.report || write_report(run, error));
  simulation->timings.output += clock_seconds() - start;
  if (json_object_set_new(results, "fingerprint", fingerprint_text(run->passes->fingerprint.current)))
    return FAIL_MEMORY(error);
  TRY(ranks_describe(simulation, run->passes->meshing_bytes, results, error) &&
      results_set_timings(results, simulation, error));
  TRY(!writes || summary_write(run->folder, results, error));
  run->checkpoints.mesh = simulation->mesh;
  TRY(checkpoints_remove(&run->checkpoints, error));
  terminal_summary_results(run->job, simulation, results);
  const char *path = folder_path(run->folder);
  job_say(run->job, "Results are in %s", path);
  if (run->report)
    job_say(run->job, "  open %s/%s in a browser", path, REPORT_FILE);
  if (run->recorder->series)
    job_say(run->job, "  open %s/%s in ParaView", path, SERIES_FILE);
  terminal_summary_verdict(run->job, results);
  return enforce_check(run, results, error);
}

static bool has_fingerprint(const Passes *passes, uint64_t fingerprint) {
  return fingerprint == passes->fingerprint.current || fingerprint == passes->fingerprint.released;
}

/* Release 0.1.0 chose nothing, and what it began goes on with its mesh. Each rank then needs the whole of
 * that, so they try it only on evidence. */
static bool match_stored_run(Run *run, uint64_t fingerprint, bool is_released, Error *error) {
  const Job *job = run->job;
  bool may_match = job->team ? is_released || (fingerprint & DIVIDED_AS_RELEASED) == DIVIDED_AS_RELEASED
                             : passes_choose(run->passes);
  if (has_fingerprint(run->passes, fingerprint) || !may_match)
    return true;
  passes_free(run->passes);
  return passes_create(&job->source, job->threads, job->team, CHOOSE_NOTHING, &run->passes, error);
}

static bool read_summary(const Run *run, json_t **summary, Error *error) {
  int file = folder_open_file(run->folder, SUMMARY_FILE, O_RDONLY, error);
  TRY(file >= 0);
  *summary = json_loadfd(file, 0, NULL);
  close(file);
  return true;
}

/* --resume leaves a finished run alone. */
static bool confirm_finished(Run *run, Error *error) {
  Team *team = run->job->team;
  json_t *summary = NULL;
  TRY(!team_leads(team) || read_summary(run, &summary, error));
  const char *text = json_string_value(json_object_get(summary, "fingerprint"));
  uint64_t fingerprint = text ? strtoull(text, NULL, 16) : 0;
  bool is_released = team_any(team, text && !json_object_get(summary, "accuracy"));
  bool ok =
      team_broadcast(team, &fingerprint, sizeof fingerprint, error) &&
      match_stored_run(run, fingerprint, is_released, error) &&
      (has_fingerprint(run->passes, fingerprint) ||
       FAIL_INPUT(error, NO_ORIGIN,
                  "%s holds the finished results of another problem; run without --resume to replace them",
                  folder_path(run->folder)));
  if (ok && summary) {
    job_say(run->job, "This run has already finished; its results are in %s", folder_path(run->folder));
    terminal_summary_verdict(run->job, summary);
  }
  ok = ok && enforce_check(run, summary, error);
  json_decref(summary);
  return ok;
}

static bool execute(Run *run, Error *error) {
  const Job *job = run->job;
  CheckpointHeader header = {0};
  TRY(passes_create(&job->source, job->threads, job->team, CHOOSE_ALL, &run->passes, error));
  TRY(ranks_open_folder(job->team, job_directory(job, run->passes->problem), &run->folder, error));
  if (job->resume && ranks_folder_has(job->team, run->folder, SUMMARY_FILE))
    return confirm_finished(run, error);
  bool resumes = job->resume && ranks_folder_has(job->team, run->folder, CHECKPOINT_FILE);
  TRY(!resumes ||
      (ranks_peek_checkpoint(job->team, run->folder, &header, error) &&
       match_stored_run(run, header.fingerprint, header.version == ARCHIVE_OLDEST_VERSION, error)));
  Simulation *simulation = run->passes->simulation;
  run->checkpoints = (Checkpoints){simulation->mesh, run->folder, run->passes->fingerprint.current, 0};
  TRY(!interface_results_exist(simulation) || !team_leads(job->team) ||
      folder_check_name(run->folder, INTERFACE_FLUX_FILE, error));
  terminal_summary_problem(job, simulation);
  if (job->resume && !resumes)
    job_say(job, "  no checkpoint to resume from; starting at t = 0");
  return (!resumes || resume(run, &header, error)) && solve_passes(run, error) && finish(run, error);
}

bool job_run(const Job *job, Error *error) {
  Run run = {.job = job};
  bool ok = execute(&run, error);
  report_free(run.report);
  archive_free(&run.archive);
  recorder_free(run.recorder);
  folder_close(run.folder);
  passes_free(run.passes);
  return ok;
}
