/* The iteration on the face system, against factors of the same system. */
#include <math.h>

#include "linalg/iterate/block_matrix.h"
#include "support/face_matrix.h"
#include "support/solve.h"
#include "support/test.h"

static Pool pool;
static Error error;

static void tear_down(void) {
  pool_free(&pool);
}

static double *random_vector(int size, uint64_t seed) {
  double *x = POOL_NEW(&pool, double, size);
  for (int i = 0; i < size; i++)
    x[i] = 2 * test_random(&seed) - 1;
  return x;
}

static double *multiply(const SparseMatrix *a, bool transposed, const double *x) {
  double *y = POOL_NEW(&pool, double, a->size);
  for (int j = 0; j < a->size; j++)
    for (int p = a->column_start[j]; p < a->column_start[j + 1]; p++)
      y[transposed ? j : a->rows[p]] += a->values[p] * x[transposed ? a->rows[p] : j];
  return y;
}

static double distance(size_t count, const double *x, const double *y) {
  double largest = 0;
  for (size_t i = 0; i < count; i++)
    largest = isfinite(x[i]) ? fmax(largest, fabs(x[i] - y[i])) : INFINITY;
  return largest;
}

/* Every size with code of its own, and two without; the last is large enough to have parts and a seam. */
static const struct {
  int block, divisions;
} SIZES[] = {{1, 4}, {2, 4}, {3, 4}, {6, 3}, {10, 3}, {15, 2}, {3, 117}};

START_TEST(sweeps_agree_with_the_plain_matrix) {
  FaceMatrixOptions options = {2, SIZES[_i / 2].divisions, SIZES[_i / 2].block, 5, .drift = _i % 2 ? 0.3 : 0};
  SparseMatrix a = face_matrix_create(&options, &pool);
  size_t size = (size_t)a.size, entries = (size_t)a.column_start[a.size];
  BlockPattern pattern;
  BlockMatrix m;
  ck_assert(block_pattern_create(&pool, &a, 2, &pattern) && block_matrix_create(&pool, &pattern, &m) &&
            block_matrix_load(&m, a.values));
  ck_assert_int_eq(pattern.part_count, options.divisions > 100 ? 2 : 1);
  double *x = random_vector(a.size, 1), *y = random_vector(a.size, 2), *z = random_vector(a.size, 3);
  double *t = random_vector(a.size, 4), *stored = POOL_NEW(&pool, double, entries);
  block_matrix_store(&m, stored);
  ck_assert_double_le(distance(entries, stored, a.values), 1e-14);
  for (int transposed = 0; transposed < 2; transposed++) {
    block_multiply(&m, transposed, x, y);
    ck_assert_double_lt(distance(size, y, multiply(&a, transposed, x)), 1e-11);
  }
  block_solve_lower(&m, x, z, t); /* then S z = x + U z */
  block_negate_upper(&m, z, y);
  dense_axpy(size, 1, multiply(&a, false, z), y);
  ck_assert_double_lt(distance(size, y, x), 1e-11);
  dense_copy(size, x, z);
  block_solve_upper(&m, z); /* then S z = x + L z */
  block_add_lower(&m, x, 1, z, y);
  ck_assert_double_lt(distance(size, y, multiply(&a, false, z)), 1e-11);
}

#define CUBE                                                                                                 \
  "[mesh]\nsize = 0.3\n[region a]\nshape = box(0, 0, 0, 1, 1, 1)\nconductivity = 1\nsource = 1 + x\n"
#define CORE "[region b]\nshape = box(0.3, 0.3, 0.3, 0.6, 0.6, 0.6)\nsource = 9\nconductivity = "
#define GRID "[mesh]\ngrid = 12, 12\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
#define SQUARE GRID "source = 1 + x\n"
#define HELD "[boundary left]\nvalue = 0\n"
#define TIME "[time]\nend = 0.1\nsteps = 30\n"

/* The iterations may be half as many again as they are. */
static const struct {
  const char *text;
  double tolerance;
  int most_iterations;
} CASES[] = {
    {CUBE HELD "[method]\ndegree = 1\n", 1e-11, 32},
    {CUBE CORE "1e-6\n[interface a b]\nconductance = 1e-3\n" HELD, 1e-10, 36},
    /* Two good conductors that share only an edge. */
    {CUBE CORE "1e6\n[region c]\nshape = box(0.6, 0.6, 0.3, 0.8, 0.8, 0.6)\nconductivity = 1e6\n" HELD, 1e-7,
     40},
    {CUBE "[region b]\nshape = box(0, 0, 1, 1, 1, 1.002)\nconductivity = 50\n" HELD, 1e-9, 36},
    {CUBE "velocity = 1000, 300, 0\n" HELD "[method]\ndegree = 1\n", 1e-11, 32},
    {CUBE HELD "[boundary front]\nperiodic = back\n", 1e-11, 36},
    {SQUARE HELD TIME, 1e-8, 370},
    {SQUARE "velocity = 3, 1\ninitial = y\n" HELD TIME, 1e-8, 780},
    {SQUARE "initial = sin(9 * y)\n" HELD "[time]\nend = 0.1\nsteps = 5\nscheme = sdirk4\n", 1e-8, 700},
    {SQUARE "reaction = u^2\n" HELD TIME, 1e-8, 1000},
    {GRID "exact = 1e-200 * y * exp(-t)\n" TIME, 1e-11, 420},
};

static double difference_over_size(const Simulation *a, const Simulation *b) {
  size_t count = unknown_count(system_matrices(a->system));
  return distance(count, a->stepper->u, b->stepper->u) / dense_largest(count, b->stepper->u);
}

START_TEST(iterating_gives_what_a_factor_gives) {
  Simulation *iterated = test_solve(CASES[_i].text, SET("method.solver=iterative"));
  Simulation *factored = test_solve(CASES[_i].text, SET("method.solver=umfpack"));
  ck_assert_str_eq(simulation_solver_name(iterated), "iterative");
  ck_assert_str_eq(simulation_solver_name(factored), "umfpack");
  ck_assert_double_lt(difference_over_size(iterated, factored), CASES[_i].tolerance);
  ck_assert_double_le(test_result(iterated, "solver_iterations"), CASES[_i].most_iterations);
  ck_assert_double_lt(fabs(test_result(iterated, "energy.imbalance")), 10 * CASES[_i].tolerance);
  simulation_free(iterated);
  simulation_free(factored);
}

START_TEST(an_indefinite_system_falls_back_on_a_factor) {
  const char *text = SQUARE "reaction = -60\n" HELD;
  Simulation *asked = test_solve(text, SET("method.solver=iterative")), *plain = test_solve(text, NULL);
  ck_assert_str_eq(simulation_solver_name(asked), "klu");
  ck_assert_double_lt(difference_over_size(asked, plain), 1e-12);
  simulation_free(asked);
  simulation_free(plain);
}

/* A coarse space of the constant alone, for matrices without a mesh. */
static bool coarsen_to_constant(const void *context, Pool *own, CoarseSpace *space) {
  int count = ((const SparseMatrix *)context)->size;
  *space = (CoarseSpace){1, 1, POOL_NEW(own, int, count), POOL_NEW(own, int, count), {{1}}};
  for (int i = 0; i < count; i++)
    space->first_node[i] = NO_NODE;
  return true;
}

static SparseSolver *solver_for(const SparseMatrix *a, SolverName name, int threads, double solves) {
  SparseOptions options = {.name = name,
                           .dimension = 3,
                           .threads = threads,
                           .coarsen = coarsen_to_constant,
                           .coarsen_context = a,
                           .plan = {1e-10, solves, 1}};
  SparseSolver *solver;
  ASSERT_OK(sparse_solver_create(a, &options, &solver, &error));
  return solver;
}

START_TEST(a_singular_system_is_refused_as_by_a_factor) {
  SparseMatrix a = face_matrix_create(&(FaceMatrixOptions){2, 8, 1, 3, .floating = true, .drift = 0}, &pool);
  SparseSolver *solver = solver_for(&a, SOLVER_ITERATIVE, 1, 1);
  SparseFactor *factor = NULL;
  ASSERT_FAILS(sparse_factor(solver, a.values, &factor, &error), "singular");
  sparse_factor_free(factor);
  sparse_solver_free(solver);
}

/* No guess helps with random solutions, so a factor wins if many are to come, and not if the run is ending.
 */
START_TEST(auto_changes_to_a_factor_only_where_that_pays) {
  enum { SOLVES = 40 };
  SparseMatrix a = face_matrix_create(
      &(FaceMatrixOptions){2, 30, 2, 3, .reaction = 0.2, .drift = _i / 2 ? 0.2 : 0}, &pool);
  SparseSolver *solver = solver_for(&a, SOLVER_AUTO, 1, _i % 2 ? 1000 : SOLVES * 0.7);
  SparseFactor *factor = NULL;
  ASSERT_OK(sparse_factor(solver, a.values, &factor, &error));
  for (int i = 0; i < (_i % 2 ? SOLVES : SOLVES / 4); i++) {
    double *expected = random_vector(a.size, (uint64_t)i), *x = multiply(&a, false, expected);
    ASSERT_OK(sparse_solve_as(factor, SOLVE_NEXT, x, &error));
    ck_assert_double_lt(distance((size_t)a.size, x, expected), 1e-9);
  }
  ck_assert_int_gt(sparse_statistics(solver)->iterations, 0);
  ck_assert_str_eq(sparse_solver_name(solver), _i % 2 == 0   ? "iterative"
                                               : a.symmetric ? "cholmod"
                                                             : "umfpack");
  sparse_factor_free(factor);
  sparse_solver_free(solver);
}

START_TEST(threads_change_no_bit) {
  SparseMatrix a = face_matrix_create(&(FaceMatrixOptions){2, 117, 3, 3, .reaction = 1}, &pool);
  double *x[2];
  for (int i = 0; i < 2; i++) {
    SparseSolver *solver = solver_for(&a, SOLVER_ITERATIVE, 1 + i, 1);
    SparseFactor *factor = NULL;
    x[i] = multiply(&a, false, random_vector(a.size, 1));
    ASSERT_OK(sparse_factor(solver, a.values, &factor, &error) && sparse_solve(factor, x[i], &error));
    sparse_factor_free(factor);
    sparse_solver_free(solver);
  }
  ck_assert_double_lt(distance((size_t)a.size, x[0], random_vector(a.size, 1)), 1e-11);
  ck_assert_double_eq(distance((size_t)a.size, x[0], x[1]), 0);
}

static Simulation *start(const char *text) {
  Simulation *simulation = NULL;
  Problem *problem = NULL;
  ASSERT_OK(problem_read(&(ScenarioSource){"test.ini", text, strlen(text), NULL, 0}, &problem, &error) &&
            simulation_create(problem, 1, &simulation, &error));
  return simulation;
}

/* The stop comes after the guesses have been shrunk, and before a switch changes the step. */
START_TEST(a_resumed_run_repeats_every_bit) {
  const char *text =
      SQUARE "initial = y\n[boundary left]\nvalue = t > 0.0812\n[method]\nsolver = iterative\n" TIME;
  Simulation *whole = start(text), *resumed = start(text);
  Archive archive = ARCHIVE_EMPTY;
  ASSERT_OK(simulation_start(whole, &error));
  while (!simulation_finished(whole)) {
    ASSERT_OK(simulation_advance(whole, &error));
    if (simulation_steps_taken(whole) == 20)
      simulation_archive(whole, &archive);
  }
  archive.loading = true;
  simulation_archive(resumed, &archive);
  ck_assert(archive_complete(&archive));
  ASSERT_OK(simulation_resume(resumed, &error));
  while (!simulation_finished(resumed))
    ASSERT_OK(simulation_advance(resumed, &error));
  ck_assert_double_eq(difference_over_size(resumed, whole), 0);
  ck_assert_int_eq(simulation_solver_iterations(resumed), simulation_solver_iterations(whole));
  archive_free(&archive);
  simulation_free(whole);
  simulation_free(resumed);
}

/* u = x (2 - x) / 2 lies in the space. A steady solid keeps no weak gradients, and finds them again. */
START_TEST(a_solid_finds_its_gradient_again) {
  Simulation *simulation = test_solve(CUBE HELD, SET("region.a.source=1"));
  ASSERT_OK(simulation_find_gradient(simulation, &error));
  const Space *space = simulation->solution.space;
  for (int cell = 0; cell < space->mesh->cell_count; cell++)
    ck_assert_double_eq_tol(simulation->gradient[times(cell, 3 * space->gradient_size)],
                            1 - space_cell_centre(space, cell).at[0], 1e-9);
  simulation_free(simulation);
}

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("iterate", &tests);
  tcase_add_checked_fixture(tests, NULL, tear_down);
  tcase_add_loop_test(tests, sweeps_agree_with_the_plain_matrix, 0, 2 * COUNT(SIZES));
  tcase_add_loop_test(tests, iterating_gives_what_a_factor_gives, 0, COUNT(CASES));
  tcase_add_test(tests, an_indefinite_system_falls_back_on_a_factor);
  tcase_add_test(tests, a_singular_system_is_refused_as_by_a_factor);
  tcase_add_loop_test(tests, auto_changes_to_a_factor_only_where_that_pays, 0, 4);
  tcase_add_test(tests, threads_change_no_bit);
  tcase_add_test(tests, a_resumed_run_repeats_every_bit);
  tcase_add_test(tests, a_solid_finds_its_gradient_again);
  return suite;
}
