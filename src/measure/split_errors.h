/* L2 and H1 errors without quadrature, for an exact solution u = sum of a_i(t) b_i(x).
 *
 * With P the projection onto a cell's polynomials, |u - u_0|^2 = |P u - u_0|^2 + |u - P u|^2, and likewise
 * for the gradient. The first part is a sum over coefficients, since the basis is orthonormal; the second is
 * a quadratic form in the a_i that is integrated once. Neither suffers cancellation. */
#ifndef WGHEAT_MEASURE_SPLIT_ERRORS_H
#define WGHEAT_MEASURE_SPLIT_ERRORS_H

#include "scenario/problem.h"
#include "space/space.h"

typedef struct SplitErrors SplitErrors;

/* Belongs to `pool`. NULL if the solution does not split so, or if the basis is not orthogonal in the
 * problem's measure. */
SplitErrors *split_errors_create(Pool *pool, const Problem *problem, const Space *space);

/* False if some a_i(t) is not finite, although the whole solution may be. */
bool split_errors_set_time(SplitErrors *split, double t);

/* The squares of the two errors on batch number `index`. */
void split_errors_of_batch(const SplitErrors *split, int index, const double *values, double squares[2]);

#endif
