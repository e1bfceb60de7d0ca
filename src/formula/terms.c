#include "formula/terms.h"

#include <math.h>
#include <string.h>

enum { NODE_BUDGET = 100000, LARGEST_POWER = 64, LARGEST_POWER_OF_SUM = 4, FASTEST_GROWTH = 20 };

/* The terms of one node, at their own length. */
typedef struct {
  int count;
  Term *term;
} KeptTerms;

typedef struct {
  FormulaStore *store;
  Expansion expansion;
  const Formula *zero, *one;
  FormulaOrder *order;
  KeptTerms *kept; /* for each place in the order */
} Expander;

/* Below, false means that a node is better left whole: it takes too many terms, or the store is full. */

Factor formula_factor_kind(const Formula *formula) {
  if (!(formula->uses & ~(unsigned)(USES_T | USES_DIAL | USES_READING)))
    return FACTOR_TIME;
  return formula->uses & ~(unsigned)(USES_POSITION | USES_NORMAL) ? FACTOR_MIXED : FACTOR_SPACE;
}

static const Formula *weighted(FormulaStore *store, const Term *term, Factor factor) {
  return formula_multiply(store, formula_number(store, term->weight), term->factor[factor]);
}

static Term whole_term(const Expander *expander, const Formula *node) {
  Term term = {1, {expander->one, expander->one, expander->one}};
  if (node->uses)
    term.factor[formula_factor_kind(node)] = node;
  else
    term.weight = node->number;
  return term;
}

/* Adds `other` to `term` if they differ at most in the factor `summed`. */
static bool merge(FormulaStore *store, Term *term, const Term *other, Factor summed) {
  for (Factor f = 0; f < FACTOR_COUNT; f++)
    TRY(f == summed || term->factor[f] == other->factor[f]);
  if (term->factor[summed] == other->factor[summed]) {
    term->weight += other->weight;
    return true;
  }
  const Formula *sum = formula_add(store, weighted(store, term, summed), weighted(store, other, summed));
  TRY(sum);
  term->factor[summed] = sum;
  term->weight = 1;
  return true;
}

static void merge_all(FormulaStore *store, Terms *terms, Factor summed) {
  for (int i = 0; i < terms->count; i++)
    for (int j = terms->count - 1; j > i; j--)
      if (merge(store, &terms->term[i], &terms->term[j], summed))
        terms->term[j] = terms->term[--terms->count];
}

static bool add_term(const Expander *expander, Terms *sum, Term term) {
  TRY(term.factor[FACTOR_TIME] && term.factor[FACTOR_SPACE] && term.factor[FACTOR_MIXED]);
  if (sum->count == MAX_TERMS)
    merge_all(expander->store, sum, FACTOR_TIME);
  for (int i = 0; i < sum->count; i++)
    if (merge(expander->store, &sum->term[i], &term, FACTOR_SPACE))
      return true;
  TRY(sum->count < MAX_TERMS);
  sum->term[sum->count++] = term;
  return true;
}

static bool add_scaled(const Expander *expander, Terms *sum, KeptTerms terms, double scale) {
  for (int i = 0; i < terms.count; i++) {
    Term term = terms.term[i];
    term.weight *= scale;
    TRY(add_term(expander, sum, term));
  }
  return true;
}

/* Adds a * b or a / b, factor by factor. */
static bool add_product(const Expander *expander, Terms *sum, Operation operation, Term a, Term b) {
  Term term = {.weight = operation_value(operation, a.weight, b.weight, 0)};
  TRY(isnormal(term.weight) || (term.weight == 0 && (a.weight == 0 || b.weight == 0)));
  for (Factor f = 0; f < FACTOR_COUNT; f++)
    term.factor[f] = formula_sorted_product(expander->store, operation, a.factor[f], b.factor[f]);
  return add_term(expander, sum, term);
}

static bool add_products(const Expander *expander, Terms *sum, Operation operation, KeptTerms a,
                         KeptTerms b) {
  for (int i = 0; i < a.count; i++)
    for (int j = 0; j < b.count; j++)
      TRY(add_product(expander, sum, operation, a.term[i], b.term[j]));
  return true;
}

static bool is_separated(const Expander *expander, KeptTerms terms) {
  for (int i = 0; i < terms.count; i++)
    TRY(terms.term[i].factor[FACTOR_MIXED] == expander->one);
  return true;
}

static bool expand_product(const Expander *expander, const Formula *node, KeptTerms a, KeptTerms b,
                           Terms *sum) {
  bool separates =
      expander->expansion == EXPAND_FULLY && is_separated(expander, a) && is_separated(expander, b);
  Term whole = whole_term(expander, node->operand[1]);
  if (b.count > 1 && (node->operation == OP_DIVIDE || (a.count > 1 && !separates)))
    b = (KeptTerms){1, &whole};
  return add_products(expander, sum, node->operation, a, b);
}

static bool expand_power(const Expander *expander, KeptTerms base, const Formula *exponent, Terms *power) {
  TRY(formula_is_integer(exponent, LARGEST_POWER));
  if (base.count == 1) {
    Term term = {.weight = pow(base.term->weight, exponent->number)};
    for (Factor f = 0; f < FACTOR_COUNT; f++)
      term.factor[f] = formula_sorted_product(expander->store, OP_POWER, base.term->factor[f], exponent);
    return isnormal(term.weight) && add_term(expander, power, term);
  }
  TRY(expander->expansion == EXPAND_FULLY && is_separated(expander, base));
  TRY(exponent->number > 0 && exponent->number <= LARGEST_POWER_OF_SUM &&
      add_scaled(expander, power, base, 1));
  for (int i = 1; i < (int)exponent->number; i++) {
    Terms lower = *power;
    power->count = 0;
    TRY(add_products(expander, power, OP_MULTIPLY, (KeptTerms){lower.count, lower.term}, base));
  }
  return true;
}

/* The condition goes into the factor of its own kind, which thus stays 0 where its branch is not taken. */
static bool expand_choice(const Expander *expander, const Formula *condition, const KeptTerms branches[2],
                          Terms *sum) {
  Factor kind = formula_factor_kind(condition);
  TRY(kind != FACTOR_MIXED);
  for (int side = 0; side < 2; side++) {
    TRY(is_separated(expander, branches[side]));
    for (int i = 0; i < branches[side].count; i++) {
      Term term = branches[side].term[i];
      const Formula *choices[2] = {expander->zero, expander->zero};
      choices[side] = term.factor[kind];
      term.factor[kind] = formula_apply(expander->store, OP_IF, condition, choices[0], choices[1]);
      TRY(isfinite(term.weight) && (term.weight == 0 || add_term(expander, sum, term)));
    }
  }
  return sum->count > 0;
}

static const Formula *sum_of_kept(const Expander *expander, KeptTerms kept) {
  Terms terms = {.count = kept.count};
  memcpy(terms.term, kept.term, (size_t)kept.count * sizeof *kept.term);
  merge_all(expander->store, &terms, FACTOR_TIME);
  return terms_sum(expander->store, &terms);
}

/* Keeps the `if`, and regroups each branch by itself. */
static bool regroup_choice(const Expander *expander, const Formula *condition, const KeptTerms branches[2],
                           Terms *sum) {
  const Formula *choice = formula_apply(expander->store, OP_IF, condition, sum_of_kept(expander, branches[0]),
                                        sum_of_kept(expander, branches[1]));
  return choice && add_term(expander, sum, whole_term(expander, choice));
}

/* Writes the terms as a(t) + b(x). */
static bool split_sum(const Expander *expander, KeptTerms terms, const Formula *parts[2]) {
  TRY(is_separated(expander, terms));
  parts[FACTOR_TIME] = parts[FACTOR_SPACE] = expander->zero;
  for (const Term *term = terms.term; term < terms.term + terms.count; term++) {
    Factor kind = term->factor[FACTOR_TIME] == expander->one ? FACTOR_SPACE : FACTOR_TIME;
    TRY(kind == FACTOR_SPACE || term->factor[FACTOR_SPACE] == expander->one);
    parts[kind] = formula_add(expander->store, parts[kind], weighted(expander->store, term, kind));
  }
  return parts[FACTOR_TIME] && parts[FACTOR_SPACE];
}

/* Adds weight * of_time(a) * of_space(b). */
static bool add_pair(const Expander *expander, Terms *sum, double weight, Operation of_time,
                     Operation of_space, const Formula *const parts[2]) {
  FormulaStore *store = expander->store;
  return add_term(expander, sum,
                  (Term){weight,
                         {formula_call(store, of_time, parts[FACTOR_TIME]),
                          formula_call(store, of_space, parts[FACTOR_SPACE]), expander->one}});
}

/* exp(a + b) = exp(a - a(0)) exp(b + a(0)): at the start, no factor overflows unless the whole does.
 * Later the first may, in a sharp front such as exp(1000 (t - x)), which therefore stays whole. */
static bool expand_exponential(const Expander *expander, const Formula *parts[2], Terms *sum) {
  FormulaStore *store = expander->store;
  const Formula *start = formula_substitute(store, parts[FACTOR_TIME], VARIABLE_T, expander->zero);
  const Formula *rate = formula_derivative(store, parts[FACTOR_TIME], VARIABLE_T);
  TRY(start && !start->uses && isfinite(start->number) && rate &&
      (rate->uses || rate->number <= FASTEST_GROWTH));
  parts[FACTOR_TIME] = formula_subtract(store, parts[FACTOR_TIME], start);
  parts[FACTOR_SPACE] = formula_add(store, parts[FACTOR_SPACE], start);
  return add_pair(expander, sum, 1, OP_EXP, OP_EXP, parts);
}

static bool expand_function(const Expander *expander, Operation operation, KeptTerms argument, Terms *sum) {
  const Formula *parts[2];
  TRY(expander->expansion == EXPAND_FULLY && split_sum(expander, argument, parts));
  if (operation == OP_EXP)
    return expand_exponential(expander, parts, sum);
  if (operation == OP_SIN)
    return add_pair(expander, sum, 1, OP_SIN, OP_COS, parts) &&
           add_pair(expander, sum, 1, OP_COS, OP_SIN, parts);
  return add_pair(expander, sum, 1, OP_COS, OP_COS, parts) &&
         add_pair(expander, sum, -1, OP_SIN, OP_SIN, parts);
}

static bool expand_node(const Expander *expander, const OrderedNode *entry, Terms *sum) {
  const Formula *node = entry->node;
  KeptTerms below[MAX_OPERANDS];
  for (int i = 0; i < MAX_OPERANDS; i++)
    below[i] = expander->kept[entry->operand[i]];
  if (node->operation == OP_MULTIPLY || node->operation == OP_DIVIDE)
    return expand_product(expander, node, below[0], below[1], sum); /* of any kind, to draw out the weight */
  TRY(formula_factor_kind(node) == FACTOR_MIXED);
  switch (node->operation) {
  case OP_ADD:
  case OP_SUBTRACT:
    return add_scaled(expander, sum, below[0], 1) &&
           add_scaled(expander, sum, below[1], node->operation == OP_ADD ? 1 : -1);
  case OP_POWER:
    return expand_power(expander, below[0], node->operand[1], sum);
  case OP_IF:
    return (expander->expansion == EXPAND_FULLY ? expand_choice : regroup_choice)(expander, node->operand[0],
                                                                                  below + 1, sum);
  case OP_EXP:
  case OP_SIN:
  case OP_COS:
    return expand_function(expander, node->operation, below[0], sum);
  default:
    return false;
  }
}

/* Leaves the terms of the last node in `terms`. */
static bool expand_in_order(Expander *expander, Terms *terms) {
  FormulaOrder *order = expander->order;
  size_t last_node = expander->store->node_count + NODE_BUDGET, kept_count = 0;
  expander->kept = POOL_NEW(&order->pool, KeptTerms, order->count);
  TRY(expander->kept);
  for (int i = 0; i < order->count; i++) {
    terms->count = 0;
    bool affordable = expander->store->node_count < last_node && kept_count < 10 * (size_t)NODE_BUDGET;
    if (!affordable || !expand_node(expander, &order->nodes[i], terms)) {
      terms->count = 1;
      terms->term[0] = whole_term(expander, order->nodes[i].node);
    }
    Term *copy = POOL_NEW(&order->pool, Term, terms->count);
    TRY(copy);
    expander->kept[i] =
        (KeptTerms){terms->count, memcpy(copy, terms->term, (size_t)terms->count * sizeof *copy)};
    kept_count += (size_t)terms->count;
  }
  return true;
}

bool formula_expand(FormulaStore *store, const Formula *formula, Expansion expansion, Terms *terms) {
  Expander expander = {.store = store,
                       .expansion = expansion,
                       .zero = formula_number(store, 0),
                       .one = formula_number(store, 1),
                       .order = formula_order_create(&formula, 1)};
  terms->count = 0;
  bool ok = expander.zero && expander.one && expander.order && expand_in_order(&expander, terms);
  formula_order_free(expander.order);
  for (int before = MAX_TERMS + 1; ok && terms->count < before;) {
    before = terms->count;
    merge_all(store, terms, FACTOR_TIME);
    merge_all(store, terms, FACTOR_SPACE);
  }
  return ok;
}

const Formula *terms_sum(FormulaStore *store, const Terms *terms) {
  const Formula *sum = formula_number(store, 0);
  bool done[MAX_TERMS] = {false};
  for (int i = 0; i < terms->count; i++) {
    const Formula *mixed = terms->term[i].factor[FACTOR_MIXED], *coefficient = formula_number(store, 0);
    if (done[i])
      continue;
    for (int j = i; j < terms->count; j++) {
      const Term *term = &terms->term[j];
      if (term->factor[FACTOR_MIXED] != mixed)
        continue;
      done[j] = true;
      coefficient = formula_add(
          store, coefficient,
          formula_multiply(store, weighted(store, term, FACTOR_TIME), term->factor[FACTOR_SPACE]));
    }
    sum = formula_add(store, sum, formula_multiply(store, coefficient, mixed));
  }
  return sum;
}
