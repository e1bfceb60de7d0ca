/* The least and the greatest value of the solution in each region. The samples set a bar, a cheap bound
 * rules out nearly all cells, and the rest are searched. */
#ifndef WGHEAT_MEASURE_REGION_EXTREMES_H
#define WGHEAT_MEASURE_REGION_EXTREMES_H

#include "base/interval.h"
#include "measure/extreme.h"

/* In a cell or a batch: the range of the samples, and one that holds the solution. */
typedef struct {
  Interval sampled, bounds;
} Enclosure;

typedef struct {
  const CellCones *cones;
  int region_count;
  Extreme (*found)[SENSE_COUNT]; /* by region */
  Enclosure *cells, *batches;
  const double **excesses; /* by batch: how far each basis function can stray beyond a cell's samples */
  double *bars;            /* by region and sense, with the sense's sign */
  double *samples;         /* of one cell */
} RegionExtremes;

/* Returns false when memory runs out. */
bool region_extremes_create(Pool *pool, const CellCones *cones, int region_count, RegionExtremes *extremes);

/* First, for every batch and on any thread: takes in the solution's values at its sample points. */
void region_extremes_enclose(const RegionExtremes *extremes, int batch, const double *values,
                             const double *samples);

/* Then: fills `found` from this rank's cells. Unless `thorough`, it spares those that can gain little. */
void region_extremes_search(RegionExtremes *extremes, const double *values, bool thorough);

/* Last: gives every rank the team's values. One that another rank has beaten loses its cell. */
void region_extremes_share(RegionExtremes *extremes);

#endif
