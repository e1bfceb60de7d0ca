/* The store of nodes, and the builders that keep formulas small. */
#include <math.h>
#include <string.h>

#include "base/limits.h"
#include "formula/hash.h"
#include "formula/node.h"

enum { NODES_A_BLOCK = 256 };

FormulaStore *formula_store_create(void) {
  return POOL_OWNER(FormulaStore);
}

void formula_store_free(FormulaStore *store) {
  if (!store)
    return;
  for (size_t i = 0; i < store->slot_count; i++)
    if (store->slots[i])
      formula_order_free(store->slots[i]->order);
  pool_free(&store->pool);
}

static bool same_node(const Formula *a, const Formula *b) {
  return a->hash == b->hash && a->operation == b->operation && a->table == b->table && a->dial == b->dial &&
         hash_bits(a->number) == hash_bits(b->number) && !memcmp(a->operand, b->operand, sizeof a->operand);
}

static Formula **find_slot(Formula **slots, size_t slot_count, const Formula *node) {
  size_t i = node->hash & (slot_count - 1);
  while (slots[i] && !same_node(slots[i], node))
    i = (i + 1) & (slot_count - 1);
  return &slots[i];
}

static bool grow_slots(FormulaStore *store) {
  size_t count = store->slot_count ? 2 * store->slot_count : NODES_A_BLOCK;
  Formula **slots = POOL_NEW(&store->pool, Formula *, count);
  if (!slots)
    return false;
  for (size_t i = 0; i < store->slot_count; i++)
    if (store->slots[i])
      *find_slot(slots, count, store->slots[i]) = store->slots[i];
  pool_release(&store->pool, store->slots);
  store->slots = slots;
  store->slot_count = count;
  return true;
}

static Formula *new_node(FormulaStore *store) {
  if (store->node_count >= LIMIT_FORMULA_NODES)
    return NULL;
  if (store->spare_count == 0) {
    store->spare = POOL_NEW(&store->pool, Formula, NODES_A_BLOCK);
    if (!store->spare)
      return NULL;
    store->spare_count = NODES_A_BLOCK;
  }
  store->node_count++;
  return &store->spare[--store->spare_count];
}

/* The store's one copy of `node`. */
static const Formula *intern(FormulaStore *store, Formula *node) {
  node->hash =
      hash_mix(hash_mix(0, node->operation), node->table ? node->table->hash : hash_bits(node->number));
  for (int i = 0; i < MAX_OPERANDS && node->operand[i]; i++) {
    node->hash = hash_mix(node->hash, node->operand[i]->hash);
    node->uses |= node->operand[i]->uses;
  }
  if (2 * store->node_count >= store->slot_count && !grow_slots(store))
    return NULL;
  Formula **slot = find_slot(store->slots, store->slot_count, node);
  if (!*slot) {
    *slot = new_node(store);
    if (*slot)
      memcpy(*slot, node, sizeof *node);
  }
  return *slot;
}

const Formula *formula_number(FormulaStore *store, double value) {
  double canonical = isnan(value) ? NAN : value == 0 ? 0 : value;
  return intern(store, &(Formula){.operation = OP_NUMBER, .number = canonical});
}

const Formula *formula_variable(FormulaStore *store, Variable variable) {
  return intern(store, &(Formula){.operation = OP_VARIABLE, .uses = 1U << variable, .number = variable});
}

/* A thermostat gets its law later, and that reads the thermostat itself. */
const Formula *formula_dial(FormulaStore *store, const Dial *dial) {
  uint64_t identity = hash_mix(dial->kind, dial->owner >= 0 ? (uint64_t)dial->owner : dial->law->hash);
  bool is_reading = dial->kind == DIAL_PROBE || dial->kind == DIAL_CONTROL;
  return intern(store, &(Formula){.operation = OP_DIAL,
                                  .uses = USES_T | USES_DIAL | (is_reading ? USES_READING : 0),
                                  .number = (double)(identity >> 11),
                                  .dial = dial});
}

bool formula_is_number(const Formula *formula, double value) {
  return formula && formula->operation == OP_NUMBER && formula->number == value;
}

bool formula_is_integer(const Formula *formula, int largest_size) {
  return formula && formula_is_number(formula, floor(formula->number)) &&
         fabs(formula->number) <= largest_size;
}

bool formula_is_zero(const Formula *formula) {
  return formula_is_number(formula, 0);
}

unsigned formula_uses(const Formula *formula) {
  return formula ? formula->uses : 0;
}

uint64_t formula_hash(const Formula *formula) {
  return formula ? formula->hash : 0;
}

double formula_node_value(const Formula *node, double a, double b, double c) {
  if (node->operation == OP_NUMBER)
    return node->number;
  if (node->table)
    return node->operation == OP_TABLE ? table_value(node->table, a) : table_slope(node->table, a);
  return operation_value(node->operation, a, b, c);
}

/* Interns `node`, or its value if all its operands are numbers. */
static const Formula *fold(FormulaStore *store, Formula *node) {
  double values[MAX_OPERANDS] = {0};
  for (int i = 0; i < MAX_OPERANDS && node->operand[i]; i++) {
    if (node->operand[i]->uses)
      return intern(store, node);
    values[i] = node->operand[i]->number;
  }
  return formula_number(store, formula_node_value(node, values[0], values[1], values[2]));
}

static const Formula *binary(FormulaStore *store, Operation operation, const Formula *a, const Formula *b) {
  return a && b ? fold(store, &(Formula){.operation = operation, .operand = {a, b}}) : NULL;
}

/* Operands that commute are kept in one order, with a number first. */
static bool in_order(const Formula *a, const Formula *b) {
  return !a->uses || (b->uses && a->hash <= b->hash);
}

const Formula *formula_add(FormulaStore *store, const Formula *a, const Formula *b) {
  if (!a || !b)
    return NULL;
  if (formula_is_zero(a) || formula_is_zero(b))
    return formula_is_zero(a) ? b : a;
  return in_order(a, b) ? binary(store, OP_ADD, a, b) : binary(store, OP_ADD, b, a);
}

const Formula *formula_subtract(FormulaStore *store, const Formula *a, const Formula *b) {
  if (formula_is_zero(b))
    return a;
  if (formula_is_zero(a))
    return formula_multiply(store, formula_number(store, -1), b);
  return a && a == b && a->uses ? formula_number(store, 0) : binary(store, OP_SUBTRACT, a, b);
}

const Formula *formula_multiply(FormulaStore *store, const Formula *a, const Formula *b) {
  if (!a || !b)
    return NULL;
  const Formula *first = in_order(a, b) ? a : b, *second = first == a ? b : a;
  if (!first->uses && second->operation == OP_MULTIPLY && !second->operand[0]->uses &&
      isnormal(first->number * second->operand[0]->number)) {
    first = formula_number(store, first->number * second->operand[0]->number);
    second = second->operand[1];
  }
  if (formula_is_number(first, 1))
    return second;
  return formula_is_zero(first) && second->uses ? first : binary(store, OP_MULTIPLY, first, second);
}

const Formula *formula_divide(FormulaStore *store, const Formula *a, const Formula *b) {
  if (formula_is_number(b, 1) || (formula_is_zero(a) && formula_uses(b)))
    return a;
  return binary(store, OP_DIVIDE, a, b);
}

const Formula *formula_power(FormulaStore *store, const Formula *a, const Formula *b) {
  if (formula_is_number(b, 1))
    return a;
  return formula_is_zero(b) && formula_uses(a) ? formula_number(store, 1) : binary(store, OP_POWER, a, b);
}

static const Formula *choose(FormulaStore *store, const Formula *condition, const Formula *a,
                             const Formula *b) {
  if (!condition || !a || !b)
    return NULL;
  if (!condition->uses)
    return isnan(condition->number) ? condition : condition->number != 0 ? a : b;
  if (formula_is_zero(a) && a == b)
    return a;
  return intern(store, &(Formula){.operation = OP_IF, .operand = {condition, a, b}});
}

const Formula *formula_call(FormulaStore *store, Operation operation, const Formula *a) {
  return formula_table(store, operation, NULL, a);
}

const Formula *formula_table(FormulaStore *store, Operation operation, const Table *table, const Formula *a) {
  return a ? fold(store, &(Formula){.operation = operation, .operand = {a}, .table = table}) : NULL;
}

const Formula *formula_apply(FormulaStore *store, Operation operation, const Formula *a, const Formula *b,
                             const Formula *c) {
  switch (operation) {
  case OP_ADD:
    return formula_add(store, a, b);
  case OP_SUBTRACT:
    return formula_subtract(store, a, b);
  case OP_MULTIPLY:
    return formula_multiply(store, a, b);
  case OP_DIVIDE:
    return formula_divide(store, a, b);
  case OP_POWER:
    return formula_power(store, a, b);
  case OP_IF:
    return choose(store, a, b, c);
  default:
    return operation_info(operation)->arity == 1 ? formula_call(store, operation, a)
                                                 : binary(store, operation, a, b);
  }
}

const Formula *formula_rebuild(FormulaStore *store, const Formula *node,
                               const Formula *const operands[MAX_OPERANDS]) {
  if (node->operation == OP_NUMBER)
    return formula_number(store, node->number);
  if (node->operation == OP_VARIABLE)
    return formula_variable(store, (Variable)node->number);
  if (node->dial)
    return formula_dial(store, node->dial);
  if (node->table)
    return formula_table(store, node->operation, node->table, operands[0]);
  return formula_apply(store, node->operation, operands[0], operands[1], operands[2]);
}
