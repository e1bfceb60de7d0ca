/* Products in a canonical form. */
#include <math.h>
#include <stdlib.h>

#include "formula/terms.h"

enum { MAX_PARTS = 48, LARGEST_EXPONENT = 16 };

typedef struct {
  const Formula *base;
  double exponent;
} Power;

/* Opens products, quotients and whole powers until only other formulas are left. */
static bool flatten(Power parts[MAX_PARTS], int *count) {
  for (int i = 0; i < *count;) {
    const Formula *node = parts[i].base;
    double exponent = parts[i].exponent;
    if (node->operation == OP_POWER && formula_is_integer(node->operand[1], LARGEST_EXPONENT)) {
      parts[i] = (Power){node->operand[0], exponent * node->operand[1]->number};
      TRY(fabs(parts[i].exponent) <= LARGEST_EXPONENT);
    } else if (node->operation == OP_MULTIPLY || node->operation == OP_DIVIDE) {
      TRY(*count < MAX_PARTS);
      parts[i].base = node->operand[0];
      parts[(*count)++] = (Power){node->operand[1], node->operation == OP_DIVIDE ? -exponent : exponent};
    } else {
      i++;
    }
  }
  return true;
}

static int by_hash(const void *a, const void *b) {
  uint64_t first = ((const Power *)a)->base->hash, second = ((const Power *)b)->base->hash;
  return (first > second) - (first < second);
}

const Formula *formula_sorted_product(FormulaStore *store, Operation operation, const Formula *a,
                                      const Formula *b) {
  const Formula *product = formula_apply(store, operation, a, b, NULL), *one = formula_number(store, 1);
  Power parts[MAX_PARTS] = {{product, 1}};
  int count = 1;
  if (!product || !flatten(parts, &count))
    return product;
  qsort(parts, (size_t)count, sizeof *parts, by_hash);
  const Formula *above = one, *below = one;
  for (int i = 0; i < count; i++) {
    if (i + 1 < count && parts[i + 1].base == parts[i].base) {
      parts[i + 1].exponent += parts[i].exponent;
      continue;
    }
    const Formula **side = parts[i].exponent < 0 ? &below : &above;
    const Formula *power =
        formula_power(store, parts[i].base, formula_number(store, fabs(parts[i].exponent)));
    *side = formula_multiply(store, *side, power);
  }
  return formula_divide(store, above, below);
}
