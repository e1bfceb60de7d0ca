/* The fixed-step schemes: orders, reuse of factorizations, switches, and the energy balance. */
#include <math.h>

#include "support/solve.h"
#include "support/test.h"

/* Quadratic in space, so that degree 2 leaves only the error in time. Boundary values and both jumps move. */
static const char LAYERS[] =
    "[mesh]\ngrid = 4, 2\n"
    "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 0.02\ncapacity = 2 + x\n"
    "exact = (1 + x*y) * sin(3*t + 1)\n"
    "[region b]\nshape = rectangle(0.5, 0, 1, 1)\nconductivity = 0.01\n"
    "exact = x^2 * exp(-t) + y * cos(2*t)\n"
    "[time]\nend = 1\nsteps = 20\n";

static const char HEATED[] = "[mesh]\ngrid = 4, 4\n"
                             "[region body]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 3\ncapacity = 2\n"
                             "[boundary left]\nflux = 5 * pulse(0.45, 3.7)\n"
                             "[time]\nend = 10\nstep = 1\n";

static const struct {
  const char *scheme, *startup;
  int order;
} SCHEMES[] = {{"time.scheme=crank-nicolson", "time.startup=plain", 2},
               {"time.scheme=crank-nicolson", "time.startup=damped", 2},
               {"time.scheme=backward-euler", "time.startup=plain", 1},
               {"time.scheme=sdirk4", "time.startup=damped", 4}};

START_TEST(each_scheme_has_its_order_on_one_step_matrix) {
  Simulation *coarse = test_solve(LAYERS, SET(SCHEMES[_i].scheme, SCHEMES[_i].startup, "time.steps=80"));
  Simulation *fine = test_solve(LAYERS, SET(SCHEMES[_i].scheme, SCHEMES[_i].startup, "time.steps=160"));
  ck_assert_double_eq_tol(test_order(coarse, fine, "errors.linf_l2"), SCHEMES[_i].order, 0.15);
  ck_assert_double_eq(test_result(fine, "factorizations"), 2); /* the other is for the first face values */
  ck_assert_double_eq_tol(test_result(fine, "energy.imbalance"), 0, 1e-12);
  simulation_free(coarse);
  simulation_free(fine);
}
END_TEST

/* From inconsistent face values, Crank-Nicolson's gradient would alternate about a steady solution's. */
START_TEST(face_values_start_consistent) {
  const char *still =
      "[mesh]\ngrid = 8, 8\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
      "capacity = 1e9\nexact = sin(3*x) * cos(2*y)\n[time]\nend = 1\nsteps = 4\nstartup = plain\n";
  ck_assert_double_eq_tol(test_solve_for(still, NULL, "errors.weak_gradient"),
                          test_solve_for(still, SET("time.steps=5"), "errors.weak_gradient"), 1e-7);
}
END_TEST

START_TEST(a_pulse_between_steps_delivers_its_heat) {
  Simulation *simulation = test_solve(HEATED, SET(SCHEMES[_i].scheme, SCHEMES[_i].startup));
  ck_assert_double_eq_tol(test_result(simulation, "energy.stored"), 5 * (3.7 - 0.45), 1e-9);
  ck_assert_double_eq_tol(test_result(simulation, "energy.imbalance"), 0, 1e-11);
  ck_assert_double_eq(test_result(simulation, "steps"), 12);
  simulation_free(simulation);
}
END_TEST

START_TEST(seeded_pulses_deliver_their_heat_wherever_they_fall) {
  uint64_t seed = 3;
  for (int trial = 0; trial < 60; trial++) {
    Pool pool = {0};
    /* On a grid time, a hair off one, or anywhere; and from very short to beyond the end. */
    double on = trial % 3 ? floor(10 * test_random(&seed)) + (trial % 3 - 1) * pow(10, -4 - trial % 11)
                          : 10 * test_random(&seed);
    double off = on + (trial % 2 ? 1 + trial % 9 : pow(10, 1 - 7 * test_random(&seed)));
    const char *flux = pool_format(&pool, "boundary.left.flux=pulse(%.17g, %.17g)", on, off);
    ck_assert_double_eq_tol(test_solve_for(HEATED,
                                           SET(flux, SCHEMES[trial % 4].scheme, SCHEMES[trial % 4].startup),
                                           "energy.stored"),
                            fmin(off, 10) - on, 1e-9);
    pool_free(&pool);
  }
}
END_TEST

START_TEST(repeated_switches_share_their_factorizations) {
  Simulation *simulation = test_solve(HEATED, SET("boundary.left.flux=mod(t, 2) < 0.7", "time.end=200"));
  ck_assert_double_eq_tol(test_result(simulation, "energy.stored"), 70, 1e-8);
  ck_assert_double_le(test_result(simulation, "factorizations"), 4);
  simulation_free(simulation);
}
END_TEST

START_TEST(a_last_short_step_lands_on_the_end) {
  Simulation *simulation = test_solve(HEATED, SET("boundary.left.flux=1", "time.step=3"));
  ck_assert_double_eq(simulation->time, 10);
  ck_assert_double_eq_tol(test_result(simulation, "energy.stored"), 10, 1e-9);
  simulation_free(simulation);
}
END_TEST

START_TEST(damping_stops_the_ringing_after_a_switch) {
  const char *const *shock = SET("boundary.left.value=t > 2", "probe.p.at=0.05, 0.5");
  ck_assert_double_lt(test_solve_for(HEATED, shock, "probes.p.maximum"), 1.002);
  ck_assert_double_gt(
      test_solve_for(HEATED, SET(shock[0], shock[1], "time.startup=plain"), "probes.p.maximum"), 1.3);
}
END_TEST

/* -3 u'' = 6 with u(0) = 0 and u'(1) = 0 gives u = 2 x - x^2. */
START_TEST(a_steady_start_stays_put) {
  Simulation *simulation = test_solve(HEATED, SET("boundary.left.value=0", "region.body.source=6",
                                                  "region.body.initial=steady", "probe.p.at=0.5, 0.3"));
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.minimum"), 0.75, 1e-11);
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.maximum"), 0.75, 1e-11);
  ck_assert_double_eq_tol(test_result(simulation, "boundaries.left.heat_flow"), -6, 1e-10);
  simulation_free(simulation);
}
END_TEST

/* Split into a(t) b(x), both of these have a factor b that is not a number. */
START_TEST(a_source_is_at_fault_only_where_its_whole_value_is) {
  const char *const *settings = SET("boundary.left.flux=0", "region.body.source=if(t > 5, log(x - 2), 1)");
  Simulation *simulation;
  Error error;
  ASSERT_FAILS(test_solve_try(HEATED, settings, 1, &simulation, &error),
               "source of [region body] is not finite");
  ck_assert_ptr_nonnull(strstr(error.message, "t = 5.5"));
  simulation_free(simulation);
  double stored = test_solve_for(
      HEATED, SET("boundary.left.flux=0", "region.body.source=if(t > 20, log(x - 2), 1)"), "energy.stored");
  ck_assert_double_eq_tol(stored, 10, 1e-9);
}
END_TEST

START_TEST(a_solution_that_cancels_itself_still_balances) {
  const char *const *odd = SET("boundary.left.value=0", "region.body.source=sin(2*pi*y) * sin(t)");
  ck_assert_double_eq_tol(test_solve_for(HEATED, odd, "energy.imbalance"), 0, 1e-9);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("stepping", &tests);
  tcase_add_loop_test(tests, each_scheme_has_its_order_on_one_step_matrix, 0, COUNT(SCHEMES));
  tcase_add_test(tests, face_values_start_consistent);
  tcase_add_loop_test(tests, a_pulse_between_steps_delivers_its_heat, 0, COUNT(SCHEMES));
  tcase_add_test(tests, seeded_pulses_deliver_their_heat_wherever_they_fall);
  tcase_add_test(tests, repeated_switches_share_their_factorizations);
  tcase_add_test(tests, a_last_short_step_lands_on_the_end);
  tcase_add_test(tests, damping_stops_the_ringing_after_a_switch);
  tcase_add_test(tests, a_steady_start_stays_put);
  tcase_add_test(tests, a_source_is_at_fault_only_where_its_whole_value_is);
  tcase_add_test(tests, a_solution_that_cancels_itself_still_balances);
  return suite;
}
