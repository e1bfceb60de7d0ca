/* Laws and accounts whose size no order of convergence would show, each against a number found by hand. */
#include <math.h>
#include <stdio.h>

#include "support/solve.h"
#include "support/test.h"

#define BAR "[mesh]\ngrid = 4, 1\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
#define JOINED BAR "[region b]\nshape = rectangle(0.5, 0, 1, 1)\nconductivity = 1\n[interface a b]\n"
#define ENDS "[boundary left]\nvalue = 0\n[boundary right]\nvalue = 1\n"

/* 2 W come in and 1.5 W leave, so a quarter of the largest term is unaccounted for. */
START_TEST(a_steady_leak_shows_in_the_imbalance) {
  Simulation *simulation = test_solve(BAR "source = 2\n[boundary left]\nvalue = 0\n", NULL);
  ck_assert_double_eq_tol(test_result(simulation, "energy.imbalance"), 0, 1e-12);
  simulation->stepper->balance.rates[HEAT_BOUNDARIES] += 0.5;
  ck_assert_double_eq_tol(test_result(simulation, "energy.imbalance"), -0.25, 1e-12);
  simulation_free(simulation);
}
END_TEST

/* 6 J from the source and 3 J through the boundary, against 10 J stored. */
START_TEST(heat_from_nowhere_shows_in_the_imbalance) {
  Simulation *simulation =
      test_solve(BAR "source = 2\n[boundary left]\nflux = 1\n[time]\nend = 3\nsteps = 4\n", NULL);
  ck_assert_double_eq_tol(test_result(simulation, "energy.stored"), 9, 1e-11);
  simulation->stepper->balance.stored += 1;
  ck_assert_double_eq_tol(test_result(simulation, "energy.imbalance"), 0.1, 1e-11);
  simulation_free(simulation);
}
END_TEST

/* The bar resists by 1, and the contact by 1 / h in series. */
START_TEST(a_good_contact_keeps_its_small_resistance) {
  char setting[64];
  snprintf(setting, sizeof setting, "interface.a b.conductance=1e%d", _i);
  double flow = test_solve_for(JOINED ENDS, SET(setting), "boundaries.right.heat_flow");
  ck_assert_double_eq_tol((1 / flow - 1) * pow(10, _i), 1, 0.01);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("heat_laws", &tests);
  tcase_add_test(tests, a_steady_leak_shows_in_the_imbalance);
  tcase_add_test(tests, heat_from_nowhere_shows_in_the_imbalance);
  tcase_add_loop_test(tests, a_good_contact_keeps_its_small_resistance, 0, 7);
  return suite;
}
