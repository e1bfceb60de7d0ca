#include "space/quadrature.h"

#include <math.h>

#include "base/error.h"

bool quadrature_allocate(Pool *pool, int dimension, int count, Quadrature *rule) {
  *rule = (Quadrature){count, POOL_NEW(pool, double, dimension *count), POOL_NEW(pool, double, count)};
  return rule->points && rule->weights;
}

void quadrature_cone(int dimension, const double *apex, const Quadrature *base, const GaussRule *radial,
                     int first, Quadrature *rule) {
  for (int i = 0, q = first; i < radial->order; i++)
    for (int j = 0; j < base->count; j++, q++) {
      for (int a = 0; a < dimension; a++)
        rule->points[a * rule->count + q] =
            apex[a] + radial->points[i] * (base->points[a * base->count + j] - apex[a]);
      rule->weights[q] = radial->weights[i] * base->weights[j];
    }
}

/* Puts a rule for the simplex of one dimension less on the face opposite the origin. */
static void lift_to_far_face(int dimension, const Quadrature *lower, Quadrature *face) {
  for (int q = 0; q < lower->count; q++) {
    face->points[q] = 1;
    for (int a = 1; a < dimension; a++)
      face->points[q] -= face->points[a * face->count + q] = lower->points[(a - 1) * lower->count + q];
    face->weights[q] = lower->weights[q];
  }
}

bool quadrature_simplex(Pool *pool, int dimension, int order, Quadrature *rule) {
  double one = 1;
  Quadrature lower = {1, &one, &one};
  if (dimension == 0) {
    TRY(quadrature_allocate(pool, 0, 1, rule));
    rule->weights[0] = 1;
  }
  for (int d = 1; d <= dimension; d++) {
    Quadrature face;
    if (!quadrature_allocate(pool, d, lower.count, &face) ||
        !quadrature_allocate(pool, d, lower.count * order, rule))
      return false;
    lift_to_far_face(d, &lower, &face);
    GaussRule radial = gauss_rule(order, d - 1);
    quadrature_cone(d, (double[3]){0}, &face, &radial, 0, rule);
    lower = *rule;
  }
  return true;
}
