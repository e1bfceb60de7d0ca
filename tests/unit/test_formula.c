#include <math.h>

#include "base/limits.h"
#include "support/formulas.h"

static const struct {
  const char *text;
  double value; /* at x = 3 */
} VALUES[] = {
    {"-x^2", -9},
    {"2^3^2", 512},
    {"2**-1", 0.5},
    {"1/2", 0.5},
    {"8/x/2*3", 4},
    {"1 - x - 1", -3},
    {"(-x)^3", -27},
    {"1 + x < 5", 1},
    {"x >= 3 && x != 4", 1},
    {"x > 3 or x == 2", 0},
    {"x > 0 || x > 5 AND x > 6", 1},
    {"not x < 1 and x", 1},
    {"!(x < 0) * 5", 5},
    {"x ≤ 3", 1},
    {"if(x > 0, 1, log(-x))", 1},
    {"x < 0 and log(-x) > 0", 0},
    {"min(440,5)", 5},
    {"max(1, x, 7, 2, 4)", 7},
    {"min(x)", 3},
    {"SIN(Pi / 2) * X", 3},
    {"−2 × x · 1e−1", -0.6},
    {"cos(π)", -1},
    {"mod(-x, 5)", 2},
    {"fmod(-x, 5)", -3},
    {"remainder(x, 5)", -2},
    {"sign(-x) + ln(1)", -1},
    {"copysign(x, -1)", -3},
    {"pulse(0, 1) + 2 * pulse(-1, 0)", 1},
    {"hypot(x, 4)", 5},
    {"tgamma(x + 2)", 24},
    {"exp10(x)", 1000},
    {"j0(2.404825557695773)", 0},
    {"y0(0.8935769662791675)", 0},
    {"polygamma(0, 1)", -0.5772156649015329},
    {"polygamma(1, 0.5)", M_PI *M_PI / 2},
    {"round(x / 2) + floor(-x / 2) + ceil(x / 2)", 2},
};

START_TEST(texts_have_their_values) {
  for (int i = 0; i < COUNT(VALUES); i++)
    ASSERT_CLOSE(value_at(fixture_parse(VALUES[i].text), VARIABLE_X, 3), VALUES[i].value, 1e-14,
                 VALUES[i].text);
}
END_TEST

static const char *const REFUSALS[][2] = {
    {"440,5", "case.ini:7: the comma in '440,5' is ambiguous; write a decimal point (440.5)"},
    {"2 * (0,5 + x)", "decimal point"},
    {"sin(0,5)", "sin takes 1 argument, not 2"},
    {"max(1,000, x)", "thousands"},
    {"5 mm", "no units"},
    {"2x", "write 2*x"},
    {"1 000", "in one piece"},
    {"1.2.3", "in one piece"},
    {"2(x + 1)", "write * between"},
    {"x(1 + y)", "write x * (...)"},
    {"0 < x < 1", "a < b and b < c"},
    {"!x < 1", "add brackets"},
    {"not (x < 0) * 5", "add brackets"},
    {"T + 1", "t for the time or u for"},
    {"time", "did you mean 't'"},
    {"damge", "did you mean 'damage'"},
    {"sqr(x)", "did you mean 'sqrt'"},
    {"e^x", "exp(x)"},
    {"sin x", "sin(...)"},
    {"x = 1", "=="},
    {"x²", "x^2"},
    {"37°", "units"},
    {"t % 2", "mod(a, b)"},
    {"(x", "never closed"},
    {"x)", "closes nothing"},
    {"x +", "missing after '+'"},
    {"* x", "missing before '*'"},
    {" ", "empty"},
    {"1e999", "too large"},
    {"min()", "not 0"},
    {"if(1, 2, 3, 4)", "not 4"},
    {"pulse(10, 5)", "not a duration"},
    {"jn(x, 1)", "its order"},
    {"table(a.csv, t)", "in quotes"},
    {"table(\"a.csv\")", "lacks its argument"},
    {"\"x\"", "is text"},
};

START_TEST(doubtful_texts_are_refused_with_the_mend) {
  Error error = {0};
  const Formula *formula = NULL;
  for (int i = 0; i < COUNT(REFUSALS); i++) {
    ASSERT_FAILS(fixture_try(REFUSALS[i][0], &formula, &error), REFUSALS[i][1]);
    ck_assert_int_eq(error.kind, ERROR_INPUT);
  }
}
END_TEST

static const char *const PARAMETERS[] = {"T", "U", "y0", "densité", "loop"};

static bool look_up(const FormulaScope *scope, const char *name, const Formula **found, Error *error) {
  static const char *const texts[] = {"10", "20", "30", "40", "loop"};
  for (int i = 0; i < scope->name_count; i++)
    if (strcmp(name, scope->names[i]) == 0)
      return fixture_try(texts[i], found, error);
  return true;
}

START_TEST(parameters_come_first_as_typed) {
  fixture.scope.lookup = look_up;
  fixture.scope.names = PARAMETERS;
  fixture.scope.name_count = COUNT(PARAMETERS);
  const Formula *formula = fixture_parse("T + U + y0 + densité + t + u");
  ck_assert_double_eq(value_at(formula, VARIABLE_T, 1), 101);
  ck_assert_uint_eq(formula_uses(formula), USES_T | USES_U);
  Error error = {0};
  ASSERT_FAILS(fixture_try("densite", &formula, &error), "did you mean 'densité'");
  ASSERT_FAILS(fixture_try("loop", &formula, &error), "nested more than 200 deep");
  ck_assert(formula_is_builtin("Sin") && formula_is_builtin("T") && !formula_is_builtin("gamma"));
  ck_assert(formula_is_reserved("t") && !formula_is_reserved("T") && !formula_is_reserved("y0"));
}
END_TEST

START_TEST(nan_is_never_swallowed) {
  static const char *const texts[] = {"min(1, sqrt(x))",   "min(sqrt(x), 1)",   "max(sqrt(x), 1)",
                                      "max(1, sqrt(x))",   "sqrt(x) < 1",       "sqrt(x) != 1",
                                      "if(sqrt(x), 1, 2)", "sign(sqrt(x))",     "1^sqrt(x)",
                                      "not sqrt(x)",       "pulse(sqrt(x), 1)", "0 * sqrt(-1)"};
  for (int i = 0; i < COUNT(texts); i++)
    ck_assert_msg(isnan(value_at(fixture_parse(texts[i]), VARIABLE_X, -1)), "%s", texts[i]);
}
END_TEST

/* A fourth-order central quotient. */
static void check_derivative(const Formula *formula, Variable variable, double *point, const char *text) {
  static const double offsets[] = {-2, -1, 1, 2}, weights[] = {1, -8, 8, -1};
  double centre = point[variable], step = 1e-4, quotient = 0;
  for (int i = 0; i < 4; i++) {
    point[variable] = centre + offsets[i] * step;
    quotient += weights[i] * formula_value(formula, point) / (12 * step);
  }
  point[variable] = centre;
  ASSERT_CLOSE(formula_value(formula_derivative(fixture.store, formula, variable), point), quotient, 1e-8,
               text);
}

START_TEST(derivatives_of_random_formulas_equal_difference_quotients) {
  uint64_t seed = 1;
  for (int i = 0; i < 1000; i++) {
    const char *text = random_formula(&seed, 4, i % 2);
    double point[VARIABLE_COUNT];
    random_point(&seed, point);
    check_derivative(fixture_parse(text), VARIABLE_T, point, text);
    check_derivative(formula_derivative(fixture.store, fixture_parse(text), VARIABLE_Y), VARIABLE_X, point,
                     text);
  }
}
END_TEST

START_TEST(every_function_has_two_derivatives) {
  static const char *const texts[] = {"abs(-x)",
                                      "sqrt(x)",
                                      "cbrt(-x)",
                                      "hypot(x, x^2)",
                                      "exp2(x)",
                                      "expm1(x)",
                                      "log2(x)",
                                      "log10(x)",
                                      "log1p(x)",
                                      "tan(x)",
                                      "asin(x)",
                                      "acos(x)",
                                      "atan(x)",
                                      "atan2(x, -x^2)",
                                      "sinh(x)",
                                      "cosh(x)",
                                      "asinh(x)",
                                      "acosh(1 + x)",
                                      "atanh(x)",
                                      "erfc(x)",
                                      "tgamma(x)",
                                      "lgamma(x - 2)",
                                      "j0(x)",
                                      "j1(x)",
                                      "y0(x)",
                                      "y1(x)",
                                      "jn(-3, x)",
                                      "x^x",
                                      "mod(-7 * x^2, x)",
                                      "fmod(-7 * x^2, x)",
                                      "floor(9 * x) * x",
                                      "fdim(x^2, 0.1)"};
  for (int i = 0; i < COUNT(texts); i++) {
    double point[VARIABLE_COUNT] = {0.6};
    const Formula *formula = fixture_parse(texts[i]);
    check_derivative(formula, VARIABLE_X, point, texts[i]);
    check_derivative(formula_derivative(fixture.store, formula, VARIABLE_X), VARIABLE_X, point, texts[i]);
  }
}
END_TEST

START_TEST(derivatives_are_finite_wherever_they_exist) {
  static const struct {
    const char *text;
    double x, first, second;
  } cases[] = {{"x^2", 0, 0, 2},
               {"x^3", -2, 12, -12},
               {"x^-1", -1, -1, -2},
               {"x^2.5", 0, 0, 0},
               {"if(x > 0, sqrt(x), x^2)", -1, -2, 2},
               {"max(x, 0)^1.5", -1, 0, 0},
               {"j0(x)", 0, 0, -0.5},
               {"y^(x + 2)", 0, 0, 0}};
  for (int i = 0; i < COUNT(cases); i++) {
    const Formula *first = formula_derivative(fixture.store, fixture_parse(cases[i].text), VARIABLE_X);
    const Formula *second = formula_derivative(fixture.store, first, VARIABLE_X);
    ASSERT_CLOSE(value_at(first, VARIABLE_X, cases[i].x), cases[i].first, 1e-15, cases[i].text);
    ASSERT_CLOSE(value_at(second, VARIABLE_X, cases[i].x), cases[i].second, 1e-15, cases[i].text);
  }
}
END_TEST

START_TEST(equal_formulas_are_one_and_hash_alike_in_any_store) {
  const Formula *formula = fixture_parse("y * sin(x) + 2"), *other = NULL;
  ck_assert_ptr_eq(formula, fixture_parse("(1 + 1) + sin(x + 0) * y * 1"));
  ck_assert_ptr_eq(formula, formula_substitute(fixture.store, fixture_parse("y * s + 2"), VARIABLE_S,
                                               fixture_parse("sin(x)")));
  FormulaStore *store = formula_store_create();
  Error error = {0};
  ASSERT_OK(formula_parse(store, "2 + sin(x) * y", NULL, NO_ORIGIN, &other, &error));
  ck_assert(formula_hash(other) == formula_hash(formula));
  ck_assert(formula_hash(fixture_parse("x - y")) != formula_hash(fixture_parse("y - x")));
  formula_store_free(store);
}
END_TEST

START_TEST(long_sums_work_and_deep_nests_are_refused) {
  enum { TERMS = 20000 };
  char *text = POOL_NEW(&fixture.pool, char, 20 * TERMS), *end = text;
  for (int k = 1; k <= TERMS; k++)
    end = stpcpy(end, pool_format(&fixture.pool, "+%d*x^2", k));
  const Formula *formula = formula_derivative(fixture.store, fixture_parse(text), VARIABLE_X);
  ck_assert_double_eq(value_at(formula, VARIABLE_X, 1), TERMS * (TERMS + 1.0));
  Error error = {0};
  for (const char *opener = "(-!"; *opener; opener++) {
    memset(text, *opener, TERMS);
    ASSERT_FAILS(fixture_try(text, &formula, &error), "nested more than");
  }
}
END_TEST

START_TEST(a_full_store_gives_null_and_an_error) {
  const Formula *x = fixture_parse("x"), *formula = x;
  for (int i = 0; i < LIMIT_FORMULA_NODES; i++)
    formula = formula_add(fixture.store, formula, x);
  ck_assert_ptr_null(formula_derivative(fixture.store, formula, VARIABLE_X));
  Error error = {0};
  ASSERT_FAILS(fixture_try("x > y", &formula, &error), "too large");
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = fixture_suite_create("formula", &tests);
  tcase_add_test(tests, texts_have_their_values);
  tcase_add_test(tests, doubtful_texts_are_refused_with_the_mend);
  tcase_add_test(tests, parameters_come_first_as_typed);
  tcase_add_test(tests, nan_is_never_swallowed);
  tcase_add_test(tests, derivatives_of_random_formulas_equal_difference_quotients);
  tcase_add_test(tests, every_function_has_two_derivatives);
  tcase_add_test(tests, derivatives_are_finite_wherever_they_exist);
  tcase_add_test(tests, equal_formulas_are_one_and_hash_alike_in_any_store);
  tcase_add_test(tests, long_sums_work_and_deep_nests_are_refused);
  tcase_add_test(tests, a_full_store_gives_null_and_an_error);
  return suite;
}
