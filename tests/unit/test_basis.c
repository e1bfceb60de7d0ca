#include <math.h>

#include "base/dense.h"
#include "space/basis.h"
#include "space/lattice.h"
#include "support/test.h"

/* The integral of x^a y^b z^c over the unit simplex is a! b! c! / (a + b + c + d)!. */
START_TEST(simplex_rules_integrate_monomials) {
  int d = _i;
  uint64_t seed = 11;
  for (int order = 1; order <= 12; order++) {
    Pool pool = {0};
    Quadrature rule;
    ck_assert(quadrature_simplex(&pool, d, order, &rule));
    int powers[3] = {0};
    for (int i = 0; i < 2 * order - 1; i++)
      powers[(int)(d * test_random(&seed))]++;
    double sum = 0;
    for (int q = 0; q < rule.count; q++) {
      double term = rule.weights[q];
      for (int a = 0; a < d; a++)
        term *= pow(rule.points[a * rule.count + q], powers[a]);
      sum += term;
    }
    double exact =
        tgamma(powers[0] + 1) * tgamma(powers[1] + 1) * tgamma(powers[2] + 1) / tgamma(2 * order + d);
    ck_assert_double_eq_tol(sum / exact, 1, 1e-12);
    pool_free(&pool);
  }
}
END_TEST

static Basis simplex_basis(Pool *pool, int d, int degree) {
  Quadrature rule;
  Basis basis;
  ck_assert(quadrature_simplex(pool, d, degree + 1, &rule));
  for (int q = 0; q < rule.count; q++)
    rule.weights[q] *= tgamma(d + 1);
  ck_assert(basis_create(pool, d, degree, &rule, &basis));
  return basis;
}

START_TEST(the_basis_is_orthonormal_under_another_rule) {
  Pool pool = {0};
  Basis basis = simplex_basis(&pool, _i, _i == 3 ? 4 : 9);
  Quadrature finer;
  ck_assert(quadrature_simplex(&pool, _i, 13, &finer));
  double *values = POOL_NEW(&pool, double, basis.size *finer.count);
  basis_evaluate(&basis, finer.count, finer.points, values);
  for (int i = 0; i < basis.size; i++)
    for (int j = 0; j <= i; j++) {
      double product = 0;
      for (int q = 0; q < finer.count; q++)
        product +=
            tgamma(_i + 1) * finer.weights[q] * values[i * finer.count + q] * values[j * finer.count + q];
      ck_assert_double_eq_tol(product, i == j, 1e-10);
    }
  pool_free(&pool);
}
END_TEST

START_TEST(derivatives_match_difference_quotients) {
  Pool pool = {0};
  Basis basis = simplex_basis(&pool, _i, 4);
  for (int axis = 0; axis < _i && axis < 3; axis++) {
    double x[3] = {0.2, 0.3, 0.1}, at[BASIS_MAX_SIZE], above[BASIS_MAX_SIZE], below[BASIS_MAX_SIZE];
    double slopes[BASIS_MAX_SIZE];
    basis_evaluate(&basis, 1, x, at);
    x[axis] += 1e-6;
    basis_evaluate(&basis, 1, x, above);
    x[axis] -= 2e-6;
    basis_evaluate(&basis, 1, x, below);
    dense_product(1, basis.size, basis.lower_size, at,
                  basis.derivative + axis * basis.lower_size * basis.size, slopes);
    for (int j = 0; j < basis.size; j++)
      ck_assert_double_eq_tol(slopes[j], (above[j] - below[j]) / 2e-6, 1e-6);
  }
  pool_free(&pool);
}
END_TEST

/* A rule on a tetrahedron that is bent by `bend` times its thickness. Any positive weights will do. */
static Quadrature bent_rule(Pool *pool, int degree, double bend) {
  Quadrature rule;
  ck_assert(quadrature_simplex(pool, 3, degree + 2, &rule));
  for (int q = 0; q < rule.count; q++) {
    double *x = rule.points + q;
    x[2 * rule.count] = (x[2 * rule.count] + bend * x[0] * x[rule.count]) / (1 + bend);
    rule.weights[q] *= 6;
  }
  return rule;
}

static void assert_same(size_t count, const double *found, const double *expected) {
  for (size_t i = 0; i < count; i++)
    ck_assert_double_eq_tol(found[i], expected[i], 1e-8 * dense_largest(count, expected));
}

/* The second bend is too strong for monomials, and must be noticed. */
START_TEST(a_solid_basis_is_that_of_the_recurrence) {
  Pool pool = {0};
  int degree = _i / 2;
  Quadrature rule = bent_rule(&pool, degree, _i % 2 ? 100 : 0.5);
  double centre[3];
  dense_product(3, 1, rule.count, rule.points, rule.weights, centre);
  Basis quick, usual;
  ck_assert(basis_create_solid(&pool, degree, &rule, centre, &quick));
  ck_assert(basis_create(&pool, 3, degree, &rule, &usual));
  assert_same(times(usual.size, rule.count), quick.values, usual.values);
  assert_same(times(usual.size, usual.size), quick.recurrence, usual.recurrence);
  assert_same(times(3 * usual.lower_size, usual.size), quick.derivative, usual.derivative);
  pool_free(&pool);
}
END_TEST

START_TEST(lattice_pieces_have_the_simplexs_centroid) {
  Pool pool = {0};
  Lattice lattice;
  ck_assert(lattice_create(&pool, _i, 3, &lattice));
  ck_assert_int_eq(lattice.piece_count, _i == 2 ? 9 : 27);
  int corners = (_i + 1) * lattice.piece_count;
  for (int a = 0; a < _i; a++) {
    double sum = 0;
    for (int i = 0; i < corners; i++)
      sum += lattice.points[a * lattice.point_count + lattice.pieces[i]];
    ck_assert_double_eq_tol(sum / corners, 1.0 / (_i + 1), 1e-14);
  }
  pool_free(&pool);
}
END_TEST

START_TEST(stored_gauss_rules_are_the_computed_ones) {
  const GaussRule *stored = _i ? &GAUSS_6 : &GAUSS_3;
  GaussRule computed = gauss_rule(_i ? 6 : 3, 0);
  ck_assert_int_eq(stored->order, computed.order);
  for (int i = 0; i < computed.order; i++) {
    ck_assert_double_eq_tol(stored->points[i], computed.points[i], 1e-15);
    ck_assert_double_eq_tol(stored->weights[i], computed.weights[i], 1e-15);
  }
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("basis", &tests);
  tcase_add_loop_test(tests, simplex_rules_integrate_monomials, 1, 4);
  tcase_add_loop_test(tests, the_basis_is_orthonormal_under_another_rule, 1, 4);
  tcase_add_loop_test(tests, derivatives_match_difference_quotients, 1, 4);
  tcase_add_loop_test(tests, a_solid_basis_is_that_of_the_recurrence, 2, 14);
  tcase_add_loop_test(tests, lattice_pieces_have_the_simplexs_centroid, 2, 4);
  tcase_add_loop_test(tests, stored_gauss_rules_are_the_computed_ones, 0, 2);
  return suite;
}
