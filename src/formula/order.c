/* Passes over the graph of a formula: ordering, evaluation at a point, and transformation. */
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "formula/node.h"

enum { VALUES_ON_STACK = 1024 };

static int *find_place(const FormulaOrder *order, const Formula *node) {
  size_t i = node->hash & (order->place_count - 1);
  while (order->places[i] && order->nodes[order->places[i] - 1].node != node)
    i = (i + 1) & (order->place_count - 1);
  return &order->places[i];
}

int formula_order_place(const FormulaOrder *order, const Formula *node) {
  return *find_place(order, node) - 1;
}

/* Makes room for one more node. */
static bool make_room(FormulaOrder *order) {
  size_t needed = (size_t)order->count + 1;
  order->nodes = pool_reserve(&order->pool, order->nodes, &order->capacity, needed, sizeof *order->nodes);
  if (!order->nodes || 2 * needed <= order->place_count)
    return order->nodes;
  pool_release(&order->pool, order->places);
  order->place_count = order->place_count ? 2 * order->place_count : 32;
  order->places = POOL_NEW(&order->pool, int, order->place_count);
  for (int i = 0; order->places && i < order->count; i++)
    *find_place(order, order->nodes[i].node) = i + 1;
  return order->places;
}

/* Appends `node` if its operands are there, and otherwise returns one that is not. */
static const Formula *try_to_append(FormulaOrder *order, const Formula *node) {
  OrderedNode entry = {.node = node};
  for (int i = 0; i < MAX_OPERANDS && node->operand[i]; i++) {
    entry.operand[i] = formula_order_place(order, node->operand[i]);
    if (entry.operand[i] < 0)
      return node->operand[i];
  }
  int *place = find_place(order, node);
  if (!*place) {
    order->nodes[order->count++] = entry;
    *place = order->count;
  }
  return NULL;
}

static bool append_below(FormulaOrder *order, const Formula *root) {
  const Formula **waiting = NULL;
  size_t waiting_count = 0, capacity = 0;
  for (const Formula *node = root; node;) {
    waiting = pool_reserve(&order->pool, waiting, &capacity, waiting_count + 1, sizeof(const Formula *));
    TRY(waiting && make_room(order));
    const Formula *missing = try_to_append(order, node);
    if (missing)
      waiting[waiting_count++] = node;
    node = missing ? missing : waiting_count ? waiting[--waiting_count] : NULL;
  }
  pool_release(&order->pool, waiting);
  return true;
}

FormulaOrder *formula_order_create(const Formula *const *roots, int root_count) {
  FormulaOrder *order = POOL_OWNER(FormulaOrder);
  bool ok = order && make_room(order);
  for (int i = 0; ok && i < root_count; i++)
    ok = roots[i] && append_below(order, roots[i]);
  if (!ok)
    formula_order_free(order);
  return ok ? order : NULL;
}

void formula_order_free(FormulaOrder *order) {
  if (order)
    pool_free(&order->pool);
}

void formula_order_evaluate(const FormulaOrder *order, const double variables[VARIABLE_COUNT],
                            double *values) {
  for (int i = 0; i < order->count; i++) {
    const Formula *node = order->nodes[i].node;
    const int *operand = order->nodes[i].operand;
    if (node->operation == OP_NUMBER)
      values[i] = node->number;
    else if (node->operation == OP_VARIABLE)
      values[i] = variables ? variables[(int)node->number] : NAN;
    else if (node->dial)
      values[i] = node->dial->value;
    else
      values[i] = formula_node_value(node, values[operand[0]], values[operand[1]], values[operand[2]]);
  }
}

/* Of threads that race to order a formula, the first keeps its result. */
const FormulaOrder *formula_remembered_order(const Formula *formula) {
  FormulaOrder *known = formula->order;
  if (known)
    return known;
  FormulaOrder *fresh = formula_order_create(&formula, 1);
  if (atomic_compare_exchange_strong(&((Formula *)formula)->order, &known, fresh))
    return fresh;
  formula_order_free(fresh);
  return known;
}

double formula_value(const Formula *formula, const double variables[VARIABLE_COUNT]) {
  if (!formula->uses)
    return formula->number;
  const FormulaOrder *order = formula_remembered_order(formula);
  if (!order)
    return NAN;
  double few[VALUES_ON_STACK];
  double *values = order->count <= VALUES_ON_STACK ? few : malloc((size_t)order->count * sizeof *values);
  if (!values)
    return NAN;
  formula_order_evaluate(order, variables, values);
  double value = values[order->count - 1];
  if (values != few)
    free(values);
  return value;
}

const Formula *formula_transform(FormulaStore *store, const Formula *formula, FormulaVisitor *visit,
                                 const void *context) {
  FormulaOrder *order = formula_order_create(&formula, 1);
  const Formula **images = order ? POOL_NEW(&order->pool, const Formula *, order->count) : NULL;
  const Formula *image = NULL;
  for (int i = 0; images && i < order->count && (i == 0 || image); i++) {
    const int *operand = order->nodes[i].operand;
    const Formula *below[MAX_OPERANDS] = {images[operand[0]], images[operand[1]], images[operand[2]]};
    image = images[i] = visit(store, order->nodes[i].node, below, context);
  }
  formula_order_free(order);
  return image;
}
