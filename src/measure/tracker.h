/* Follows the solution through every step: its extremes and peaks, its probes, and the doses at its sample
 * points. */
#ifndef WGHEAT_MEASURE_TRACKER_H
#define WGHEAT_MEASURE_TRACKER_H

#include "measure/probes.h"
#include "measure/region_extremes.h"
#include "space/batch.h"

/* Where and when a region first came within round-off of its peak. */
typedef struct {
  Extreme place;
  double time; /* NaN if a checkpoint of version 1 did not keep it */
} Summit;

/* Values are the whole team's. A cell is given on the ranks that hold it. */
typedef struct {
  const Problem *problem;
  const Space *space;
  Probes *probes;
  BatchScratch scratch;
  CellCones cones;
  Dose dose; /* at the sample points */
  int region_count;

  /* At the latest step. extremes.found[region][sense].cell holds a region's minimum or maximum. */
  RegionExtremes extremes;
  Interval *region_ranges, range;

  /* Over all steps. summits[region].place.cell holds a region's peak. */
  double *region_peaks;
  Summit *summits;
} Tracker;

typedef struct {
  int step; /* how many have been taken */
  double time;
  double length; /* of the step that ends here; 0 for a steady state, or one that was loaded */
  bool is_last;  /* its extremes are searched for thoroughly */
  /* The maximum principle's upper bound on u / solubility, in the first instants after a switch, or else
   * NULL. A region that is beyond it is known to be unresolved, and its maximum is no peak. */
  const double *ceiling;
} Moment;

/* Borrows the probes, and from then on updates and archives them. The tracker must not move. */
bool tracker_create(Pool *pool, const Problem *problem, const Space *space, Probes *probes, Tracker *tracker);

/* Takes in the first state of a transient problem. */
bool tracker_start(Tracker *tracker, const double *values, Error *error);

/* Takes in any other state. */
void tracker_update(Tracker *tracker, const double *values, Moment moment);

/* Gives every rank the place of a region's peak. False if it is not known. */
bool tracker_peak_place(const Tracker *tracker, int region, double at[3]);

void tracker_archive(Tracker *tracker, Archive *archive);

#endif
