#include "base/gauss.h"

#include <math.h>

const GaussRule GAUSS_3 = {
    3, {0.11270166537925831, 0.5, 0.88729833462074169}, {5.0 / 18, 8.0 / 18, 5.0 / 18}};
const GaussRule GAUSS_6 = {6,
                           {0.033765242898423975, 0.16939530676686776, 0.38069040695840151,
                            0.61930959304159849, 0.83060469323313224, 0.96623475710157603},
                           {0.085662246189584873, 0.18038078652406947, 0.23395696728634569,
                            0.23395696728634569, 0.18038078652406947, 0.085662246189584873}};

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
