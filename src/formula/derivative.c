/* Substitution and symbolic derivatives. */
#include "formula/node.h"

/* `context` holds a replacement or NULL for each variable. */
static const Formula *replace_variables(FormulaStore *store, const Formula *node,
                                        const Formula *const images[MAX_OPERANDS], const void *context) {
  const Formula *const *replacements = context;
  if (node->operation == OP_VARIABLE && replacements[(int)node->number])
    return replacements[(int)node->number];
  return formula_rebuild(store, node, images);
}

const Formula *formula_substitute(FormulaStore *store, const Formula *formula, Variable variable,
                                  const Formula *replacement) {
  const Formula *replacements[VARIABLE_COUNT] = {0};
  replacements[variable] = replacement;
  return replacement ? formula_transform(store, formula, replace_variables, replacements) : NULL;
}

const Formula *formula_from_rule(FormulaStore *store, const char *rule,
                                 const Formula *const arguments[MAX_OPERANDS]) {
  const Formula *replacements[VARIABLE_COUNT] = {arguments[0], arguments[1], arguments[2]};
  return formula_transform(store, formula_parse_rule(store, rule), replace_variables, replacements);
}

/* outer * inner. Where a branch of `inner` is zero so is the product, even if `outer` is infinite there:
 * sqrt(max(x, 0)) has slope 0 for x < 0. */
static const Formula *chain(FormulaStore *store, const Formula *outer, const Formula *inner) {
  if (!inner || formula_is_zero(inner))
    return inner;
  const Formula *const *part = inner->operand;
  if (inner->operation != OP_IF || !(formula_is_zero(part[1]) || formula_is_zero(part[2])))
    return formula_multiply(store, outer, inner);
  bool first_is_zero = formula_is_zero(part[1]);
  const Formula *product = formula_multiply(store, outer, part[first_is_zero ? 2 : 1]);
  return formula_apply(store, OP_IF, part[0], first_is_zero ? part[1] : product,
                       first_is_zero ? product : part[2]);
}

static const Formula *function_derivative(FormulaStore *store, const Formula *node,
                                          const Formula *const slopes[MAX_OPERANDS]) {
  const Formula *sum = formula_number(store, 0);
  for (int i = 0; i < 2; i++) {
    const char *rule = operation_info(node->operation)->slope[i];
    if (rule && !formula_is_zero(slopes[i]))
      sum = formula_add(store, sum, chain(store, formula_from_rule(store, rule, node->operand), slopes[i]));
  }
  return sum;
}

static const Formula *differentiate(FormulaStore *store, const Formula *node,
                                    const Formula *const slopes[MAX_OPERANDS], const void *variable) {
  if (!(node->uses & 1U << *(const Variable *)variable))
    return formula_number(store, 0);
  const Formula *a = node->operand[0], *b = node->operand[1], *da = slopes[0], *db = slopes[1];
  switch (node->operation) {
  case OP_VARIABLE:
    return formula_number(store, 1);
  case OP_ADD:
  case OP_SUBTRACT:
    return formula_apply(store, node->operation, da, db, NULL);
  case OP_MULTIPLY:
    return formula_add(store, chain(store, b, da), chain(store, a, db));
  case OP_DIVIDE: /* (a / b)' = (a' - (a / b) b') / b, which never forms b^2 */
    return formula_divide(store, formula_subtract(store, da, chain(store, node, db)), b);
  case OP_IF:
    return formula_apply(store, OP_IF, a, db, slopes[2]);
  case OP_MIN:
    return formula_apply(store, OP_IF, formula_apply(store, OP_LESS, a, b, NULL), da, db);
  case OP_MAX:
    return formula_apply(store, OP_IF, formula_apply(store, OP_LESS, b, a, NULL), da, db);
  case OP_TABLE:
    return chain(store, formula_table(store, OP_TABLE_SLOPE, node->table, a), da);
  default:
    return function_derivative(store, node, slopes);
  }
}

const Formula *formula_derivative(FormulaStore *store, const Formula *formula, Variable variable) {
  return formula_transform(store, formula, differentiate, &variable);
}
