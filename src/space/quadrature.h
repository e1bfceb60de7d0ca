/* Gauss rules on the reference simplices, and the cone that makes a cell's rule from its faces' rules. */
#ifndef WGHEAT_SPACE_QUADRATURE_H
#define WGHEAT_SPACE_QUADRATURE_H

#include "base/gauss.h"
#include "base/pool.h"

typedef struct {
  int count;
  double *points; /* one row of `count` for each dimension */
  double *weights;
} Quadrature;

bool quadrature_allocate(Pool *pool, int dimension, int count, Quadrature *rule);

/* order^dimension points on the simplex with corners 0, e1, ..., exact to degree 2 order - 1. */
bool quadrature_simplex(Pool *pool, int dimension, int order, Quadrature *rule);

/* Sweeps x = apex + s (base - apex). The base's weights hold its measure times the apex's height over it,
 * and `radial` is the rule for s^(dimension - 1). Writes radial->order * base->count points from `first`. */
void quadrature_cone(int dimension, const double *apex, const Quadrature *base, const GaussRule *radial,
                     int first, Quadrature *rule);

#endif
