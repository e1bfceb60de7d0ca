/* Batches and separation, each held against evaluation at single points. */
#include <math.h>

#include "formula/program.h"
#include "formula/separate.h"
#include "support/formulas.h"

static void check_same(double actual, double expected, const char *text) {
  if (!(actual == expected || (isnan(actual) && isnan(expected))) &&
      !(fabs(actual - expected) <= 1e-12 * (1 + fabs(expected))))
    ck_abort_msg("%.17g should be %.17g in %.900s", actual, expected, text);
}

/* Returns the cache's width. */
static int check_batch(const Formula *const *formulas, int formula_count, int count, const char *text) {
  Pool pool = {0};
  FormulaProgram *program = formula_program_create(&pool, formulas, formula_count);
  ck_assert_ptr_nonnull(program);
  int width = formula_program_cache_width(program);
  double *rows = POOL_NEW(&pool, double, VARIABLE_COUNT *count),
         *cache = POOL_NEW(&pool, double, width *count);
  double *values = POOL_NEW(&pool, double, formula_count *count);
  double *work = POOL_NEW(&pool, double, formula_program_work_size(program)), point[VARIABLE_COUNT];
  uint64_t seed = 5;
  for (int i = 0; i < VARIABLE_COUNT * count; i++)
    rows[i] = 2 * test_random(&seed) - 1;
  formula_program_prepare(program, count, rows, rows + VARIABLE_NX * count, cache, work);
  for (int step = 0; step < 2; step++) {
    double t = 0.9 * step - 0.3;
    formula_program_run(program, count, cache, t, rows + VARIABLE_U * count, rows + VARIABLE_DAMAGE * count,
                        values, work);
    for (int i = 0; i < count; i++) {
      for (int v = 0; v < VARIABLE_COUNT; v++)
        point[v] = v == VARIABLE_T ? t : rows[v * count + i];
      for (int f = 0; f < formula_count; f++)
        check_same(values[f * count + i], formula_value(formulas[f], point), text);
    }
  }
  pool_free(&pool);
  return width;
}

static Separation check_separation(const Formula *formula, const char *text) {
  Error error = {0};
  Separation parts;
  ASSERT_OK(formula_separate(fixture.store, formula, &parts, &error));
  for (int i = 0; i < parts.count; i++) {
    ck_assert(!(formula_uses(parts.time[i]) & ~USES_T));
    ck_assert(!(formula_uses(parts.space[i]) & ~(USES_POSITION | USES_NORMAL)));
    for (int j = 0; j < i; j++)
      ck_assert_ptr_ne(parts.time[i], parts.time[j]);
  }
  uint64_t seed = 9;
  for (int trial = 0; trial < 20; trial++) {
    double point[VARIABLE_COUNT];
    random_point(&seed, point);
    double sum = formula_value(parts.rest, point);
    for (int i = 0; i < parts.count; i++)
      sum += formula_value(parts.time[i], point) * formula_value(parts.space[i], point);
    check_same(sum, formula_value(formula, point), text);
  }
  return parts;
}

/* u_t - laplacian u */
static const Formula *derived_source(const Formula *exact) {
  FormulaStore *store = fixture.store;
  const Formula *source = formula_derivative(store, exact, VARIABLE_T);
  for (Variable v = VARIABLE_X; v <= VARIABLE_Y; v++)
    source =
        formula_subtract(store, source, formula_derivative(store, formula_derivative(store, exact, v), v));
  return source;
}

/* The pulses share parts, so that what one leaves out another may need. The two times take different ones. */
START_TEST(pulses_that_are_off_leave_the_others_whole) {
  const char *text =
      "(t > 0) * exp(x * t) + sin(x * t) * (t < 0) * exp(x * t) + if(t > 0, u * t, cos(y * t)) + "
      "(t > 1) * cos(y * t) + if(t < 0, sin(x * t), 2) * u";
  const Formula *formulas[] = {fixture_parse(text), fixture_parse("(t < 0) * (u + x * t)")};
  check_batch(formulas, 2, 531, text);
}
END_TEST

START_TEST(batches_equal_single_points) {
  uint64_t seed = 2;
  for (int i = 0; i < 400; i++) {
    const char *text = random_formula(&seed, i % 5, false);
    const Formula *formula = fixture_parse(text);
    const Formula *formulas[] = {formula, formula_derivative(fixture.store, formula, VARIABLE_X), formula,
                                 derived_source(formula)};
    check_batch(formulas, 4, i % 20 == 3 ? 531 : 1 + i % 19, text);
  }
}
END_TEST

START_TEST(every_function_has_its_values_and_nans_in_a_batch) {
  static const char *const names[] = {"abs(",
                                      "sign(",
                                      "floor(",
                                      "sqrt(",
                                      "cbrt(",
                                      "exp(",
                                      "exp(-900 * ",
                                      "exp2(",
                                      "expm1(",
                                      "log(",
                                      "log2(",
                                      "log10(",
                                      "log1p(",
                                      "sin(",
                                      "cos(",
                                      "tan(",
                                      "asin(",
                                      "acos(",
                                      "atan(",
                                      "sinh(",
                                      "cosh(",
                                      "tanh(",
                                      "asinh(",
                                      "acosh(",
                                      "atanh(",
                                      "erf(",
                                      "erfc(",
                                      "tgamma(",
                                      "j1(",
                                      "pow(u, ",
                                      "pow(1, ",
                                      "atan2(u, ",
                                      "hypot(u, ",
                                      "mod(u, ",
                                      "min(u, ",
                                      "max(u, ",
                                      "(u < ",
                                      "(u <= ",
                                      "(u == ",
                                      "if(u > 0, damage, ",
                                      "(u^-3 + u^7 * y^0.5 * ",
                                      "table('k.csv', "};
  fixture_write("k.csv", "0,1\n0.5,3\n1,2", 13);
  for (int i = 0; i < COUNT(names); i++) {
    const char *text = pool_format(&fixture.pool, "%s(2 * x + sqrt(z + 0.8) * t))", names[i]);
    check_batch((const Formula *[]){fixture_parse(text)}, 1, 301, text);
  }
}
END_TEST

START_TEST(the_cache_is_narrow) {
  const char *text = "(x^2 + y^2 - 0.25) * sin(2*pi*x) * sin(2*pi*y) * sin(t * (2 + x))";
  ck_assert_int_le(check_batch((const Formula *[]){derived_source(fixture_parse(text))}, 1, 9, text), 5);
  text = "sin(x) * t * cos(y) * u * exp(z)";
  ck_assert_int_eq(check_batch((const Formula *[]){fixture_parse(text)}, 1, 9, text), 1);
  ck_assert_int_eq(check_batch((const Formula *[]){fixture_parse("u * sin(t)")}, 1, 9, "u * sin(t)"), 0);
  ck_assert_ptr_null(formula_program_create(&fixture.pool, (const Formula *[]){NULL}, 1));
}
END_TEST

START_TEST(separations_sum_back) {
  uint64_t seed = 3;
  for (int i = 0; i < 600; i++) {
    const char *text = random_formula(&seed, 1 + i % 4, false);
    check_separation(fixture_parse(text), text);
    check_separation(derived_source(fixture_parse(text)), text);
  }
}
END_TEST

START_TEST(derived_sources_separate_into_few_terms) {
  static const struct {
    const char *exact;
    int most_terms;
  } cases[] = {{"exp(-t) * sin(pi*x) * sin(pi*y)", 1},
               {"t^2 * (x^2 + y^2)^2 / 10 + sin(t) * cos(x*y)", 4},
               {"(x * sin(t) + y^3) / ((2 + t) * (1 + x^2))", 4},
               {"exp(x + y - 3*t + 1)", 1},
               {"sin(3*x - 2*t + y)", 2},
               {"(x + t)^3", 4},
               {"(1 + t*x) * (1 - t*y^2)", 3},
               {"if(t > 0, sqrt(t) * x^3, y^4)", 3},
               {"if(x > 0, x^2.5 * exp(t), y * exp(t))", 1},
               {"pulse(0, 0.5) * x^3 * cos(t) * y^2", 2}};
  for (int i = 0; i < COUNT(cases); i++) {
    Separation parts = check_separation(derived_source(fixture_parse(cases[i].exact)), cases[i].exact);
    ck_assert_msg(formula_is_zero(parts.rest) && parts.count <= cases[i].most_terms, "%s: %d terms",
                  cases[i].exact, parts.count);
  }
  ck_assert_int_eq(check_separation(fixture_parse("sin(t*x) + t*x + u"), "a rest").count, 1);
  ck_assert_int_eq(check_separation(fixture_parse("exp(900 * (t - x - 2))"), "a sharp front").count, 0);
}
END_TEST

/* As a tree this formula has 2^3000 leaves. */
START_TEST(shared_parts_are_visited_once) {
  FormulaStore *store = fixture.store;
  const Formula *formula = fixture_parse("x * t + y"),
                *mix = fixture_parse("(sin(s) + s * cos(x * t)) / 3 + t * y");
  for (int i = 0; i < 3000; i++)
    formula = formula_substitute(store, mix, VARIABLE_S, formula);
  formula = formula_substitute(store, formula_derivative(store, formula, VARIABLE_X), VARIABLE_Y,
                               fixture_parse("z"));
  check_batch(&formula, 1, 3, "a shared graph");
  check_separation(formula, "a shared graph");
}
END_TEST

START_TEST(long_series_compile_and_separate) {
  const Formula *sum = fixture_parse("0");
  for (int k = 1; k <= 3000; k++)
    sum = formula_add(fixture.store, sum,
                      fixture_parse(pool_format(&fixture.pool, "sin(%d*x) * cos(%d*t) / %d", k, k, k)));
  check_batch(&sum, 1, 5, "a series");
  check_separation(sum, "a series");
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = fixture_suite_create("formula program", &tests);
  tcase_add_test(tests, batches_equal_single_points);
  tcase_add_test(tests, pulses_that_are_off_leave_the_others_whole);
  tcase_add_test(tests, every_function_has_its_values_and_nans_in_a_batch);
  tcase_add_test(tests, the_cache_is_narrow);
  tcase_add_test(tests, separations_sum_back);
  tcase_add_test(tests, derived_sources_separate_into_few_terms);
  tcase_add_test(tests, shared_parts_are_visited_once);
  tcase_add_test(tests, long_series_compile_and_separate);
  return suite;
}
