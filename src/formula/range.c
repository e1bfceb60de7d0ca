#include "formula/range.h"

#include <math.h>

static const Interval ANYTHING = {-INFINITY, INFINITY};
enum { SAMPLES = 32 };

static Interval spanning(double a, double b) {
  return isunordered(a, b) ? ANYTHING : a < b ? (Interval){a, b} : (Interval){b, a};
}

static Interval magnitudes(Interval a) {
  return interval_holds(a, 0) ? (Interval){0, interval_magnitude(a)} : spanning(fabs(a.low), fabs(a.high));
}

static Interval within(Interval a, double low, double high) {
  return (Interval){fmin(fmax(a.low, low), high), fmax(fmin(a.high, high), low)};
}

/* Zero times infinity is zero here: the infinite end is never reached. */
static double product(double a, double b) {
  return a == 0 || b == 0 ? 0 : a * b;
}

static Interval product_range(Interval a, Interval b) {
  return interval_join(spanning(product(a.low, b.low), product(a.low, b.high)),
                       spanning(product(a.high, b.low), product(a.high, b.high)));
}

static Interval reciprocal_range(Interval a) {
  if (a.low < 0 && a.high > 0)
    return ANYTHING;
  return (Interval){a.high == 0 ? -INFINITY : 1 / a.high, a.low == 0 ? INFINITY : 1 / a.low};
}

static Interval positive_power_range(Interval a, Interval b) {
  a = magnitudes(within(a, 0, INFINITY));
  return interval_join(spanning(pow(a.low, b.low), pow(a.low, b.high)),
                       spanning(pow(a.high, b.low), pow(a.high, b.high)));
}

/* A negative base has powers, of either sign, at whole exponents: (-1)^floor(t). */
static Interval varying_power_range(Interval a, Interval b) {
  Interval whole = {ceil(b.low), floor(b.high)};
  if (a.low >= 0 || whole.low > whole.high)
    return positive_power_range(a, b);
  double largest = positive_power_range((Interval){-a.high, -a.low}, whole).high;
  return interval_join((Interval){-largest, largest}, a.high < 0 ? NO_INTERVAL : positive_power_range(a, b));
}

static Interval power_range(Interval a, Interval b) {
  if (b.low != b.high || b.low != floor(b.low))
    return varying_power_range(a, b);
  double n = fabs(b.low);
  a = fmod(n, 2) == 0 ? magnitudes(a) : a;
  Interval power = spanning(pow(a.low, n), pow(a.high, n));
  return b.low < 0 ? reciprocal_range(power) : power;
}

/* Whether a holds phase + n period for some whole n. */
static bool holds_multiple(Interval a, double phase, double period) {
  return !(floor((a.high - phase) / period) < ceil((a.low - phase) / period));
}

static Interval monotone_range(Operation operation, Interval a) {
  return spanning(operation_value(operation, a.low, 0, 0), operation_value(operation, a.high, 0, 0));
}

static Interval wave_range(Operation operation, Interval a) {
  double crest = operation == OP_SIN ? M_PI / 2 : 0;
  Interval ends = monotone_range(operation, a);
  return (Interval){holds_multiple(a, crest + M_PI, 2 * M_PI) ? -1 : ends.low,
                    holds_multiple(a, crest, 2 * M_PI) ? 1 : ends.high};
}

/* -0 lies below the cut. */
static bool crosses_cut(Interval y, Interval x) {
  return x.low < 0 && interval_holds(y, 0) && (signbit(y.low) || signbit(y.high));
}

static Interval angle_range(Interval y, Interval x) {
  if (crosses_cut(y, x))
    return (Interval){-M_PI, M_PI};
  return interval_join(spanning(atan2(y.low, x.low), atan2(y.low, x.high)),
                       spanning(atan2(y.high, x.low), atan2(y.high, x.high)));
}

/* Of a jump at the upper end, the first row is the limit from within. */
static Interval table_range(const Formula *node, Interval a) {
  const Table *table = node->table;
  Interval range = spanning(formula_node_value(node, a.low, 0, 0), formula_node_value(node, a.high, 0, 0));
  for (int row = table_rows_up_to(table, a.low); row < table->count && table->x[row] <= a.high; row++) {
    double value = node->operation == OP_TABLE ? table->y[row] : table_slope(table, table->x[row]);
    range = interval_include(range, value);
  }
  return range;
}

bool node_crosses_cut(const Formula *node, Interval a, Interval b) {
  return node->operation == OP_ATAN2 && crosses_cut(a, b);
}

/* Where three samples may hide a turn, a parabola passes them by at most an eighth of their bend. */
static Interval around_turn(const double v[3]) {
  double before = v[1] - v[0], after = v[2] - v[1], bend = after - before;
  if (!(fmin(fabs(before), fabs(after)) < fabs(bend)))
    return NO_INTERVAL;
  double nearest = bend > 0 ? fmin(fmin(v[0], v[1]), v[2]) : fmax(fmax(v[0], v[1]), v[2]);
  return spanning(nearest, nearest - bend / 4);
}

/* The gamma and Bessel functions change on a scale of 1, but for their poles at 0 and below. */
static Interval special_range(const Formula *node, Interval a, Interval b) {
  bool has_order = operation_info(node->operation)->arity == 2, bessel = node->operation == OP_JN;
  Interval x = has_order ? b : a, range = NO_INTERVAL;
  if (interval_width(x) > SAMPLES / 8.0 || (!bessel && holds_multiple(x, 0, 1) && x.low <= 0))
    return bessel ? (Interval){-1, 1} : ANYTHING;
  double values[SAMPLES + 1];
  for (int i = 0; i <= SAMPLES; i++) {
    double at = x.low + interval_width(x) * i / SAMPLES;
    values[i] = formula_node_value(node, has_order ? a.low : at, at, 0);
    range = interval_join(range, spanning(values[i], values[i]));
    range = i < 2 ? range : interval_join(range, around_turn(values + i - 2));
  }
  return range;
}

Interval node_range(const Formula *node, Interval a, Interval b) {
  Operation operation = node->operation;
  switch (operation) {
  case OP_TABLE:
  case OP_TABLE_SLOPE:
    return table_range(node, a);
  case OP_ADD:
    return spanning(a.low + b.low, a.high + b.high);
  case OP_SUBTRACT:
    return spanning(a.low - b.high, a.high - b.low);
  case OP_MULTIPLY:
    return node->operand[0] == node->operand[1] ? power_range(a, (Interval){2, 2}) : product_range(a, b);
  case OP_DIVIDE:
    return product_range(a, reciprocal_range(b));
  case OP_POWER:
    return power_range(a, b);
  case OP_HYPOT:
    return spanning(hypot(magnitudes(a).low, magnitudes(b).low),
                    hypot(magnitudes(a).high, magnitudes(b).high));
  case OP_ABS:
  case OP_COSH:
    return monotone_range(operation, magnitudes(a));
  case OP_SQRT:
  case OP_LOG:
  case OP_LOG2:
  case OP_LOG10:
    return monotone_range(operation, within(a, 0, INFINITY));
  case OP_LOG1P:
    return monotone_range(operation, within(a, -1, INFINITY));
  case OP_ACOSH:
    return monotone_range(operation, within(a, 1, INFINITY));
  case OP_ASIN:
  case OP_ACOS:
  case OP_ATANH:
    return monotone_range(operation, within(a, -1, 1));
  case OP_SIN:
  case OP_COS:
    return wave_range(operation, a);
  case OP_TAN:
    return holds_multiple(a, M_PI / 2, M_PI) ? ANYTHING : monotone_range(operation, a);
  case OP_ATAN2:
    return angle_range(a, b);
  case OP_TGAMMA:
  case OP_LGAMMA:
  case OP_POLYGAMMA:
  case OP_JN:
  case OP_YN:
    return special_range(node, a, b);
  default:
    return monotone_range(operation, a);
  }
}

bool node_bends_gently(const Formula *node) {
  Operation op = node->operation;
  return op == OP_SIN || op == OP_COS || op == OP_TANH || op == OP_ATAN || op == OP_ERF || op == OP_ERFC;
}

bool node_bends_one_way(const Formula *node, Interval a) {
  switch (node->operation) {
  case OP_ABS:
  case OP_EXP:
  case OP_COSH:
    return true;
  case OP_SQRT:
  case OP_LOG:
    return a.low >= 0;
  case OP_POWER:
    return !node->operand[1]->uses &&
           (a.low > 0 || a.high < 0 ||
            (node->operand[1]->number > 0 && (a.low == 0 || fmod(node->operand[1]->number, 2) == 0)));
  default:
    return false;
  }
}
