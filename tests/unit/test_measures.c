/* Dose, lesions, region integrals and probes, against closed forms. */
#include <math.h>

#include "support/solve.h"
#include "support/test.h"

static const double GAS_CONSTANT = 8.314462618;

/* The capacity is so large that u keeps its initial values. */
static const char FROZEN[] =
    "[mesh]\nsize = 0.1\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
    "capacity = 1e20\ninitial = 48 + 10 * (0.5 - hypot(x, y))\n[damage]\n"
    "[time]\nend = 7.5 * 60\nsteps = 3\n[method]\ndegree = 4\n";

/* u = 44 + t / 60, in steps of a whole degree. */
static const char RAMP[] =
    "[mesh]\ngrid = 1, 1\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1e-3\n"
    "initial = 44\nsource = 1/60\n[damage]\nfrequency_factor = 3.1e98\n"
    "activation_energy = 6.28e5\n[time]\nend = 300\nstep = 60\n[probe p]\nat = 0.2, 0.6\n";

START_TEST(dose_is_accurate_over_long_steps) {
  Simulation *simulation =
      test_solve(RAMP, _i ? SET("problem.temperature_unit=kelvin", "region.a.initial=317.15") : NULL);
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.cem43") / ((64 - 2) / M_LN2), 1, 1e-9);
  double damage = 0;
  for (int i = 0; i < 30000; i++)
    damage += 0.01 * 3.1e98 * exp(-6.28e5 / (GAS_CONSTANT * (317.15 + (i + 0.5) * 0.01 / 60)));
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.damage") / damage, 1, 1e-3);
  simulation_free(simulation);
}
END_TEST

START_TEST(below_43_degrees_the_dose_falls_fourfold_a_degree) {
  ck_assert_double_eq_tol(
      test_solve_for(RAMP, SET("region.a.initial=41", "region.a.source=0"), "probes.p.cem43"), 5.0 / 16,
      1e-10);
}
END_TEST

/* 7.5 minutes at 48 C are the threshold, so the lesion is r < 1/2: a quarter disc, or half a ball. */
START_TEST(the_lesion_has_its_area_or_volume) {
  ck_assert_double_eq_tol(test_solve_for(FROZEN, NULL, "regions.a.lesion_cem43"), M_PI / 16, 1e-6);
  ck_assert_double_eq_tol(
      test_solve_for(FROZEN, SET("problem.coordinates=axisymmetric"), "regions.a.lesion_cem43"), M_PI / 12,
      1e-6);
}
END_TEST

START_TEST(the_peak_outlasts_the_heating) {
  Simulation *simulation = test_solve(RAMP, SET("region.a.source=if(t < 100, 1, -1) / 50"));
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.peak"), 46, 1e-9);
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.maximum"), 42, 1e-9);
  ck_assert_double_eq_tol(simulation->tracker.dose.peak[0], 46, 1e-9);
  simulation_free(simulation);
}
END_TEST

/* Pappus: a torus has the volume 2 pi^2 R r^2, and x has the mean R + r^2 / (4 R) over it. */
START_TEST(axisymmetric_integrals_carry_the_radius) {
  const char *torus =
      "[problem]\ncoordinates = axisymmetric\n[region a]\nshape = circle(2, 0, 0.5)\nconductivity = 1\n"
      "capacity = 1e20\ninitial = x\n[time]\nend = 1\nsteps = 1\n";
  Simulation *simulation = test_solve(torus, NULL);
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.measure"), M_PI * M_PI, 1e-11);
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.mean"), 2 + 1.0 / 32, 1e-11);
  simulation_free(simulation);
}
END_TEST

/* Resistances 1/2, 1/4 and 1/4 in series carry a flux of 1. */
START_TEST(samples_pick_their_side_of_a_contact) {
  const char *joint =
      "[mesh]\ngrid = 4, 1\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
      "[region b]\nshape = rectangle(0.5, 0, 1, 1)\nconductivity = 2\n[interface a b]\nconductance = 4\n"
      "[boundary left]\nvalue = 1\n[boundary right]\nvalue = 0\n[probe p]\nat = 0.5, 0.5\n";
  Simulation *simulation = test_solve(joint, NULL);
  Error error;
  for (int side = 0; side < 2; side++) {
    double u, flux[3];
    ASSERT_OK(simulation_sample(simulation, (double[3]){0.5, 0.3}, side, &u, flux, &error));
    ck_assert_double_eq_tol(u, side ? 0.25 : 0.5, 1e-12);
    ck_assert_double_eq_tol(flux[0], 1, 1e-11);
    ck_assert_double_eq_tol(flux[1], 0, 1e-11);
  }
  json_t *notes = results_notes(simulation);
  ck_assert_ptr_nonnull(strstr(json_string_value(json_array_get(notes, 0)), "reads the side of 'b'"));
  json_decref(notes);
  simulation_free(simulation);
}
END_TEST

/* With u_h = 0 the errors are the norms of x^2 y (1 - t) over the unit square, largest at t = 0. */
START_TEST(error_norms_are_what_they_are_called) {
  const char *idle =
      "[mesh]\ngrid = 2, 2\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\nsource = 0\n"
      "initial = 0\nexact = x^2 * y * (1 - t)\n[boundary all]\nvalue = 0\n[time]\nend = 0.5\nsteps = 5\n";
  Simulation *simulation = test_solve(idle, NULL);
  ck_assert_double_eq_tol(test_result(simulation, "errors.linf_l2"), sqrt(1.0 / 15), 1e-13);
  ck_assert_double_eq_tol(test_result(simulation, "errors.l2"), sqrt(1.0 / 15) / 2, 1e-13);
  ck_assert_double_eq_tol(test_result(simulation, "errors.linf_h1"), sqrt(4.0 / 9 + 1.0 / 5), 1e-13);
  ck_assert_double_eq_tol(test_result(simulation, "errors.weak_gradient"), sqrt(4.0 / 9 + 1.0 / 5) / 2,
                          1e-13);
  simulation_free(simulation);
}
END_TEST

/* At the end the norms come from quadrature, and until then from the split solution. */
START_TEST(split_errors_equal_those_by_quadrature) {
  const char *disc = "[mesh]\nsize = 0.4\n[region a]\nshape = rectangle(-1, -1, 1, 1)\nconductivity = 1\n"
                     "exact = sin(3*x) * t + t^2 * exp(2*y)\n[region b]\nshape = circle(0, 0, 0.5)\n"
                     "conductivity = 2\nexact = t * cos(4*x*y)\n[time]\nend = 1\nsteps = 4\n";
  const char *variants[] = {"method.degree=1", "method.degree=4", "mesh.cells=polygons", "method.name=wg-rt"};
  Simulation *simulation = test_solve(disc, SET(variants[_i]));
  ck_assert_ptr_nonnull(simulation->errors.split);
  double l2 = simulation->errors.l2, h1 = simulation->errors.h1;
  ck_assert_double_eq_tol(l2 / test_result(simulation, "errors.l2"), 1, 1e-9);
  ck_assert_double_eq_tol(h1 / test_result(simulation, "errors.h1"), 1, 1e-9);
  simulation_free(simulation);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("measures", &tests);
  tcase_add_loop_test(tests, dose_is_accurate_over_long_steps, 0, 2);
  tcase_add_test(tests, below_43_degrees_the_dose_falls_fourfold_a_degree);
  tcase_add_test(tests, the_lesion_has_its_area_or_volume);
  tcase_add_test(tests, the_peak_outlasts_the_heating);
  tcase_add_test(tests, axisymmetric_integrals_carry_the_radius);
  tcase_add_test(tests, samples_pick_their_side_of_a_contact);
  tcase_add_test(tests, error_norms_are_what_they_are_called);
  tcase_add_loop_test(tests, split_errors_equal_those_by_quadrature, 0, 4);
  return suite;
}
