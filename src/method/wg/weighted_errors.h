/* The norms of e = Q_h u - u_h that Li, Wang and Zhang tabulate. */
#ifndef WGHEAT_METHOD_WG_WEIGHTED_ERRORS_H
#define WGHEAT_METHOD_WG_WEIGHTED_ERRORS_H

#include "method/wg/parts.h"

typedef struct {
  double value; /* (k e_0, e_0), with a tensor's mean eigenvalue for k */
  double flux;  /* (k grad_w e, k grad_w e) */
} WeightedSquares;

/* On one batch. `conductivity` has the rows of its region's evaluator; `values` and `gradient` are e_0 and
 * grad_w e over the whole mesh, laid out as in a Solution. */
WeightedSquares weighted_squares(const System *system, const Batch *batch, const double *conductivity,
                                 const double *values, const double *gradient, int thread);

#endif
