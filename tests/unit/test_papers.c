/* The elements of Mu et al. and Li et al.: the flux on interfaces, their norms, and runs in time. */
#include <math.h>
#include <stdio.h>

#include "method/wg/interface_flux.h"
#include "support/solve.h"
#include "support/test.h"

/* Two layers in series, with resistances 1/2 and 1/4, between u = 3 and u = 0. */
static const char WALL[] = "[mesh]\nsize = 0.4\n"
                           "[region brick]\nshape = rectangle(0, 0, 1, 2)\nconductivity = 2\n"
                           "[region plaster]\nshape = rectangle(1, 0, 2, 2)\nconductivity = 4\n"
                           "[boundary left]\nvalue = 3\n[boundary right]\nvalue = 0\n";

static const char DISC[] = "[mesh]\nsize = 0.4\n"
                           "[region out]\nshape = rectangle(-1, -1, 1, 1)\nconductivity = 1\n"
                           "exact = sin(2*x + t) * cos(y) + 2\n"
                           "[region in]\nshape = ellipse(0.05, 0, 0.6, 0.5)\nconductivity = 10\n"
                           "exact = exp(x - t) * cos(2*y)\n";

static const struct {
  const char *name, *degree;
  int gradient_order;
} ELEMENTS[] = {{"method.name=wg-rt", "method.degree=0", 1},    {"method.name=wg-rt", "method.degree=1", 2},
                {"method.name=wg-super", "method.degree=1", 3}, {"method.name=wg-rt", "method.degree=2", 3},
                {"method.name=wg", "method.degree=1", 1},       {"method.name=wg", "method.degree=2", 2}};

#define ELEMENT ELEMENTS[_i].name, ELEMENTS[_i].degree

/* The results with every norm; the caller releases them. */
static json_t *solve_thoroughly(const char *text, const char *const *overrides) {
  Error error;
  Simulation *simulation = test_solve(text, overrides);
  json_t *results = results_create(simulation, true, &error);
  ASSERT_OK(results != NULL);
  simulation_free(simulation);
  return results;
}

static json_t *solve_example(const char *name, const char *const *overrides) {
  char path[64], text[4096] = {0};
  snprintf(path, sizeof path, "scenarios/papers/%s.ini", name);
  FILE *file = fopen(path, "r");
  ck_assert_msg(file != NULL, "cannot open %s", path);
  size_t size = fread(text, 1, sizeof text - 1, file);
  fclose(file);
  ck_assert_uint_gt(size, 0);
  return solve_thoroughly(text, overrides);
}

/* Releases both levels. */
static void assert_orders(json_t *coarse, json_t *fine, const char *const *keys, const double *orders) {
  for (int i = 0; keys[i]; i++) {
    double order = log2(results_number(coarse, keys[i]) / results_number(fine, keys[i]));
    ck_assert_msg(fabs(order - orders[i]) < 0.25, "%s has order %.2f, not %g", keys[i], order, orders[i]);
  }
  json_decref(coarse);
  json_decref(fine);
}

START_TEST(a_wall_passes_the_heat_of_its_resistances) {
  ck_assert_double_eq_tol(test_solve_for(WALL, SET(ELEMENT), "interfaces.brick plaster.heat_flow"), 8, 1e-10);
  ck_assert_double_eq_tol(test_solve_for(WALL, SET(ELEMENT, "interface.plaster.brick.conductance=4"),
                                         "interfaces.plaster brick.heat_flow"),
                          -6, 1e-10);
}
END_TEST

/* A release of 6 raises the joint from 1 to 2: a flux of 2 arrives, and one of 8 goes on. */
START_TEST(each_face_has_the_flux_of_both_sides) {
  Simulation *simulation = test_solve(WALL, SET(ELEMENT, "interface.brick.plaster.flux_jump=6"));
  Pool pool = {0};
  Error error;
  InterfaceFlux flux;
  ASSERT_OK(interface_flux_find(&pool, simulation->system, simulation->solution.values, &flux, &error));
  ck_assert_int_gt(flux.count, 1);
  double moment = 0;
  for (const InterfaceFace *at = flux.faces; at < flux.faces + flux.count; at++) {
    ck_assert_double_eq_tol(at->midpoint[0], 1, 1e-12);
    ck_assert_double_eq_tol(at->normal[0], 1, 1e-12);
    ck_assert_double_eq_tol(at->leaving / at->measure, 2, 1e-10);
    ck_assert_double_eq_tol(at->entering / at->measure, 8, 1e-10);
    moment += at->measure * at->midpoint[1];
  }
  ck_assert_double_eq_tol(moment, 2, 1e-12);
  ck_assert_double_eq_tol(test_result(simulation, "interfaces.brick plaster.released"), 12, 1e-10);
  pool_free(&pool);
  simulation_free(simulation);
}
END_TEST

/* However coarse the mesh, all the heat made in a ball leaves through its surface. */
START_TEST(the_flow_out_of_a_region_is_its_source) {
  const char *ball =
      "[mesh]\nsize = 0.7\n[region *]\nconductivity = 1 + u^2\n[region out]\n"
      "shape = box(-1, -1, -1, 1, 1, 1)\n[region in]\nshape = sphere(0, 0, 0, 0.5)\nsource = 3\n"
      "[interface in out]\n[boundary top]\nvalue = 0\n[method]\ndegree = 1\n";
  const char *const *about_axis =
      SET("problem.coordinates=axisymmetric", "region.out.shape=rectangle(0, -1, 1, 1)",
          "region.in.shape=circle(0, 0, 0.5) & rectangle(0, -1, 1, 1)", "region.*.velocity=0, 2");
  Simulation *simulation = test_solve(ball, _i ? about_axis : NULL);
  ck_assert_double_eq_tol(test_result(simulation, "interfaces.in out.heat_flow"),
                          3 * test_result(simulation, "regions.in.measure"), 1e-7);
  ck_assert_double_eq_tol(test_result(simulation, "interfaces.in out.measure"), M_PI, _i ? 1e-9 : 0.02);
  simulation_free(simulation);
}
END_TEST

START_TEST(the_interface_flux_has_the_order_of_the_gradient) {
  assert_orders(solve_thoroughly(DISC, SET(ELEMENT, "mesh.refine=1")),
                solve_thoroughly(DISC, SET(ELEMENT, "mesh.refine=2")), SET("errors.interface_flux"),
                (double[]){ELEMENTS[_i].gradient_order});
}
END_TEST

/* The solution is 0 and `exact` is 2x + y, so every error is a norm of that function. */
START_TEST(the_norms_have_their_closed_forms) {
  const char *square =
      "[mesh]\ngrid = 2, 1\n[region *]\nconductivity = 3, 1, 5\nsource = 0\nexact = 2*x + y\n"
      "[region a]\nshape = rectangle(0, 0, 1, 1)\n[region b]\nshape = rectangle(1, 0, 2, 1)\n"
      "[boundary all]\nvalue = 0\n[method]\nname = wg-super\ndegree = 1\n";
  json_t *results = solve_thoroughly(square, NULL);
  ck_assert_double_eq_tol(results_number(results, "errors.projection_weighted"), sqrt(4 * 46 / 3.0), 1e-12);
  ck_assert_double_eq_tol(results_number(results, "errors.projection_flux"), sqrt(2 * (49 + 49)), 1e-12);
  ck_assert_double_eq_tol(results_number(results, "errors.interface_flux"), 7, 1e-12);
  ck_assert_double_eq_tol(results_number(results, "errors.weak_gradient_maximum"), 2, 1e-12);
  ck_assert_double_eq_tol(results_number(results, "errors.centroid_maximum"), 11 / 3.0, 1e-12);
  ck_assert_double_eq_tol(results_number(results, "errors.normal_gradient_maximum"), 2, 1e-12);
  ck_assert_double_eq_tol(results_number(results, "errors.projection_maximum"),
                          results_number(results, "errors.maximum"), 1e-12);
  ck_assert_double_eq_tol(results_number(results, "largest_diameter"), sqrt(2), 1e-12);
  json_decref(results);
}
END_TEST

START_TEST(a_gradient_that_is_infinite_on_faces_costs_only_their_norms) {
  json_t *results = solve_thoroughly(WALL, SET("region.brick.exact=sqrt(1 - x)", "region.plaster.exact=0",
                                               "interface.brick.plaster.flux_jump=0", "mesh.grid=2, 2"));
  ck_assert_ptr_null(results_find(results, "errors.interface_flux"));
  ck_assert_ptr_null(results_find(results, "errors.normal_gradient_maximum"));
  ck_assert_double_gt(results_number(results, "errors.centroid_maximum"), 0);
  json_decref(results);
}
END_TEST

/* The step is short enough for the error in space to show; the flux is that of the last time. */
START_TEST(the_orders_hold_in_a_transient_run) {
  int order = ELEMENTS[_i].gradient_order;
  assert_orders(solve_thoroughly(DISC, SET(ELEMENT, "time.end=0.2", "time.steps=20", "time.scheme=sdirk4")),
                solve_thoroughly(DISC, SET(ELEMENT, "time.end=0.2", "time.steps=40", "time.scheme=sdirk4",
                                           "mesh.refine=1")),
                SET("errors.projection_l2", "errors.weak_gradient", "errors.interface_flux"),
                (double[]){order + 1, order, order});
}
END_TEST

/* u = exp(-t) (x + 2y) lies in every element's space, which leaves the error of the steps. */
START_TEST(crank_nicolson_has_order_two) {
  const char *plane = "[mesh]\ngrid = 4, 2\n[region *]\nexact = exp(-t) * (x + 2*y)\n"
                      "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
                      "[region b]\nshape = rectangle(1, 0, 2, 1)\nconductivity = 0.2\n[time]\nend = 1\n"
                      "steps = 20\nstartup = plain\n";
  assert_orders(solve_thoroughly(plane, SET(ELEMENT)), solve_thoroughly(plane, SET(ELEMENT, "time.steps=40")),
                SET("errors.projection_l2", "errors.interface_flux"), (double[]){2, 2});
}
END_TEST

/* Table 4.6 has 3.6e-3 and 2.1e-2 at this h. */
START_TEST(the_helmholtz_example_meets_its_table) {
  json_t *fine = solve_example("mu-2", SET("mesh.refine=2"));
  ck_assert_double_lt(results_number(fine, "errors.centroid_maximum"), 3 * 3.6e-3);
  ck_assert_double_lt(results_number(fine, "errors.normal_gradient_maximum"), 3 * 2.1e-2);
  assert_orders(fine, solve_example("mu-2", SET("mesh.refine=3")),
                SET("errors.centroid_maximum", "errors.normal_gradient_maximum"), (double[]){2, 1});
}
END_TEST

START_TEST(a_singular_solution_has_the_order_of_its_power) {
  assert_orders(solve_example("mu-11", SET("mesh.refine=2")), solve_example("mu-11", SET("mesh.refine=3")),
                SET("errors.centroid_maximum", "errors.projection_l2"), (double[]){5 / 3.0, 2});
}
END_TEST

START_TEST(two_orders_are_gained_at_every_degree) {
  char degree[32];
  snprintf(degree, sizeof degree, "method.degree=%d", _i);
  const char *power = _i > 3 ? "parameters.p=4" : "parameters.p=3";
  assert_orders(solve_example("li-1", SET(degree, power, "parameters.mu=10")),
                solve_example("li-1", SET(degree, power, "parameters.mu=10", "mesh.refine=1")),
                SET("errors.projection_weighted", "errors.projection_flux"), (double[]){_i + 3, _i + 2});
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("papers", &tests);
  tcase_add_loop_test(tests, a_wall_passes_the_heat_of_its_resistances, 0, COUNT(ELEMENTS));
  tcase_add_loop_test(tests, each_face_has_the_flux_of_both_sides, 0, COUNT(ELEMENTS));
  tcase_add_loop_test(tests, the_flow_out_of_a_region_is_its_source, 0, 2);
  tcase_add_loop_test(tests, the_interface_flux_has_the_order_of_the_gradient, 0, COUNT(ELEMENTS));
  tcase_add_test(tests, the_norms_have_their_closed_forms);
  tcase_add_test(tests, a_gradient_that_is_infinite_on_faces_costs_only_their_norms);
  tcase_add_loop_test(tests, the_orders_hold_in_a_transient_run, 0, 3);
  tcase_add_loop_test(tests, crank_nicolson_has_order_two, 1, 3);
  tcase_add_test(tests, the_helmholtz_example_meets_its_table);
  tcase_add_test(tests, a_singular_solution_has_the_order_of_its_power);
  tcase_add_loop_test(tests, two_orders_are_gained_at_every_degree, 1, 6);
  return suite;
}
