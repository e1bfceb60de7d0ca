#include "measure/tracker.h"

#include <math.h>

#include "base/parallel.h"
#include "measure/initial.h"

/* A peak that rises by less than this share of itself keeps its place and time. */
static const double PEAK_ROUND_OFF = 1e-12;

enum { USUAL_EVERY = 16 }; /* steps; those between get a quick search */

typedef struct {
  const Tracker *tracker;
  const double *values;
  double length;
} TrackerTask;

bool tracker_create(Pool *pool, const Problem *problem, const Space *space, Probes *probes,
                    Tracker *tracker) {
  *tracker = (Tracker){.problem = problem,
                       .space = space,
                       .probes = probes,
                       .scratch = batch_scratch_create(pool, space, 1),
                       .region_count = problem->region_count,
                       .region_ranges = POOL_NEW(pool, Interval, problem->region_count),
                       .region_peaks = POOL_NEW(pool, double, problem->region_count),
                       .summits = POOL_NEW(pool, Summit, problem->region_count)};
  TRY(!pool->failed && cones_create(pool, space, &tracker->cones) &&
      region_extremes_create(pool, &tracker->cones, problem->region_count, &tracker->extremes));
  for (int r = 0; r < problem->region_count; r++) {
    tracker->region_peaks[r] = -INFINITY;
    tracker->summits[r] = (Summit){extreme_none(SENSE_HIGH), NAN};
  }
  bool with_peak = problem->time.transient && (problem->output.snapshots || problem->damage.enabled);
  return dose_create(pool, problem, space->sample_count, with_peak, &tracker->dose);
}

static bool track_batch(void *context, int index, int thread, Error *error) {
  (void)error;
  const TrackerTask *task = context;
  const Tracker *tracker = task->tracker;
  const Batch *batch = &tracker->space->batches[index];
  double *u = batch_scratch_row(&tracker->scratch, thread, 0);
  batch_sample(batch, cell_values(tracker->space, task->values), u);
  region_extremes_enclose(&tracker->extremes, index, task->values, u);
  dose_advance(&tracker->dose, batch->first_sample, batch->sample_count, u, task->length);
  return true;
}

static Effort effort_at(Moment moment) {
  if (moment.is_last)
    return EFFORT_THOROUGH;
  return moment.step % USUAL_EVERY ? EFFORT_QUICK : EFFORT_USUAL;
}

static void read_state(Tracker *tracker, const double *values, Moment moment) {
  const Space *space = tracker->space;
  parallel_for(space->batch_count, space->threads, track_batch,
               &(TrackerTask){tracker, values, moment.length}, NULL);
  region_extremes_search(&tracker->extremes, values, effort_at(moment));
  probes_read(tracker->probes, values);
}

static Extreme at_probe(const Tracker *tracker, int probe, double value) {
  const PointValue *spot = &tracker->probes->spots[probe];
  Extreme extreme = {.value = value, .cell = spot->cell_count ? spot->cells[0] : MESH_NONE};
  dense_copy(3, tracker->problem->probes[probe].at, extreme.at);
  return extreme;
}

static void widen_by_probes(Tracker *tracker) {
  const Probes *probes = tracker->probes;
  for (int i = 0; i < probes->count; i++)
    for (Sense sense = 0; sense < SENSE_COUNT; sense++) {
      Extreme *found = &tracker->extremes.found[probes->spots[i].region][sense];
      if (sense_sign(sense) * (probes->values[i] - found->value) > 0)
        *found = at_probe(tracker, i, probes->values[i]);
    }
}

static void raise_peak(Tracker *tracker, int region, Extreme highest, double time) {
  Summit *summit = &tracker->summits[region];
  double rise = highest.value - summit->place.value;
  if (isnan(summit->time) ? rise >= 0 : rise > PEAK_ROUND_OFF * fabs(highest.value))
    *summit = (Summit){highest, time};
  tracker->region_peaks[region] = fmax(tracker->region_peaks[region], highest.value);
}

static void record_state(Tracker *tracker, Moment moment) {
  probes_advance(tracker->probes, moment.length);
  widen_by_probes(tracker);
  region_extremes_share(&tracker->extremes);
  tracker->range = NO_INTERVAL;
  for (int r = 0; r < tracker->region_count; r++) {
    const Extreme *found = tracker->extremes.found[r];
    tracker->region_ranges[r] = (Interval){found[SENSE_LOW].value, found[SENSE_HIGH].value};
    tracker->range = interval_join(tracker->range, tracker->region_ranges[r]);
    if (!moment.ceiling ||
        found[SENSE_HIGH].value <= *moment.ceiling * tracker->problem->regions[r].solubility)
      raise_peak(tracker, r, found[SENSE_HIGH], moment.time);
  }
  for (int i = 0; moment.ceiling && i < tracker->probes->count; i++)
    raise_peak(tracker, tracker->probes->spots[i].region, at_probe(tracker, i, tracker->probes->values[i]),
               moment.time);
}

bool tracker_start(Tracker *tracker, const double *values, Error *error) {
  read_state(tracker, values, (Moment){0});
  TRY(initial_correct(tracker, values, error));
  record_state(tracker, (Moment){0});
  return true;
}

void tracker_update(Tracker *tracker, const double *values, Moment moment) {
  read_state(tracker, values, moment);
  record_state(tracker, moment);
}

/* Of several ranks that hold a peak, the last speaks. */
bool tracker_peak_place(const Tracker *tracker, int region, double at[3]) {
  Team *team = tracker->space->mesh->team;
  const Extreme *place = &tracker->summits[region].place;
  double speaker = place->cell == MESH_NONE ? -1 : team_rank(team);
  team_largest(team, 1, &speaker);
  for (int a = 0; a < 3; a++)
    at[a] = speaker == team_rank(team) ? place->at[a] : 0;
  team_sum(team, 3, at);
  return speaker >= 0;
}

/* Version 1 kept no summits. Its peaks were values at sample points, so the field of peaks, if it has one,
 * shows their places; but a probe may have been higher. */
static void recover_summits(Tracker *tracker) {
  const Space *space = tracker->space;
  double *peaks = batch_scratch_row(&tracker->scratch, 0, 0);
  for (int cell = 0; tracker->dose.peak && cell < space->mesh->cell_count; cell++) {
    const Lattice *samples = &space->cells[cell].table->samples;
    for (int p = 0; p < samples->point_count; p++)
      peaks[p] = tracker->dose.peak[space_sample_index(space, cell, p)];
    extreme_pick(&(Search){.cones = &tracker->cones, .sense = SENSE_HIGH}, cell, samples->point_count,
                 samples->points, peaks, &tracker->summits[space->mesh->cell_to_region[cell]].place);
  }
  for (int r = 0; r < tracker->region_count; r++)
    if (tracker->summits[r].place.value != tracker->region_peaks[r])
      tracker->summits[r].place = (Extreme){.value = tracker->region_peaks[r], .cell = MESH_NONE};
  for (int i = 0; i < tracker->probes->count; i++) {
    int r = tracker->probes->spots[i].region;
    if (tracker->probes->dose.peak[i] > tracker->region_peaks[r]) {
      tracker->region_peaks[r] = tracker->probes->dose.peak[i];
      tracker->summits[r].place = at_probe(tracker, i, tracker->region_peaks[r]);
    }
  }
}

static void summit_archive(Summit *summit, int cell_count, Archive *archive) {
  size_t number = (size_t)(summit->place.cell - MESH_NONE);
  archive_count(archive, &number, (size_t)cell_count);
  summit->place.cell = (int)number + MESH_NONE;
  archive_double(archive, &summit->place.value);
  archive_doubles(archive, summit->place.at, 3);
  archive_double(archive, &summit->time);
}

void tracker_archive(Tracker *tracker, Archive *archive) {
  dose_archive(&tracker->dose, archive);
  archive_doubles(archive, tracker->region_peaks, (size_t)tracker->region_count);
  probes_archive(tracker->probes, archive);
  if (archive->version < 2) {
    if (archive->loading)
      recover_summits(tracker);
    return;
  }
  region_extremes_archive(&tracker->extremes, archive);
  for (int r = 0; r < tracker->region_count; r++)
    summit_archive(&tracker->summits[r], tracker->space->mesh->cell_count, archive);
}
