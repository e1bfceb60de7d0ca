#include "formula/dial.h"

#include "base/limits.h"
#include "formula/node.h"

enum { PLACELESS = USES_T | USES_DIAL | USES_READING };

static Dial *find_or_add(FormulaStore *store, Dial wanted) {
  for (int i = 0; i < store->dials.count; i++) {
    Dial *dial = store->dials.items[i];
    if (dial->kind == wanted.kind && dial->owner == wanted.owner &&
        (wanted.owner >= 0 || dial->law == wanted.law))
      return dial;
  }
  Dial *dial = store->dials.count < LIMIT_DIALS ? POOL_NEW(&store->pool, Dial, 1) : NULL;
  if (!dial)
    return NULL;
  *dial = wanted;
  dial->range = (Interval){-INFINITY, INFINITY};
  dial->node = formula_dial(store, dial);
  /* NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers */
  return dial->node && LIST_ADD(&store->pool, store->dials, dial) ? dial : NULL;
}

Dial *dial_of_owner(FormulaStore *store, DialKind kind, int owner) {
  return find_or_add(store, (Dial){.kind = kind, .owner = owner});
}

Dial *const *dial_list(const FormulaStore *store, int *count) {
  *count = store->dials.count;
  return store->dials.items;
}

bool dial_set_hysteresis(FormulaStore *store, Dial *latch, const Formula *measure, const Formula *on,
                         const Formula *off) {
  latch->law =
      formula_apply(store, OP_IF, latch->node, formula_apply(store, OP_LESS_EQUAL, measure, off, NULL),
                    formula_apply(store, OP_LESS, measure, on, NULL));
  latch->margin = formula_subtract(store, measure, formula_apply(store, OP_IF, latch->node, off, on));
  latch->range = (Interval){0, 1};
  return latch->law && latch->margin;
}

static bool follows_readings_alone(const Formula *formula) {
  return formula && formula->uses & USES_READING && !(formula->uses & ~(unsigned)PLACELESS);
}

/* `pattern` has the label and the origin. */
static const Formula *stand_in(FormulaStore *store, const Dial *pattern, DialKind kind, const Formula *law) {
  if (!law)
    return NULL;
  Dial wanted = {.kind = kind, .owner = -1, .law = law, .label = pattern->label, .origin = pattern->origin};
  if (kind == DIAL_LATCH)
    wanted.margin =
        law->operand[1] ? formula_subtract(store, law->operand[0], law->operand[1]) : law->operand[0];
  const Dial *dial = kind == DIAL_DRIVE || wanted.margin ? find_or_add(store, wanted) : NULL;
  return dial ? dial->node : NULL;
}

static const Formula *latch_jumps(FormulaStore *store, const Formula *node,
                                  const Formula *const images[MAX_OPERANDS], const void *pattern) {
  const Formula *image = formula_rebuild(store, node, images);
  Operation operation = node->operation;
  if (!follows_readings_alone(image))
    return image;
  if (operation == OP_MOD || operation == OP_FMOD) { /* a - b floor(a / b) */
    const Formula *turns = formula_call(store, operation == OP_MOD ? OP_FLOOR : OP_TRUNC,
                                        formula_divide(store, images[0], images[1]));
    return formula_subtract(store, images[0],
                            formula_multiply(store, images[1], stand_in(store, pattern, DIAL_LATCH, turns)));
  }
  return operation_is_step(operation) || operation == OP_EQUAL ? stand_in(store, pattern, DIAL_LATCH, image)
                                                               : image;
}

static const Formula *as_drive(FormulaStore *store, const Dial *pattern, const Formula *formula) {
  return follows_readings_alone(formula) ? stand_in(store, pattern, DIAL_DRIVE, formula) : formula;
}

static const Formula *isolate_drives(FormulaStore *store, const Formula *node,
                                     const Formula *const images[MAX_OPERANDS], const void *pattern) {
  const Formula *operands[MAX_OPERANDS] = {0};
  if (follows_readings_alone(node) || !(node->uses & USES_READING))
    return node;
  for (int k = 0; k < MAX_OPERANDS && node->operand[k]; k++)
    operands[k] = as_drive(store, pattern, images[k]);
  return formula_rebuild(store, node, operands);
}

const Formula *formula_attach_dials(FormulaStore *store, const Formula *formula, bool with_drives,
                                    const char *label, Origin origin) {
  if (!(formula_uses(formula) & USES_READING))
    return formula;
  Dial pattern = {.label = label, .origin = origin};
  formula = formula_transform(store, formula, latch_jumps, &pattern);
  return with_drives ? as_drive(store, &pattern, formula_transform(store, formula, isolate_drives, &pattern))
                     : formula;
}

bool formula_reads_dial(const Formula *formula, const Dial *dial) {
  const FormulaOrder *order = formula_uses(formula) & USES_DIAL ? formula_remembered_order(formula) : NULL;
  return order && formula_order_place(order, dial->node) >= 0;
}

static double posed_value(const Dial *dial, double level, double fraction) {
  if (dial->kind == DIAL_PROBE)
    return level;
  if (dial->kind != DIAL_DRIVE && isfinite(interval_width(dial->range))) {
    double value = dial->range.low + fraction * interval_width(dial->range);
    return dial->kind == DIAL_LATCH ? round(value) : value;
  }
  double value = dial->law ? formula_value(dial->law, (double[VARIABLE_COUNT]){0}) : 1;
  return fmin(fmax(isfinite(value) ? value : 1, dial->range.low), dial->range.high);
}

void dials_pose(FormulaStore *store, double level, double fraction) {
  for (int i = 0; i < store->dials.count; i++)
    store->dials.items[i]->value = posed_value(store->dials.items[i], level, fraction);
}

static bool add_if_timed(Pool *pool, const Formula *formula, FormulaList *parts) {
  for (int i = 0; i < parts->count; i++)
    if (parts->items[i] == formula)
      return true;
  /* NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers */
  return formula_uses(formula) != USES_T || LIST_ADD(pool, *parts, formula);
}

bool formula_list_timed_parts(Pool *pool, const Formula *formula, FormulaList *parts) {
  const FormulaOrder *order = formula_remembered_order(formula);
  TRY(order && add_if_timed(pool, formula, parts));
  for (const OrderedNode *entry = order->nodes; entry < order->nodes + order->count; entry++)
    for (int k = 0; k < MAX_OPERANDS && entry->node->operand[k] && entry->node->uses != USES_T; k++)
      TRY(add_if_timed(pool, entry->node->operand[k], parts));
  return true;
}
