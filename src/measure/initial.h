/* At t = 0 the solution is the `initial` formula itself. Its projection, from which the steps start,
 * overshoots wherever the formula jumps. */
#ifndef WGHEAT_MEASURE_INITIAL_H
#define WGHEAT_MEASURE_INITIAL_H

#include "measure/tracker.h"

/* Corrects a tracker that has just read the projection, in regions whose initial value depends on position.
 * Their extremes become the formula's. So do the values at their probes and sample points, if the projection
 * misses the formula noticeably anywhere in the region. */
bool initial_correct(Tracker *tracker, const double *projection, Error *error);

#endif
