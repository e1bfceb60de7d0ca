/* A formula multiplied out into terms, each a product of what changes in time, in space, and in both. */
#ifndef WGHEAT_FORMULA_TERMS_H
#define WGHEAT_FORMULA_TERMS_H

#include "formula/node.h"

enum { MAX_TERMS = 16 };

typedef enum { FACTOR_TIME, FACTOR_SPACE, FACTOR_MIXED, FACTOR_COUNT } Factor;

/* weight * time * space * mixed. A factor that is absent is the number 1. */
typedef struct {
  double weight;
  const Formula *factor[FACTOR_COUNT];
} Term;

typedef struct {
  int count;
  Term term[MAX_TERMS];
} Terms;

typedef enum {
  EXPAND_PRODUCTS, /* only distribute single terms over sums: safe wherever the formula is finite */
  EXPAND_FULLY     /* also products of sums, powers, `if`, and exp, sin and cos of sums */
} Expansion;

/* Constants and dials count as time. */
Factor formula_factor_kind(const Formula *formula);

/* No two terms share time and mixed factors, or space and mixed factors. What would take too many terms
 * stays whole, as a mixed factor. False when memory or the store runs out. */
bool formula_expand(FormulaStore *store, const Formula *formula, Expansion expansion, Terms *terms);

/* a * b, a / b or a^b as powers of distinct factors in a fixed order, so that equal products are one
 * formula however they were bracketed. A long product is left as it is. */
const Formula *formula_sorted_product(FormulaStore *store, Operation operation, const Formula *a,
                                      const Formula *b);

/* The sum of the terms, with each mixed factor taken out once. */
const Formula *terms_sum(FormulaStore *store, const Terms *terms);

#endif
