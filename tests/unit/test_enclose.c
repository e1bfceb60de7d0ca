/* Bounds on formulas, against their values at many points. */
#include "formula/enclose.h"
#include "formula/node.h"
#include "formula/separate.h"
#include "support/formulas.h"

enum { SAMPLES = 60 };

/* It is zero for a while, and has jumps at 0.5 and 1. */
static const char TABLE[] = "-1, 0\n0, 0\n0.25, 2\n0.5, 3\n0.5, -1\n1, 4\n1, 0\n2, 0\n";

static int pick(uint64_t *seed, int count) {
  return (int)(test_random(seed) * count);
}

static const char *wild_formula(uint64_t *seed, int depth);

/* Any function that the library has, so that a new one is tested too. */
static const char *wild_call(uint64_t *seed, int depth) {
  Operation operation;
  do
    operation = (Operation)pick(seed, OP_COUNT);
  while (!operation_info(operation)->name);
  const OperationInfo *info = operation_info(operation);
  bool has_order = operation == OP_JN || operation == OP_YN || operation == OP_POLYGAMMA;
  const char *text = has_order ? pool_format(&fixture.pool, "%d", pick(seed, 3)) : wild_formula(seed, depth);
  for (int i = 1; i < info->arity; i++)
    text = pool_format(&fixture.pool, "%s, %s", text, wild_formula(seed, depth));
  return pool_format(&fixture.pool, "%s(%s)", info->name, text);
}

/* It may jump, overflow or be NaN. */
static const char *wild_formula(uint64_t *seed, int depth) {
  static const char *const leaves[] = {"x", "x", "y", "y", "z", "t", "(30 * x)", "(y - x)", "0", "0.5", "-2"};
  static const char *const forms[] = {
      "(%s + %s)",      "(%s - %s)",      "(%s * %s)",          "(%s / %s)",
      "(%s < %s)",      "(%s >= %s)",     "(%s == %s)",         "((%s)^2 + %s)",
      "((%s)^3 - %s)",  "((%s)^-2 * %s)", "((%s)^1.5 - %s)",    "(%s)^floor(%s)",
      "((%s)^20 < %s)", "(-%s * %s)",     "(%s > 0 or %s < 0)", "(table(\"wild.csv\", %s) - %s)"};
  if (depth == 0)
    return leaves[pick(seed, COUNT(leaves))];
  if (test_random(seed) < 0.5)
    return wild_call(seed, depth - 1);
  const char *form = forms[pick(seed, COUNT(forms))], *first = wild_formula(seed, depth - 1);
  return pool_format(&fixture.pool, form, first, wild_formula(seed, pick(seed, depth)));
}

/* A box or a simplex in space, over some time. Half of them have corners on quarters, as the seams do. */
static FormulaDomain random_domain(uint64_t *seed) {
  bool aligned = test_random(seed) < 0.5;
  double size = aligned ? 1 : pow(10, 0.6 - 3 * test_random(seed));
  FormulaDomain domain = {.corner_count = 1 + pick(seed, 4)};
  for (int v = VARIABLE_X; v <= VARIABLE_T; v++) {
    double start = aligned ? pick(seed, 9) / 4.0 - 1 : 4 * test_random(seed) - 2;
    for (int i = 0; i < domain.corner_count; i++)
      domain.corners[i][v] = start + (aligned ? pick(seed, 4) / 4.0 : size * test_random(seed));
    if (domain.corner_count == 1 || v == VARIABLE_T)
      domain.variables[v] = (Interval){0, size};
  }
  return domain;
}

static void point_within(uint64_t *seed, const FormulaDomain *domain, double point[VARIABLE_COUNT]) {
  double weights[4], sum = 0;
  for (int i = 0; i < domain->corner_count; i++)
    sum += weights[i] = 1e-3 + pow(test_random(seed), 3);
  for (int v = 0; v < VARIABLE_COUNT; v++) {
    point[v] = domain->variables[v].low + interval_width(domain->variables[v]) * test_random(seed);
    for (int i = 0; i < domain->corner_count; i++)
      point[v] += weights[i] / sum * (domain->corners[i][v] - domain->corners[0][v]);
    point[v] += domain->corners[0][v];
  }
}

/* A value that rounding could have thrown across a jump, or that came through an infinity, proves nothing. */
static bool is_sturdy(const Formula *formula, const double point[VARIABLE_COUNT]) {
  FormulaOrder *order = formula_order_create(&formula, 1);
  double *values = POOL_NEW(&order->pool, double, order->count), moved[VARIABLE_COUNT];
  formula_order_evaluate(order, point, values);
  double value = values[order->count - 1];
  bool sturdy = true;
  for (int i = 0; i < order->count; i++)
    sturdy &= !isinf(values[i]);
  formula_order_free(order);
  for (int trial = 0; trial < 16; trial++) {
    for (int v = 0; v < VARIABLE_COUNT; v++)
      moved[v] = point[v] + (trial >> (v % 3 + v / VARIABLE_T * 3) & 1 ? 1e-13 : -1e-13) * (v + 1);
    sturdy &= fabs(formula_value(formula, moved) - value) < 1e-9 * (1 + fabs(value));
  }
  return sturdy;
}

static void assert_enclosed(uint64_t *seed, const char *text, const Formula *formula,
                            const FormulaDomain *domain) {
  Interval range = enclose(encloser_create(&fixture.pool, formula), domain).range;
  for (int i = 0; i < SAMPLES; i++) {
    double point[VARIABLE_COUNT];
    point_within(seed, domain, point);
    double value = formula_value(formula, point), slack = 1e-8 * (1 + fabs(value));
    if (!(value >= range.low - slack && value <= range.high + slack) && is_sturdy(formula, point))
      ck_abort_msg("%s is %.12g at (%g, %g, %g), t = %g, outside [%.12g, %.12g]", text, value, point[0],
                   point[1], point[2], point[VARIABLE_T], range.low, range.high);
  }
}

START_TEST(bounds_hold_every_value_of_random_formulas) {
  uint64_t seed = 100 + (uint64_t)_i;
  fixture_write("wild.csv", TABLE, sizeof TABLE - 1);
  for (int trial = 0; trial < 1000; trial++) {
    const char *text = wild_formula(&seed, 1 + trial % 3);
    const Formula *formula;
    if (!fixture_try(text, &formula, &(Error){0}))
      continue;
    formula = trial % 7 ? formula : formula_derivative(fixture.store, formula, VARIABLE_X);
    for (int i = 0; i < 4; i++) {
      FormulaDomain domain = random_domain(&seed);
      assert_enclosed(&seed, trial % 7 ? text : pool_format(&fixture.pool, "d/dx %s", text), formula,
                      &domain);
    }
  }
}
END_TEST

static FormulaBounds bounds_over(const char *text, double from, double to) {
  fixture_write("wild.csv", TABLE, sizeof TABLE - 1);
  return enclose(encloser_create(&fixture.pool, fixture_parse(text)),
                 &(FormulaDomain){2, .corners = {{from}, {to}}});
}

/* Each takes all values from `low` to `high`, or both of them, and on more than a negligible part. */
static const struct {
  const char *text;
  double from, to, low, high;
} RANGES[] = {
    {"x < 1", 0, 1, 1, 1},
    {"floor(3 * x)", 1.0 / 3, 2.0 / 3, 1, 1},
    {"abs(x - 0.5) < 0.1", 0.5, 0.6, 1, 1},
    {"mod(x, 0.1) < 0.05", 0.3, 0.35, 1, 1},
    {"x^20 < 0.1^20", 0, 1, 0, 1},
    {"exp(100 * x) > 2", 0, 1, 0, 1},
    {"min(exp(100 * x), 2)", 0, 1, 1, 2},
    {"max(x - 0.5, 0) > 0", 0, 1, 0, 1},
    {"sign(max(x - 0.5, 0))", 0, 1, 0, 1},
    {"table(\"wild.csv\", x) > 0", -1, 0.25, 0, 1},
    {"table(\"wild.csv\", x)", 0.5, 1, -1, 4},
    {"(-1)^floor(x)", 0, 3, -1, 1},
};

START_TEST(bounds_are_sharp_at_switches) {
  Interval range = bounds_over(RANGES[_i].text, RANGES[_i].from, RANGES[_i].to).range;
  ASSERT_CLOSE(range.low, RANGES[_i].low, 1e-10, RANGES[_i].text);
  ASSERT_CLOSE(range.high, RANGES[_i].high, 1e-10, RANGES[_i].text);
}
END_TEST

START_TEST(special_functions_turn_between_their_samples) {
  ck_assert_double_ge(bounds_over("j0(x)", -1.06, 2.9).range.high, 1);
  ck_assert_double_ge(bounds_over("j0(x)", -0.05, 3.9).range.high, 1);
  ck_assert_double_le(bounds_over("tgamma(x)", 0.9, 4.5).range.low, 0.8856031944);
}
END_TEST

START_TEST(jumps_are_told_and_flat_seams_are_found) {
  FormulaBounds bounds = bounds_over("if(2 * x < 0.6, 5, sin(x))", 0, 1);
  ck_assert(bounds.jumps && bounds.seam_is_flat && bounds.ends[0] == 0);
  ck_assert_double_eq_tol(bounds.fraction, 0.3, 1e-14);
  ck_assert(!bounds_over("abs(x - 0.3)", 0, 1).jumps && !bounds_over("x^2 < 0.3", 0, 1).seam_is_flat);
  bounds = bounds_over("table(\"wild.csv\", x)", -0.3, 0.7);
  ck_assert(bounds.jumps && bounds.seam_is_flat);
  ck_assert_double_eq_tol(bounds.fraction, 0.8, 1e-14);
  ck_assert(!bounds_over("table(\"wild.csv\", x)", -0.5, 0.4).jumps);
}
END_TEST

START_TEST(bounds_tighten_with_the_domain) {
  uint64_t seed = 7;
  for (int trial = 0; trial < 300; trial++) {
    const char *text = random_formula(&seed, 3, true);
    Encloser *encloser = encloser_create(&fixture.pool, fixture_parse(text));
    double centre[VARIABLE_COUNT], offsets[4][VARIABLE_COUNT], widths[2];
    random_point(&seed, centre);
    for (int i = 0; i < 4; i++)
      random_point(&seed, offsets[i]);
    for (int level = 0; level < 2; level++) {
      FormulaDomain domain = {.corner_count = 4};
      for (int i = 0; i < 4; i++)
        for (int v = 0; v < VARIABLE_COUNT; v++)
          domain.corners[i][v] = centre[v] + (level ? 1e-4 : 1e-2) * offsets[i][v];
      widths[level] = interval_width(enclose(encloser, &domain).range);
    }
    ck_assert_msg(widths[1] <= widths[0] / 30 + 1e-14 && widths[1] < 0.1, "%s: %g, then %g", text, widths[0],
                  widths[1]);
  }
}
END_TEST

START_TEST(a_slanted_layer_is_not_seen_beside_it) {
  Encloser *encloser = encloser_create(&fixture.pool, fixture_parse("exp(-((x - y) / 1e-3)^2)"));
  FormulaDomain beside = {3, .corners = {{0.01, 0}, {1.01, 1}, {1, 0}}};
  ck_assert_double_eq_tol(log(enclose(encloser, &beside).range.high), -100, 1e-6);
}
END_TEST

START_TEST(summands_add_up_to_their_formula) {
  uint64_t seed = 11;
  for (int trial = 0; trial < 400; trial++) {
    const char *text = random_formula(&seed, 4, false);
    const Formula *formula = fixture_parse(text);
    Summand summands[MAX_SUMMANDS];
    int count;
    double point[VARIABLE_COUNT], sum = 0;
    random_point(&seed, point);
    ck_assert(formula_summands(fixture.store, formula, trial % 2, summands, &count) && count <= MAX_SUMMANDS);
    for (int i = 0; i < count; i++) {
      ck_assert(!(formula_uses(summands[i].time) & ~(unsigned)USES_T));
      sum += formula_value(summands[i].time, point) * formula_value(summands[i].shape, point);
    }
    ASSERT_CLOSE(sum, formula_value(formula, point), 1e-10, text);
  }
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = fixture_suite_create("enclose", &tests);
  tcase_add_loop_test(tests, bounds_hold_every_value_of_random_formulas, 0, 4);
  tcase_add_loop_test(tests, bounds_are_sharp_at_switches, 0, COUNT(RANGES));
  tcase_add_test(tests, special_functions_turn_between_their_samples);
  tcase_add_test(tests, jumps_are_told_and_flat_seams_are_found);
  tcase_add_test(tests, bounds_tighten_with_the_domain);
  tcase_add_test(tests, a_slanted_layer_is_not_seen_beside_it);
  tcase_add_test(tests, summands_add_up_to_their_formula);
  return suite;
}
