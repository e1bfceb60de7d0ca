/* The solution at the sample points, as the writers want it. */
#ifndef WGHEAT_MEASURE_DRAWING_H
#define WGHEAT_MEASURE_DRAWING_H

#include "base/samples.h"
#include "method/evaluator.h"
#include "method/solution.h"

typedef struct {
  const Space *space;
  SampleGrid grid;
  Evaluator *conductivities; /* by region */
  BatchScratch scratch;
  double *u;
  double *flux; /* 3 a point; NULL unless asked for */
} Drawing;

bool drawing_create(Pool *pool, const Problem *problem, const Space *space, bool with_flux, Drawing *drawing,
                    Error *error);

/* Fills u, and the conducted flux -k grad u from the method's own gradient. `damage` is at the sample points,
 * or NULL. */
bool drawing_update(const Drawing *drawing, const Solution *solution, double t, const double *damage,
                    Error *error);

#endif
