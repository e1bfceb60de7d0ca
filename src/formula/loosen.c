#include "formula/loosen.h"

#include <math.h>

#include "formula/node.h"

typedef struct {
  const FormulaDomain *domain;
  double share;
} Looseness;

static bool is_comparison(const Formula *node) {
  return node->operation == OP_LESS || node->operation == OP_LESS_EQUAL || node->operation == OP_EQUAL;
}

/* 0 without a bound. */
static double magnitude_of(const Formula *formula, const FormulaDomain *domain) {
  Pool pool = {0};
  Encloser *encloser = encloser_create(&pool, formula);
  double magnitude = encloser ? interval_magnitude(enclose(encloser, domain).range) : 0;
  pool_free(&pool);
  return isfinite(magnitude) ? magnitude : 0;
}

/* A side that is steep somewhere must not blur its comparison with a small number. */
static const Formula *margin_for(FormulaStore *store, const Formula *node, const Looseness *looseness) {
  double a = magnitude_of(node->operand[0], looseness->domain),
         b = magnitude_of(node->operand[1], looseness->domain);
  double margin = looseness->share * fmax(a, b), least = fmin(a, b);
  return formula_number(store, least > 0 ? fmin(margin, sqrt(looseness->share) * least) : margin);
}

static const Formula *loosen_node(FormulaStore *store, const Formula *node,
                                  const Formula *const images[MAX_OPERANDS], const void *context) {
  if (!is_comparison(node))
    return formula_rebuild(store, node, images);
  const Formula *gap = formula_subtract(store, images[0], images[1]),
                *margin = margin_for(store, node, context);
  if (node->operation == OP_LESS)
    return formula_apply(store, OP_LESS, formula_add(store, gap, margin), formula_number(store, 0), NULL);
  return formula_apply(store, OP_LESS_EQUAL,
                       node->operation == OP_EQUAL ? formula_call(store, OP_ABS, gap) : gap, margin, NULL);
}

const Formula *formula_loosen(FormulaStore *store, const Formula *formula, const FormulaDomain *domain,
                              double share) {
  return formula_transform(store, formula, loosen_node, &(Looseness){domain, share});
}

bool formula_compares(const Formula *formula) {
  FormulaOrder *order = formula_order_create(&formula, 1);
  bool compares = !order;
  for (int i = 0; order && i < order->count; i++)
    compares |= is_comparison(order->nodes[i].node);
  formula_order_free(order);
  return compares;
}
