#include "study/run/recorder.h"

#include <math.h>

#include "base/clock.h"
#include "measure/molten.h"
#include "output/files/checkpoint.h"
#include "output/report/picture.h"

#define PICTURE_FILE "picture.png"

enum { USUAL_SNAPSHOTS = 50 };

static bool create_viewer(Recorder *recorder, Error *error) {
  const Problem *problem = recorder->simulation->problem;
  if (problem->dimension > 1)
    return (recorder->viewer = viewer_create(&recorder->layout, error));
  return (recorder->graphs = graphs_create(&recorder->pool, &recorder->layout, problem->time.end)) ||
         FAIL_MEMORY(error);
}

static bool create_writers(Recorder *recorder, Error *error) {
  const Problem *problem = recorder->simulation->problem;
  const char **names = POOL_NEW(&recorder->pool, const char *, problem->region_count);
  if (!names)
    return FAIL_MEMORY(error);
  for (int r = 0; r < problem->region_count; r++)
    names[r] = problem->regions[r].name;
  TRY(drawing_create(&recorder->pool, problem, recorder->simulation->solution.space,
                     problem->output.snapshots, &recorder->drawing, error));
  if (problem->electrode_count &&
      !(recorder->potential = POOL_NEW(&recorder->pool, double, recorder->drawing.grid.point_count)))
    return FAIL_MEMORY(error);
  if (problem->melts &&
      !(recorder->molten = POOL_NEW(&recorder->pool, double, recorder->drawing.grid.point_count)))
    return FAIL_MEMORY(error);
  Team *team = recorder->simulation->team;
  TRY(!(problem->output.report || problem->output.picture) ||
      gathered_samples_create(&recorder->pool, team, &recorder->drawing.grid, &recorder->gathered, error));
  recorder->layout = (ViewerLayout){.grid = &recorder->gathered.grid,
                                    .region_count = problem->region_count,
                                    .region_names = names,
                                    .radial = problem->radial_power,
                                    .steady = !problem->time.transient,
                                    .slice_point = problem->probe_count ? problem->probes[0].at : NULL};
  SeriesLayout layout = {.grid = &recorder->drawing.grid,
                         .region_count = problem->region_count,
                         .region_names = names,
                         .rank = team_rank(team),
                         .rank_count = team_size(team)};
  if (problem->output.snapshots)
    TRY((!team_leads(team) || folder_check_name(recorder->folder, SERIES_FILE, error)) &&
        (recorder->series = series_create(recorder->folder, &layout, error)));
  TRY(!problem->output.picture || !team_leads(team) ||
      folder_check_name(recorder->folder, PICTURE_FILE, error));
  if (problem->output.picture && !recorder->gathered.fits)
    return FAIL_INPUT(error, problem->output.origin,
                      "the field is too large to gather from the ranks for a picture; set picture = no, and "
                      "draw the snapshots with ParaView");
  if (!problem->output.report || !team_leads(team))
    return true;
  return folder_check_name(recorder->folder, REPORT_FILE, error) &&
         (!recorder->gathered.fits || create_viewer(recorder, error));
}

bool recorder_create(Simulation *simulation, Folder *folder, Recorder **result, Error *error) {
  double start = clock_seconds();
  const OutputSettings *output = &simulation->problem->output;
  Recorder *recorder = *result = POOL_OWNER(Recorder);
  if (!recorder)
    return FAIL_MEMORY(error);
  recorder->simulation = simulation;
  recorder->folder = folder;
  if (team_leads(simulation->team))
    TRY(folder_check_name(folder, SUMMARY_FILE, error) && folder_check_name(folder, CHECKPOINT_FILE, error) &&
        history_create(&recorder->pool, simulation, folder, &recorder->history, error));
  TRY(!(output->snapshots || output->report || output->picture) || create_writers(recorder, error));
  simulation->timings.output += clock_seconds() - start;
  return true;
}

void recorder_free(Recorder *recorder) {
  if (!recorder)
    return;
  history_free(&recorder->history);
  series_free(recorder->series);
  viewer_free(recorder->viewer);
  pool_free(&recorder->pool);
}

bool recorder_start(Recorder *recorder, Error *error) {
  return !team_leads(recorder->simulation->team) || history_start(&recorder->history, error);
}

/* Chosen steps are short where things happen, so half the snapshots follow the steps and half the time. */
static double snapshots_so_far(const Schedule *schedule, int steps, double time) {
  return floor(USUAL_SNAPSHOTS * ((double)steps / schedule->step_count + time / schedule->end) / 2);
}

/* Whether the present state gets a snapshot. The first and the last always do. */
static bool snapshot_is_due(const Simulation *simulation, double previous_time) {
  if (!simulation_steps_taken(simulation) || simulation_finished(simulation))
    return true;
  const Schedule *schedule = &simulation->stepper->schedule;
  double every = simulation->problem->output.every;
  double slack = 1e-5 * (schedule->plan ? simulation->stepper->step.length : schedule->step);
  if (every <= 0 && schedule->plan)
    return snapshots_so_far(schedule, simulation_steps_taken(simulation), simulation->time) >
           snapshots_so_far(schedule, simulation_steps_taken(simulation) - 1, previous_time);
  if (every <= 0)
    every = schedule->step * fmax(1, round((double)schedule->grid_count / USUAL_SNAPSHOTS));
  return every < slack || floor((simulation->time + slack) / every) > floor((previous_time + slack) / every);
}

int recorder_fields(const Recorder *recorder, SampleField fields[MOST_FIELDS]) {
  const Dose *dose = &recorder->simulation->tracker.dose;
  SampleField all[MOST_FIELDS] = {{"u", 1, recorder->drawing.u},     {"flux", 3, recorder->drawing.flux},
                                  {"peak", 1, dose->peak},           {"cem43", 1, dose->cem43.total},
                                  {"damage", 1, dose->damage.total}, {"potential", 1, recorder->potential},
                                  {"molten", 1, recorder->molten}};
  int count = 0;
  for (int i = 0; i < MOST_FIELDS; i++)
    if (all[i].values)
      fields[count++] = all[i];
  return count;
}

static bool draw_picture(Recorder *recorder, const SampleField *field, Error *error) {
  const Simulation *simulation = recorder->simulation;
  const Problem *problem = simulation->problem;
  return !problem->output.picture || !simulation_finished(simulation) || !team_leads(simulation->team) ||
         picture_write(&recorder->layout, field, problem->title, recorder->folder, PICTURE_FILE, error);
}

/* Gives the viewer u, and at the end the other scalar fields. */
static bool show_fields(Recorder *recorder, Error *error) {
  const Simulation *simulation = recorder->simulation;
  SampleField fields[MOST_FIELDS];
  int count = recorder_fields(recorder, fields);
  for (int i = 0; i < (simulation_finished(simulation) ? count : 1); i++) {
    if (fields[i].components > 1)
      continue;
    TRY(gathered_samples_collect(&recorder->gathered, fields[i].values, &fields[i].values, error));
    if (recorder->viewer && i == 0)
      viewer_add_still(recorder->viewer, simulation->time, fields[i].values);
    else if (recorder->viewer)
      viewer_add_final(recorder->viewer, &fields[i]);
    else if (recorder->graphs && i == 0)
      graphs_add_still(recorder->graphs, simulation->time, fields[i].values);
    else if (recorder->graphs)
      graphs_add_final(recorder->graphs, &fields[i]);
    TRY(i > 0 || draw_picture(recorder, &fields[i], error));
  }
  return true;
}

static bool take_snapshot(Recorder *recorder, Error *error) {
  Simulation *simulation = recorder->simulation;
  SampleField fields[MOST_FIELDS];
  TRY(!drawing_needs_gradient(&recorder->drawing) || simulation_find_gradient(simulation, error));
  TRY(drawing_update(&recorder->drawing, &simulation->solution, simulation->data_time,
                     simulation->tracker.dose.damage.total, error));
  if (recorder->potential)
    joule_sample_potential(system_joule(simulation->system), recorder->potential);
  if (recorder->molten)
    molten_field(system_phases(simulation->system), recorder->drawing.u, recorder->molten);
  TRY(!recorder->gathered.fits || show_fields(recorder, error));
  return !recorder->series ||
         series_add(recorder->series, simulation->time, fields, recorder_fields(recorder, fields), error);
}

bool recorder_record(Recorder *recorder, double previous_time, Error *error) {
  double start = clock_seconds();
  Simulation *simulation = recorder->simulation;
  TRY(!team_leads(simulation->team) || history_add(&recorder->history, simulation, error));
  if (recorder->series ? snapshot_is_due(simulation, previous_time)
                       : recorder->gathered.fits && simulation_finished(simulation))
    TRY(take_snapshot(recorder, error));
  simulation->timings.output += clock_seconds() - start;
  return true;
}

bool recorder_flush(Recorder *recorder, Error *error) {
  Team *team = recorder->simulation->team;
  TRY(!team_leads(team) || history_flush(&recorder->history, error));
  /* The latest snapshot is listed only if every rank has written its piece. */
  return team_agree(team, true, error) && (!recorder->series || series_flush(recorder->series, error));
}

void recorder_archive(Recorder *recorder, Archive *archive) {
  bool has_viewer = recorder->viewer || recorder->graphs;
  if (team_leads(recorder->simulation->team))
    history_archive(&recorder->history, archive);
  if (recorder->series)
    series_archive(recorder->series, archive);
  archive_bool(archive, &has_viewer);
  if (!has_viewer || !archive_require(archive, recorder->viewer || recorder->graphs))
    return;
  if (recorder->viewer)
    viewer_archive(recorder->viewer, archive);
  else
    graphs_archive(recorder->graphs, archive);
}
