/* Integrals over each region. */
#ifndef WGHEAT_MEASURE_REGIONS_H
#define WGHEAT_MEASURE_REGIONS_H

#include "measure/tracker.h"

typedef struct {
  double measure; /* length, area or volume, under the radial weight */
  double integral;
  double lesion_cem43, lesion_damage; /* the measure where each dose has reached its threshold */
} RegionIntegrals;

/* Fills one entry a region. With `values` NULL it finds the measures alone. */
void regions_integrate(const Tracker *tracker, const double *values, RegionIntegrals *regions);

#endif
