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

/* With a resistance of 1/2 to either end, a jump of 2 and a mean m put the sides at m + 1 and m - 1. They
 * lose 2 (m + 1) + 2 (m - 1 - 1) = 4 m - 2, which the release 8 - m balances at m = 2. */
START_TEST(data_on_an_interface_see_the_mean_of_its_sides) {
  Simulation *simulation = test_solve(JOINED "jump = 2\nflux_jump = 8 - u\n" ENDS, NULL);
  ck_assert_double_eq_tol(test_result(simulation, "boundaries.left.heat_flow"), -6, 1e-8);
  ck_assert_double_eq_tol(test_result(simulation, "energy.source_flow"), 6, 1e-8);
  simulation_free(simulation);
}
END_TEST

/* The sides' mean is again 2. Each gets half the release, so their difference d has 2 d + 2 + 2 d = 0. */
START_TEST(a_contact_shares_its_release_equally) {
  double flow =
      test_solve_for(JOINED "conductance = 1\nflux_jump = 8 - u\n" ENDS, NULL, "boundaries.left.heat_flow");
  ck_assert_double_eq_tol(flow, -2 * (2 - 0.25), 1e-8);
}
END_TEST

/* u' = -u in steps of 1/2: Crank-Nicolson multiplies by 3/5, and a backward Euler half step by 4/5. The
 * switch at t = 2 starts the same again, towards 1. */
START_TEST(two_steps_are_damped_at_the_start_and_after_a_switch) {
  double four_steps = _i ? pow(0.6, 4) : pow(0.8, 4) * pow(0.6, 2);
  double u = test_solve_for(BAR "reaction = 1\ninitial = 1\nsource = t > 2\n[time]\nend = 4\nsteps = 8\n",
                            SET(_i ? "time.startup=plain" : "time.startup=damped"), "regions.a.mean");
  ck_assert_double_eq_tol(u, 1 + (four_steps - 1) * four_steps, 1e-12);
}
END_TEST

/* The constants are CODATA's, and the bar is at 45 C throughout. */
START_TEST(radiation_has_the_constant_of_stefan_and_boltzmann) {
  double flow =
      test_solve_for(BAR "[boundary left]\nvalue = 45\n[boundary right]\nemissivity = 0.5\nambient = 20\n",
                     SET("region.a.conductivity=1e8"), "boundaries.right.heat_flow");
  ck_assert_double_eq_tol(flow / (0.5 * (pow(293.15, 4) - pow(318.15, 4))), 5.670374419e-8, 1e-13);
}
END_TEST

START_TEST(doses_at_a_constant_temperature_are_their_rates_times_the_time) {
  Simulation *simulation =
      test_solve(BAR "initial = 45\n[time]\nend = 120\nsteps = 2\n[probe p]\nat = 0.4, 0.3\n"
                     "[damage]\nfrequency_factor = 7.39e39\nactivation_energy = 2.577e5\n",
                 NULL);
  double damage = 120 * 7.39e39 * exp(-2.577e5 / (8.314462618 * 318.15));
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.damage") / damage, 1, 1e-7);
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.cem43"), 2 * 4, 1e-7);
  simulation_free(simulation);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("heat_laws", &tests);
  tcase_add_test(tests, a_steady_leak_shows_in_the_imbalance);
  tcase_add_test(tests, heat_from_nowhere_shows_in_the_imbalance);
  tcase_add_loop_test(tests, a_good_contact_keeps_its_small_resistance, 0, 7);
  tcase_add_test(tests, data_on_an_interface_see_the_mean_of_its_sides);
  tcase_add_test(tests, a_contact_shares_its_release_equally);
  tcase_add_loop_test(tests, two_steps_are_damped_at_the_start_and_after_a_switch, 0, 2);
  tcase_add_test(tests, radiation_has_the_constant_of_stefan_and_boltzmann);
  tcase_add_test(tests, doses_at_a_constant_temperature_are_their_rates_times_the_time);
  return suite;
}
