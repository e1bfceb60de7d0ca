/* A Basis from the monomials m about a cell's centre. Their Gram matrix is L L^T, so phi = C m with C = L^-1.
 * Products with a coordinate and derivatives only move a polynomial's coefficients on m, and L takes those
 * back to phi. So the points are visited once for the moments, and once for the values. */
#include <math.h>

#include "base/dense.h"
#include "base/error.h"
#include "space/basis.h"

/* Of a monomial's square norm, the least part that must be new. Rounding grows as its inverse. */
static const double LEAST_PIVOT = 1e-6;

enum { MOST_POWER = 12 };

typedef struct {
  Basis *basis;
  int powers[BASIS_MAX_SIZE][3];
  double *monomials, *weighted; /* at the points: a row for each, and one more */
  double *lower, *inverse;      /* L and C */
  double *moved, *part;         /* scratch of the same size */
} Monomials;

/* Monomials go by degree, and then by falling powers of x and of y. */
static int monomial_index(const int powers[3]) {
  int degree = powers[0] + powers[1] + powers[2], later = powers[1] + powers[2];
  return degree * (degree + 1) * (degree + 2) / 6 + later * (later + 1) / 2 + powers[2];
}

static int moved_index(const Monomials *m, int i, int axis, int step) {
  int powers[3] = {m->powers[i][0], m->powers[i][1], m->powers[i][2]};
  powers[axis] += step;
  return monomial_index(powers);
}

/* Monomials 1 to 3 are the coordinates. */
static void evaluate_monomials(Monomials *m, const Quadrature *rule, const double centre[3]) {
  const Basis *basis = m->basis;
  int count = rule->count;
  for (int q = 0; q < count; q++)
    m->monomials[q] = 1;
  for (int j = 1; j < basis->size; j++) {
    int axis = basis->axis[j], parent = basis->parent[j];
    double *row = m->monomials + j * count;
    memcpy(m->powers[j], m->powers[parent], sizeof m->powers[j]);
    m->powers[j][axis]++;
    for (int q = 0; q < count && !parent; q++)
      row[q] = rule->points[axis * count + q] - centre[axis];
    if (parent)
      dense_scale_columns(1, count, m->monomials + parent * count, m->monomials + (1 + axis) * count, row);
  }
}

/* Into the lower triangle. Many pairs have the same product, whose moment is taken once. */
static void find_gram(const Monomials *m, const Quadrature *rule) {
  enum { MOST_MOMENTS = (MOST_POWER + 1) * (MOST_POWER + 2) * (MOST_POWER + 3) / 6 };
  int size = m->basis->size, count = rule->count;
  double moments[MOST_MOMENTS];
  bool known[MOST_MOMENTS] = {0};
  for (int i = 0; i < size; i++) {
    dense_scale_columns(1, count, m->monomials + i * count, rule->weights, m->weighted);
    for (int j = 0; j <= i; j++) {
      const int *a = m->powers[i], *b = m->powers[j];
      int product = monomial_index((int[3]){a[0] + b[0], a[1] + b[1], a[2] + b[2]});
      if (!known[product])
        moments[product] = dense_dot((size_t)count, m->weighted, m->monomials + j * count);
      known[product] = true;
      m->lower[i * size + j] = moments[product];
    }
  }
}

/* Row j of the Gram matrix, times the rows of C before it, is row j of L. */
static bool factor_gram(const Monomials *m) {
  int size = m->basis->size;
  for (int j = 0; j < size; j++) {
    double *row = m->lower + j * size, *inverse = m->inverse + j * size, square = row[j];
    dense_product(j, 1, size, m->inverse, row, m->part);
    dense_copy((size_t)j, m->part, row);
    double pivot = square - dense_dot((size_t)j, row, row);
    TRY(pivot > LEAST_PIVOT * square);
    row[j] = j ? sqrt(pivot) : 1;
    inverse[j] = 1 / row[j];
    dense_add_product(1, size, j, -inverse[j], row, m->inverse, inverse);
  }
  return true;
}

/* x phi_parent = (x - centre) phi_parent + centre phi_parent. */
static void find_recurrence(const Monomials *m, const double centre[3]) {
  Basis *basis = m->basis;
  int size = basis->size;
  for (int j = 1; j < size; j++)
    for (int i = 0; i <= basis->parent[j]; i++)
      m->moved[j * size + moved_index(m, i, basis->axis[j], 1)] = m->inverse[basis->parent[j] * size + i];
  dense_product(size, size, size, m->moved, m->lower, basis->recurrence);
  for (int j = 1; j < size; j++) {
    double *row = basis->recurrence + j * size;
    row[basis->parent[j]] += centre[basis->axis[j]];
    row[j] = 1 / row[j];
  }
}

static void find_derivatives(const Monomials *m) {
  Basis *basis = m->basis;
  int size = basis->size, lower = basis->lower_size;
  for (int i = 0; i < lower; i++)
    dense_copy((size_t)lower, m->lower + i * size, m->part + i * lower);
  for (int axis = 0; axis < 3; axis++) {
    for (int i = 0; i < lower; i++)
      for (int j = 0, raised = moved_index(m, i, axis, 1); j < size; j++)
        m->moved[i * size + j] = m->powers[raised][axis] * m->inverse[j * size + raised];
    dense_product_tn(lower, size, lower, m->part, m->moved, basis->derivative + axis * lower * size);
  }
}

bool basis_create_solid(Pool *pool, int degree, const Quadrature *rule, const double centre[3],
                        Basis *basis) {
  TRY(basis_allocate(pool, 3, degree, rule->count, basis));
  size_t square = times(basis->size, basis->size);
  double *scratch = POOL_NEW(pool, double, 4 * square + times(basis->size + 1, rule->count));
  TRY(scratch);
  Monomials m = {.basis = basis,
                 .lower = scratch,
                 .inverse = scratch + square,
                 .moved = scratch + 2 * square,
                 .part = scratch + 3 * square,
                 .weighted = scratch + 4 * square,
                 .monomials = scratch + 4 * square + rule->count};
  evaluate_monomials(&m, rule, centre);
  find_gram(&m, rule);
  bool independent = factor_gram(&m);
  if (independent) {
    dense_product(basis->size, rule->count, basis->size, m.inverse, m.monomials, basis->values);
    find_recurrence(&m, centre);
    find_derivatives(&m);
  }
  pool_release(pool, scratch);
  if (independent)
    return true;
  pool_release(pool, basis->recurrence);
  pool_release(pool, basis->derivative);
  pool_release(pool, basis->values);
  return basis_create(pool, 3, degree, rule, basis);
}
