/* Data derived from an exact solution, against closed forms at seeded points. */
#include <math.h>

#include "support/problems.h"
#include "support/test.h"

#define PLANE "[region a]\nshape = rectangle(0, 0, 2, 2)\n"
#define DISC "[region b]\nshape = circle(1, 1, 0.5)\n"
#define TIME "[time]\nend = 1\nsteps = 1\n"
#define BLOOD "[blood]\ndensity = 2\nspecific_heat = 5\ntemperature = 37\n"

static double at[VARIABLE_COUNT], x, y, z, t, u, nx, ny;

static void choose_point(int seed) {
  uint64_t state = (uint64_t)seed + 1;
  for (int i = 0; i < VARIABLE_COUNT; i++)
    at[i] = 0.5 + test_random(&state);
  x = at[VARIABLE_X], y = at[VARIABLE_Y], z = at[VARIABLE_Z], t = at[VARIABLE_T], u = at[VARIABLE_U];
  nx = at[VARIABLE_NX], ny = at[VARIABLE_NY];
}

#define ASSERT_VALUE(datum, expected) ck_assert_double_eq_tol(test_datum(&(datum), at), expected, 1e-11)

static void assert_supply(const char *text, double expected) {
  Problem *problem = test_problem_complete(text, NULL);
  ck_assert(problem->has_exact);
  ASSERT_VALUE(problem->regions[0].supply, expected);
  problem_free(problem);
}

START_TEST(supply_has_every_term) {
  choose_point(_i);
  double w = exp(-t) * x * x * y, w_x = 2 * w / x, w_y = w / y, w_xx = w_x / x, w_xy = w_x / y;
  double diffusion = (2 + x) * w_xx + w_x + 2 * 0.5 * w_xy, convection = w + x * w_x + t * w_y;
  assert_supply(PLANE "conductivity = 2 + x, 0.5, 3\ncapacity = 4 + y\nvelocity = x, t\nreaction = 7\n"
                      "perfusion = 0.1\nexact = exp(-t) * x^2 * y\n" BLOOD TIME,
                -(4 + y) * w - diffusion + convection + (7 + 1) * w);
}
END_TEST

START_TEST(supply_follows_the_coordinates) {
  choose_point(_i);
  assert_supply(
      PLANE "conductivity = 3\nvelocity = 1, 0\nexact = x^4 + y^2\n[problem]\ncoordinates = axisymmetric\n",
      -3 * (16 * x * x + 2) + 5 * pow(x, 3) + y * y / x);
  assert_supply(
      "[region a]\nshape = sphere(0, 0, 0, 1)\nconductivity = 4, 1, 0.5, 5, 0.25, 6\nexact = x*y*z + z^3\n",
      -(2 * z + y + 0.5 * x + 36 * z));
}
END_TEST

START_TEST(a_steady_supply_has_no_time_derivative) {
  choose_point(_i);
  assert_supply(PLANE "conductivity = 1\nexact = exp(t) * sin(x)\n", sin(x));
}
END_TEST

START_TEST(a_given_source_is_kept) {
  choose_point(_i);
  assert_supply(PLANE "conductivity = 1\nexact = x^2\nsource = y\nperfusion = 0.1\n" BLOOD, y + 37);
}
END_TEST

START_TEST(nonlinear_data_stay_nonlinear) {
  choose_point(_i);
  Problem *problem = test_problem_complete(
      PLANE "conductivity = 1 + u^2\ncapacity = u\nreaction = u\nexact = x + 2*t\n" TIME, NULL);
  double w = x + 2 * t;
  ASSERT_VALUE(problem->regions[0].supply, 2 * w - 2 * w + w * w);
  ASSERT_VALUE(problem->regions[0].conductivity[1][1], 1 + u * u);
  ASSERT_VALUE(problem->regions[0].sink, u);
  problem_free(problem);
}
END_TEST

START_TEST(initial_value_and_gradient_are_derived) {
  choose_point(_i);
  Problem *problem = test_problem_complete(
      "[region *]\nconductivity = 1\nexact = cos(t) * x * y^2\n" PLANE DISC "initial = 5\n" TIME, NULL);
  ASSERT_VALUE(problem->regions[0].initial, x * y * y);
  ASSERT_VALUE(problem->regions[1].initial, 5);
  ASSERT_VALUE(problem->regions[0].exact_gradient[0], cos(t) * y * y);
  ASSERT_VALUE(problem->regions[0].exact_gradient[1], 2 * cos(t) * x * y);
  ASSERT_VALUE(problem->regions[0].exact_gradient[2], 0);
  problem_free(problem);
}
END_TEST

#define TWO_SIDES                                                                                            \
  PLANE "conductivity = 2, 1, 3\nexact = x*y\n" DISC "conductivity = u\nvelocity = 4, 0\nexact = x^2\n"

/* The total fluxes of TWO_SIDES along the normal. */
static double flux_a(void) {
  return (2 * y + x) * nx + (y + 3 * x) * ny;
}

static double flux_b(void) {
  return (2 * x * x * x - 4 * x * x) * nx;
}

START_TEST(jumps_are_derived_from_side_a) {
  choose_point(_i);
  Problem *problem = test_problem_complete(TWO_SIDES, NULL);
  Error error = {0};
  ASSERT_OK(problem_add_interface(problem, 0, 1, &error));
  int unlisted = problem_interface(problem, 0, 1);
  ASSERT_VALUE(problem->interfaces[unlisted].jump, x * y - x * x);
  ASSERT_VALUE(problem->interfaces[unlisted].flux_jump, flux_a() - flux_b());
  problem_free(problem);
  problem = test_problem_complete(TWO_SIDES "[interface b a]\njump = 9\n", NULL);
  ASSERT_VALUE(problem->interfaces[0].jump, 9);
  ASSERT_VALUE(problem->interfaces[0].flux_jump, flux_b() - flux_a());
  problem_free(problem);
}
END_TEST

START_TEST(the_exact_solution_obeys_the_contact_law) {
  choose_point(_i);
  Problem *problem = test_problem_complete(TWO_SIDES "[interface a b]\nconductance = 1 + u\n", NULL);
  const Interface *contact = &problem->interfaces[0];
  double h = 1 + (x * y + x * x) / 2, released = test_datum(&contact->flux_jump, at);
  double passed = h * (x * y - x * x - test_datum(&contact->jump, at));
  ck_assert_double_eq_tol(-flux_a(), passed - released / 2, 1e-11);
  ck_assert_double_eq_tol(-flux_b(), passed + released / 2, 1e-11);
  problem_free(problem);
}
END_TEST

Suite *test_suite(void) {
  enum { POINTS = 3 };
  TCase *tests;
  Suite *suite = test_suite_create("scenario_exact", &tests);
  tcase_add_loop_test(tests, supply_has_every_term, 0, POINTS);
  tcase_add_loop_test(tests, supply_follows_the_coordinates, 0, POINTS);
  tcase_add_loop_test(tests, a_steady_supply_has_no_time_derivative, 0, POINTS);
  tcase_add_loop_test(tests, a_given_source_is_kept, 0, POINTS);
  tcase_add_loop_test(tests, nonlinear_data_stay_nonlinear, 0, POINTS);
  tcase_add_loop_test(tests, initial_value_and_gradient_are_derived, 0, POINTS);
  tcase_add_loop_test(tests, jumps_are_derived_from_side_a, 0, POINTS);
  tcase_add_loop_test(tests, the_exact_solution_obeys_the_contact_law, 0, POINTS);
  return suite;
}
