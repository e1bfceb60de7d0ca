#include "formula/separate.h"

#include "formula/terms.h"

static bool sort_terms(FormulaStore *store, const Formula *formula, const Terms *terms,
                       Separation *separation) {
  Terms rest = {0};
  for (const Term *term = terms->term; term < terms->term + terms->count; term++) {
    if (!formula_is_number(term->factor[FACTOR_MIXED], 1) || separation->count == SEPARATION_MAX_TERMS) {
      rest.term[rest.count++] = *term;
      continue;
    }
    const Formula *space =
        formula_multiply(store, formula_number(store, term->weight), term->factor[FACTOR_SPACE]);
    TRY(space);
    if (formula_is_zero(space))
      continue;
    separation->time[separation->count] = term->factor[FACTOR_TIME];
    separation->space[separation->count++] = space;
  }
  separation->rest = rest.count == terms->count ? formula : terms_sum(store, &rest);
  return separation->rest;
}

bool formula_separate(FormulaStore *store, const Formula *formula, Separation *separation, Error *error) {
  Terms terms;
  *separation = (Separation){0};
  return (formula_expand(store, formula, EXPAND_FULLY, &terms) &&
          sort_terms(store, formula, &terms, separation)) ||
         FAIL_INPUT(error, NO_ORIGIN, "the formulas and their derivatives are too large; simplify them");
}

bool formula_summands(FormulaStore *store, const Formula *formula, bool boldly,
                      Summand summands[MAX_SUMMANDS], int *count) {
  Separation split = {.rest = formula};
  Terms terms;
  TRY((!boldly || formula_separate(store, formula, &split, &(Error){0})) &&
      formula_expand(store, split.rest, EXPAND_PRODUCTS, &terms));
  for (*count = 0; *count < split.count; ++*count)
    summands[*count] = (Summand){split.time[*count], split.space[*count]};
  for (const Term *term = terms.term; term < terms.term + terms.count; term++) {
    const Formula *shape = formula_multiply(store, term->factor[FACTOR_SPACE], term->factor[FACTOR_MIXED]);
    TRY(shape = formula_multiply(store, formula_number(store, term->weight), shape));
    if (!formula_is_zero(shape))
      summands[(*count)++] = (Summand){term->factor[FACTOR_TIME], shape};
  }
  return true;
}
