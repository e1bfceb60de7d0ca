/* Gauss rules on an interval. */
#ifndef WGHEAT_BASE_GAUSS_H
#define WGHEAT_BASE_GAUSS_H

enum { QUADRATURE_MAX_ORDER = 16 };

/* `order` points on [0, 1] for the weight s^power: exact to degree 2 order - 1. */
typedef struct {
  int order;
  double points[QUADRATURE_MAX_ORDER], weights[QUADRATURE_MAX_ORDER];
} GaussRule;

GaussRule gauss_rule(int order, int power);

/* gauss_rule(3, 0) and gauss_rule(6, 0), for inner loops that have no place to keep a rule. */
extern const GaussRule GAUSS_3, GAUSS_6;

#endif
