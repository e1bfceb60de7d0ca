/* The ranks' sample grids put together on rank 0, for the report's picture. */
#ifndef WGHEAT_STUDY_RANKS_GATHERED_SAMPLES_H
#define WGHEAT_STUDY_RANKS_GATHERED_SAMPLES_H

#include "base/pool.h"
#include "base/samples.h"
#include "base/team.h"

typedef struct {
  Team *team;
  bool fits;        /* false if the whole would take too much memory; nothing is gathered then */
  size_t own_count; /* of points */
  SampleGrid grid;  /* on rank 0 */
  double *values;   /* on rank 0 */
} GatheredSamples;

/* Without a team it borrows the grid. */
bool gathered_samples_create(Pool *pool, Team *team, const SampleGrid *own, GatheredSamples *gathered,
                             Error *error);

/* A scalar field on the whole grid: valid on rank 0, until the next call. */
bool gathered_samples_collect(const GatheredSamples *gathered, const double *own, const double **whole,
                              Error *error);

#endif
