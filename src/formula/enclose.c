#include "formula/enclose.h"

#include <math.h>
#include <string.h>

#include "formula/range.h"

/* A sign that a linear function takes over less than this share of its range is rounding, or the domain's
 * edge. Any other, such as x^8 - 1e-12 or max(x, 0), may spend much of the domain there. */
static const double NEGLIGIBLE = 1e-11;

enum { CORNERS = 4, EDGES = 6, NO_SEAM = -1 };
static const int EDGE_ENDS[EDGES][2] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};

/* Within `margin` of the linear function with the values `at` at the corners. Spare corners repeat the first.
 */
typedef struct {
  double at[CORNERS], margin;
} Linear;

typedef struct {
  Interval range;
  Linear linear;
  double blame[EDGES]; /* how much of the range's width each edge is the cause of, from 0 to 1 */
  int seam;            /* the place of a node below this one that switches within the domain */
  bool jumps, nonlinear;
  /* For a node that switches: what changes its sign there, and that quantity's range. */
  Linear switching;
  Interval switching_range;
} Bound;

struct Encloser {
  int count;
  OrderedNode *nodes;
  Bound *bounds;
};

static Linear linear_of(Interval range) {
  if (!isfinite(interval_width(range)))
    return (Linear){.margin = INFINITY};
  double middle = interval_middle(range);
  return (Linear){{middle, middle, middle, middle}, interval_width(range) / 2};
}

static Bound bound_of(Interval range) {
  return (Bound){.range = range, .linear = linear_of(range), .seam = NO_SEAM};
}

Encloser *encloser_create(Pool *pool, const Formula *formula) {
  FormulaOrder *order = formula_order_create(&formula, 1);
  Encloser *encloser = order ? POOL_NEW(pool, Encloser, 1) : NULL;
  if (encloser)
    *encloser = (Encloser){order->count, POOL_NEW(pool, OrderedNode, order->count),
                           POOL_NEW(pool, Bound, order->count)};
  bool ok = encloser && encloser->nodes && encloser->bounds;
  for (int i = 0; ok && i < order->count; i++) {
    double number = (encloser->nodes[i] = order->nodes[i]).node->number;
    encloser->bounds[i] = bound_of((Interval){number, number});
  }
  formula_order_free(order);
  return ok ? encloser : NULL;
}

/* alpha a + beta b + constant, give or take `margin`. */
static Linear combine(double alpha, const Linear *a, double beta, const Linear *b, double constant,
                      double margin) {
  Linear sum = {.margin = margin + fabs(alpha) * a->margin + fabs(beta) * b->margin};
  for (int i = 0; i < CORNERS; i++)
    sum.at[i] = alpha * a->at[i] + beta * b->at[i] + constant;
  return sum;
}

static Interval corner_range(const Linear *linear) {
  Interval range = NO_INTERVAL;
  for (int i = 0; i < CORNERS; i++)
    range = interval_include(range, linear->at[i]);
  return range;
}

/* Makes each of the two enclosures as tight as the other allows. */
static void reconcile(Bound *bound) {
  Linear *linear = &bound->linear;
  if (!(linear->margin < interval_width(bound->range) / 2) ||
      !isfinite(linear->at[0] + linear->at[1] + linear->at[2] + linear->at[3])) {
    *linear = linear_of(bound->range);
    return;
  }
  Interval corners = corner_range(linear);
  double low = corners.low - linear->margin, high = corners.high + linear->margin;
  bound->range.low = low > bound->range.low && low <= bound->range.high ? low : bound->range.low;
  bound->range.high = high < bound->range.high && high >= bound->range.low ? high : bound->range.high;
  if (linear->margin > interval_width(corners) / 8 || !(interval_width(corners) > 0))
    return;
  for (int edge = 0; edge < EDGES; edge++)
    bound->blame[edge] =
        fabs(linear->at[EDGE_ENDS[edge][0]] - linear->at[EDGE_ENDS[edge][1]]) / interval_width(corners);
}

static Bound variable_bound(const FormulaDomain *domain, int variable) {
  Bound bound = bound_of(domain->variables[variable]);
  Linear corners = {0};
  for (int i = 0; i < CORNERS; i++)
    corners.at[i] = domain->corners[i < domain->corner_count ? i : 0][variable];
  Interval reach = corner_range(&corners);
  bound.range = (Interval){bound.range.low + reach.low, bound.range.high + reach.high};
  bound.linear = combine(1, &corners, 1, &bound.linear, 0, 0);
  for (int edge = 0; edge < EDGES && interval_width(reach) > 0; edge++)
    bound.blame[edge] =
        fabs(corners.at[EDGE_ENDS[edge][0]] - corners.at[EDGE_ENDS[edge][1]]) / interval_width(reach);
  return bound;
}

/* The operands answer for the result's width in proportion to their weights. */
static void inherit(Bound *bound, double weight_a, const Bound *a, double weight_b, const Bound *b) {
  weight_a = weight_a > 0 ? fmin(weight_a, 1e300) : 0;
  weight_b = weight_b > 0 ? fmin(weight_b, 1e300) : 0;
  for (int edge = 0; edge < EDGES && weight_a + weight_b > 0; edge++)
    bound->blame[edge] = (weight_a * a->blame[edge] + weight_b * b->blame[edge]) / (weight_a + weight_b);
  bound->seam = b->seam == NO_SEAM || (a->seam != NO_SEAM && weight_a >= weight_b) ? a->seam : b->seam;
  bound->jumps = a->jumps || b->jumps;
  bound->nonlinear = a->nonlinear || b->nonlinear;
}

/* With a and b at their middles plus da and db, only da db is not linear. */
static Linear linear_product(const Bound *a, const Bound *b) {
  double middle_a = interval_middle(a->range), middle_b = interval_middle(b->range);
  double rest = interval_width(a->range) * interval_width(b->range) / 4, shift = a == b ? rest / 2 : 0;
  return combine(middle_b, &a->linear, middle_a, &b->linear, shift - middle_a * middle_b, rest - shift);
}

/* A function that bends one way stays on one side of its chord, by at most twice its sag in the middle. */
static Linear linear_chord(double at_low, double at_middle, double at_high, Interval over, const Linear *a) {
  double slope = (at_high - at_low) / interval_width(over), sag = at_middle - (at_low + at_high) / 2;
  return combine(slope, a, 0, a, at_low - slope * over.low + sag, fabs(sag));
}

static Linear linear_hypot(const Bound *a, const Bound *b, Interval range) {
  Linear aa = linear_product(a, a), bb = linear_product(b, b), sum = combine(1, &aa, 1, &bb, 0, 0);
  Interval squares = {range.low * range.low, range.high * range.high};
  return linear_chord(range.low, sqrt(interval_middle(squares)), range.high, squares, &sum);
}

static Linear linear_part(const Formula *node, const Bound *a, const Bound *b, Interval range) {
  Interval x = a->range;
  Operation operation = node->operation;
  if (operation == OP_ADD || operation == OP_SUBTRACT)
    return combine(1, &a->linear, operation == OP_ADD ? 1 : -1, &b->linear, 0, 0);
  if (operation == OP_MULTIPLY || (operation == OP_POWER && formula_is_number(node->operand[1], 2)))
    return linear_product(a, operation == OP_MULTIPLY ? b : a);
  if (operation == OP_DIVIDE && !interval_holds(b->range, 0)) {
    Interval y = b->range;
    Bound inverse = bound_of((Interval){1 / y.high, 1 / y.low});
    if (y.low < y.high)
      inverse.linear = linear_chord(1 / y.low, 1 / interval_middle(y), 1 / y.high, y, &b->linear);
    return linear_product(a, &inverse);
  }
  if (operation == OP_HYPOT)
    return linear_hypot(a, b, range);
  bool gentle = node_bends_gently(node);
  if (!gentle && !node_bends_one_way(node, x))
    return linear_of(range);
  double y = b->range.low, low = formula_node_value(node, x.low, y, 0),
         high = formula_node_value(node, x.high, y, 0);
  double middle = gentle ? (low + high) / 2 : formula_node_value(node, interval_middle(x), y, 0);
  Linear chord = linear_chord(low, middle, high, x, &a->linear);
  chord.margin += gentle ? interval_width(x) * interval_width(x) / 8 : 0;
  return chord;
}

static bool keeps_linear(Operation operation, Interval a, Interval b) {
  return operation == OP_ADD || operation == OP_SUBTRACT ||
         ((operation == OP_MULTIPLY || operation == OP_DIVIDE) && b.low == b.high) ||
         (operation == OP_MULTIPLY && a.low == a.high);
}

static Bound smooth_bound(const Formula *node, const Bound *a, const Bound *b) {
  Bound bound = {.range = node_range(node, a->range, b->range)};
  if (bound.range.low == bound.range.high)
    return bound_of(bound.range);
  double weight_a = interval_width(a->range), weight_b = interval_width(b->range);
  if (node->operation == OP_MULTIPLY || node->operation == OP_DIVIDE) {
    weight_a *= interval_magnitude(b->range);
    weight_b *= interval_magnitude(a->range);
  }
  inherit(&bound, weight_a, a, weight_b, b);
  bound.jumps |= node_crosses_cut(node, a->range, b->range);
  bound.nonlinear |= !keeps_linear(node->operation, a->range, b->range);
  bound.linear = linear_part(node, a, b, bound.range);
  reconcile(&bound);
  return bound;
}

static Bound difference(const Bound *a, const Bound *b) {
  return smooth_bound(&(Formula){.operation = OP_SUBTRACT}, a, b);
}

/* How much of each end of the range does not count. */
static double edge_of(const Bound *bound) {
  double width = interval_width(bound->range);
  return isfinite(width) && !bound->nonlinear ? NEGLIGIBLE * width : 0;
}

/* 1 or -1 if the range lies on one side of zero, and otherwise 0. */
static int sign_of(const Bound *bound) {
  Interval range = bound->range;
  double edge = edge_of(bound);
  return range.high > 0 && range.low >= -edge ? 1 : range.low < 0 && range.high <= edge ? -1 : 0;
}

/* Records that the node at `place` switches where `level` is zero. A switch further down comes first, unless
 * the level is nearly linear in spite of it. */
static void add_seam(Bound *bound, int place, const Bound *level, bool jumps) {
  Interval corners = corner_range(&level->linear);
  memcpy(bound->blame, level->blame, sizeof bound->blame);
  bound->jumps |= jumps || level->jumps;
  bound->nonlinear = true;
  bound->seam =
      level->seam == NO_SEAM || level->linear.margin < interval_width(corners) / 20 ? place : level->seam;
  bound->switching = level->linear;
  bound->switching_range = level->range;
}

static Bound comparison_bound(Operation operation, int place, const Bound *a, const Bound *b) {
  Bound gap = difference(a, b), bound = bound_of((Interval){0, 1});
  int sign = sign_of(&gap);
  if (sign || gap.range.low == gap.range.high) {
    double value = operation_value(operation, sign, 0, 0);
    /* The gap may be 0 on a whole part of the domain, though that is the end of its range. */
    if (!(gap.nonlinear && operation_value(operation, 0, 0, 0) != value && interval_holds(gap.range, 0)))
      return bound_of((Interval){value, value});
  }
  add_seam(&bound, place, &gap, true);
  return bound;
}

static Bound choice_bound(const Bound *condition, const Bound *then, const Bound *otherwise) {
  if (!interval_holds(condition->range, 0))
    return *then;
  if (condition->range.low == condition->range.high)
    return *otherwise;
  Bound bound = bound_of(interval_join(then->range, otherwise->range));
  if (bound.range.low < bound.range.high)
    inherit(&bound, 1, condition, 0, condition);
  bound.nonlinear = bound.range.low < bound.range.high;
  return bound;
}

static Bound extreme_bound(Operation operation, int place, const Bound *a, const Bound *b) {
  Bound gap = difference(a, b);
  int sign = gap.range.low >= 0 ? 1 : gap.range.high <= 0 ? -1 : sign_of(&gap);
  if (sign)
    return *((sign > 0) == (operation == OP_MAX) ? a : b);
  Bound bound = bound_of((Interval){operation_value(operation, a->range.low, b->range.low, 0),
                                    operation_value(operation, a->range.high, b->range.high, 0)});
  add_seam(&bound, place, &gap, false);
  return bound;
}

/* For the sign and the roundings, whose first jump after a's least value is the seam. */
static Bound staircase_bound(Operation operation, int place, const Bound *a) {
  double edge = edge_of(a);
  Bound bound = bound_of((Interval){operation_value(operation, a->range.low + edge, 0, 0),
                                    operation_value(operation, a->range.high - edge, 0, 0)});
  if (bound.range.low == bound.range.high)
    return bound;
  double offset = operation == OP_ROUND || operation == OP_RINT ? 0.5 : 0;
  double step = operation == OP_SIGN ? 0 : round(interval_middle(a->range) - offset) + offset;
  Bound at_step = bound_of((Interval){step, step}), level = difference(a, &at_step);
  add_seam(&bound, place, &level, true);
  return bound;
}

/* a - n b, where n is a / b rounded. */
static Bound remainder_bound(Operation operation, int place, const Bound *a, const Bound *b) {
  Bound ratio = smooth_bound(&(Formula){.operation = OP_DIVIDE}, a, b);
  Bound whole = staircase_bound(operation == OP_MOD ? OP_FLOOR : OP_TRUNC, place, &ratio);
  if (whole.range.low == whole.range.high) {
    Bound taken = smooth_bound(&(Formula){.operation = OP_MULTIPLY, .operand[0] = &(Formula){0}}, &whole, b);
    return difference(a, &taken);
  }
  double size = interval_magnitude(b->range);
  Interval signs = operation == OP_MOD ? b->range : a->range;
  whole.range = (Interval){signs.low < 0 ? -size : 0, signs.high > 0 ? size : 0};
  whole.linear = linear_of(whole.range);
  return whole;
}

static Bound absolute_bound(const Formula *node, int place, const Bound *a) {
  Bound bound = smooth_bound(node, a, a);
  bound.nonlinear = a->nonlinear;
  if (!sign_of(a) && a->range.low < a->range.high)
    add_seam(&bound, place, a, false);
  return bound;
}

static bool jumps_at(const Table *table, int row) {
  return row + 1 < table->count && table->x[row] == table->x[row + 1] && table->y[row] != table->y[row + 1];
}

/* The seam is the jump nearest to the middle of a, or else the nearest row. */
static Bound table_bound(const Formula *node, int place, const Bound *a) {
  const Table *table = node->table;
  double edge = edge_of(a), middle = interval_middle(a->range);
  Bound inner = *a;
  inner.range = (Interval){a->range.low + edge, a->range.high - edge};
  Bound bound = smooth_bound(node, &inner, &inner);
  int seam = -1;
  for (int row = table_rows_up_to(table, inner.range.low);
       row < table->count && table->x[row] <= inner.range.high; row++)
    if (seam < 0 || jumps_at(table, row) > jumps_at(table, seam) ||
        (jumps_at(table, row) == jumps_at(table, seam) &&
         fabs(table->x[row] - middle) < fabs(table->x[seam] - middle)))
      seam = row;
  if (seam >= 0 && bound.range.low < bound.range.high) {
    Bound at_row = bound_of((Interval){table->x[seam], table->x[seam]}), level = difference(a, &at_row);
    add_seam(&bound, place, &level, jumps_at(table, seam));
  }
  return bound;
}

static Bound node_bound(const Encloser *encloser, int place) {
  const Formula *node = encloser->nodes[place].node;
  const int *operand = encloser->nodes[place].operand;
  const Bound *a = &encloser->bounds[operand[0]], *b = node->operand[1] ? &encloser->bounds[operand[1]] : a;
  switch (node->operation) {
  case OP_LESS:
  case OP_LESS_EQUAL:
  case OP_EQUAL:
    return comparison_bound(node->operation, place, a, b);
  case OP_IF:
    return choice_bound(a, b, &encloser->bounds[operand[2]]);
  case OP_MIN:
  case OP_MAX:
    return extreme_bound(node->operation, place, a, b);
  case OP_TABLE:
    return table_bound(node, place, a);
  case OP_ABS:
    return absolute_bound(node, place, a);
  case OP_SIGN:
  case OP_FLOOR:
  case OP_CEIL:
  case OP_TRUNC:
  case OP_ROUND:
  case OP_RINT:
    return staircase_bound(node->operation, place, a);
  case OP_MOD:
  case OP_FMOD:
    return remainder_bound(node->operation, place, a, b);
  default:
    return smooth_bound(node, a, b);
  }
}

/* The edge whose ends lie most clearly on the two sides of the seam, if there is one. */
static bool divide_at_seam(const Bound *seam, int edge_count, FormulaBounds *enclosure) {
  const Linear *level = &seam->switching;
  double clearest = level->margin + NEGLIGIBLE * interval_width(seam->switching_range);
  bool found = false;
  for (int edge = 0; edge < edge_count; edge++) {
    double from = level->at[EDGE_ENDS[edge][0]], to = level->at[EDGE_ENDS[edge][1]];
    if (from * to < 0 && fmin(fabs(from), fabs(to)) > clearest) {
      clearest = fmin(fabs(from), fabs(to));
      memcpy(enclosure->ends, EDGE_ENDS[edge], sizeof enclosure->ends);
      enclosure->fraction = from / (from - to);
      found = true;
    }
  }
  return found;
}

static double squared_length(const FormulaDomain *domain, int edge) {
  double sum = 0;
  for (int a = 0; a < 3; a++) {
    double gap = domain->corners[EDGE_ENDS[edge][0]][a] - domain->corners[EDGE_ENDS[edge][1]][a];
    sum += gap * gap;
  }
  return sum;
}

/* Among edges with about equal blame, the longest. */
static int most_blamed_edge(const Bound *bound, const FormulaDomain *domain, int edge_count) {
  double most = 0, longest = 0;
  int chosen = 0;
  for (int edge = 0; edge < edge_count; edge++)
    most = fmax(most, bound->blame[edge]);
  for (int edge = 0; edge < edge_count; edge++)
    if (bound->blame[edge] >= 0.9 * most && squared_length(domain, edge) > longest)
      longest = squared_length(domain, chosen = edge);
  return chosen;
}

FormulaBounds enclose(Encloser *encloser, const FormulaDomain *domain) {
  for (int place = 0; place < encloser->count; place++) {
    const Formula *node = encloser->nodes[place].node;
    if (node->dial)
      encloser->bounds[place] = bound_of(
          domain->dials_are_free ? node->dial->range : (Interval){node->dial->value, node->dial->value});
    else if (node->operation != OP_NUMBER)
      encloser->bounds[place] = node->operation == OP_VARIABLE ? variable_bound(domain, (int)node->number)
                                                               : node_bound(encloser, place);
  }
  const Bound *root = &encloser->bounds[encloser->count - 1];
  int edge_count = domain->corner_count * (domain->corner_count - 1) / 2;
  const int *ends = EDGE_ENDS[most_blamed_edge(root, domain, edge_count)];
  FormulaBounds enclosure = {root->range, {ends[0], ends[1]}, 0.5, NO_SEAM, 1, false, root->jumps};
  if (root->seam == NO_SEAM)
    return enclosure;
  const Bound *seam = &encloser->bounds[root->seam];
  Interval level = seam->switching_range;
  enclosure.seam_share = fmin(1, domain->corner_count * fmin(-level.low, level.high) / interval_width(level));
  enclosure.seam = divide_at_seam(seam, edge_count, &enclosure) ? root->seam : NO_SEAM;
  enclosure.seam_is_flat =
      enclosure.seam != NO_SEAM && seam->switching.margin <= NEGLIGIBLE * interval_width(level);
  return enclosure;
}
