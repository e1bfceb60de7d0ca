/* A dose between the sample points. It is exponential in u, so what is interpolated is a level that varies
 * as u does: the dose's logarithm, with the kink that CEM43 has at 43 C taken out. */
#ifndef WGHEAT_MEASURE_DOSE_LEVEL_H
#define WGHEAT_MEASURE_DOSE_LEVEL_H

#include "measure/tracker.h"

/* In one cone. */
typedef struct {
  double values[BERNSTEIN_MAX_SIZE], b[BERNSTEIN_MAX_SIZE]; /* at the nodes, and in Bernstein form */
  double kink;    /* the logarithm below which the level has half its slope; or -infinity */
  double ceiling; /* a level that the temperatures cannot have caused anywhere in the cone */
  bool smooth;    /* otherwise the polynomial means nothing, and the level is linear between the nodes */
} DoseLevel;

/* `dose` is one of the tracker's two, here and below. */
void dose_level_find(const Tracker *tracker, const Kinetics *dose, int cell, const Cone *cone,
                     DoseLevel *level);

double dose_level_of(const DoseLevel *level, double dose);

/* A cheap interval that holds the interpolated dose throughout a cell. */
Interval dose_level_bounds(const Tracker *tracker, const Kinetics *dose, int cell);

/* The largest dose in each region, over the team. It is no less than that of a probe there. */
void dose_level_largest(const Tracker *tracker, const Kinetics *dose, double *largest);

#endif
