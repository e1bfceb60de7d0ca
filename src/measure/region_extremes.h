/* The least and the greatest value of the solution in each region. The samples set a bar, a cheap bound
 * rules out nearly all cells, and the rest are searched. */
#ifndef WGHEAT_MEASURE_REGION_EXTREMES_H
#define WGHEAT_MEASURE_REGION_EXTREMES_H

#include "base/archive.h"
#include "base/interval.h"
#include "measure/extreme.h"

/* In a cell or a batch: the range of the samples, and one that holds the solution. */
typedef struct {
  Interval sampled, bounds;
} Enclosure;

/* A cell that may pass its region's best sample. */
typedef struct {
  int cell;
  Sense sense;
} Rival;

typedef struct {
  const CellCones *cones;
  int region_count;
  Extreme (*found)[SENSE_COUNT]; /* by region */
  Enclosure *cells, *batches;
  const double **excesses; /* by batch: how far each basis function can stray beyond a cell's samples */

  /* By region and sense. A bar is the best sample, with the sense's sign. */
  double *bars, *earlier_bars;
  double *shared; /* on its way between ranks */
  int *holders;   /* the cells of the latest extremes */

  Rival *rivals;
  double *samples; /* of one cell */
} RegionExtremes;

/* Along a held boundary, or in a field that varies in one direction, very many cells tie but for their
 * errors. The lesser efforts save time there. */
typedef enum {
  EFFORT_QUICK,   /* as the next; but of a crowd that hardly changes, only the latest extreme's cell */
  EFFORT_USUAL,   /* spares cells that can gain little */
  EFFORT_THOROUGH /* spares none */
} Effort;

/* Returns false when memory runs out. */
bool region_extremes_create(Pool *pool, const CellCones *cones, int region_count, RegionExtremes *extremes);

/* First, for every batch and on any thread: takes in the solution's values at its sample points. */
void region_extremes_enclose(const RegionExtremes *extremes, int batch, const double *values,
                             const double *samples);

/* Then: fills `found` from this rank's cells. */
void region_extremes_search(RegionExtremes *extremes, const double *values, Effort effort);

/* Last: gives every rank the team's values. One that another rank has beaten loses its cell. */
void region_extremes_share(RegionExtremes *extremes);

void region_extremes_archive(RegionExtremes *extremes, Archive *archive);

#endif
