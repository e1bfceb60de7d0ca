/* The unfitted method mib, against closed forms. */
#include <math.h>
#include <stdio.h>

#include "method/mib/least_squares.h"
#include "support/solve.h"
#include "support/test.h"

/* A square with one inclusion; the tests override what they need. */
#define SQUARE                                                                                               \
  "[method]\nname = mib\n[mesh]\ngrid = 20, 20\n[parameters]\nki = 7\nko = 2\n"                              \
  "[region out]\nshape = rectangle(-1, -1, 1, 1)\nconductivity = ko\n"
#define INCLUSION "[region in]\nshape = circle(0.03, -0.02, 0.52)\nconductivity = ki\n"

static const char LINEAR[] = SQUARE "exact = 1 + 2*x - y\n" INCLUSION "exact = 3*y - x - 4\n";
static const char SMOOTH[] = SQUARE "exact = sin(2*x + 0.3) * cos(1.5*y) / ko\n" INCLUSION
                                    "exact = 1 + exp(x - y/2) * cos(2*y) / ki\n";

typedef struct {
  char text[320];
} Setting;

static Setting shape_setting(const char *shape) {
  Setting setting;
  snprintf(setting.text, sizeof setting.text, "region.in.shape=%s", shape);
  return setting;
}

static void assert_exact(Simulation *simulation, const char *what) {
  const char *const keys[] = {"errors.l2", "errors.h1", "errors.weak_gradient", "errors.nodal_maximum",
                              "errors.nodal_gradient_maximum"};
  for (int i = 0; i < COUNT(keys); i++) {
    double value = test_result(simulation, keys[i]);
    ck_assert_msg(value < 1e-9, "%s: %s is %g", what, keys[i], value);
  }
}

/* Lauchli's matrix, whose normal equations are singular in floating point. */
START_TEST(least_squares_keeps_what_normal_equations_lose) {
  double small = 1e-9, x[2];
  double system[] = {1, 1, 3, small, 0, small, 0, small, 2 * small};
  ck_assert_double_eq_tol(least_squares_solve(3, 2, 1, system, x), sqrt(2) * small, 1e-15);
  ck_assert_double_eq_tol(x[0], 1, 1e-6);
  ck_assert_double_eq_tol(x[1], 2, 1e-6);
  double line[] = {1, 0, 0, 1, 1, 1, 1, 2, 1}; /* through (0, 0), (1, 1), (2, 1) */
  least_squares_solve(3, 2, 1, line, x);
  ck_assert_double_eq_tol(x[0], 1.0 / 6, 1e-14);
  ck_assert_double_eq_tol(x[1], 0.5, 1e-14);
  ck_assert_double_eq(least_squares_solve(1, 2, 1, (double[]){1, 1, 1}, x), 0);
}
END_TEST

static const struct {
  const char *shape;
  double area;
} SHAPES[] = {
    {"circle(0.03, -0.02, 0.52)", M_PI * 0.52 * 0.52},
    {"circle(0, 0, 0.5)", M_PI / 4},                          /* through twelve nodes, and tangent at four */
    {"circle(0.05, 0.05, 0.45)", M_PI * 0.45 * 0.45},         /* tangent in the middle of edges */
    {"circle(0, 0, 0.5 + 1e-9)", M_PI / 4},                   /* within the snap */
    {"circle(0, 0, 0.5 + 1e-6)", M_PI * 0.500001 * 0.500001}, /* slivers */
    {"circle(0, 0, 0.5 - 1e-6)", M_PI * 0.499999 * 0.499999},
    {"circle(0, 0, 0.4 * sqrt(2))", M_PI * 0.32}, /* tangent to diagonals */
    {"rectangle(-0.5, -0.4, 0.3, 0.6)", 0.8},     /* along lines */
    {"rectangle(-0.55, -0.4, 0.33, 0.6)", 0.88},  /* with corners inside edges */
    {"rectangle(-0.5 - 2e-6, -0.4, 0.3, 0.6 - 2e-6)", 0.800002 * 0.999998},
    {"polygon(0.6, 0, 0, 0.6, -0.6, 0, 0, -0.6)", 0.72},       /* along diagonals, and across them */
    {"polygon(-0.71, -0.13, 0.83, 0.02, -0.71, 0.17)", 0.231}, /* a tip of 11 degrees */
    {"polygon(-0.4, -0.5, 0.4, -0.5, 0.03, 0.5 + 2e-7)", 0.4 * (1 + 2e-7)}, /* a tip just beyond a line */
    {"above(0)", 2},
    {"above(x)", 2}, /* into the corners of the domain */
    {"above(1e-5 * x)", 2},
    {"above(0.37*x + 0.11)", 1.78},
    {"above(0.3 * sin(pi*x))", 2},
    {"circle(1, 1, 0.77) & rectangle(-1, -1, 1, 1)", M_PI * 0.77 * 0.77 / 4},
    {"circle(0, 0, 0.8) - circle(0, 0, 0.4)", M_PI * 0.48},
    {"polar(0, 0, 0.5 + sin(5*s) / 7)", M_PI *(0.25 + 0.5 / 49)},
    {"rectangle(-1, -1, 0, 0) + rectangle(0, 0, 1, 1)", 2}, /* each region touches itself at a point */
};

START_TEST(piecewise_linear_solutions_and_areas_are_exact_in_any_position) {
  Simulation *simulation = test_solve(LINEAR, SET(shape_setting(SHAPES[_i].shape).text));
  assert_exact(simulation, SHAPES[_i].shape);
  ck_assert_double_eq_tol(test_result(simulation, "regions.in.measure"), SHAPES[_i].area, 1e-8);
  ck_assert_double_eq_tol(test_result(simulation, "regions.out.measure"), 4 - SHAPES[_i].area, 1e-8);
  simulation_free(simulation);
}
END_TEST

/* A fit that is nearly singular would still be exact for linear functions. The bound is 2 h^2, for third
 * derivatives of about 20. */
START_TEST(smooth_solutions_are_second_order_in_any_position) {
  const char *const contrasts[] = {"parameters.ki=1", "parameters.ki=40"};
  for (int i = 0; i < 4; i++) {
    const char *grid = i / 2 ? "mesh.grid=40, 40" : "mesh.grid=20, 20";
    double h = i / 2 ? 0.05 : 0.1;
    double error = test_solve_for(SMOOTH, SET(shape_setting(SHAPES[_i].shape).text, contrasts[i % 2], grid),
                                  "errors.nodal_maximum");
    ck_assert_msg(error < 2 * h * h, "%s, %s, %s: %g", SHAPES[_i].shape, contrasts[i % 2], grid, error);
  }
}
END_TEST

/* A wedge of 3 degrees holds no node for many steps, so its fits need the differential equation. */
START_TEST(the_tip_of_a_needle_is_accurate) {
  double error =
      test_solve_for(SMOOTH,
                     SET("region.in.shape=polygon(-0.9, -0.07, 0.9, 0.21, -0.9, 0.02)", "mesh.grid=64, 64",
                         "region.in.conductivity=2 + x", "region.in.reaction=3", "parameters.ki=1"),
                     "errors.maximum");
  ck_assert_double_lt(error, 4e-3);
}
END_TEST

static const char *const STUDIES[][2] = {
    {"region.in.shape=circle(0.03, -0.02, 0.52)", "parameters.ki=7"},
    {"region.in.shape=polar(0.02, 0.01, 0.5 + sin(5*s) / 7)", "parameters.ki=7"},
    {"region.in.conductivity=3 + x*y", "region.*.reaction=5 + x"},
    {"parameters.ki=1e6", "parameters.ko=1"},
    {"parameters.ki=1", "parameters.ko=1e6"},
    {"region.in.shape=above(0.37*x + 0.11)", "mesh.grid=28, 17"},
};

/* Over two halvings, since the error depends on where the interface falls in each grid. */
START_TEST(orders_are_two_with_both_jumps) {
  Simulation *coarse = test_solve(SMOOTH, SET(STUDIES[_i][0], STUDIES[_i][1]));
  Simulation *fine = test_solve(SMOOTH, SET(STUDIES[_i][0], STUDIES[_i][1], "mesh.refine=2"));
  const char *const keys[] = {"errors.l2", "errors.weak_gradient", "errors.nodal_maximum",
                              "errors.nodal_gradient_l2"};
  for (int i = 0; i < COUNT(keys); i++) {
    double order = test_order(coarse, fine, keys[i]) / 2;
    ck_assert_msg(order > 1.8, "%s: order %g", keys[i], order);
  }
  ck_assert_double_eq_tol(test_order(coarse, fine, "errors.h1") / 2, 1, 0.1);
  simulation_free(coarse);
  simulation_free(fine);
}
END_TEST

/* Half of the circles pass within a hair of a node, on either side. */
START_TEST(random_circles_are_all_alike) {
  uint64_t seed = 2014 + (uint64_t)_i;
  double x = 0.4 * test_random(&seed) - 0.2, y = 0.4 * test_random(&seed) - 0.2;
  double hair = pow(10, -4 - 6 * test_random(&seed)) * (_i % 4 == 1 ? 1 : -1);
  double radius = _i % 2 ? hypot(0.3 - x, 0.4 - y) + hair : 0.3 + 0.4 * test_random(&seed);
  char shape[128];
  snprintf(shape, sizeof shape, "region.in.shape=circle(%.17g, %.17g, %.17g)", x, y, radius);
  const char *const contrasts[] = {"parameters.ki=1", "parameters.ki=10", "parameters.ki=1e5"};
  Simulation *simulation = test_solve(SMOOTH, SET(shape, contrasts[_i % 3]));
  ck_assert_double_lt(test_result(simulation, "errors.nodal_maximum"), 5e-3);
  ck_assert_double_eq_tol(test_result(simulation, "regions.in.measure"), M_PI * radius * radius, 1e-7);
  simulation_free(simulation);
}
END_TEST

/* In a uniform field the inside has u = 2 ko x / (ki + ko). No `exact` supplies the jumps here. */
START_TEST(a_cylinder_in_a_uniform_field_matches_its_closed_form) {
  const char *text =
      SQUARE INCLUSION "[boundary all]\nvalue = x * (1 + (ko - ki) / (ko + ki) * 0.25 / (x^2 + y^2))\n"
                       "[probe p]\nat = 0.3, 0.1\n";
  const char *const settings[] = {"parameters.ki=2e-6", "parameters.ki=10", "parameters.ki=2e6"};
  const double ki[] = {2e-6, 10, 2e6};
  double found = test_solve_for(
      text, SET("region.in.shape=circle(0, 0, 0.5)", "mesh.grid=41, 41", settings[_i]), "probes.p.final");
  ck_assert_double_eq_tol(found, 0.3 * 4 / (ki[_i] + 2), 3e-3);
}
END_TEST

/* u = x on the left, and 3 x - 2.26 on the right: the jump is 2, and the flux jump 2 - 21. */
START_TEST(written_jumps_keep_their_signs_from_either_side) {
  const char *const sections[] = {"[interface out in]\njump = 2 * nx\n",
                                  "[interface in out]\njump = 2 * nx\n"};
  char text[1024];
  snprintf(text, sizeof text,
           SQUARE INCLUSION
           "%sflux_jump = -19\n[boundary all]\nvalue = if(x < 0.13, x, 3*x - 2.26)\n"
           "[probe a]\nat = 0.13, 0.31\nregion = out\n[probe b]\nat = 0.13, 0.31\nregion = in\n",
           sections[_i]);
  Simulation *simulation = test_solve(text, SET("region.in.shape=rectangle(0.13, -1, 1, 1)"));
  ck_assert_double_eq_tol(test_result(simulation, "probes.a.final"), 0.13, 1e-10);
  ck_assert_double_eq_tol(test_result(simulation, "probes.b.final"), -1.87, 1e-10);
  simulation_free(simulation);
}
END_TEST

START_TEST(a_boundary_value_may_switch_at_a_node_on_the_interface) {
  const char *const values[] = {"boundary.all.value=if(y < 0, 1 + 2*x - y, 3*y - x - 4)",
                                "boundary.all.value=if(y <= 0, 1 + 2*x - y, 3*y - x - 4)"};
  Simulation *simulation = test_solve(LINEAR, SET("region.in.shape=above(0)", values[_i]));
  assert_exact(simulation, values[_i]);
  simulation_free(simulation);
}
END_TEST

START_TEST(three_regions_may_meet) {
  const char *const shapes[] = {"region.third.shape=circle(0.4, 0.1, 0.45)",
                                "region.third.shape=above(0.2*x)",
                                "region.third.shape=rectangle(0, -1, 1, 1)"};
  Simulation *simulation =
      test_solve(LINEAR, SET(shapes[_i], "region.third.conductivity=30", "region.third.exact=x + y"));
  assert_exact(simulation, shapes[_i]);
  simulation_free(simulation);
}
END_TEST

START_TEST(the_domain_may_have_notches_and_diagonal_sides) {
  Simulation *simulation = test_solve(
      LINEAR, SET("region.out.shape=polygon(-1, -1, 0, -1, 1, 0, 1, 0.5, 0.5, 0.5, 0.5, 1, -1, 1)"));
  assert_exact(simulation, "a notched domain");
  simulation_free(simulation);
}
END_TEST

START_TEST(results_do_not_depend_on_the_units) {
  const char *text =
      "[method]\nname = mib\n[mesh]\ngrid = 21, 21\n[parameters]\nL = 1\nk = 1\n"
      "[region out]\nshape = rectangle(-L, -L, L, L)\nconductivity = k\nexact = sin(x/L) * y/L\n"
      "[region in]\nshape = circle(0.1*L, 0.03*L, 0.5*L)\nconductivity = 9*k\nexact = exp(y/L)\n";
  double plain = test_solve_for(text, NULL, "errors.nodal_maximum");
  double scaled = test_solve_for(text, SET("parameters.L=1e-6", "parameters.k=1e5"), "errors.nodal_maximum");
  ck_assert_double_eq_tol(scaled / plain, 1, 1e-6);
}
END_TEST

START_TEST(data_need_not_hold_beyond_their_region) {
  double error = test_solve_for(
      SMOOTH, SET("region.in.shape=circle(0, 0, 0.5)", "region.in.conductivity=7 + (0.2501 - x^2 - y^2)^2.5"),
      "errors.nodal_maximum");
  ck_assert_double_lt(error, 5e-3);
}
END_TEST

static const char *const UNRESOLVED[][2] = {
    {"circle(0.07, 0.03, 0.015)", "region 'in' has detail that lies within one triangle"},
    {"circle(0.05, 0.05, 0.04)", "region 'in' holds too few"},
    {"above(0.916*x + 0.01) & below(0.916*x + 0.116)", "region 'in' holds too few"},
    {"above(0.3*x + 0.03) & below(0.3*x + 0.07)", "region 'in'"},
    {"circle(-0.32, 0, 0.3) + circle(0.32, 0, 0.3) + rectangle(-0.8, 0.42, 0.8, 0.47)", "region 'in'"},
    {"rectangle(-0.8, -0.5, 0.8, 0.02) + rectangle(-0.8, 0.06, 0.8, 0.5)", "region 'out'"},
};

START_TEST(an_unresolved_feature_is_refused_with_a_grid_that_works) {
  const char *text = SQUARE "exact = 1 + 2*x - y\n" INCLUSION "exact = 3*y - x - 4\n[interface in out]\n";
  Error error;
  Simulation *simulation;
  Setting shape = shape_setting(UNRESOLVED[_i][0]), grid;
  ASSERT_FAILS(test_solve_try(text, SET(shape.text), 1, &simulation, &error), UNRESOLVED[_i][1]);
  ck_assert_int_eq(error.kind, ERROR_INPUT);
  ck_assert_ptr_nonnull(strstr(error.message, "test.ini:4: the grid is too coarse"));
  const char *advice = strstr(error.message, "use grid = ");
  ck_assert_msg(advice, "%s", error.message);
  snprintf(grid.text, sizeof grid.text, "mesh.grid=%s", advice + strlen("use grid = "));
  simulation = test_solve(text, SET(shape.text, grid.text));
  ck_assert_double_lt(test_result(simulation, "errors.nodal_maximum"), 1e-9);
  simulation_free(simulation);
}
END_TEST

static const char *const BAD_INPUT[][2] = {
    {SQUARE INCLUSION "[boundary left]\nvalue = 1\n", "does not support an insulated boundary"},
    {SQUARE "[region in]\nshape = circle(0, 0, 0.5)\nconductivity = x\n[boundary all]\nvalue = 1\n",
     "must be positive"},
    {SQUARE INCLUSION "source = sqrt(x)\n[boundary all]\nvalue = 1\n",
     "the source of [region in] is not finite"},
    {SQUARE INCLUSION "[interface in out]\njump = log(x)\n[boundary all]\nvalue = 1\n", "is not finite"},
    {SQUARE INCLUSION "[region core]\nshape = circle(0, 0, 0.25)\nconductivity = 1\n[interface core out]\n"
                      "[boundary all]\nvalue = 1\n",
     "share no face"},
};

START_TEST(bad_input_is_named) {
  Error error;
  Simulation *simulation;
  ASSERT_FAILS(test_solve_try(BAD_INPUT[_i][0], NULL, 1, &simulation, &error), BAD_INPUT[_i][1]);
}
END_TEST

START_TEST(a_grid_may_have_no_inner_node) {
  Simulation *simulation = test_solve(SQUARE "exact = x - y\n", SET("mesh.grid=1, 1"));
  assert_exact(simulation, "one square");
  simulation_free(simulation);
}
END_TEST

/* By sin(p pi) = m sin(p a), a right angle has p = 0.89 at a contrast of 2, and 0.73 at 10. */
START_TEST(singular_corners_get_a_note) {
  static const char *const CASES[][3] = {
      {"polygon(-0.71, -0.13, 0.83, 0.02, -0.71, 0.17)", "parameters.ki=2000",
       "corner of 11 degrees at (0.83, 0.02)"},
      {"rectangle(-0.43, -0.33, 0.47, 0.37)", "parameters.ki=0.2", "corner of 90 degrees"},
      {"rectangle(-0.43, -0.33, 0.47, 0.37)", "parameters.ki=4", NULL},
      {"circle(0.03, -0.02, 0.52)", "parameters.ki=2000", NULL},
      {"above(0.13 + 0.2*x)", "parameters.ki=2000", NULL},
  };
  for (int i = 0; i < COUNT(CASES); i++) {
    Setting shape = shape_setting(CASES[i][0]);
    Simulation *simulation = test_solve(LINEAR, SET(shape.text, CASES[i][1], "mesh.grid=40, 40"));
    json_t *notes = results_notes(simulation);
    const char *note = json_string_value(json_array_get(notes, 0));
    ck_assert_msg(CASES[i][2] ? note && strstr(note, CASES[i][2]) && strstr(note, "use the method wg")
                              : !note,
                  "%s: %s", CASES[i][0], note ? note : "no note");
    json_decref(notes);
    simulation_free(simulation);
  }
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("mib", &tests);
  tcase_add_test(tests, least_squares_keeps_what_normal_equations_lose);
  tcase_add_loop_test(tests, piecewise_linear_solutions_and_areas_are_exact_in_any_position, 0,
                      COUNT(SHAPES));
  tcase_add_loop_test(tests, smooth_solutions_are_second_order_in_any_position, 0, COUNT(SHAPES));
  tcase_add_test(tests, the_tip_of_a_needle_is_accurate);
  tcase_add_loop_test(tests, orders_are_two_with_both_jumps, 0, COUNT(STUDIES));
  tcase_add_loop_test(tests, random_circles_are_all_alike, 0, 36);
  tcase_add_loop_test(tests, a_cylinder_in_a_uniform_field_matches_its_closed_form, 0, 3);
  tcase_add_loop_test(tests, written_jumps_keep_their_signs_from_either_side, 0, 2);
  tcase_add_loop_test(tests, a_boundary_value_may_switch_at_a_node_on_the_interface, 0, 2);
  tcase_add_loop_test(tests, three_regions_may_meet, 0, 3);
  tcase_add_test(tests, the_domain_may_have_notches_and_diagonal_sides);
  tcase_add_test(tests, results_do_not_depend_on_the_units);
  tcase_add_test(tests, data_need_not_hold_beyond_their_region);
  tcase_add_loop_test(tests, an_unresolved_feature_is_refused_with_a_grid_that_works, 0, COUNT(UNRESOLVED));
  tcase_add_loop_test(tests, bad_input_is_named, 0, COUNT(BAD_INPUT));
  tcase_add_test(tests, a_grid_may_have_no_inner_node);
  tcase_add_test(tests, singular_corners_get_a_note);
  return suite;
}
