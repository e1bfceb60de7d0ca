/* Errors against the exact solution. */
#ifndef WGHEAT_MEASURE_ERRORS_H
#define WGHEAT_MEASURE_ERRORS_H

#include "base/archive.h"
#include "measure/split_errors.h"
#include "method/solution.h"
#include "space/evaluator.h"

typedef struct {
  Pool *pool;
  const Problem *problem;
  const Space *space;
  bool prepared;
  SplitErrors *split; /* the quick way, where it applies */
  CellData exact;     /* u, then its gradient */
  BatchScratch scratch;
  double *partial;                 /* a few sums for each batch */
  double l2, h1, linf_l2, linf_h1; /* at the latest time measured, and the largest so far */
} ErrorMeter;

bool error_meter_create(Pool *pool, const Problem *problem, const Space *space, ErrorMeter *meter,
                        Error *error);

/* Measures u - u_0 in L2 and in the broken H1 seminorm. */
bool error_meter_update(ErrorMeter *meter, const double *values, double t, Error *error);

/* Appends the norms that every method has, at time t. */
bool error_meter_norms(ErrorMeter *meter, const Solution *solution, double t, Norms *norms, Error *error);

void error_meter_archive(ErrorMeter *meter, Archive *archive);

#endif
