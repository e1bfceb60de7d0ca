#include <dirent.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "linalg/sparse/layout.h"
#include "linalg/sparse/memory.h"
#include "linalg/sparse/sparse.h"
#include "support/face_matrix.h"
#include "support/test.h"

static Pool pool;
static Error error;
static const char *library; /* that made the latest factorization */

static void tear_down(void) {
  pool_free(&pool);
}

static SparseMatrix mesh_matrix(FaceMatrixOptions options) {
  return face_matrix_create(&options, &pool);
}

/* `dense` holds the rows one after the other. */
static SparseMatrix compress(int size, const double *dense, bool symmetric) {
  SparseMatrix a = {size,
                    1,
                    symmetric,
                    POOL_NEW(&pool, int, size + 1),
                    POOL_NEW(&pool, int, size *size),
                    POOL_NEW(&pool, double, size *size)};
  for (int j = 0, used = 0; j < size; j++) {
    for (int i = 0; i < size; i++)
      if (dense[i * size + j] != 0) {
        a.rows[used] = i;
        a.values[used++] = dense[i * size + j];
      }
    a.column_start[j + 1] = used;
  }
  return a;
}

static double *random_vector(int size, uint64_t seed) {
  double *x = POOL_NEW(&pool, double, size);
  for (int i = 0; i < size; i++)
    x[i] = 2 * test_random(&seed) - 1;
  return x;
}

static double *multiply(const SparseMatrix *a, const double *x) {
  double *b = POOL_NEW(&pool, double, a->size);
  for (int j = 0; j < a->size; j++)
    for (int p = a->column_start[j]; p < a->column_start[j + 1]; p++)
      b[a->rows[p]] += a->values[p] * x[j];
  return b;
}

static void assert_close(int size, const double *x, const double *expected, double tolerance) {
  for (int i = 0; i < size; i++)
    if (!(fabs(x[i] - expected[i]) <= tolerance))
      ck_abort_msg("entry %d is %.17g, not %.17g", i, x[i], expected[i]);
}

/* Gauss-Jordan elimination with partial pivoting, on [A b]. */
static double *dense_solve(const SparseMatrix *a, const double *b) {
  int n = a->size;
  double **rows = POOL_NEW(&pool, double *, n), *x = POOL_NEW(&pool, double, n);
  for (int i = 0; i < n; i++) {
    rows[i] = POOL_NEW(&pool, double, n + 1);
    rows[i][n] = b[i];
  }
  for (int j = 0; j < n; j++)
    for (int p = a->column_start[j]; p < a->column_start[j + 1]; p++)
      rows[a->rows[p]][j] = a->values[p];
  for (int k = 0; k < n; k++) {
    for (int i = k + 1; i < n; i++)
      if (fabs(rows[i][k]) > fabs(rows[k][k])) {
        double *smaller = rows[k];
        rows[k] = rows[i];
        rows[i] = smaller;
      }
    for (int i = 0; i < n; i++)
      for (int j = n; i != k && j >= k; j--)
        rows[i][j] -= rows[i][k] / rows[k][k] * rows[k][j];
  }
  for (int i = 0; i < n; i++)
    x[i] = rows[i][n] / rows[i][i];
  return x;
}

static SparseOptions options_for(SolverName name, int threads) {
  return (SparseOptions){.name = name, .origin = {"case.ini", 7}, .dimension = 2, .threads = threads};
}

static bool solve_with(const SparseMatrix *a, SparseOptions options, double *x) {
  SparseSolver *solver;
  SparseFactor *factor = NULL;
  bool ok = sparse_solver_create(a, &options, &solver, &error) &&
            sparse_factor(solver, a->values, &factor, &error) && sparse_solve(factor, x, &error);
  library = solver ? sparse_solver_name(solver) : "";
  sparse_factor_free(factor);
  sparse_solver_free(solver);
  return ok;
}

static bool can_solve(const SparseMatrix *a, SolverName name) {
  return solve_with(a, options_for(name, 1), random_vector(a->size, 1));
}

static void assert_matches_dense(const SparseMatrix *a, SolverName name) {
  double *x = random_vector(a->size, 2), *expected = dense_solve(a, x), largest = 0;
  ASSERT_OK(solve_with(a, options_for(name, 1), x));
  for (int i = 0; i < a->size; i++)
    largest = fmax(largest, fabs(expected[i]));
  assert_close(a->size, x, expected, 1e-10 * largest);
}

static void assert_recovers(const SparseMatrix *a, SparseOptions options, double tolerance) {
  double *expected = random_vector(a->size, 3), *x = multiply(a, expected);
  ASSERT_OK(solve_with(a, options, x));
  assert_close(a->size, x, expected, tolerance);
}

/* Diagonally dominant. The sparser ones fall into many pieces. */
static SparseMatrix random_matrix(int size, double density, bool symmetric, uint64_t seed) {
  double *dense = POOL_NEW(&pool, double, size *size);
  for (int i = 0; i < size; i++) {
    dense[i * size + i] += 0.5;
    for (int j = 0; j < (symmetric ? i : size); j++)
      if (i != j && test_random(&seed) < density) {
        dense[i * size + j] = 2 * test_random(&seed) - 1;
        dense[i * size + i] += 1;
        dense[j * size + j] += 1;
        if (symmetric)
          dense[j * size + i] = dense[i * size + j];
      }
  }
  return compress(size, dense, symmetric);
}

static void rotate_rows(SparseMatrix *a, uint64_t seed) {
  int n = a->size, shift = 1 + (int)(test_random(&seed) * (n - 1));
  double *dense = POOL_NEW(&pool, double, n *n);
  for (int j = 0; j < n; j++)
    for (int p = a->column_start[j]; p < a->column_start[j + 1]; p++)
      dense[(a->rows[p] + shift) % n * n + j] = a->values[p];
  *a = compress(n, dense, false);
}

/* Scales rows and columns by 1e-10 to 1e6, and returns the columns' scales. */
static double *change_units(SparseMatrix *a) {
  double *rows = random_vector(a->size, 4), *columns = random_vector(a->size, a->symmetric ? 4 : 5);
  for (int i = 0; i < a->size; i++) {
    rows[i] = pow(10, 8 * rows[i] - 2);
    columns[i] = pow(10, 8 * columns[i] - 2);
  }
  for (int j = 0; j < a->size; j++)
    for (int p = a->column_start[j]; p < a->column_start[j + 1]; p++)
      a->values[p] *= rows[a->rows[p]] * columns[j];
  return columns;
}

START_TEST(random_matrices_match_dense) {
  double density = pow(_i / 4.0, 3);
  for (int size = _i; size < 90; size += 11) {
    SparseMatrix a = random_matrix(size, density, true, size);
    assert_matches_dense(&a, SOLVER_KLU);
    assert_matches_dense(&a, SOLVER_CHOLMOD);
    a = random_matrix(size, density, false, size);
    assert_matches_dense(&a, SOLVER_AUTO);
    assert_matches_dense(&a, SOLVER_UMFPACK);
    rotate_rows(&a, size);
    assert_matches_dense(&a, SOLVER_AUTO);
    assert_matches_dense(&a, SOLVER_UMFPACK);
  }
}
END_TEST

START_TEST(face_systems_match_dense) {
  FaceMatrixOptions options = {.dimension = 2 + _i % 2, .block = 1 + _i / 2, .seed = 1 + _i};
  options.divisions = (options.dimension == 2 ? 2 : 1) + (options.block < 3);
  SparseMatrix a = mesh_matrix(options);
  assert_matches_dense(&a, SOLVER_KLU);
  assert_matches_dense(&a, SOLVER_CHOLMOD);
  options.reaction = -1.3;
  a = mesh_matrix(options);
  assert_matches_dense(&a, SOLVER_AUTO);
  options.reaction = 0;
  options.drift = 5;
  a = mesh_matrix(options);
  assert_matches_dense(&a, SOLVER_AUTO);
  assert_matches_dense(&a, SOLVER_UMFPACK);
}
END_TEST

START_TEST(solves_tiny_systems) {
  SparseMatrix empty = compress(0, NULL, true), one = compress(1, (double[]){4e-20}, true);
  double x = 1e-20;
  ASSERT_OK(can_solve(&empty, _i));
  ASSERT_OK(solve_with(&one, options_for(_i, 2), &x));
  ck_assert_double_eq_tol(x, 0.25, 1e-15);
}
END_TEST

START_TEST(exchanges_rows_for_small_pivots) {
  SparseMatrix tiny = compress(3, (double[]){1e-17, 1, 2, 1, 1e-17, 1, 2, 1, 1e-17}, true);
  SparseMatrix saddle = compress(3, (double[]){0, 1, -1, 1, 2, 0, -1, 0, 3}, false);
  assert_matches_dense(&tiny, SOLVER_AUTO);
  assert_matches_dense(&saddle, SOLVER_AUTO);
}
END_TEST

START_TEST(units_do_not_matter) {
  SparseMatrix a =
      mesh_matrix((FaceMatrixOptions){2, 12, 2, 9, .reaction = _i == 2 ? -1 : 0, .drift = _i == 3});
  double *scales = change_units(&a), *expected = random_vector(a.size, 6), *x = random_vector(a.size, 6);
  for (int i = 0; i < a.size; i++)
    x[i] /= scales[i];
  x = multiply(&a, x);
  ASSERT_OK(solve_with(&a, options_for(_i == 1 ? SOLVER_CHOLMOD : SOLVER_KLU, 1), x));
  for (int i = 0; i < a.size; i++)
    x[i] *= scales[i];
  assert_close(a.size, x, expected, 1e-9);
}
END_TEST

/* Round-off in a floating conductor moves its level by the contrast times the precision, and no more. */
START_TEST(high_contrast_is_not_singular) {
  SparseMatrix a = mesh_matrix((FaceMatrixOptions){2, 30, 1, 3, .inclusion = 1e12});
  assert_recovers(&a, options_for(_i, 1), 1e-2);
  a = mesh_matrix((FaceMatrixOptions){2, 30, 1, 3, .inclusion = 1e-12});
  assert_recovers(&a, options_for(_i, 1), 1e-11);
}
END_TEST

START_TEST(floating_systems_are_singular) {
  for (int variant = 0; variant < 8; variant++) {
    FaceMatrixOptions options = {2, 2 + 2 * _i, 1 + _i % 3, _i, .floating = true, .drift = variant & 1};
    options.inclusion = variant & 2 ? 1e9 : 0;
    SparseMatrix a = mesh_matrix(options);
    if (variant & 4)
      change_units(&a);
    ASSERT_FAILS(can_solve(&a, SOLVER_AUTO), "singular");
    ck_assert_int_eq(error.kind, ERROR_RUN);
    ASSERT_FAILS(can_solve(&a, SOLVER_UMFPACK), "singular");
    ASSERT_FAILS(can_solve(&a, SOLVER_CHOLMOD), a.symmetric ? "singular" : "symmetric");
  }
}
END_TEST

START_TEST(refuses_broken_matrices) {
  const double singular[][4] = {{0, 0, 0, 0}, {1, 0, 0, 0}, {1, 1, 0, 0}, {1, 2, 2, 4}, {0.1, 0.3, 0.3, 0.9}};
  for (int i = 0; i < COUNT(singular); i++) {
    SparseMatrix a = compress(2, singular[i], singular[i][1] == singular[i][2]);
    ASSERT_FAILS(can_solve(&a, SOLVER_AUTO), "singular");
  }
  SparseMatrix a = compress(2, (double[]){1, 0, 0, NAN}, true);
  ASSERT_FAILS(can_solve(&a, SOLVER_AUTO), "not finite");
}
END_TEST

START_TEST(cholmod_refuses_what_it_cannot_factor) {
  SparseMatrix a = mesh_matrix((FaceMatrixOptions){2, 6, 2, 1, .reaction = -1});
  ASSERT_FAILS(can_solve(&a, SOLVER_CHOLMOD), "case.ini:7: cholmod needs a positive definite");
  ck_assert_int_eq(error.kind, ERROR_INPUT);
  a.symmetric = false;
  ASSERT_FAILS(can_solve(&a, SOLVER_CHOLMOD), "case.ini:7: cholmod needs a symmetric");
  ck_assert_int_eq(error.kind, ERROR_INPUT);
}
END_TEST

START_TEST(auto_chooses_by_size_and_sign) {
  SparseMatrix a = mesh_matrix((FaceMatrixOptions){3, 7, 1, .seed = 1});
  SparseOptions options = options_for(SOLVER_AUTO, 1);
  assert_recovers(&a, options, 1e-12);
  ck_assert_str_eq(library, "klu");
  options.dimension = 3;
  assert_recovers(&a, options, 1e-12);
  ck_assert_str_eq(library, "cholmod");
  a = mesh_matrix((FaceMatrixOptions){3, 7, 1, 1, .reaction = -0.1});
  assert_recovers(&a, options, 1e-9);
  ck_assert_str_eq(library, "klu");
  a = mesh_matrix((FaceMatrixOptions){3, 7, 1, 1, .drift = 1});
  assert_recovers(&a, options, 1e-11);
  ck_assert_str_eq(library, "umfpack");
}
END_TEST

/* Two factors of one solver, of which the first is replaced after a failure. */
START_TEST(factors_are_independent) {
  SparseMatrix a = mesh_matrix((FaceMatrixOptions){2, 8, 3, .seed = 1});
  SparseMatrix b = mesh_matrix((FaceMatrixOptions){2, 8, 3, .seed = 2});
  SparseMatrix singular = mesh_matrix((FaceMatrixOptions){2, 8, 3, 3, .floating = true});
  SparseOptions options = options_for(_i, 1);
  SparseSolver *solver;
  SparseFactor *first = NULL, *second = NULL;
  double *expected = random_vector(a.size, 7), *x = multiply(&a, expected), *y = multiply(&b, expected);
  ASSERT_OK(sparse_solver_create(&a, &options, &solver, &error));
  ASSERT_OK(sparse_factor(solver, b.values, &first, &error) &&
            sparse_factor(solver, b.values, &second, &error));
  ASSERT_FAILS(sparse_factor(solver, singular.values, &first, &error), "singular");
  ASSERT_FAILS(sparse_solve(first, x, &error), "failed");
  ASSERT_OK(sparse_factor(solver, a.values, &first, &error));
  ASSERT_OK(sparse_solve(first, x, &error) && sparse_solve(second, y, &error));
  assert_close(a.size, x, expected, 1e-12);
  assert_close(a.size, y, expected, 1e-12);
  ck_assert_double_gt(sparse_factor_traffic(first), 8.0 * a.column_start[a.size]);
  sparse_factor_free(first);
  sparse_factor_free(second);
  sparse_solver_free(solver);
}
END_TEST

static int count_branches(const SparseMatrix *a, int threads) {
  SparseTree tree;
  SparseLayout layout;
  ASSERT_OK(sparse_tree_build(a, &tree, &error) &&
            sparse_layout_build(&tree, threads, &pool, &layout, &error));
  pool_free(&tree.pool);
  return layout.branch_count;
}

START_TEST(thread_counts_agree) {
  const FaceMatrixOptions cases[] = {{2, 180, 1, .seed = 1}, {3, 8, 3, .seed = 2}, {2, 60, 3, 3, .drift = 1}};
  SparseMatrix a = mesh_matrix(cases[_i]);
  for (int threads = 1; threads <= 3; threads++) {
    SparseOptions options = {.dimension = cases[_i].dimension, .threads = threads};
    ck_assert_int_eq(count_branches(&a, threads), threads > 1 ? threads : 0);
    assert_recovers(&a, options, 1e-11);
  }
}
END_TEST

static int count_threads(void) {
  DIR *tasks = opendir("/proc/self/task");
  ck_assert_ptr_nonnull(tasks);
  int count = 0;
  for (const struct dirent *task; (task = readdir(tasks));)
    count += task->d_name[0] != '.';
  closedir(tasks);
  return count;
}

START_TEST(starts_no_needless_threads) {
  SparseMatrix large = mesh_matrix((FaceMatrixOptions){3, 7, 3, .seed = 1});
  SparseMatrix small = mesh_matrix((FaceMatrixOptions){2, 10, 3, .seed = 1});
  omp_set_num_threads(5);
  omp_set_max_active_levels(3);
  int before = count_threads();
  assert_recovers(&large, options_for(SOLVER_CHOLMOD, 1), 1e-12);
  assert_recovers(&small, options_for(SOLVER_CHOLMOD, 4), 1e-12);
  ck_assert_int_eq(count_threads(), before);
  ck_assert_int_eq(omp_get_max_threads(), 5);
  ck_assert_int_eq(omp_get_max_active_levels(), 3);
}
END_TEST

START_TEST(refuses_factors_too_large) {
  ASSERT_FAILS(factor_size_check(1e6, 1e18, &error), "GB of memory");
  ASSERT_FAILS(factor_size_check(3e9, 1e6, &error), "can index");
#ifndef __SANITIZE_ADDRESS__ /* its shadow memory is beyond any limit */
  SparseMatrix a = mesh_matrix((FaceMatrixOptions){3, 14, 3, .seed = 1});
  struct rlimit before;
  ck_assert(!getrlimit(RLIMIT_DATA, &before));
  ck_assert(!setrlimit(RLIMIT_DATA, &(struct rlimit){150000000, before.rlim_max}));
  ASSERT_FAILS(can_solve(&a, SOLVER_KLU), "memory");
  ASSERT_FAILS(can_solve(&a, SOLVER_CHOLMOD), "memory");
  ck_assert(!setrlimit(RLIMIT_DATA, &before));
#endif
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("sparse", &tests);
  tcase_add_checked_fixture(tests, NULL, tear_down);
  tcase_set_timeout(tests, 120);
  tcase_add_loop_test(tests, random_matrices_match_dense, 0, 5);
  tcase_add_loop_test(tests, face_systems_match_dense, 0, 20);
  tcase_add_loop_test(tests, solves_tiny_systems, SOLVER_AUTO, SOLVER_CHOLMOD + 1);
  tcase_add_test(tests, exchanges_rows_for_small_pivots);
  tcase_add_loop_test(tests, units_do_not_matter, 0, 4);
  tcase_add_loop_test(tests, high_contrast_is_not_singular, SOLVER_KLU, SOLVER_CHOLMOD + 1);
  tcase_add_loop_test(tests, floating_systems_are_singular, 0, 9);
  tcase_add_test(tests, refuses_broken_matrices);
  tcase_add_test(tests, cholmod_refuses_what_it_cannot_factor);
  tcase_add_test(tests, auto_chooses_by_size_and_sign);
  tcase_add_loop_test(tests, factors_are_independent, SOLVER_KLU, SOLVER_CHOLMOD + 1);
  tcase_add_loop_test(tests, thread_counts_agree, 0, 3);
  tcase_add_test(tests, starts_no_needless_threads);
  tcase_add_test(tests, refuses_factors_too_large);
  return suite;
}
