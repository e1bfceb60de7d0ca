/* The weak Galerkin elements in space: exactness, orders, and independence of units and threads. */
#include <math.h>
#include <stdio.h>

#include "support/solve.h"
#include "support/test.h"

/* Both jumps are nonzero, since the two solutions have nothing in common. */
static const char DISC[] = "[mesh]\nsize = 0.3\n"
                           "[region out]\nshape = rectangle(-1, -1, 1, 1)\nconductivity = 1\n"
                           "exact = sin(2*x) * cos(y) + 2\n"
                           "[region in]\nshape = circle(0.05, 0, 0.5)\nconductivity = 10\n"
                           "exact = exp(x) * cos(2*y)\n";

static const char STRAIGHT[] = "[parameters]\nk = 1\n[mesh]\nsize = 0.5\n"
                               "[region out]\nshape = rectangle(0, 0, 2, 1)\nconductivity = 2, 0.5, 1\n"
                               "reaction = 3\nexact = (1 + x - 2*y)^k / 3^k + y\n"
                               "[region in]\nshape = polygon(0, 0, 1.2, 0.2, 0.7, 0.8)\nconductivity = 50\n"
                               "exact = (x + 0.3*y)^k - 4\n"
                               "[method]\ndegree = k\n";

static const char *const CELLS[] = {"mesh.cells=triangles", "mesh.cells=quadrilaterals",
                                    "mesh.cells=polygons"};

typedef struct {
  char text[40];
} Setting;

static Setting setting(const char *key, int value) {
  Setting made;
  snprintf(made.text, sizeof made.text, "%s=%d", key, value);
  return made;
}

/* Solves at `refine` and one level finer; each norm's order must reach its expected one, less 0.25. */
static void assert_orders(const char *text, const char *const *overrides, int refine, const char *const *keys,
                          const int *orders) {
  Simulation *levels[2];
  for (int level = 0; level < 2; level++) {
    Setting own = setting("mesh.refine", refine + level);
    const char *all[16] = {own.text};
    for (int i = 0; overrides[i]; i++)
      all[i + 1] = overrides[i];
    levels[level] = test_solve(text, all);
  }
  for (int i = 0; keys[i]; i++) {
    double order = test_order(levels[0], levels[1], keys[i]);
    ck_assert_msg(order > orders[i] - 0.25 && order < orders[i] + 0.6, "%s has order %.2f, not %d", keys[i],
                  order, orders[i]);
  }
  simulation_free(levels[0]);
  simulation_free(levels[1]);
}

static void assert_usual_orders(const char *text, const char *const *overrides, int refine, int k) {
  assert_orders(text, overrides, refine, SET("errors.l2", "errors.h1", "errors.weak_gradient"),
                (int[]){k + 1, k, k});
}

START_TEST(polynomials_are_reproduced_on_straight_cells) {
  Setting degree = setting("parameters.k", 1 + _i % 8);
  Simulation *simulation = test_solve(STRAIGHT, SET(degree.text, CELLS[_i / 8]));
  ck_assert_double_lt(test_result(simulation, "errors.l2"), 1e-10);
  ck_assert_double_lt(test_result(simulation, "errors.h1"), 1e-9);
  simulation_free(simulation);
}
END_TEST

START_TEST(orders_hold_on_a_curved_interface_with_both_jumps) {
  int k = 1 + _i % 4;
  Setting degree = setting("method.degree", k);
  assert_usual_orders(DISC, SET(degree.text, CELLS[_i / 4]), 1, k);
}
END_TEST

START_TEST(degree_eight_still_gains_on_curved_cells) {
  ck_assert_double_lt(test_solve_for(DISC, SET("method.degree=8"), "errors.l2"),
                      test_solve_for(DISC, SET("method.degree=6"), "errors.l2") / 30);
}
END_TEST

START_TEST(orders_hold_with_varying_tensors_and_contact) {
  Setting degree = setting("method.degree", _i);
  assert_usual_orders(DISC,
                      SET(degree.text, "region.out.conductivity=2 + x, y/2, 1 + x^2",
                          "region.in.reaction=1 + y^2", "interface.in out.conductance=3 + x"),
                      1, _i);
}
END_TEST

START_TEST(orders_hold_with_the_axis_in_the_domain) {
  Setting degree = setting("method.degree", _i);
  assert_usual_orders(DISC,
                      SET(degree.text, "problem.coordinates=axisymmetric",
                          "region.out.shape=rectangle(0, -1, 1, 1)",
                          "region.in.shape=circle(0, 0, 0.5) & rectangle(0, -1, 1, 1)",
                          "region.out.exact=cos(2*x) * sin(y)", "region.in.exact=exp(y - x^2)"),
                      1, _i);
}
END_TEST

START_TEST(orders_hold_with_convection) {
  Setting degree = setting("method.degree", _i);
  assert_usual_orders(DISC, SET(degree.text, "region.out.velocity=3 + y, -2*x", "region.in.velocity=x, 4"), 1,
                      _i);
}
END_TEST

/* At a cell Peclet number of 1e5, a central flux would fill the channel with wiggles. */
START_TEST(upwinding_carries_heat_out_of_an_insulated_end) {
  const char *channel =
      "[mesh]\nsize = 0.1\n[region blood]\nshape = rectangle(0, 0, 1, 0.2)\nconductivity = 1e-6\n"
      "velocity = 2, 0\nsource = 6\n[boundary left]\nvalue = 1\n[boundary right]\nflux = 0\n"
      "[probe p]\nat = 0.75, 0.1\n";
  Simulation *simulation = test_solve(channel, NULL);
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.final"), 1 + 3 * 0.75, 1e-5);
  ck_assert_double_eq_tol(test_result(simulation, "boundaries.right.heat_flow"), -2 * 4 * 0.2, 1e-5);
  ck_assert_double_eq_tol(test_result(simulation, "energy.imbalance"), 0, 1e-11);
  simulation_free(simulation);
}
END_TEST

START_TEST(raviart_thomas_gains_an_order_against_the_projection) {
  Setting degree = setting("method.degree", _i);
  assert_orders(DISC, SET("method.name=wg-rt", degree.text), 1,
                SET("errors.l2", "errors.projection_l2", "errors.weak_gradient"),
                (int[]){_i + 1, _i + 2, _i + 1});
}
END_TEST

START_TEST(the_superconvergent_element_gains_two_orders) {
  Setting degree = setting("method.degree", _i);
  assert_orders(DISC, SET("method.name=wg-super", degree.text), 1,
                SET("errors.l2", "errors.projection_l2", "errors.energy"), (int[]){_i + 1, _i + 3, _i + 2});
}
END_TEST

START_TEST(orders_hold_across_a_sphere_with_both_jumps) {
  const char *ball = "[mesh]\nsize = 0.6\n[region out]\nshape = box(-1, -1, -1, 1, 1, 1)\nconductivity = 1\n"
                     "exact = sin(x + z) * cos(y) + 2\n[region in]\nshape = sphere(0, 0, 0, 0.6)\n"
                     "conductivity = 10\nexact = exp(x - z) * cos(y)\n";
  Setting degree = setting("method.degree", _i);
  assert_usual_orders(ball, SET(degree.text), 0, _i);
}
END_TEST

START_TEST(the_answer_does_not_depend_on_units) {
  const char *scaled = "[parameters]\nL = 1\nK = 1\n[mesh]\ngrid = 6, 6\n[region *]\nsource = K / L^2\n"
                       "[region a]\nshape = rectangle(0, 0, L, L)\nconductivity = K\n"
                       "[region b]\nshape = rectangle(0, 0, L/2, L/2)\nconductivity = 30 * K\n"
                       "[boundary top]\nvalue = x / L\n[probe p]\nat = 0.31 * L, 0.6 * L\n";
  double plain = test_solve_for(scaled, NULL, "probes.p.final");
  ck_assert_double_eq_tol(
      test_solve_for(scaled, SET("parameters.L=1e-6", "parameters.K=1e-12"), "probes.p.final"), plain, 1e-11);
  ck_assert_double_eq_tol(
      test_solve_for(scaled, SET("parameters.L=1e3", "parameters.K=1e9"), "probes.p.final"), plain, 1e-11);
}
END_TEST

START_TEST(threads_and_solvers_agree) {
  const char *const *transient =
      SET("region.in.exact=exp(x) * cos(2*y + t*x)", "time.end=1", "time.steps=5", "mesh.refine=1");
  Simulation *serial = test_solve(DISC, transient), *other;
  Error error;
  ASSERT_OK(test_solve_try(DISC,
                           SET(transient[0], transient[1], transient[2], transient[3],
                               _i ? "method.solver=cholmod" : "method.solver=klu"),
                           3, &other, &error));
  ck_assert_str_eq(simulation_solver_name(other), _i ? "cholmod" : "klu");
  double worst = 0;
  for (size_t i = 0; i < unknown_count(system_matrices(serial->system)); i++)
    worst = fmax(worst, fabs(serial->stepper->u[i] - other->stepper->u[i]));
  ck_assert_double_lt(worst, 1e-11);
  simulation_free(serial);
  simulation_free(other);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("elements", &tests);
  tcase_add_loop_test(tests, polynomials_are_reproduced_on_straight_cells, 0, 24);
  tcase_add_loop_test(tests, orders_hold_on_a_curved_interface_with_both_jumps, 0, 12);
  tcase_add_test(tests, degree_eight_still_gains_on_curved_cells);
  tcase_add_loop_test(tests, orders_hold_with_varying_tensors_and_contact, 1, 4);
  tcase_add_loop_test(tests, orders_hold_with_the_axis_in_the_domain, 1, 4);
  tcase_add_loop_test(tests, orders_hold_with_convection, 1, 4);
  tcase_add_test(tests, upwinding_carries_heat_out_of_an_insulated_end);
  tcase_add_loop_test(tests, raviart_thomas_gains_an_order_against_the_projection, 0, 3);
  tcase_add_loop_test(tests, the_superconvergent_element_gains_two_orders, 1, 4);
  tcase_add_loop_test(tests, orders_hold_across_a_sphere_with_both_jumps, 1, 3);
  tcase_add_test(tests, the_answer_does_not_depend_on_units);
  tcase_add_loop_test(tests, threads_and_solvers_agree, 0, 2);
  return suite;
}
