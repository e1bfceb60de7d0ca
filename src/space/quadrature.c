#include "space/quadrature.h"

#include <math.h>

/* The Jacobi polynomial P_n^(0, b) on [-1, 1], and its slope. */
static double jacobi(int n, double b, double x, double *slope) {
  double before = 1, value = ((b + 2) * x - b) / 2;
  for (int j = 2; j <= n; j++) {
    double c = 2 * j + b;
    double next = ((c - 1) * (c * (c - 2) * x - b * b) * value - 2 * (j - 1) * (j - 1 + b) * c * before) /
                  (2 * j * (j + b) * (c - 2));
    before = value;
    value = next;
  }
  double c = 2 * n + b;
  *slope = n * (2 * (n + b) * before - (b + c * x) * value) / (c * (1 - x * x));
  return value;
}

/* Newton's method with the roots found so far divided out. */
static double next_root(int n, double b, int found, const double *roots) {
  double x = -cos(M_PI * (found + 0.5) / n);
  if (found)
    x = (x + roots[found - 1]) / 2;
  for (int iteration = 0; iteration < 100; iteration++) {
    double slope, value = jacobi(n, b, x, &slope), poles = 0;
    for (int j = 0; j < found; j++)
      poles += 1 / (x - roots[j]);
    double change = value / (slope - poles * value);
    x -= change;
    if (fabs(change) < 1e-15)
      break;
  }
  return x;
}

GaussRule gauss_rule(int order, int power) {
  GaussRule rule = {.order = order};
  double roots[QUADRATURE_MAX_ORDER];
  for (int i = 0; i < order; i++) {
    double slope, x = roots[i] = next_root(order, power, i, roots);
    jacobi(order, power, x, &slope);
    rule.points[i] = (1 + x) / 2;
    rule.weights[i] = 1 / ((1 - x * x) * slope * slope);
  }
  return rule;
}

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
