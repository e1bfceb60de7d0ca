/* Compiling formulas. They are copied to a private store and regrouped there. Nodes of t alone become
 * scalars; nodes of position alone go to `prepare`, which caches those that `run` reads. */
#include <math.h>
#include <stdlib.h>

#include "formula/code.h"
#include "formula/terms.h"

enum { LARGEST_MULTIPLIED_POWER = 32 };

/* Rough costs for each point, in additions. */
enum { COST_OF_CACHE_ROW = 4, COST_OF_FUNCTION = 10 };

static const Formula *integer_power(FormulaStore *store, const Formula *base, int exponent) {
  const Formula *one = formula_number(store, 1), *power = one;
  for (int rest = abs(exponent); rest > 0; rest /= 2) {
    if (rest % 2)
      power = formula_multiply(store, power, base);
    base = formula_multiply(store, base, base);
  }
  return exponent < 0 ? formula_divide(store, one, power) : power;
}

/* Copies a node. Points have no curve parameter s. */
static const Formula *copy_node(FormulaStore *store, const Formula *node,
                                const Formula *const images[MAX_OPERANDS], const void *context) {
  (void)context;
  if (node->operation == OP_VARIABLE && node->uses == USES_S)
    return formula_number(store, NAN);
  return formula_rebuild(store, node, images);
}

static const Formula *cheapen_power(FormulaStore *store, const Formula *node,
                                    const Formula *const images[MAX_OPERANDS], const void *context) {
  if (node->operation == OP_POWER && formula_is_integer(images[1], LARGEST_MULTIPLIED_POWER))
    return integer_power(store, images[0], (int)images[1]->number);
  if (node->operation == OP_POWER && formula_is_number(images[1], 0.5))
    return formula_call(store, OP_SQRT, images[0]);
  return copy_node(store, node, images, context);
}

static const Formula *regroup(FormulaStore *store, const Formula *formula) {
  Terms terms;
  if (formula_factor_kind(formula) != FACTOR_MIXED)
    return formula;
  return formula_expand(store, formula, EXPAND_PRODUCTS, &terms) ? terms_sum(store, &terms) : NULL;
}

typedef struct {
  Slot slot;
  int last_reader;      /* the place of the last node that reads this one */
  bool read_by_prepare; /* it is an operand of a node of position alone */
  bool read_by_run;     /* of any other node, or is a root */
} NodePlan;

typedef struct {
  FormulaOrder *order;
  const Formula **roots; /* root_count */
  NodePlan *nodes;       /* for each place in the order */
  int root_count;
  double cost;
} Plan;

static Factor kind_at(const Plan *plan, int place) {
  return formula_factor_kind(plan->order->nodes[place].node);
}

static bool is_cached(const Plan *plan, int place) {
  return plan->nodes[place].read_by_run && kind_at(plan, place) == FACTOR_SPACE;
}

static void plan_readers(Plan *plan) {
  for (int i = 0; i < plan->order->count; i++) {
    const OrderedNode *entry = &plan->order->nodes[i];
    for (int k = 0; k < MAX_OPERANDS && entry->node->operand[k]; k++) {
      NodePlan *operand = &plan->nodes[entry->operand[k]];
      operand->last_reader = i;
      *(kind_at(plan, i) == FACTOR_SPACE ? &operand->read_by_prepare : &operand->read_by_run) = true;
    }
  }
  for (int r = 0; r < plan->root_count; r++) {
    int place = formula_order_place(plan->order, plan->roots[r]);
    plan->nodes[place].read_by_run = true;
    if (kind_at(plan, place) == FACTOR_MIXED)
      plan->nodes[place].slot = (Slot){BANK_VALUES, r};
  }
}

static bool make_plan(FormulaStore *store, const Formula *const *formulas, int count, bool regrouped,
                      Plan *plan) {
  *plan = (Plan){.roots = POOL_NEW(&store->pool, const Formula *, count), .root_count = count};
  TRY(plan->roots);
  for (int r = 0; r < count; r++) {
    const Formula *copy = formula_transform(store, formulas[r], copy_node, NULL);
    plan->roots[r] =
        formula_transform(store, copy && regrouped ? regroup(store, copy) : copy, cheapen_power, NULL);
  }
  plan->order = formula_order_create(plan->roots, count);
  TRY(plan->order);
  plan->nodes = POOL_NEW(&store->pool, NodePlan, plan->order->count);
  TRY(plan->nodes);
  plan_readers(plan);
  for (int i = 0; i < plan->order->count; i++) {
    const OperationInfo *info = operation_info(plan->order->nodes[i].node->operation);
    if (kind_at(plan, i) == FACTOR_MIXED)
      plan->cost += info->unary || info->binary ? COST_OF_FUNCTION : 1;
    plan->cost += is_cached(plan, i) ? COST_OF_CACHE_ROW : 0;
  }
  return true;
}

typedef struct {
  Pool *pool; /* the program's */
  FormulaProgram *program;
  Plan *plan;
  Routine *routine;
  int *free_registers; /* free_count of the routine's, with room for all */
  int free_count;
} Emitter;

static bool emit(Emitter *emitter, Code *code, Instruction instruction) {
  code->instructions =
      pool_reserve(emitter->pool, code->instructions, &code->capacity, code->count + 1, sizeof instruction);
  TRY(code->instructions);
  code->instructions[code->count++] = instruction;
  return true;
}

static bool emit_copy(Emitter *emitter, Slot from, Slot to) {
  return emit(emitter, &emitter->routine->rows,
              (Instruction){.operation = OP_VARIABLE, .result = to, .operand = {from, from, from}});
}

static Slot take_register(Emitter *emitter) {
  int row = emitter->free_count ? emitter->free_registers[--emitter->free_count]
                                : emitter->routine->register_count++;
  return (Slot){BANK_REGISTER, row};
}

static Instruction instruction_for(const Formula *node, Slot result) {
  return (Instruction){.operation = node->operation,
                       .result = result,
                       .number = node->number,
                       .table = node->table,
                       .dial = node->dial};
}

static bool emit_scalar(Emitter *emitter, int place) {
  const OrderedNode *entry = &emitter->plan->order->nodes[place];
  NodePlan *nodes = emitter->plan->nodes;
  bool is_t = entry->node->operation == OP_VARIABLE;
  nodes[place].slot = (Slot){BANK_SCALAR, is_t ? 0 : emitter->routine->scalar_count++};
  Instruction instruction = instruction_for(entry->node, nodes[place].slot);
  for (int k = 0; k < MAX_OPERANDS && entry->node->operand[k]; k++)
    instruction.operand[k] = nodes[entry->operand[k]].slot;
  return is_t || emit(emitter, &emitter->routine->scalars, instruction);
}

/* Where an operand is as a row. A scalar is spread over a register for this one use. */
static bool fetch_row(Emitter *emitter, int place, Slot *row) {
  *row = emitter->plan->nodes[place].slot;
  if (row->bank != BANK_SCALAR)
    return true;
  Slot scalar = *row;
  *row = take_register(emitter);
  return emit_copy(emitter, scalar, *row);
}

static void release_operands(Emitter *emitter, int place, const Instruction *instruction) {
  const OrderedNode *entry = &emitter->plan->order->nodes[place];
  for (int k = 0; k < MAX_OPERANDS && entry->node->operand[k]; k++) {
    NodePlan *operand = &emitter->plan->nodes[entry->operand[k]];
    bool ends = operand->slot.bank == BANK_SCALAR || operand->last_reader == place;
    if (ends && instruction->operand[k].bank == BANK_REGISTER) {
      emitter->free_registers[emitter->free_count++] = instruction->operand[k].row;
      operand->last_reader = -1; /* x * x frees its register once */
    }
  }
}

static Slot input_slot(Variable variable) {
  if (variable == VARIABLE_U || variable == VARIABLE_DAMAGE || variable == VARIABLE_ACROSS)
    return (Slot){variable == VARIABLE_U ? BANK_U : BANK_DAMAGE, 0};
  return (Slot){variable < VARIABLE_NX ? BANK_POSITION : BANK_NORMAL, (int)variable % 3};
}

static int find_gate(const Plan *plan, const OrderedNode *entry) {
  Operation operation = entry->node->operation;
  for (int k = 0; k < (operation == OP_MULTIPLY ? 2 : operation == OP_IF); k++)
    if (entry->node->operand[k]->uses == USES_T)
      return plan->nodes[entry->operand[k]].slot.row + 1;
  return 0;
}

static bool emit_row(Emitter *emitter, int place) {
  const OrderedNode *entry = &emitter->plan->order->nodes[place];
  NodePlan *node = &emitter->plan->nodes[place];
  if (is_cached(emitter->plan, place))
    node->slot = (Slot){BANK_CACHE, emitter->program->cache_width++};
  bool has_home = node->slot.bank != BANK_SCALAR;
  if (entry->node->operation == OP_VARIABLE) {
    Slot input = input_slot((Variable)entry->node->number);
    node->slot = has_home ? node->slot : input;
    return !has_home || emit_copy(emitter, input, node->slot);
  }
  node->slot = has_home ? node->slot : take_register(emitter);
  Instruction instruction = instruction_for(entry->node, node->slot);
  for (int k = 0; k < MAX_OPERANDS; k++) {
    instruction.operand[k] = instruction.operand[0];
    TRY(!entry->node->operand[k] || fetch_row(emitter, entry->operand[k], &instruction.operand[k]));
  }
  instruction.gate = find_gate(emitter->plan, entry);
  release_operands(emitter, place, &instruction);
  return emit(emitter, &emitter->routine->rows, instruction);
}

/* Emits the nodes of one kind, each after the scalars that it reads. */
static bool emit_routine(Emitter *emitter, Routine *routine, Factor kind) {
  const Plan *plan = emitter->plan;
  emitter->routine = routine;
  emitter->free_count = 0;
  routine->scalar_count = 1;
  for (int i = 0; i < plan->order->count; i++) {
    bool is_read = kind == FACTOR_SPACE ? plan->nodes[i].read_by_prepare : plan->nodes[i].read_by_run;
    if (kind_at(plan, i) == kind)
      TRY(emit_row(emitter, i));
    else if (kind_at(plan, i) == FACTOR_TIME && is_read)
      TRY(emit_scalar(emitter, i));
  }
  return true;
}

static bool emit_program(Emitter *emitter) {
  const Plan *plan = emitter->plan;
  TRY(emit_routine(emitter, &emitter->program->prepare, FACTOR_SPACE));
  TRY(emit_routine(emitter, &emitter->program->run, FACTOR_MIXED));
  for (int r = 0; r < plan->root_count; r++) {
    Slot slot = plan->nodes[formula_order_place(plan->order, plan->roots[r])].slot;
    if (slot.bank != BANK_VALUES || slot.row != r)
      TRY(emit_copy(emitter, slot, (Slot){BANK_VALUES, r}));
  }
  return true;
}

static FormulaProgram *compile(Pool *pool, Plan *plan) {
  Emitter emitter = {.pool = pool,
                     .program = POOL_NEW(pool, FormulaProgram, 1),
                     .plan = plan,
                     .free_registers = POOL_NEW(&plan->order->pool, int, plan->order->count + MAX_OPERANDS)};
  return emitter.program && emitter.free_registers && emit_program(&emitter) ? emitter.program : NULL;
}

FormulaProgram *formula_program_create(Pool *pool, const Formula *const *formulas, int formula_count) {
  FormulaStore *store = formula_store_create();
  FormulaProgram *program = NULL;
  Plan as_written = {0}, regrouped = {0};
  if (store && make_plan(store, formulas, formula_count, false, &as_written)) {
    bool gains =
        make_plan(store, formulas, formula_count, true, &regrouped) && regrouped.cost < as_written.cost;
    program = compile(pool, gains ? &regrouped : &as_written);
  }
  formula_order_free(as_written.order);
  formula_order_free(regrouped.order);
  formula_store_free(store);
  return program;
}
