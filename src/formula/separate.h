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

/* One term of a sum: a function of t alone, or a constant, times all else. */
typedef struct {
  const Formula *time, *shape;
} Summand;

enum { MAX_SUMMANDS = 24 };

/* The formula as a sum of *count such terms. `boldly` begins with formula_separate, whose factors may
 * overflow where their product does not. False when the store is full. */
bool formula_summands(FormulaStore *store, const Formula *formula, bool boldly,
                      Summand summands[MAX_SUMMANDS], int *count);

#endif
