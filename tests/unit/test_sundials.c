/* cvode and ida against closed forms. The solutions are polynomials in space, so all error is in time. */
#include <math.h>

#include "support/solve.h"
#include "support/test.h"

static const char *const SCHEMES[] = {"time.scheme=cvode", "time.scheme=ida"};

/* Boundary values and both jumps change with time. L, T and U scale length, time and u. */
static const char LAYERS[] = "[parameters]\nL = 1\nT = 1\nU = 1\noffset = 0\nX = x/L\nY = y/L\ns = t/T\n"
                             "[mesh]\nsize = L/2\n"
                             "[region a]\nshape = rectangle(0, 0, L, L)\nconductivity = L^2/T\n"
                             "exact = offset + U * sin(5*s) * (1 + X^2 - X*Y)\n"
                             "[region b]\nshape = rectangle(L, 0, 2*L, L)\nconductivity = 0.01 * L^2/T\n"
                             "exact = offset + U * (1 - exp(-3*s)) * (X + Y^2)\n"
                             "[time]\nend = T\nsteps = 4\n";

/* Insulated, so that u is uniform and follows an ordinary differential equation. */
static const char LUMP[] = "[mesh]\nsize = 1\n"
                           "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
                           "[time]\nend = 2\nsteps = 4\nscheme = ida\n"
                           "[probe p]\nat = 0.3, 0.4\n";

START_TEST(error_and_imbalance_fall_with_the_tolerance) {
  const char *settings[] = {"time.tolerance=1e-4", "time.tolerance=1e-7", "time.tolerance=1e-10"};
  double previous = INFINITY;
  for (int i = 0; i < COUNT(settings); i++) {
    Simulation *simulation = test_solve(LAYERS, SET(SCHEMES[_i], settings[i]));
    double tolerance = simulation->problem->time.tolerance, error = test_result(simulation, "errors.linf_l2");
    /* At worst the errors of the internal steps add up. */
    ck_assert_double_lt(error, tolerance * test_result(simulation, "adaptive.internal_steps"));
    ck_assert_double_lt(error, previous / 50);
    ck_assert_double_lt(fabs(test_result(simulation, "energy.imbalance")), 50 * tolerance);
    ck_assert_double_eq(test_result(simulation, "steps"), 4);
    ck_assert_double_lt(test_result(simulation, "factorizations"), 60);
    ck_assert_double_gt(test_result(simulation, "adaptive.evaluations"),
                        test_result(simulation, "adaptive.internal_steps"));
    previous = error;
    simulation_free(simulation);
  }
}
END_TEST

START_TEST(units_and_offsets_change_neither_error_nor_work) {
  const struct {
    const char *first, *second;
    double norm; /* U L */
  } cases[] = {
      {"parameters.L=1", "parameters.T=1", 1},           {"parameters.L=1e-6", "parameters.T=1e-9", 1e-6},
      {"parameters.U=1e-20", "parameters.T=1e9", 1e-20}, {"parameters.U=1e6", "parameters.L=1e3", 1e9},
      {"parameters.offset=37", "parameters.U=1", 1},     {"parameters.offset=1e6", "parameters.U=1", 1}};
  double usual_steps = 0;
  for (int i = 0; i < COUNT(cases); i++) {
    Simulation *simulation =
        test_solve(LAYERS, SET(SCHEMES[_i], "time.tolerance=1e-6", cases[i].first, cases[i].second));
    double steps = test_result(simulation, "adaptive.internal_steps");
    usual_steps = i ? usual_steps : steps;
    ck_assert_double_lt(test_result(simulation, "errors.linf_l2") / cases[i].norm, 5e-5);
    ck_assert_double_eq_tol(steps / usual_steps, 1, 0.4);
    simulation_free(simulation);
  }
}
END_TEST

START_TEST(a_pulse_between_records_is_not_missed) {
  Simulation *simulation =
      test_solve(LUMP, SET(SCHEMES[_i], "region.a.reaction=1", "region.a.source=1e6*pulse(1.2, 1.200001)"));
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.final"), 1e6 * expm1(1e-6) * exp(-0.8), 1e-6);
  ck_assert_double_eq(test_result(simulation, "adaptive.starts"), 3);
  ck_assert_double_lt(fabs(test_result(simulation, "energy.imbalance")), 1e-6);
  simulation_free(simulation);
}
END_TEST

START_TEST(a_smooth_pulse_out_of_nothing_is_cheap) {
  Simulation *simulation =
      test_solve(LUMP, SET(SCHEMES[_i], "time.steps=40", "region.a.source=exp(-((t-1.5)/0.05)^2)"));
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.final"), 0.05 * sqrt(M_PI), 1e-7);
  ck_assert_double_lt(test_result(simulation, "adaptive.internal_steps"), 500);
  simulation_free(simulation);
}
END_TEST

/* The slowest mode of a slab decays at the rate pi^2 / 4; by t = 2 the others are below 1e-9. */
START_TEST(a_boundary_value_switches_on_and_off) {
  Simulation *simulation =
      test_solve(LUMP, SET(SCHEMES[_i], "method.degree=6", "boundary.left.value=pulse(0.5, 0.9)",
                           "time.tolerance=1e-7"));
  double rate = M_PI * M_PI / 4,
         expected = 4 / M_PI * sin(0.15 * M_PI) * (exp(-1.1 * rate) - exp(-1.5 * rate));
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.final"), expected, 5e-6);
  ck_assert_double_lt(fabs(test_result(simulation, "energy.imbalance")), 1e-5);
  simulation_free(simulation);
}
END_TEST

START_TEST(a_body_at_rest_stays_there) {
  ck_assert_double_eq_tol(test_solve_for(LUMP, SET(SCHEMES[_i]), "maximum"), 0, 1e-50);
  ck_assert_double_eq_tol(test_solve_for(LUMP, SET(SCHEMES[_i], "region.a.initial=300"), "maximum"), 300,
                          1e-8);
}
END_TEST

static double held_power(const double point[3], double t, void *context) {
  (void)point, (void)t;
  return *(double *)context;
}

static Simulation *load(const char *text, const char *const *overrides, int count) {
  Error error;
  Simulation *simulation = NULL;
  ScenarioSource source = {"case.ini", text, strlen(text), overrides, count};
  ASSERT_OK(simulation_load(&source, 1, &simulation, &error));
  return simulation;
}

START_TEST(a_source_callback_may_change_between_steps) {
  Error error;
  Simulation *simulation = load(LUMP, SET(SCHEMES[_i], "region.a.reaction=1", "region.a.initial=1"), 3);
  const double powers[] = {0, 3, 3, -2};
  double power = 0, expected = 1;
  ASSERT_OK(simulation_start(simulation, &error));
  for (int i = 0; i < COUNT(powers); i++) {
    if (i == 1) /* the integrator has run ahead without it */
      system_set_source(simulation->system, 0, held_power, &power);
    power = powers[i];
    ASSERT_OK(simulation_advance(simulation, &error));
    expected = power + (expected - power) * exp(-0.5);
    ck_assert_double_eq_tol(simulation->probes.values[0], expected, 1e-6);
  }
  ck_assert_double_eq(test_result(simulation, "adaptive.starts"), 3);
  simulation_free(simulation);
}
END_TEST

START_TEST(a_resumed_run_agrees_to_the_tolerance) {
  Error error;
  Simulation *first = load(LAYERS, &SCHEMES[_i], 1), *second = load(LAYERS, &SCHEMES[_i], 1);
  Archive archive = ARCHIVE_EMPTY;
  ASSERT_OK(simulation_start(first, &error) && simulation_advance(first, &error));
  simulation_archive(first, &archive);
  archive.loading = true;
  simulation_archive(second, &archive);
  ck_assert(archive_complete(&archive));
  ASSERT_OK(simulation_resume(second, &error));
  while (!simulation_finished(first))
    ASSERT_OK(simulation_advance(first, &error) && simulation_advance(second, &error));
  const char *keys[] = {"errors.linf_l2", "energy.stored", "energy.source_heat", "energy.imbalance"};
  for (int i = 0; i < COUNT(keys); i++)
    ck_assert_double_eq_tol(test_result(second, keys[i]), test_result(first, keys[i]), 1e-6);
  ck_assert_double_eq(test_result(second, "adaptive.starts"), 2);
  archive_free(&archive);
  simulation_free(first);
  simulation_free(second);
}
END_TEST

static void assert_run_fails(const char *const *overrides, ErrorKind kind, const char *text) {
  Error error;
  Simulation *simulation = NULL;
  ASSERT_FAILS(test_solve_try(LUMP, overrides, 1, &simulation, &error), text);
  ck_assert_int_eq(error.kind, kind);
  simulation_free(simulation);
}

START_TEST(failures_name_their_cause) {
  assert_run_fails(SET(SCHEMES[_i], "region.a.source=sqrt(1.1-t)"), ERROR_RUN, "not finite");
  assert_run_fails(SET(SCHEMES[_i], "region.a.source=1/(1.1-t)^2", "time.tolerance=1e-4"), ERROR_RUN,
                   "cannot get past t = 1.1");
}
END_TEST

START_TEST(nonlinear_failures_name_their_cause) {
  assert_run_fails(SET("time.scheme=cvode", "region.a.conductivity=1+u"), ERROR_INPUT, "use ida");
  assert_run_fails(SET("region.a.conductivity=1-u", "region.a.source=1"), ERROR_RUN, "conductivity");
  assert_run_fails(SET("region.a.source=u^2", "region.a.initial=0.9", "time.tolerance=1e-5"), ERROR_RUN,
                   "cannot get past t = 1.1");
}
END_TEST

START_TEST(ida_follows_coefficients_that_vary) {
  const char *settings[] = {"region.a.conductivity=2+u/2", "region.a.conductivity=1+t",
                            "region.a.capacity=1+u^2", "region.b.capacity=2+sin(3*t)+u"};
  Simulation *simulation = test_solve(LAYERS, SET("time.scheme=ida", "method.degree=4", settings[_i]));
  ck_assert_double_lt(test_result(simulation, "errors.linf_l2"), 1e-6);
  ck_assert_double_lt(fabs(test_result(simulation, "energy.imbalance")), 1e-6);
  simulation_free(simulation);
}
END_TEST

/* With a conductivity this high, u' = -4 sigma u^4 on the unit square. */
START_TEST(ida_cools_by_radiation) {
  double u =
      test_solve_for(LUMP,
                     SET("problem.temperature_unit=kelvin", "region.a.initial=500",
                         "region.a.conductivity=1e7", "boundary.all.emissivity=1", "boundary.all.ambient=0"),
                     "probes.p.final");
  ck_assert_double_eq_tol(u, pow(pow(500, -3) + 24 * 5.670374419e-8, -1.0 / 3), 1e-3);
}
END_TEST

/* A tiny activation energy makes damage = t, so u' = -t u. */
START_TEST(ida_follows_damage) {
  double u = test_solve_for(LUMP,
                            SET("damage.frequency_factor=1", "damage.activation_energy=1e-9",
                                "region.a.initial=1", "region.a.reaction=damage"),
                            "probes.p.final");
  ck_assert_double_eq_tol(u, exp(-2), 1e-6);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("adaptive", &tests);
  tcase_set_timeout(tests, 60);
  const TTest *for_both[] = {error_and_imbalance_fall_with_the_tolerance,
                             units_and_offsets_change_neither_error_nor_work,
                             a_pulse_between_records_is_not_missed,
                             a_smooth_pulse_out_of_nothing_is_cheap,
                             a_boundary_value_switches_on_and_off,
                             a_body_at_rest_stays_there,
                             a_source_callback_may_change_between_steps,
                             a_resumed_run_agrees_to_the_tolerance,
                             failures_name_their_cause,
                             NULL};
  for (int i = 0; for_both[i]; i++)
    tcase_add_loop_test(tests, for_both[i], 0, COUNT(SCHEMES));
  tcase_add_test(tests, nonlinear_failures_name_their_cause);
  tcase_add_loop_test(tests, ida_follows_coefficients_that_vary, 0, 4);
  tcase_add_test(tests, ida_cools_by_radiation);
  tcase_add_test(tests, ida_follows_damage);
  return suite;
}
