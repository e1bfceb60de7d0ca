#include "measure/tracker.h"

#include <math.h>

#include "base/parallel.h"

static const Range EMPTY = {INFINITY, -INFINITY};

typedef struct {
  const Tracker *tracker;
  const double *values;
  double length;
} TrackerTask;

bool tracker_create(Pool *pool, const Problem *problem, const Space *space, Tracker *tracker) {
  *tracker = (Tracker){.space = space,
                       .scratch = batch_scratch_create(pool, space, 1),
                       .region_count = problem->region_count,
                       .batch_ranges = POOL_NEW(pool, Range, space->batch_count),
                       .region_ranges = POOL_NEW(pool, Range, problem->region_count),
                       .region_peaks = POOL_NEW(pool, double, problem->region_count)};
  TRY(!pool->failed);
  for (int r = 0; r < problem->region_count; r++)
    tracker->region_peaks[r] = -INFINITY;
  bool with_peak = problem->time.transient && (problem->output.snapshots || problem->damage.enabled);
  return dose_create(pool, problem, space->sample_count, with_peak, &tracker->dose);
}

static bool track_batch(void *context, int index, int thread, Error *error) {
  (void)error;
  const TrackerTask *task = context;
  const Tracker *tracker = task->tracker;
  const Batch *batch = &tracker->space->batches[index];
  double *u = batch_scratch_row(&tracker->scratch, thread, 0);
  Range range = EMPTY;
  batch_sample(batch, cell_values(tracker->space, task->values), u);
  dense_widen_range((size_t)batch->sample_count, u, &range.minimum, &range.maximum);
  tracker->batch_ranges[index] = range;
  dose_advance(&tracker->dose, batch->first_sample, batch->sample_count, u, task->length);
  return true;
}

static void widen(Range *range, Range other) {
  range->minimum = other.minimum < range->minimum ? other.minimum : range->minimum;
  range->maximum = other.maximum > range->maximum ? other.maximum : range->maximum;
}

/* A least value is minus the largest of the negated ones. */
static void widen_over_team(Team *team, int count, Range *ranges) {
  for (int i = 0; i < count; i++)
    ranges[i].minimum = -ranges[i].minimum;
  team_largest(team, 2 * count, (double *)ranges);
  for (int i = 0; i < count; i++)
    ranges[i].minimum = -ranges[i].minimum;
}

void tracker_update(Tracker *tracker, const double *values, double length) {
  const Space *space = tracker->space;
  parallel_for(space->batch_count, space->threads, track_batch, &(TrackerTask){tracker, values, length},
               NULL);
  tracker->range = EMPTY;
  for (int r = 0; r < tracker->region_count; r++)
    tracker->region_ranges[r] = EMPTY;
  for (int i = 0; i < space->batch_count; i++)
    widen(&tracker->region_ranges[space->batches[i].region], tracker->batch_ranges[i]);
  widen_over_team(space->mesh->team, tracker->region_count, tracker->region_ranges);
  for (int r = 0; r < tracker->region_count; r++) {
    widen(&tracker->range, tracker->region_ranges[r]);
    tracker->region_peaks[r] = fmax(tracker->region_peaks[r], tracker->region_ranges[r].maximum);
  }
}

void tracker_archive(Tracker *tracker, Archive *archive) {
  dose_archive(&tracker->dose, archive);
  archive_doubles(archive, tracker->region_peaks, (size_t)tracker->region_count);
}
