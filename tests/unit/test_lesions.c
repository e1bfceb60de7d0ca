/* Lesions and largest doses of a Gaussian that is held in time, which are known in closed form. */
#include <math.h>

#include "measure/lesion.h"
#include "support/solve.h"
#include "support/test.h"

static const double ACTIVATION_TEMPERATURE = 6.28e5 / 8.314462618, FREQUENCY = 3.1e98;

static const char GAUSSIAN[] =
    "[parameters]\nx0 = 0.03\nw = 0\n[mesh]\nsize = 0.2\n[region a]\nshape = rectangle(-0.7, -0.7, 0.7, "
    "0.7)\n"
    "conductivity = 1\ncapacity = 1e30\ninitial = 37 + 20 * exp(-((x - x0)^2 + (y - 0.02)^2 + w^2) / 0.2)\n"
    "[damage]\nfrequency_factor = 3.1e98\nactivation_energy = 6.28e5\n[time]\nend = 450\nsteps = 1\n"
    "[method]\ndegree = 4\n";

static double measure_above(double temperature, int dimension) {
  double radius = sqrt(-0.2 * log((temperature - 37) / 20));
  return dimension == 2 ? M_PI * radius * radius : 4 * M_PI * pow(radius, 3) / 3;
}

/* 7.5 minutes at 48 C are the threshold of CEM43. In the round bodies its edge runs through curved cells. */
static const struct {
  const char *overrides[4];
  int dimension;
  double tolerance;
} BODIES[] = {
    {{NULL}, 2, 1e-5},
    {{"method.degree=8"}, 2, 1e-6},
    {{"mesh.cells=polygons", "method.degree=6"}, 2, 1e-6},
    {{"region.a.shape=circle(0, 0, 0.41)"}, 2, 2e-5},
    {{"region.a.shape=rectangle(0, -0.7, 0.7, 0.7)", "parameters.x0=0", "problem.coordinates=axisymmetric"},
     3,
     2e-5},
    {{"region.a.shape=sphere(0, 0, 0, 0.45)", "parameters.w=z", "method.degree=3"}, 3, 1e-3},
};

START_TEST(both_lesions_and_doses_match_the_closed_form) {
  Simulation *simulation = test_solve(GAUSSIAN, BODIES[_i].overrides);
  json_t *results = results_create(simulation, false, &(Error){0});
  const json_t *region = results_find(results, "regions.a");
  double tolerance = BODIES[_i].tolerance, deadly = ACTIVATION_TEMPERATURE / log(FREQUENCY * 450) - 273.15;
  int d = BODIES[_i].dimension;
  ck_assert_double_eq_tol(results_number(region, "lesion_cem43") / measure_above(48, d), 1, tolerance);
  ck_assert_double_eq_tol(results_number(region, "lesion_damage") / measure_above(deadly, d), 1, tolerance);
  ck_assert_double_eq_tol(results_number(region, "cem43") / (7.5 * exp2(14)), 1, 20 * tolerance);
  ck_assert_double_eq_tol(results_number(region, "damage") /
                              (450 * FREQUENCY * exp(-ACTIVATION_TEMPERATURE / 330.15)),
                          1, 20 * tolerance);
  json_decref(results);
  simulation_free(simulation);
}
END_TEST

/* Four hours at 43 C are the threshold, so the edge lies on the kink of the rate. */
START_TEST(the_kink_at_43_degrees_costs_no_accuracy) {
  double lesion = test_solve_for(GAUSSIAN, SET("time.end=14400"), "regions.a.lesion_cem43");
  ck_assert_double_eq_tol(lesion / measure_above(43, 2), 1, 1e-5);
}
END_TEST

START_TEST(cells_give_the_lesion_of_any_threshold) {
  Simulation *simulation = test_solve(GAUSSIAN, NULL);
  double lesion = 0;
  for (int cell = 0; cell < simulation->mesh->cell_count; cell++)
    lesion += lesion_in_cell(&simulation->tracker, &simulation->tracker.dose.cem43, 4 * LESION_CEM43, cell);
  ck_assert_double_eq_tol(lesion / measure_above(50, 2), 1, 2e-5);
  simulation_free(simulation);
}
END_TEST

/* A disc of radius 0.05 in a cell whose samples are 0.7 apart. */
START_TEST(an_island_between_the_samples_is_measured) {
  Simulation *simulation =
      test_solve(GAUSSIAN, SET("mesh.size=", "mesh.grid=1, 1", "method.degree=2",
                               "region.a.initial=48.01 - 4 * ((x - 0.3)^2 + (y + 0.2)^2)"));
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.lesion_cem43") / (M_PI * 0.0025), 1, 1e-4);
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.cem43"), 240 * exp2(0.01), 1e-8);
  simulation_free(simulation);
}
END_TEST

/* A hot disc that cools within the one step. Nothing is hotter than 60 C, which bounds the dose. */
START_TEST(a_jump_in_the_dose_makes_no_overshoot) {
  const char *degrees[] = {"method.degree=2", "method.degree=3", "method.degree=7"};
  Simulation *simulation = test_solve(
      GAUSSIAN, SET(degrees[_i], "region.a.capacity=1e-3", "time.scheme=backward-euler", "time.end=3",
                    "boundary.all.value=37", "region.a.initial=37 + 23 * (hypot(x, y) < 0.3)"));
  double inside = 3 * exp2(17) / 60 / (29 * M_LN2); /* the logarithmic mean of 2^17 and 2^-12 a minute */
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.cem43") / inside, 1.125, 0.13);
  simulation_free(simulation);
}
END_TEST

/* The rate is at its bound wherever x > -0.01, and the threshold is passed at x = -0.1. */
START_TEST(rates_at_their_bound_leave_a_finite_dose_and_a_sound_lesion) {
  Simulation *simulation =
      test_solve(GAUSSIAN, SET("region.a.initial=1048 + 1e4 * x", "probe.p.at=0.3, 0.3"));
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.lesion_cem43"), 0.8 * 1.4, 0.03);
  ck_assert_double_ge(test_result(simulation, "regions.a.cem43"), test_result(simulation, "probes.p.cem43"));
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.cem43") / (450 * exp(600)), 1, 1e-12);
  simulation_free(simulation);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("lesions", &tests);
  tcase_add_loop_test(tests, both_lesions_and_doses_match_the_closed_form, 0, COUNT(BODIES));
  tcase_add_test(tests, the_kink_at_43_degrees_costs_no_accuracy);
  tcase_add_test(tests, cells_give_the_lesion_of_any_threshold);
  tcase_add_test(tests, an_island_between_the_samples_is_measured);
  tcase_add_loop_test(tests, a_jump_in_the_dose_makes_no_overshoot, 0, 3);
  tcase_add_test(tests, rates_at_their_bound_leave_a_finite_dose_and_a_sound_lesion);
  return suite;
}
