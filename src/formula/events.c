/* A node that is not smooth has a state, a whole number such as the value of a comparison or the row of a
 * table, which moves with one continuous driver. Its events are where the state changes. Between the
 * events of its operands a linear driver is monotone, so bisection finds them all without a grid. */
#include "formula/events.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/limits.h"
#include "formula/node.h"

static const double SAME_TIME = 4e-14;  /* events closer than this, relatively, are one */
static const double WORK_LIMIT = 1.5e9; /* evaluations of a node */
enum { SAMPLES_A_RESOLUTION = 4, LEAST_SAMPLES = 4096 };

/* Between events. */
typedef enum { SHAPE_CONSTANT, SHAPE_LINEAR, SHAPE_CURVED } TimeShape;

typedef struct {
  FormulaEvent *items;
  size_t count, capacity;
} EventList;

typedef struct {
  double end, spacing, work;
  Origin origin;
  Error *error;
  Pool pool;
  FormulaOrder *all;
  TimeShape *shapes;   /* for each place in `all` */
  size_t *first_event; /* of each place in `found`, and one more */
  EventList found, pieces;
  FormulaOrder *below; /* the node being searched, which is its last */
  double *values;      /* room for all->count */
} Search;

typedef struct {
  double time, driver, state;
} Sample;

static bool is_switch(Operation operation) {
  return operation_is_step(operation) || operation == OP_MOD || operation == OP_FMOD;
}

static bool has_events(const Formula *node) {
  Operation operation = node->operation;
  return node->uses == USES_T && (is_switch(operation) || node->table || operation == OP_MIN ||
                                  operation == OP_MAX || operation == OP_ABS || operation == OP_ATAN2);
}

static TimeShape wider(TimeShape a, TimeShape b) {
  return a > b ? a : b;
}

static TimeShape operand_shape(const Search *search, const OrderedNode *entry, int k) {
  return entry->node->operand[k] ? search->shapes[entry->operand[k]] : SHAPE_CONSTANT;
}

static TimeShape driver_shape(const Search *search, const OrderedNode *entry) {
  TimeShape a = operand_shape(search, entry, 0), b = operand_shape(search, entry, 1);
  Operation operation = entry->node->operation;
  bool is_quotient = operation == OP_DIVIDE || operation == OP_MOD || operation == OP_FMOD;
  return is_quotient && b != SHAPE_CONSTANT ? SHAPE_CURVED : wider(a, b);
}

static TimeShape node_shape(const Search *search, const OrderedNode *entry) {
  Operation operation = entry->node->operation;
  TimeShape a = operand_shape(search, entry, 0), b = operand_shape(search, entry, 1);
  if (operation == OP_VARIABLE)
    return SHAPE_LINEAR;
  if (operation_is_step(operation) || operation == OP_EQUAL || operation == OP_TABLE_SLOPE)
    return SHAPE_CONSTANT;
  if (operation == OP_IF)
    return wider(b, operand_shape(search, entry, 2));
  if (operation == OP_MULTIPLY && (a == SHAPE_CONSTANT || b == SHAPE_CONSTANT))
    return wider(a, b);
  if (operation == OP_ADD || operation == OP_SUBTRACT || operation == OP_DIVIDE ||
      (has_events(entry->node) && operation != OP_ATAN2))
    return driver_shape(search, entry);
  return wider(a, b) == SHAPE_CONSTANT ? SHAPE_CONSTANT : SHAPE_CURVED;
}

static void evaluate(Search *search, double time) {
  formula_order_evaluate(search->below, (double[VARIABLE_COUNT]){[VARIABLE_T] = time}, search->values);
  search->work += search->below->count;
}

static Sample sample_at(Search *search, double time) {
  evaluate(search, time);
  const OrderedNode *entry = &search->below->nodes[search->below->count - 1];
  Operation operation = entry->node->operation;
  double a = search->values[entry->operand[0]], value = search->values[search->below->count - 1];
  double b = entry->node->operand[1] && operation != OP_ATAN2 ? search->values[entry->operand[1]] : 0;
  Sample sample = {time, a - b, operation_is_step(operation) ? value : a < b};
  if (operation == OP_MOD || operation == OP_FMOD)
    sample = (Sample){time, a / b, round((a - value) / b)};
  if (entry->node->table)
    sample.state = table_rows_up_to(entry->node->table, a);
  if (isnan(sample.state))
    sample.state = -DBL_MAX;
  return sample;
}

static bool append(Search *search, EventList *list, FormulaEvent event) {
  list->items = pool_reserve(&search->pool, list->items, &list->capacity, list->count + 1, sizeof event);
  if (!list->items)
    return FAIL_MEMORY(search->error);
  list->items[list->count++] = event;
  return true;
}

static bool refuse_too_many(Search *search, const char *what, int limit) {
  return FAIL_INPUT(search->error, search->origin,
                    "the data have more than %d %s before t = %g; shorten the run, or use their average",
                    limit, what, search->end);
}

static bool check_work(Search *search) {
  return search->work < WORK_LIMIT ||
         FAIL_INPUT(search->error, search->origin,
                    "the conditions on t are too involved to find when they switch; simplify them");
}

/* Events count as jumps until classify has looked at them. */
static bool record(Search *search, int place, double time) {
  if (is_switch(search->all->nodes[place].node->operation) &&
      search->found.count - search->first_event[place] >= LIMIT_SWITCHES)
    return refuse_too_many(search, "switches", LIMIT_SWITCHES);
  if (search->found.count >= LIMIT_STEPS)
    return refuse_too_many(search, "switches and corners", LIMIT_STEPS);
  bool is_end = time >= search->end * (1 - SAME_TIME);
  return append(search, &search->found, (FormulaEvent){is_end ? search->end : time, true});
}

/* The short decimal that the user most likely wrote, if there is one within rounding. */
static double tidy_time(double time) {
  char text[32];
  snprintf(text, sizeof text, "%.14g", time);
  double decimal = strtod(text, NULL);
  return fabs(decimal - time) <= 2 * DBL_EPSILON * time ? decimal : time;
}

/* Records each change of state from `from` to `to`. */
static bool bisect(Search *search, int place, Sample from, Sample to) {
  while (from.state != to.state && from.time < to.time) {
    Sample after = to;
    for (double middle;
         (middle = from.time + (after.time - from.time) / 2) > from.time && middle < after.time;) {
      Sample sample = sample_at(search, middle);
      *(sample.state == from.state ? &from : &after) = sample;
    }
    TRY(record(search, place, tidy_time(after.time)) && check_work(search));
    from = sample_at(search, after.time * (1 + SAME_TIME));
  }
  return true;
}

/* The driver's greatest (sign 1) or least value between two times, by ternary search. */
static Sample find_turn(Search *search, double low, double high, double sign) {
  for (int i = 0; i < 50; i++) {
    double left = low + (high - low) * 0.45, right = high - (high - low) * 0.45;
    if (sign * sample_at(search, left).driver < sign * sample_at(search, right).driver)
      low = left;
    else
      high = right;
  }
  return sample_at(search, (low + high) / 2);
}

/* Bisects between the driver's turning points, which a grid reveals. A brief peak is then not missed for
 * falling between two samples. */
static bool search_curve(Search *search, int place, Sample first, Sample last) {
  int count = 2 + (int)((last.time - first.time) / search->spacing);
  Sample from = first, before = first, here = first;
  for (int i = 1; i <= count + 1; i++) {
    Sample next = i >= count ? last : sample_at(search, first.time + (last.time - first.time) * i / count);
    double rise = here.driver - before.driver, next_rise = next.driver - here.driver;
    if (!(rise > 0 && next_rise > 0) && !(rise < 0 && next_rise < 0)) {
      bool turns = fabs(rise - next_rise) > 0;
      Sample turn =
          turns ? find_turn(search, fmax(from.time, before.time), next.time, rise > next_rise ? 1 : -1)
                : here;
      TRY(bisect(search, place, from, turn));
      from = turn.time > from.time ? turn : from;
    }
    TRY(check_work(search));
    before = here;
    here = next;
  }
  return bisect(search, place, from, last);
}

static int by_time(const void *a, const void *b) {
  double first = ((const FormulaEvent *)a)->time, second = ((const FormulaEvent *)b)->time;
  return (first > second) - (first < second);
}

static void sort_and_merge(EventList *list) {
  if (list->count == 0)
    return;
  qsort(list->items, list->count, sizeof *list->items, by_time);
  size_t kept = 1;
  for (size_t i = 1; i < list->count; i++)
    if (list->items[i].time > list->items[kept - 1].time * (1 + SAME_TIME))
      list->items[kept++] = list->items[i];
  list->count = kept;
}

/* Lists the events of the nodes below the one being searched, and then a time just past the end. */
static bool list_pieces(Search *search) {
  search->pieces.count = 0;
  for (int i = 0; i + 1 < search->below->count; i++) {
    int place = formula_order_place(search->all, search->below->nodes[i].node);
    for (size_t e = search->first_event[place]; e < search->first_event[place + 1]; e++)
      TRY(append(search, &search->pieces, search->found.items[e]));
  }
  search->work += 20 * (double)(search->pieces.count + (size_t)search->below->count);
  sort_and_merge(&search->pieces);
  return append(search, &search->pieces, (FormulaEvent){.time = search->end * (1 + 2 * SAME_TIME)});
}

static bool record_rows(Search *search, int place, const Table *table) {
  for (int i = table_rows_up_to(table, 0); i < table->count && table->x[i] <= search->end; i++)
    TRY(record(search, place, table->x[i]));
  return true;
}

static bool search_node(Search *search, int place) {
  const OrderedNode *entry = &search->all->nodes[place];
  if (entry->node->table && entry->node->operand[0]->operation == OP_VARIABLE)
    return record_rows(search, place, entry->node->table);
  formula_order_free(search->below);
  search->below = formula_order_create(&entry->node, 1);
  if (!search->below)
    return FAIL_MEMORY(search->error);
  TRY(list_pieces(search));
  bool is_curved = driver_shape(search, entry) == SHAPE_CURVED;
  /* Rounding delays a switch at 0, as in t + 5 > 5. Only t against a number is exact that close to 0. */
  bool is_exact = search->below->count == 3 && entry->node->operand[1] && !is_curved;
  double start = search->end * (is_exact ? DBL_EPSILON * DBL_EPSILON : 1e-12);
  for (size_t i = 0; i < search->pieces.count; i++) {
    double stop = search->pieces.items[i].time;
    Sample first = sample_at(search, start * (1 + SAME_TIME)),
           last = sample_at(search, stop * (1 - SAME_TIME));
    if (first.time < last.time)
      TRY((is_curved ? search_curve : bisect)(search, place, first, last));
    TRY(check_work(search));
    start = stop;
  }
  return true;
}

/* Each curved driver is evaluated on the whole grid at least, which shows a hopeless search before it starts.
 */
static bool check_least_work(Search *search) {
  for (int i = 0; i < search->all->count; i++) {
    const OrderedNode *entry = &search->all->nodes[i];
    if (!has_events(entry->node) || driver_shape(search, entry) != SHAPE_CURVED)
      continue;
    FormulaOrder *below = formula_order_create(&entry->node, 1);
    if (!below)
      return FAIL_MEMORY(search->error);
    search->work += below->count * search->end / search->spacing;
    formula_order_free(below);
    TRY(check_work(search));
  }
  search->work = 0;
  return true;
}

static bool search_all(Search *search) {
  int count = search->all->count;
  search->shapes = POOL_NEW(&search->pool, TimeShape, count);
  search->first_event = POOL_NEW(&search->pool, size_t, count + 1);
  search->values = POOL_NEW(&search->pool, double, count);
  if (search->pool.failed)
    return FAIL_MEMORY(search->error);
  for (int i = 0; i < count; i++)
    search->shapes[i] = node_shape(search, &search->all->nodes[i]);
  TRY(check_least_work(search));
  for (int i = 0; i < count; i++) {
    TRY(!has_events(search->all->nodes[i].node) || search_node(search, i));
    search->first_event[i + 1] = search->found.count;
  }
  sort_and_merge(&search->found);
  return true;
}

/* Makes `below` the order of the largest parts that depend on t alone, and lists those parts. */
static bool order_schedules(Search *search, const Formula **formulas, int formula_count,
                            const Formula ***parts, int *part_count) {
  *parts = POOL_NEW(&search->pool, const Formula *, formula_count + MAX_OPERANDS * search->all->count);
  TRY(*parts);
  for (int i = 0; i < formula_count; i++)
    if (formulas[i]->uses == USES_T)
      (*parts)[(*part_count)++] = formulas[i];
  for (int i = 0; i < search->all->count; i++) {
    const Formula *node = search->all->nodes[i].node;
    for (int k = 0; k < MAX_OPERANDS && node->uses != USES_T; k++)
      if (formula_uses(node->operand[k]) == USES_T)
        (*parts)[(*part_count)++] = node->operand[k];
  }
  formula_order_free(search->below);
  search->below = formula_order_create(*parts, *part_count);
  return search->below;
}

/* Across a jump, some part changes much more than over the same span on either side.
 * `near` has room for four values a part. */
static bool jumps_at(Search *search, double time, const Formula **parts, int part_count, double (*near)[4]) {
  for (int k = 0; k < 4; k++) {
    evaluate(search, time * (1 + (2 * k - 3) * 2 * SAME_TIME));
    for (int i = 0; i < part_count; i++)
      near[i][k] = search->values[formula_order_place(search->below, parts[i])];
  }
  for (int i = 0; i < part_count; i++) {
    const double *f = near[i];
    if (fabs(f[2] - f[1]) > 4 * (fabs(f[1] - f[0]) + fabs(f[3] - f[2])) + 1e-12 * fabs(f[1]) ||
        !isfinite(f[1]) != !isfinite(f[2]))
      return true;
  }
  return false;
}

/* Tells corners from jumps: `if(t < 1, t, 1)` has a condition that switches, but is continuous. */
static bool classify(Search *search, const Formula **formulas, int formula_count) {
  const Formula **parts = NULL;
  int part_count = 0, switches = 0;
  bool ordered = order_schedules(search, formulas, formula_count, &parts, &part_count);
  double(*near)[4] = pool_array(&search->pool, (size_t)part_count, sizeof *near);
  if (!ordered || !near)
    return FAIL_MEMORY(search->error);
  for (size_t e = 0; e < search->found.count; e++) {
    FormulaEvent *event = &search->found.items[e];
    event->jumps = search->work >= WORK_LIMIT || jumps_at(search, event->time, parts, part_count, near);
    if (event->jumps && ++switches > LIMIT_SWITCHES)
      return refuse_too_many(search, "switches", LIMIT_SWITCHES);
  }
  return true;
}

static bool find_events(Search *search, const Formula *const *formulas, int formula_count) {
  const Formula **timed = POOL_NEW(&search->pool, const Formula *, formula_count);
  int count = 0;
  for (int i = 0; timed && i < formula_count; i++)
    if (formula_uses(formulas[i]) & USES_T)
      timed[count++] = formulas[i];
  search->all = timed ? formula_order_create(timed, count) : NULL;
  if (!search->all)
    return FAIL_MEMORY(search->error);
  return search_all(search) && classify(search, timed, count);
}

bool formula_find_events(const Formula *const *formulas, int formula_count, double end, double resolution,
                         Origin origin, Pool *pool, FormulaEvent **events, int *event_count, Error *error) {
  double spacing = fmin(resolution > 0 ? resolution / SAMPLES_A_RESOLUTION : end, end / LEAST_SAMPLES);
  Search search = {
      .end = end, .spacing = fmax(spacing, end / LIMIT_STEPS / 2), .origin = origin, .error = error};
  bool ok = !(end > 0 && isnormal(search.spacing)) || find_events(&search, formulas, formula_count);
  *event_count = ok ? (int)search.found.count : 0;
  *events = POOL_NEW(pool, FormulaEvent, *event_count);
  ok = ok && (*events || FAIL_MEMORY(error));
  for (int i = 0; ok && i < *event_count; i++)
    (*events)[i] = search.found.items[i];
  formula_order_free(search.below);
  formula_order_free(search.all);
  pool_free(&search.pool);
  return ok;
}
