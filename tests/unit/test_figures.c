/* A number is printed to the digits that its error bar leaves it. */
#include <math.h>
#include <stdio.h>

#include "study/simulation/figures.h"
#include "support/test.h"

static const struct {
  double value, bar;
  const char *text;
} FIGURES[] = {
    {47.6712, 0.0312, "47.67 +- 0.04"},
    {47.6712, 0.0123, "47.671 +- 0.013"},
    {9.9996, 0.05, "10.00 +- 0.05"},
    {-0.001, 0.5, "0.0 +- 0.5"},
    {12345.6, 420, "12300 +- 500"},
    {1.20004e7, 4e4, "1.200e+07 +- 4e+04"},
    {1.2e-6, 5e-9, "1.200e-06 +- 5e-09"},
    {1234567.8, 4, "1234568 +- 4"},
    {1e-9, 5e-6, "0 +- 5e-06"},
    {0, 0, "0"},
    {2.5, INFINITY, "2.5"},
    {2.5, NAN, "2.5"},
    {0, 5e-324, "0"},
};

START_TEST(figures_read_as_expected) {
  Figure figure = figure_with_bar(FIGURES[_i].value, FIGURES[_i].bar);
  ck_assert_str_eq(figure.text, FIGURES[_i].text);
}
END_TEST

START_TEST(printing_neither_shrinks_a_bar_nor_moves_a_value_far) {
  uint64_t seed = 9;
  for (int trial = 0; trial < 20000; trial++) {
    double value = (2 * test_random(&seed) - 1) * pow(10, 40 * test_random(&seed) - 20);
    double bar = fabs(value) * pow(10, 2 - 11 * test_random(&seed)), shown, shown_bar;
    Figure figure = figure_with_bar(value, bar);
    if (sscanf(figure.text, "%lf +- %lf", &shown, &shown_bar) != 2 || shown_bar < bar * (1 - 1e-9) ||
        shown_bar > bar * 4 / 3 || fabs(shown - value) > bar / 5.9)
      ck_abort_msg("%.17g +- %.17g is shown as %s", value, bar, figure.text);
  }
}
END_TEST

START_TEST(results_are_shown_with_their_bars) {
  json_t *results =
      json_loads("{\"probes\": {\"a.b\": {\"final\": 1.23456, \"peak\": 2.34567, \"at\": [1, 0.25]}},"
                 " \"accuracy\": {\"errors\": {\"probes\": {\"a.b\": {\"final\": 0.05}}}}}",
                 0, NULL);
  static const char *const SHOWN[][2] = {
      {"final", "1.23 +- 0.05"}, {"peak", "2.346"}, {"at", "1, 0.25"}, {"mean", "-"}};
  for (int i = 0; i < COUNT(SHOWN); i++) {
    Figure figure = results_figure(results, "probes", "a.b", SHOWN[i][0], 4);
    ck_assert_str_eq(figure.text, SHOWN[i][1]);
  }
  ck_assert(!results_verdict(results, &(Error){0}));
  json_decref(results);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("figures", &tests);
  tcase_add_loop_test(tests, figures_read_as_expected, 0, COUNT(FIGURES));
  tcase_add_test(tests, printing_neither_shrinks_a_bar_nor_moves_a_value_far);
  tcase_add_test(tests, results_are_shown_with_their_bars);
  return suite;
}
