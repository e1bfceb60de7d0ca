#include <math.h>

#include "base/dense.h"
#include "support/test.h"

enum { MOST = 40 };

static void fill(int count, uint64_t *seed, double *x) {
  for (int i = 0; i < count; i++)
    x[i] = test_random(seed) - 0.5;
}

static void transpose(int m, int n, const double *a, double *transposed) {
  for (int i = 0; i < m * n; i++)
    transposed[i % n * m + i / n] = a[i];
}

START_TEST(products_of_any_size_match_the_definition) {
  uint64_t seed = 5;
  for (int trial = 0; trial < 200; trial++) {
    int m = trial < MOST ? 1 : 1 + (int)(MOST * test_random(&seed)), n = 1 + trial % MOST,
        k = 1 + (int)(MOST * test_random(&seed));
    double a[MOST * MOST], b[MOST * MOST], at[MOST * MOST], bt[MOST * MOST], c[3][MOST * MOST];
    fill(MOST * MOST, &seed, a);
    fill(MOST * MOST, &seed, b);
    transpose(m, k, a, at);
    transpose(k, n, b, bt);
    dense_product(m, n, k, a, b, c[0]);
    dense_product_tn(m, n, k, at, b, c[1]);
    dense_product_nt(m, n, k, a, bt, c[2]);
    dense_add_product(m, n, k, 2, a, b, c[0]);
    dense_add_product_tn(m, n, k, -3, at, b, c[1]);
    double worst = 0;
    for (int i = 0; i < m * n; i++) {
      double sum = 0;
      for (int l = 0; l < k; l++)
        sum += a[i / n * k + l] * b[l * n + i % n];
      worst += fabs(c[0][i] - 3 * sum) + fabs(c[1][i] + 2 * sum) + fabs(c[2][i] - sum);
    }
    ck_assert_double_lt(worst, 1e-11);
  }
}
END_TEST

START_TEST(inversion_pivots_and_detects_singularity) {
  uint64_t seed = 7;
  for (int n = 2; n <= MOST; n++) {
    double a[MOST * MOST], inverse[MOST * MOST], product[MOST * MOST], worst = 0;
    fill(n * n, &seed, a);
    a[0] = 0;
    dense_copy(times(n, n), a, inverse);
    ck_assert(dense_invert(n, inverse));
    dense_product(n, n, n, a, inverse, product);
    for (int i = 0; i < n * n; i++)
      worst += fabs(product[i] - (i % (n + 1) == 0));
    ck_assert_double_lt(worst, 1e-8);
  }
  ck_assert(!dense_invert(2, (double[]){1, 2, 2, 4}));
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("dense", &tests);
  tcase_add_test(tests, products_of_any_size_match_the_definition);
  tcase_add_test(tests, inversion_pivots_and_detects_singularity);
  return suite;
}
