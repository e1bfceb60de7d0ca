/* A local maximum of a polynomial on a simplex, by Newton's method with an active set. */
#ifndef WGHEAT_MEASURE_CLIMB_H
#define WGHEAT_MEASURE_CLIMB_H

#include "measure/bernstein.h"

/* Moves `at` uphill within the simplex, until a step promises no more than `negligible`, and returns the
 * value there. Needs an order of 2 or more. */
double climb(const Bernstein *form, const double *b, double negligible, Barycentric *at);

#endif
