/* The weighted measure of the part of a simplex in which a level is not negative. */
#ifndef WGHEAT_MEASURE_LEVEL_SET_H
#define WGHEAT_MEASURE_LEVEL_SET_H

#include "measure/bernstein.h"

/* Both give the mean over the simplex of the weight where the level is not negative, and of 0 elsewhere.
 * The first takes linear functions, by their values at the corners; the second, Bernstein coefficients. */
double level_set_of_linear(int dimension, const double level[4], const double weight[4]);
double level_set_of_polynomial(const Bernstein *form, const double *level, const double *weight);

#endif
