/* Data that depend on time, on u and on damage. */
#include <math.h>

#include "support/solve.h"
#include "support/test.h"

static const char DISC[] = "[mesh]\nsize = 0.35\n"
                           "[region out]\nshape = rectangle(-1, -1, 1, 1)\nconductivity = 1\n"
                           "exact = sin(2*x) * cos(y) * (1 + t) + 2\n"
                           "[region in]\nshape = circle(0, 0, 0.5)\nconductivity = 10\n"
                           "exact = exp(x) * cos(2*y) * (1 - t/2)\n"
                           "[time]\nend = 0.2\nsteps = 4\nstartup = plain\n";

/* Linear in space, so that degree 3 leaves only the error in time for these laws. */
static const char PLATE[] =
    "[mesh]\ngrid = 2, 2\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 0.01\n"
    "exact = 2 + (1 + x - y) * sin(2*t)\n[method]\ndegree = 3\n"
    "[time]\nend = 1\nsteps = 40\nstartup = plain\n";

static const char LUMP[] =
    "[mesh]\ngrid = 2, 2\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
    "[time]\nend = 1\nsteps = 10\n[probe p]\nat = 0.3, 0.4\n";

static const char *const SPACE_LAWS[][2] = {
    {"region.out.conductivity=1 + u^2/4", "region.in.conductivity=5 + u"},
    {"region.out.conductivity=1 + 5*t + x^2", "region.in.conductivity=3 + t, t*y, 2"},
    {"region.out.reaction=u^2", "interface.in out.conductance=1 + u^2 + t"},
};

START_TEST(space_orders_stay) {
  const char *const *laws = SPACE_LAWS[_i];
  Simulation *coarse = test_solve(DISC, SET(laws[0], laws[1], "mesh.refine=1"));
  Simulation *fine = test_solve(DISC, SET(laws[0], laws[1], "mesh.refine=2"));
  ck_assert_double_eq_tol(test_order(coarse, fine, "errors.linf_l2"), 3, 0.15);
  ck_assert_double_eq_tol(test_order(coarse, fine, "errors.linf_h1"), 2, 0.15);
  ck_assert_double_eq_tol(test_result(fine, "energy.imbalance"), 0, 1e-7);
  simulation_free(coarse);
  simulation_free(fine);
}
END_TEST

static const char *const TIME_LAWS[] = {"region.a.conductivity=0.01 * (1 + u)",
                                        "region.a.conductivity=0.01 * (1 + 3*t)",
                                        "region.a.capacity=1 + u",
                                        "region.a.capacity=1 + t*u",
                                        "region.a.reaction=u + t",
                                        "region.a.velocity=t/10, 0"};

START_TEST(time_orders_stay) {
  const char *law = TIME_LAWS[_i / 2], *scheme = _i % 2 ? "time.scheme=sdirk4" : "time.scheme=crank-nicolson";
  Simulation *coarse = test_solve(PLATE, SET(law, scheme, "time.steps=16"));
  Simulation *fine = test_solve(PLATE, SET(law, scheme, "time.steps=32"));
  double order = test_order(coarse, fine, "errors.linf_l2");
  if (_i % 2)
    ck_assert_double_gt(order, 3.5);
  else
    ck_assert_double_eq_tol(order, 2, 0.1);
  ck_assert_double_eq_tol(test_result(fine, "energy.imbalance"), 0, 1e-7);
  ck_assert_double_lt(test_result(fine, "factorizations"), 16);
  simulation_free(coarse);
  simulation_free(fine);
}
END_TEST

static const char *const SCHEMES[] = {"time.scheme=crank-nicolson", "time.scheme=backward-euler",
                                      "time.scheme=sdirk4"};

/* The enthalpy u + u^2 / 2 reaches 12 at u = 4, whatever the step. */
START_TEST(a_capacity_in_u_conserves_enthalpy) {
  Simulation *simulation =
      test_solve(LUMP, SET(SCHEMES[_i], "region.a.capacity=1 + u", "region.a.source=12"));
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.final"), 4, 1e-8);
  ck_assert_double_eq_tol(test_result(simulation, "energy.stored"), 12, 1e-7);
  simulation_free(simulation);
}
END_TEST

/* Of 10 units, 5 melt the body between u = 1 and 1.5. */
START_TEST(latent_heat_is_taken_up_in_full) {
  const char *const *melting = SET("region.a.capacity=1 + 10 * (u > 1) * (u < 1.5)", "region.a.source=10");
  ck_assert_double_eq_tol(test_solve_for(LUMP, melting, "probes.p.final"), 5, 1e-6);
}
END_TEST

/* The slope of the radiation law vanishes at the first guess, 0 K. The face ends at (q / sigma)^(1/4). */
START_TEST(a_cold_body_finds_its_radiating_steady_state) {
  const char *space = "[problem]\ntemperature_unit = kelvin\n[mesh]\ngrid = 4, 2\n[region a]\n"
                      "shape = rectangle(0, 0, 0.1, 0.1)\nconductivity = 50\n[boundary left]\nflux = 1361\n"
                      "[boundary right]\nemissivity = 1\nambient = 0\n[probe p]\nat = 0.1, 0.05\n";
  double kelvin = pow(1361 / 5.670374419e-8, 0.25);
  ck_assert_double_eq_tol(test_solve_for(space, NULL, "probes.p.final"), kelvin, 1e-6);
  ck_assert_double_eq_tol(
      test_solve_for(space, SET("problem.temperature_unit=celsius", "boundary.right.ambient=-273.15"),
                     "probes.p.final"),
      kelvin - 273.15, 1e-6);
}
END_TEST

/* The slope of |u|^(1/4) is infinite at the first guess. The face ends where u^(5/4) = 32. */
START_TEST(natural_convection_starts_from_the_ambient) {
  const char *wall = "[mesh]\ngrid = 2, 2\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
                     "[boundary left]\nflux = 32\n[boundary right]\ntransfer = abs(u)^0.25\nambient = 0\n"
                     "[probe p]\nat = 1, 0.5\n";
  ck_assert_double_eq_tol(test_solve_for(wall, NULL, "probes.p.final"), 16, 1e-7);
}
END_TEST

/* With almost no activation energy, damage = t; so u' = -exp(-t) (u - 37) and u - 37 = exp(exp(-t) - 1). */
START_TEST(perfusion_follows_damage_to_second_order) {
  const char *tissue =
      "[mesh]\ngrid = 2, 2\n[blood]\ndensity = 1\nspecific_heat = 1\ntemperature = 37\n"
      "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\nperfusion = exp(-damage)\n"
      "initial = 38\n[damage]\nfrequency_factor = 1\nactivation_energy = 1e-9\n"
      "[time]\nend = 2\nsteps = 20\n[probe p]\nat = 0.3, 0.4\n";
  double exact = 37 + exp(exp(-2) - 1);
  double coarse = test_solve_for(tissue, SET("time.steps=40"), "probes.p.final") - exact;
  double fine = test_solve_for(tissue, SET("time.steps=80"), "probes.p.final") - exact;
  ck_assert_double_eq_tol(log2(coarse / fine), 2, 0.15);
}
END_TEST

START_TEST(a_failing_step_is_shortened) {
  /* u' = u^2 from 1 has no backward Euler step longer than 1/4, and reaches 1 / (1 - t). */
  Simulation *simulation =
      test_solve(LUMP, SET("region.a.source=u^2", "region.a.initial=1", "time.end=0.6", "time.steps=1"));
  ck_assert_double_ge(test_result(simulation, "shortened_steps"), 1);
  ck_assert_double_gt(test_result(simulation, "probes.p.final"), 2.5);
  ck_assert_double_eq_tol(test_result(simulation, "energy.imbalance"), 0, 1e-8);
  simulation_free(simulation);
}
END_TEST

static const char *const FAILURES[][4] = {
    {"region.a.source=u^2", "region.a.initial=2", "worst in region 'a'", "t = 0.4"},
    {"region.a.source=10", "region.a.conductivity=5.5 - u", "conductivity of [region a] must be positive",
     "t = 0.55"},
};

START_TEST(a_hopeless_step_names_time_place_and_cause) {
  Simulation *simulation;
  Error error;
  ASSERT_FAILS(test_solve_try(LUMP, SET(FAILURES[_i][0], FAILURES[_i][1]), 1, &simulation, &error),
               FAILURES[_i][2]);
  ck_assert_msg(strstr(error.message, FAILURES[_i][3]), "%s", error.message);
  ck_assert_int_eq(error.kind, ERROR_RUN);
  simulation_free(simulation);
}
END_TEST

START_TEST(a_perfusion_that_turns_negative_stops_the_run) {
  Simulation *simulation;
  Error error;
  ASSERT_FAILS(
      test_solve_try(LUMP,
                     SET("blood.density=1", "blood.specific_heat=1", "blood.temperature=37",
                         _i ? "region.a.perfusion=0.5 - t" : "region.a.perfusion=cos(9 * t) + u / 1e3"),
                     1, &simulation, &error),
      "perfusion of [region a] must be zero or more");
  simulation_free(simulation);
}
END_TEST

START_TEST(a_linear_problem_never_iterates) {
  ck_assert_double_eq(
      test_solve_for(DISC, SET("boundary.left.transfer=2 + y", "boundary.left.ambient=t"), "iterations"), 0);
}
END_TEST

static const char BAR[] =
    "[mesh]\ngrid = 20, 1\n[region a]\nshape = rectangle(0, 0, 1, 0.05)\nconductivity = 1\n"
    "[boundary left]\nvalue = 0\n[boundary right]\nvalue = 1\n[probe p]\nat = 0.5, 0.02\n";

/* With k = 1 / u, log u is linear. */
START_TEST(a_steady_state_needs_no_law_at_zero) {
  const char *const *silicon =
      SET("region.a.conductivity=4e4 / u", "boundary.left.value=300", "boundary.right.value=1200",
          _i ? "region.a.initial=steady" : NULL, "time.end=1e-9", "time.steps=1");
  ck_assert_double_eq_tol(test_solve_for(BAR, silicon, "probes.p.final"), 600, 0.01);
}
END_TEST

/* The peak is a twentieth as wide as a step's change in u. */
START_TEST(a_narrow_peak_of_latent_heat_is_not_missed) {
  const char *const *melting = SET("region.a.capacity=1 + 100 * (abs(u - 3.3) < 0.05)", "region.a.source=20");
  ck_assert_double_eq_tol(test_solve_for(LUMP, melting, "probes.p.final"), 10, 1e-6);
}
END_TEST

/* Neumann's solution for ice at 0 C behind a wall at 10 C; lambda exp(lambda^2) erf(lambda) = St / sqrt(pi).
 */
START_TEST(ice_melts_as_in_the_stefan_problem) {
  Simulation *simulation =
      test_solve(BAR, SET("region.a.capacity=1 + 825 * (abs(u) < 0.05)", "region.a.initial=-0.05",
                          "boundary.left.value=10", "boundary.right.value=", "time.end=2", "time.steps=50",
                          "probe.p.at=0.2, 0.02"));
  double lambda = 0.2;
  for (int i = 0; i < 50; i++)
    lambda = sqrt(10 / 82.5 / sqrt(M_PI) * lambda / (exp(lambda * lambda) * erf(lambda)));
  double heat = 0.05 * 2 * 10 * sqrt(2 / M_PI) / erf(lambda);
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.final"),
                          10 * (1 - erf(0.1 / sqrt(2)) / erf(lambda)), 0.05);
  ck_assert_double_eq_tol(test_result(simulation, "energy.stored") / heat, 1, 0.01);
  ck_assert_double_eq_tol(test_result(simulation, "energy.imbalance"), 0, 1e-6);
  simulation_free(simulation);
}
END_TEST

/* The thermostat reaches 1 at t = 0.105, and has to hold it against the loss. */
START_TEST(a_thermostat_holds_its_temperature) {
  Simulation *simulation = test_solve(
      LUMP, SET("region.a.source=10 * (u < 1)", "region.a.reaction=1", "time.end=0.14", "time.steps=14"));
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.final"), 1, 5e-3);
  ck_assert_double_eq_tol(test_result(simulation, "energy.imbalance"), 0, 1e-8);
  ck_assert_int_gt(simulation->stepper->solver.held_solves, 0);
  simulation_free(simulation);
}
END_TEST

/* exp(10 u) is linear in x. */
START_TEST(an_exponential_conductivity_converges) {
  ck_assert_double_eq_tol(test_solve_for(BAR, SET("region.a.conductivity=exp(10 * u)"), "probes.p.final"),
                          log((1 + exp(10)) / 2) / 10, 1e-3);
}
END_TEST

/* The law is negative below u = -0.0101, where the front undershoots. In the end u + 49.5 u^2 is linear in x.
 */
START_TEST(an_overshoot_does_not_make_the_conductivity_negative) {
  const char *const *steep =
      SET("region.a.conductivity=1 + 99 * u", _i ? "time.end=1" : NULL, "time.steps=50");
  ck_assert_double_eq_tol(test_solve_for(BAR, steep, "probes.p.final"), (sqrt(1 + 99 * 50.5) - 1) / 99, 5e-4);
}
END_TEST

START_TEST(a_conductivity_that_is_negative_at_a_boundary_value_is_refused) {
  Simulation *simulation;
  Error error;
  ASSERT_FAILS(test_solve_try(BAR, SET("region.a.conductivity=0.9 - u"), 1, &simulation, &error),
               "must be positive");
  simulation_free(simulation);
}
END_TEST

static const char *const EMISSIVITIES[] = {"boundary.top.emissivity=0.9 + x",
                                           "boundary.top.emissivity=0.5 - t",
                                           "boundary.top.emissivity=0.8 + u / 100"};

START_TEST(an_emissivity_is_held_to_its_range) {
  Simulation *simulation;
  Error error;
  ASSERT_FAILS(
      test_solve_try(LUMP, SET("boundary.top.ambient=100", EMISSIVITIES[_i]), 1, &simulation, &error),
      "emissivity of [boundary top] must be from 0 to 1");
  simulation_free(simulation);
}
END_TEST

START_TEST(an_open_contact_fixes_no_level) {
  Simulation *simulation;
  Error error;
  ASSERT_FAILS(test_solve_try(DISC,
                              SET("interface.in out.conductance=pulse(0.1, 1)", "region.in.initial=steady"),
                              1, &simulation, &error),
               "nothing fixes the level of the steady state in region 'in'");
  ck_assert_int_eq(error.kind, ERROR_INPUT);
  simulation_free(simulation);
}
END_TEST

/* Oxygen runs out before the middle. From u = 1, Newton's method would leap the pole and find a negative
 * root. */
START_TEST(a_steady_state_is_sought_from_zero_first) {
  const char *const *uptake = SET("region.a.source=-50 * u / (0.01 + u)", "boundary.left.value=1");
  ck_assert_double_eq_tol(test_solve_for(BAR, uptake, "probes.p.final"), 0, 1e-6);
}
END_TEST

/* The law is negative at zero. The rise r obeys (1 + r / 5) r = 10. */
START_TEST(a_perfused_steady_state_is_sought_from_the_blood) {
  const char *const *tissue =
      SET("blood.density=1", "blood.specific_heat=1", "blood.temperature=37",
          "region.a.perfusion=1 + (u - 37) / 5", "region.a.source=10", "region.a.initial=steady");
  ck_assert_double_eq_tol(test_solve_for(LUMP, tissue, "probes.p.minimum"), 42, 1e-7);
}
END_TEST

START_TEST(a_huge_conductance_is_perfect_contact) {
  const char *const *joint =
      SET("region.b.shape=rectangle(0.5, 0, 1, 0.05)", "region.b.conductivity=1",
          "interface.a b.conductance=1e15", "boundary.left.value=300", "boundary.right.value=301");
  ck_assert_double_eq_tol(test_solve_for(BAR, joint, "boundaries.right.heat_flow") / 0.05, 1, 1e-4);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("nonlinear", &tests);
  tcase_add_loop_test(tests, space_orders_stay, 0, COUNT(SPACE_LAWS));
  tcase_add_loop_test(tests, time_orders_stay, 0, 2 * COUNT(TIME_LAWS));
  tcase_add_loop_test(tests, a_capacity_in_u_conserves_enthalpy, 0, COUNT(SCHEMES));
  tcase_add_test(tests, latent_heat_is_taken_up_in_full);
  tcase_add_test(tests, a_cold_body_finds_its_radiating_steady_state);
  tcase_add_test(tests, natural_convection_starts_from_the_ambient);
  tcase_add_test(tests, perfusion_follows_damage_to_second_order);
  tcase_add_test(tests, a_failing_step_is_shortened);
  tcase_add_loop_test(tests, a_hopeless_step_names_time_place_and_cause, 0, COUNT(FAILURES));
  tcase_add_test(tests, a_linear_problem_never_iterates);
  tcase_add_loop_test(tests, a_steady_state_needs_no_law_at_zero, 0, 2);
  tcase_add_test(tests, a_narrow_peak_of_latent_heat_is_not_missed);
  tcase_add_test(tests, ice_melts_as_in_the_stefan_problem);
  tcase_add_test(tests, a_thermostat_holds_its_temperature);
  tcase_add_test(tests, an_exponential_conductivity_converges);
  tcase_add_loop_test(tests, an_overshoot_does_not_make_the_conductivity_negative, 0, 2);
  tcase_add_test(tests, a_conductivity_that_is_negative_at_a_boundary_value_is_refused);
  tcase_add_loop_test(tests, a_perfusion_that_turns_negative_stops_the_run, 0, 2);
  tcase_add_loop_test(tests, an_emissivity_is_held_to_its_range, 0, COUNT(EMISSIVITIES));
  tcase_add_test(tests, an_open_contact_fixes_no_level);
  tcase_add_test(tests, a_steady_state_is_sought_from_zero_first);
  tcase_add_test(tests, a_perfused_steady_state_is_sought_from_the_blood);
  tcase_add_test(tests, a_huge_conductance_is_perfect_contact);
  return suite;
}
