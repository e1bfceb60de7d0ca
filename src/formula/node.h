/* The inside of formulas, for this folder only. */
#ifndef WGHEAT_FORMULA_NODE_H
#define WGHEAT_FORMULA_NODE_H

#include "base/pool.h"
#include "formula/dial.h"
#include "formula/operation.h"
#include "formula/table.h"

typedef struct FormulaOrder FormulaOrder;

struct Formula {
  Operation operation;
  unsigned uses;
  const Formula *operand[MAX_OPERANDS]; /* NULL beyond the arity */
  double number;                        /* a number's value, or a variable's index */
  const Table *table;
  const Dial *dial;
  uint64_t hash;
  FormulaOrder *_Atomic order; /* made by the first formula_value */
};

struct FormulaStore {
  Pool pool;
  Formula **slots; /* every node, by open addressing on its hash */
  size_t slot_count, node_count;
  Formula *spare; /* spare_count nodes not handed out yet */
  size_t spare_count;
  TableFile *table_files;
  LIST(Dial *) dials;
  int parse_depth; /* here, so that it counts on through the parameters that a formula names */
};

/* Builders like those of formula.h. Operands beyond the arity are ignored. */
const Formula *formula_apply(FormulaStore *store, Operation operation, const Formula *a, const Formula *b,
                             const Formula *c);
const Formula *formula_call(FormulaStore *store, Operation operation, const Formula *a);
const Formula *formula_table(FormulaStore *store, Operation operation, const Table *table, const Formula *a);

const Formula *formula_dial(FormulaStore *store, const Dial *dial);

/* The operation of `node` on other operands. `node` may belong to another store. */
const Formula *formula_rebuild(FormulaStore *store, const Formula *node,
                               const Formula *const operands[MAX_OPERANDS]);

/* A rule is one of our own formula texts, with x, y and z standing for arguments. */
const Formula *formula_parse_rule(FormulaStore *store, const char *rule);
const Formula *formula_from_rule(FormulaStore *store, const char *rule,
                                 const Formula *const arguments[MAX_OPERANDS]);

bool formula_is_number(const Formula *formula, double value);
bool formula_is_integer(const Formula *formula, int largest_size);

/* The value of a node other than a variable, from those of its operands. */
double formula_node_value(const Formula *node, double a, double b, double c);

typedef struct {
  const Formula *node;
  int operand[MAX_OPERANDS]; /* places in the order; 0 beyond the arity */
} OrderedNode;

/* The nodes below some roots, each once and after its operands. Every pass over a formula is a loop over
 * this list, so none recurses and none visits a shared node twice. */
struct FormulaOrder {
  Pool pool;
  int count;
  OrderedNode *nodes;
  int *places; /* place_count: a hash table of place + 1 */
  size_t place_count, capacity;
};

/* NULL when memory runs out or a root is NULL. A single root comes last. */
FormulaOrder *formula_order_create(const Formula *const *roots, int root_count);
void formula_order_free(FormulaOrder *order);

/* The order of one formula, which keeps it. NULL when memory runs out. */
const FormulaOrder *formula_remembered_order(const Formula *formula);

/* -1 for a node that is not in the order. */
int formula_order_place(const FormulaOrder *order, const Formula *node);

/* Fills order->count values. */
void formula_order_evaluate(const FormulaOrder *order, const double variables[VARIABLE_COUNT],
                            double *values);

/* Gives a node's image from the node and the images of its operands, or NULL on failure. */
typedef const Formula *FormulaVisitor(FormulaStore *store, const Formula *node,
                                      const Formula *const images[MAX_OPERANDS], const void *context);

/* The image of `formula`, built from the leaves up. */
const Formula *formula_transform(FormulaStore *store, const Formula *formula, FormulaVisitor *visit,
                                 const void *context);

#endif
