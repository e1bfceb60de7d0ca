#include "linalg/sparse.h"
#include "support/test.h"

START_TEST(solves_two_by_two) {
  Error error;
  SparseMatrix a = {2, 1, true, (int[]){0, 2, 4}, (int[]){0, 1, 0, 1}, (double[]){2, 1, 1, 3}};
  SparseSolver *solver;
  SparseFactor *factor = NULL;
  double x[] = {4, 7};
  ASSERT_OK(sparse_solver_create(&a, &(SparseOptions){.name = _i, .threads = 1}, &solver, &error));
  ASSERT_OK(sparse_factor(solver, a.values, &factor, &error));
  ASSERT_OK(sparse_solve(factor, x, &error));
  ck_assert_double_eq_tol(x[0], 1, 1e-14);
  ck_assert_double_eq_tol(x[1], 2, 1e-14);
  sparse_factor_free(factor);
  sparse_solver_free(solver);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("sparse", &tests);
  tcase_add_loop_test(tests, solves_two_by_two, SOLVER_AUTO, SOLVER_PETSC);
  return suite;
}
