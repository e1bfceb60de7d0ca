/* The uncondensed matrix, solved by KLU itself, against static condensation. */
#include <klu.h>
#include <math.h>

#include "linalg/whole_matrix.h"
#include "support/solve.h"
#include "support/test.h"

static const char SCENARIO[] = "[mesh]\nsize = 0.3\n"
                               "[region outer]\nshape = rectangle(0, 0, 2, 1)\nconductivity = 2, 0.3, 1\n"
                               "[region inner]\nshape = circle(1, 0.5, 0.3)\nconductivity = 30\n"
                               "[boundary left]\nvalue = 1\n"
                               "[boundary right]\ntransfer = 3\nambient = 0\n"
                               "[time]\nend = 1\nsteps = 1\n";

static const struct {
  const char *overrides[4];
  bool symmetric;
} CASES[] = {
    {{NULL}, true},
    {{"region.outer.capacity=1+x*y", "method.degree=3"}, true},
    {{"region.outer.velocity=3,1", "interface.inner outer.conductance=4"}, false},
    {{"mesh.cells=polygons", "method.degree=1", "interface.inner outer.conductance=4"}, true},
};

static void solve_whole(const CellMatrices *m, double sigma, Pool *pool, double *x) {
  Error error;
  SparseMatrix whole;
  ASSERT_OK(whole_pattern_create(pool, m, &whole, &error));
  for (int column = 0; column < whole.size; column++)
    for (int entry = whole.column_start[column] + 1; entry < whole.column_start[column + 1]; entry++)
      if (whole.rows[entry] <= whole.rows[entry - 1])
        ck_abort_msg("the rows of column %d do not increase", column);
  double *values = POOL_NEW(pool, double, whole.column_start[whole.size]);
  whole_matrix_fill(m, &whole, sigma, values);
  klu_common common;
  klu_defaults(&common);
  klu_symbolic *symbolic = klu_analyze(whole.size, whole.column_start, whole.rows, &common);
  klu_numeric *numeric = klu_factor(whole.column_start, whole.rows, values, symbolic, &common);
  ck_assert(klu_solve(symbolic, numeric, whole.size, 1, x, &common));
  klu_free_numeric(&numeric, &common);
  klu_free_symbolic(&symbolic, &common);
}

START_TEST(condensed_and_uncondensed_solutions_are_equal) {
  Error error;
  Pool pool = {0};
  Simulation *simulation = test_solve(SCENARIO, CASES[_i].overrides);
  const CellMatrices *m = system_matrices(simulation->system);
  ck_assert_int_eq(m->symmetric, CASES[_i].symmetric);
  size_t count = unknown_count(m);
  double sigma = 37, largest = 0, gap = 0;
  double *x = POOL_NEW(&pool, double, count), *y = POOL_NEW(&pool, double, count);
  uint64_t seed = 5;
  for (size_t i = 0; i < count; i++)
    x[i] = y[i] = test_random(&seed) - 0.5;
  const Factor *factor = factors_get(&simulation->stepper->solver.factors, sigma, &error);
  ASSERT_OK(factor && condensed_solve(factor->condensed, x, &error));
  solve_whole(m, sigma, &pool, y);
  for (size_t i = 0; i < count; i++) {
    largest = fmax(largest, fabs(x[i]));
    gap += fabs(x[i] - y[i]);
  }
  ck_assert_double_gt(largest, 0.01);
  ck_assert_double_lt(gap, 1e-9 * largest);
  pool_free(&pool);
  simulation_free(simulation);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("whole_matrix", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_loop_test(tests, condensed_and_uncondensed_solutions_are_equal, 0, COUNT(CASES));
  return suite;
}
