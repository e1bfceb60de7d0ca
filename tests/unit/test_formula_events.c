#include <math.h>

#include "formula/events.h"
#include "support/formulas.h"

static FormulaEvent *events;
static int event_count;

static bool find(const char *text, double end, Error *error) {
  const Formula *formulas[] = {NULL, fixture_parse(text), fixture_parse("x")};
  return formula_find_events(formulas, 3, end, end / 100, (Origin){"case.ini", 9}, &fixture.pool, &events,
                             &event_count, error);
}

/* Up to t = 10. A corner is written as a negative time. */
static const struct {
  const char *text;
  double times[8];
} CASES[] = {
    {"sin(t) * x + (x > t) + (t == 3)", {0}},
    {"ceil(t / 20 + 100) + (t + 500 > 500) + (sin(t / 4 + pi) < 0) + (t > 0)", {0}},
    {"1000 * pulse(0.45, 3.7) * x", {0.45, 3.7}},
    {"pulse(0, 10) + pulse(11, 12)", {10}},
    {"pulse(0.3, 1) + pulse(0.1 * 3, 2)", {0.3, 1, 2}},
    {"pulse(sqrt(2), sqrt(2) + 1e-9)", {M_SQRT2, M_SQRT2 + 1e-9}},
    {"pulse(t / 2 + 1, 9 - t)", {2, 4.5}},
    {"abs(2 * t - 6) < 2e-8", {3 - 1e-8, -3, 3 + 1e-8}},
    {"mod(t, 4) < 1", {1, 4, 5, 8, 9}},
    {"mod(2 * t - 1, 8) < 2e-7", {0.5, 0.5 + 1e-7, 4.5, 4.5 + 1e-7, 8.5, 8.5 + 1e-7}},
    {"fmod(t - 5, 3)", {2, 8}},
    {"floor(t / 3)", {3, 6, 9}},
    {"ceil(t / 4)", {4, 8}},
    {"sin(t) > 0", {M_PI, 2 * M_PI, 3 * M_PI}},
    {"sign(cos(pi * t / 4))", {2, 6, 10}},
    {"(t - 3.0001)^2 < 1e-12", {3.0001 - 1e-6, 3.0001 + 1e-6}},
    {"exp(-t) < 0.5 and x > 0", {M_LN2}},
    {"min(t, 2) + max(t - 5, 0) * abs(x - t)", {-2, -5}},
    {"if(t < 1, t, 1)", {-1}},
    {"if(t > 1, sqrt(t - 1) > 2, 3)", {1, 5}},
    {"table('p.csv', t)", {-1, 2, -4}},
    {"table('p.csv', 2 * t - 6)", {-3, -3.5, 4, -5}},
    {"table('p.csv', mod(t, 6))", {-1, 2, -4, 6, -7, 8, -10}},
    {"table('p.csv', t) > 9 + table('p.csv', u)", {-1, 2, -4}},
    {"table('p.csv', t) > 9", {0.9, -1, 2, -4}},
};

START_TEST(events_are_found_to_rounding) {
  static const char table[] = "0,0\n1,10\n2,10\n2,4\n4,2\n";
  fixture_write("p.csv", table, sizeof table - 1);
  Error error = {0};
  const char *text = CASES[_i].text;
  ASSERT_OK(find(text, 10, &error));
  int expected = 0;
  while (CASES[_i].times[expected] != 0)
    expected++;
  ck_assert_msg(event_count == expected, "%s has %d events", text, event_count);
  for (int i = 0; i < expected; i++) {
    ASSERT_CLOSE(events[i].time, fabs(CASES[_i].times[i]), 1e-15, text);
    ck_assert_msg(events[i].jumps == (CASES[_i].times[i] > 0), "%s at %g", text, events[i].time);
  }
}
END_TEST

START_TEST(each_side_of_a_switch_has_its_own_value) {
  static const char *const texts[] = {"mod(t, 0.1) < 0.05", "sin(20 * pi * t) > 0",
                                      "mod(floor(20 * t), 2) == 0"};
  Error error = {0};
  ASSERT_OK(find(texts[_i], 30.01, &error));
  ck_assert_int_eq(event_count, 600);
  const Formula *formula = fixture_parse(texts[_i]);
  for (int i = 0; i < event_count; i++) {
    ASSERT_CLOSE(events[i].time, 0.05 * (i + 1), 1e-15, texts[_i]);
    ck_assert(events[i].jumps);
    ck_assert_double_eq(value_at(formula, VARIABLE_T, events[i].time * (1 - 1e-13)), 1 - i % 2);
    ck_assert_double_eq(value_at(formula, VARIABLE_T, events[i].time * (1 + 1e-13)), i % 2);
  }
}
END_TEST

START_TEST(the_unit_of_time_does_not_matter) {
  Error error = {0};
  ASSERT_OK(find("pulse(1e-15, 2e-15)", 1e3, &error));
  ck_assert(event_count == 2 && events[0].time == 1e-15 && events[1].time == 2e-15);
  ASSERT_OK(find("sin(1e12 * t) > 0", 4e-12, &error));
  ck_assert(event_count == 1 && fabs(events[0].time * 1e12 - M_PI) < 1e-14);
  ASSERT_OK(find("t > 3e9", 1e10, &error));
  ck_assert(event_count == 1 && events[0].time == 3e9);
}
END_TEST

START_TEST(too_many_switches_are_refused) {
  Error error = {0};
  ASSERT_FAILS(find("floor(1e9 * t)", 1, &error), "case.ini:9: the data have more than 100000 switches");
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = fixture_suite_create("formula events", &tests);
  tcase_add_loop_test(tests, events_are_found_to_rounding, 0, COUNT(CASES));
  tcase_add_loop_test(tests, each_side_of_a_switch_has_its_own_value, 0, 3);
  tcase_add_test(tests, the_unit_of_time_does_not_matter);
  tcase_add_test(tests, too_many_switches_are_refused);
  return suite;
}
