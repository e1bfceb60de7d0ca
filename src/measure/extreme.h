/* The search for a field's least or greatest value within one cell. */
#ifndef WGHEAT_MEASURE_EXTREME_H
#define WGHEAT_MEASURE_EXTREME_H

#include "measure/cones.h"

typedef enum { SENSE_LOW, SENSE_HIGH, SENSE_COUNT } Sense;

/* A least value is minus the greatest of the negated ones. */
static inline double sense_sign(Sense sense) {
  return sense == SENSE_HIGH ? 1 : -1;
}

typedef struct {
  double value;
  int cell;     /* MESH_NONE if the place is unknown, or on another rank */
  double at[3]; /* with a cell */
} Extreme;

/* A field at a point in a cell's frame. */
typedef double CellFunction(const void *context, int cell, const double local[3]);

typedef struct {
  const CellCones *cones;
  Sense sense;
  double negligible;   /* a gain that is not worth a step */
  bool thorough;       /* start from every node that may lead further, and not only from the likeliest */
  CellFunction *field; /* NULL where the interpolant of the samples is the field */
  const void *context;
} Search;

/* One that any value improves. */
Extreme extreme_none(Sense sense);

/* Improves `best` by the best of `count` values at local points, which have a row for each dimension. */
void extreme_pick(const Search *search, int cell, int count, const double *local, const double *values,
                  Extreme *best);

/* Improves it between the cell's sample points, where the field has the values `samples`. Only cones in which
 * the field may pass `bar` are searched. */
void extreme_search(const Search *search, int cell, const double *samples, double bar, Extreme *best);

#endif
