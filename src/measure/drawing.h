/* The solution at the sample points, as the writers want it. */
#ifndef WGHEAT_MEASURE_DRAWING_H
#define WGHEAT_MEASURE_DRAWING_H

#include "base/samples.h"
#include "method/solution.h"
#include "space/evaluator.h"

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

/* Whether the flux is drawn from the method's own gradient. It is when that has a higher degree than the
 * gradient of u_0; otherwise the two are as accurate, and the second is much cheaper. */
bool drawing_needs_gradient(const Drawing *drawing);

/* Fills u and the conducted flux -k grad u. `damage` is at the sample points, or NULL. */
bool drawing_update(const Drawing *drawing, const Solution *solution, double t, const double *damage,
                    Error *error);

#endif
