/* Comparisons that rounding cannot decide. */
#ifndef WGHEAT_FORMULA_LOOSEN_H
#define WGHEAT_FORMULA_LOOSEN_H

#include "formula/enclose.h"

/* The formula in which two sides of a comparison are equal if they differ by less than `share` of the largest
 * that either gets in the domain. So x == 0.2 and x >= 0.2 hold on a whole wall, and x > 0.2 nowhere on it.
 * NULL when memory runs out. */
const Formula *formula_loosen(FormulaStore *store, const Formula *formula, const FormulaDomain *domain,
                              double share);

/* Whether a formula compares anything. */
bool formula_compares(const Formula *formula);

#endif
