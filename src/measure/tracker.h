/* Follows the field at its sample points through every step. */
#ifndef WGHEAT_MEASURE_TRACKER_H
#define WGHEAT_MEASURE_TRACKER_H

#include "measure/dose.h"
#include "space/batch.h"

typedef struct {
  double minimum, maximum;
} Range;

typedef struct {
  const Space *space;
  BatchScratch scratch;
  Dose dose; /* at the sample points */
  int region_count;
  Range *batch_ranges, *region_ranges, range; /* at the latest step */
  double *region_peaks;                       /* over all steps */
} Tracker;

bool tracker_create(Pool *pool, const Problem *problem, const Space *space, Tracker *tracker);

/* Takes in the field at the end of a step of this length; 0 for the first state. */
void tracker_update(Tracker *tracker, const double *values, double length);

void tracker_archive(Tracker *tracker, Archive *archive);

#endif
