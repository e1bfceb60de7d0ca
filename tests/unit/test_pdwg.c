/* The primal-dual method against closed forms. tests/cli/test_pdwg.py checks that it is the paper's. */
#include <math.h>

#include "support/solve.h"
#include "support/test.h"

#define PDWG "[method]\nname = pdwg\n"

/* A curved interface with both jumps, and every coefficient variable or discontinuous. */
static const char DISC[] = PDWG "[parameters]\nspeed = 1\ncontrast = 5\n"
                                "[mesh]\nsize = 0.25\n"
                                "[region outer]\nshape = rectangle(0, 0, 1, 1)\n"
                                "conductivity = 2, x/2, 1 + y\nvelocity = speed*(1 + y), speed*x\n"
                                "reaction = 1 + x\nexact = sin(3*x) * exp(y)\n"
                                "[region inner]\nshape = circle(0.5, 0.5, 0.25)\n"
                                "conductivity = contrast*(1 + x*y)\nvelocity = speed, speed\n"
                                "exact = 5 + cos(2*x + y) / max(contrast, 1)\n";

static const char *const DEGREES[] = {NULL, "method.degree=1", "method.degree=2"};

static const char *const VARIANTS[] = {"parameters.speed=1", "method.stabilization_weight=none",
                                       "parameters.contrast=1e6", "parameters.speed=1e3"};

START_TEST(orders_on_a_curved_interface) {
  int k = 1 + _i % 2;
  Simulation *coarse = test_solve(DISC, SET(DEGREES[k], VARIANTS[_i / 2], "mesh.refine=1"));
  Simulation *fine = test_solve(DISC, SET(DEGREES[k], VARIANTS[_i / 2], "mesh.refine=2"));
  ck_assert_int_eq(fine->solution.orders.l2, k);
  ck_assert_double_gt(test_order(coarse, fine, "errors.l2"), k - 0.15);
  ck_assert_double_gt(test_order(coarse, fine, "errors.dual_energy"), k - 0.15);
  ck_assert_double_lt(test_result(fine, "errors.l2"), k == 1 ? 0.1 : 2e-3);
  if (k == 2) {
    ck_assert_double_gt(test_order(coarse, fine, "errors.h1"), 0.85);
    ck_assert_double_gt(test_order(coarse, fine, "errors.weak_gradient"), 0.85);
  } else { /* u is constant on each cell, so h1 is the norm of the exact gradient */
    ck_assert_double_lt(test_result(fine, "errors.weak_gradient"), 0.08 * test_result(fine, "errors.h1"));
  }
  simulation_free(coarse);
  simulation_free(fine);
}
END_TEST

/* The top is insulated although the flow crosses it, and the right side has the conducted heat. */
static const char LINEAR[] = PDWG "[mesh]\nsize = 0.3\n"
                                  "[region *]\nreaction = 1 + x\n"
                                  "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 2, 1, 3\n"
                                  "velocity = 1, 2\nexact = 1 + 3*x - y\n"
                                  "[region b]\nshape = polygon(0.2, 0.3, 0.8, 0.2, 0.6, 0.7)\n"
                                  "conductivity = 7\nvelocity = -1, 0\nexact = 4 - x + 2*y\n"
                                  "[boundary right]\nflux = 5\n[boundary top]\nflux = 0\n"
                                  "[boundary left]\nvalue = 1 - y\n";

START_TEST(linear_fields_are_exact) {
  Simulation *simulation = test_solve(LINEAR, _i ? SET("method.stabilization_weight=none") : NULL);
  const char *zeros[] = {"errors.l2", "errors.weak_gradient", "errors.dual_energy", "energy.imbalance"};
  for (int i = 0; i < COUNT(zeros); i++)
    ck_assert_double_eq_tol(test_result(simulation, zeros[i]), 0, 1e-10);
  /* The integrals of (k grad u - b u).n over the sides. */
  ck_assert_double_eq_tol(test_result(simulation, "boundaries.left.heat_flow"), -5 + 0.5, 1e-10);
  ck_assert_double_eq_tol(test_result(simulation, "boundaries.right.heat_flow"), 5 - 3.5, 1e-10);
  ck_assert_double_eq_tol(test_result(simulation, "boundaries.top.heat_flow"), 0 - 3, 1e-10);
  simulation_free(simulation);
}
END_TEST

/* A wall in units of length L and conductivity K, with the sides that no section names insulated. With
 * s = x / L, u = 4 s on the left. The interface releases 2 K / L, and u = 0.5 s + 0.75 on the right. */
static const char WALL[] = PDWG "[parameters]\nL = 1\nK = 1\nV = 0\n[mesh]\ngrid = 16, 8\n"
                                "[region *]\nvelocity = V*K/L, V*K*x/L^2\nreaction = V*K/L^2\n"
                                "[region a]\nshape = rectangle(0, 0, L, L)\nconductivity = K\n"
                                "[region b]\nshape = rectangle(L/2, 0, L, L)\nconductivity = 4*K\n"
                                "[interface b a]\njump = -1\nflux_jump = 2*K/L\n"
                                "[boundary left]\nvalue = 0\n[boundary right]\nflux = 2*K/L\n";

START_TEST(written_jumps_and_fluxes_have_their_signs) {
  Simulation *simulation = test_solve(WALL, SET(DEGREES[_i]));
  double tolerance = _i == 1 ? 0.02 : 1e-10;
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.mean"), 1, tolerance);
  ck_assert_double_eq_tol(test_result(simulation, "regions.b.mean"), 1.125, tolerance);
  ck_assert_double_eq_tol(test_result(simulation, "boundaries.left.heat_flow"), -4, 1e-10);
  ck_assert_double_eq_tol(test_result(simulation, "energy.source_flow"), 2, 1e-10);
  simulation_free(simulation);
}
END_TEST

START_TEST(units_do_not_matter) {
  const char *units[][2] = {{"parameters.L=1e-6", "parameters.K=1e5"},
                            {"parameters.L=1e3", "parameters.K=1e-9"}};
  double peak = test_solve_for(WALL, SET(DEGREES[_i], "parameters.V=3"), "maximum");
  for (int i = 0; i < COUNT(units); i++)
    ck_assert_double_eq_tol(
        test_solve_for(WALL, SET(DEGREES[_i], "parameters.V=3", units[i][0], units[i][1]), "maximum"), peak,
        1e-10);
}
END_TEST

START_TEST(heat_balances_whatever_the_threads) {
  Error error;
  Simulation *one = test_solve(DISC, SET(DEGREES[_i])), *two = NULL;
  ASSERT_OK(test_solve_try(DISC, SET(DEGREES[_i]), 2, &two, &error));
  ck_assert_double_eq_tol(test_result(one, "energy.imbalance"), 0, 1e-11);
  ck_assert_double_eq_tol(test_result(one, "errors.l2"), test_result(two, "errors.l2"), 1e-12);
  simulation_free(one);
  simulation_free(two);
}
END_TEST

/* The angle about a point of the boundary is harmonic, and has neither a continuous trace nor finite energy.
 */
static const char ANGLE[] = PDWG "[mesh]\ngrid = 16, 8\n[region a]\nshape = rectangle(-1, 0, 1, 1)\n"
                                 "conductivity = 1\nexact = atan2(y, x)\n"
                                 "[boundary bottom]\nvalue = if(x < 0, pi, 0)\n";

START_TEST(discontinuous_data_give_first_order) {
  Simulation *coarse = test_solve(ANGLE, NULL), *fine = test_solve(ANGLE, SET("mesh.refine=1"));
  ck_assert_double_eq_tol(test_order(coarse, fine, "errors.l2"), 1, 0.1);
  simulation_free(coarse);
  simulation_free(fine);
}
END_TEST

START_TEST(dual_norms_need_no_exact_solution) {
  Simulation *coarse = test_solve(WALL, SET("parameters.V=1"));
  Simulation *fine = test_solve(WALL, SET("parameters.V=1", "mesh.refine=1"));
  ck_assert_double_eq_tol(test_order(coarse, fine, "errors.dual_energy"), 2, 0.3);
  simulation_free(coarse);
  simulation_free(fine);
}
END_TEST

/* Both sides of a face on the line x = 1/2 would get the same value from this formula. */
START_TEST(conductivity_may_switch_along_mesh_lines) {
  const char *text = PDWG "[mesh]\ngrid = 4, 4\n[region a]\nshape = rectangle(0, 0, 1, 1)\n"
                          "conductivity = if(x < 0.5, 1, 4)\n"
                          "[boundary left]\nvalue = 0\n[boundary right]\nvalue = 1\n";
  ck_assert_double_eq_tol(test_solve_for(text, NULL, "boundaries.right.heat_flow"), 1 / (0.5 + 0.5 / 4),
                          1e-11);
}
END_TEST

static const struct {
  const char *override, *message;
} BAD[] = {
    {"region.a.conductivity=x - 0.25", "must be positive"},
    {"region.a.source=sqrt(x - 0.25)", "not finite"},
    {"boundary.left.value=log(y - 0.5)", "not finite"},
};

START_TEST(bad_data_are_named) {
  Error error;
  Simulation *simulation = NULL;
  ASSERT_FAILS(test_solve_try(WALL, SET(BAD[_i].override), 1, &simulation, &error), BAD[_i].message);
  simulation_free(simulation);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("pdwg", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_loop_test(tests, orders_on_a_curved_interface, 0, 2 * COUNT(VARIANTS));
  tcase_add_loop_test(tests, linear_fields_are_exact, 0, 2);
  tcase_add_loop_test(tests, written_jumps_and_fluxes_have_their_signs, 1, 3);
  tcase_add_loop_test(tests, units_do_not_matter, 1, 3);
  tcase_add_loop_test(tests, heat_balances_whatever_the_threads, 1, 3);
  tcase_add_test(tests, discontinuous_data_give_first_order);
  tcase_add_test(tests, dual_norms_need_no_exact_solution);
  tcase_add_test(tests, conductivity_may_switch_along_mesh_lines);
  tcase_add_loop_test(tests, bad_data_are_named, 0, COUNT(BAD));
  return suite;
}
