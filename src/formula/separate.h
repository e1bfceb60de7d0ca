/* Splitting time from space, so that a load is assembled once. */
#ifndef WGHEAT_FORMULA_SEPARATE_H
#define WGHEAT_FORMULA_SEPARATE_H

#include "formula/formula.h"

enum { SEPARATION_MAX_TERMS = 8 };

/* formula = sum of time[i] * space[i], plus rest. */
typedef struct {
  int count;
  const Formula *time[SEPARATION_MAX_TERMS];  /* of t alone, or constant; all different */
  const Formula *space[SEPARATION_MAX_TERMS]; /* of position and normal alone, or constant */
  const Formula *rest;                        /* zero when everything separates */
} Separation;

/* An `if` makes one factor 0 where its branch is not taken. The other factor is then still evaluated, so
 * a product with a factor of exactly 0 should be taken as 0. */
bool formula_separate(FormulaStore *store, const Formula *formula, Separation *separation, Error *error);

#endif
