/* The coefficients of sdirk4 against the conditions that define them, and its order on stiff problems. */
#include <complex.h>
#include <math.h>

#include "support/solve.h"
#include "support/test.h"
#include "time/step.h"

enum { LAST = SDIRK_STAGES - 1 };
static const double ROUNDING = 1e-12;

typedef struct {
  double at[SDIRK_STAGES];
} Stages;

static Stages times_matrix(Stages v) {
  Stages product = {0};
  for (int i = 0; i < SDIRK_STAGES; i++)
    for (int j = 0; j < SDIRK_STAGES; j++)
      product.at[i] += SDIRK_MATRIX[i][j] * v.at[j];
  return product;
}

static Stages ones(void) {
  Stages v;
  for (int i = 0; i < SDIRK_STAGES; i++)
    v.at[i] = 1;
  return v;
}

/* c^power v, entry by entry. */
static Stages times_nodes(int power, Stages v) {
  Stages c = times_matrix(ones());
  for (int i = 0; i < SDIRK_STAGES; i++)
    v.at[i] *= pow(c.at[i], power);
  return v;
}

static double weighted(Stages v) {
  return times_matrix(v).at[LAST];
}

START_TEST(the_eight_conditions_of_order_four_hold) {
  Stages c = times_nodes(1, ones()), ac = times_matrix(c);
  for (int k = 0; k < 4; k++)
    ck_assert_double_eq_tol(weighted(times_nodes(k, ones())), 1.0 / (k + 1), ROUNDING);
  ck_assert_double_eq_tol(weighted(ac), 1.0 / 6, ROUNDING);
  ck_assert_double_eq_tol(weighted(times_nodes(1, ac)), 1.0 / 8, ROUNDING);
  ck_assert_double_eq_tol(weighted(times_matrix(times_nodes(1, c))), 1.0 / 12, ROUNDING);
  ck_assert_double_eq_tol(weighted(times_matrix(ac)), 1.0 / 24, ROUNDING);
}
END_TEST

START_TEST(the_weak_stage_order_is_four) {
  for (int k = 2; k <= 4; k++) {
    Stages defect = times_matrix(times_nodes(k - 1, ones())), power = times_nodes(k, ones());
    for (int i = 0; i < SDIRK_STAGES; i++)
      defect.at[i] -= power.at[i] / k;
    for (int j = 0; j < SDIRK_STAGES; j++, defect = times_matrix(defect))
      ck_assert_double_eq_tol(weighted(defect), 0, ROUNDING);
  }
}
END_TEST

START_TEST(stages_share_a_matrix_and_lie_inside_the_step) {
  Stages c = times_matrix(ones());
  for (int i = 0; i < SDIRK_STAGES; i++) {
    ck_assert_double_eq(SDIRK_MATRIX[i][i], SDIRK_GAMMA);
    ck_assert(i == LAST || (c.at[i] > 0.01 && c.at[i] < 0.99));
  }
}
END_TEST

/* One step of u' = z u from 1. */
static double complex amplification(double complex z) {
  double complex u[SDIRK_STAGES];
  for (int i = 0; i < SDIRK_STAGES; i++) {
    u[i] = 1;
    for (int j = 0; j < i; j++)
      u[i] += z * SDIRK_MATRIX[i][j] * u[j];
    u[i] /= 1 - z * SDIRK_MATRIX[i][i];
  }
  return u[LAST];
}

/* The only pole is at z = 4, so the imaginary axis bounds the left half plane. */
START_TEST(it_is_l_stable) {
  for (int i = -200; i <= 600; i++)
    ck_assert_double_le(cabs(amplification(I * pow(10, i / 100.0))), 1 + ROUNDING);
  ck_assert_double_lt(cabs(amplification(-1e8)), 1e-6);
}
END_TEST

/* Stiff, with boundary values and both jumps that move. Degree 2 leaves only the error in time. */
static const char DRIVEN[] = "[mesh]\ngrid = 16, 4\n"
                             "[region a]\nshape = rectangle(0, 0, 2, 1)\nconductivity = 1\n"
                             "exact = (1 + x*y) * sin(3*t + 1)\n"
                             "[region b]\nshape = rectangle(1, 0, 2, 1)\nconductivity = 10\n"
                             "exact = x^2 * exp(-t) + y * cos(2*t)\n"
                             "[time]\nend = 1\nsteps = 16\nscheme = sdirk4\n";

START_TEST(moving_boundary_values_and_jumps_keep_the_order) {
  Simulation *coarse = test_solve(DRIVEN, NULL), *fine = test_solve(DRIVEN, SET("time.steps=32"));
  ck_assert_double_eq_tol(test_order(coarse, fine, "errors.linf_l2"), 4, 0.1);
  ck_assert_double_eq_tol(test_order(coarse, fine, "errors.linf_h1"), 4, 0.1);
  ck_assert_double_eq_tol(test_result(fine, "energy.imbalance"), 0, 1e-11);
  simulation_free(coarse);
  simulation_free(fine);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("sdirk", &tests);
  tcase_add_test(tests, the_eight_conditions_of_order_four_hold);
  tcase_add_test(tests, the_weak_stage_order_is_four);
  tcase_add_test(tests, stages_share_a_matrix_and_lie_inside_the_step);
  tcase_add_test(tests, it_is_l_stable);
  tcase_add_test(tests, moving_boundary_values_and_jumps_keep_the_order);
  return suite;
}
