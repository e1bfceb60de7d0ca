/* The scenario's probes, followed through every step. */
#ifndef WGHEAT_MEASURE_PROBES_H
#define WGHEAT_MEASURE_PROBES_H

#include "measure/dose.h"
#include "measure/point_value.h"

/* Each array has an entry for each probe. */
typedef struct {
  const Space *space;
  int count;
  PointValue *spots;
  double *values, *minima;
  Dose dose; /* its peak is the maximum */
} Probes;

/* A probe outside the domain, or outside its region, is bad input. */
bool probes_locate(Pool *pool, const Problem *problem, const Space *space, const MeshLocator *locator,
                   Probes *probes, Error *error);

/* Fills probes->values from the solution's coefficients. */
void probes_read(Probes *probes, const double *values);

/* Takes probes->values as those at the end of a step of this length; 0 for the first state. */
void probes_advance(Probes *probes, double length);

void probes_archive(Probes *probes, Archive *archive);

#endif
