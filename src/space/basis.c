#include "space/basis.h"

#include <math.h>

#include "base/dense.h"
#include "base/error.h"
#include "base/simd.h"

int basis_size(int dimension, int degree) {
  int size = 1;
  for (int a = 1; a <= dimension; a++)
    size = size * (degree + a) / a;
  return size;
}

/* The monomials of degree m that start with axis a are x_a times those of degree m - 1 in x_a and later
 * axes, which close their degree's list. */
static void order_monomials(Basis *basis, int degree) {
  for (int m = 1, j = 1; m <= degree; m++) {
    int end = j;
    for (int a = 0; a < basis->dimension; a++)
      for (int parent = end - basis_size(basis->dimension - a - 1, m - 1); parent < end; parent++, j++) {
        basis->parent[j] = (unsigned char)parent;
        basis->axis[j] = (unsigned char)a;
      }
  }
}

/* Gram-Schmidt twice, which leaves orthogonality at round-off. */
static void orthonormalise(Basis *basis, const Quadrature *rule, int j, double *weighted) {
  int count = rule->count;
  double *phi = basis->values + j * count, *r = basis->recurrence + j * basis->size;
  dense_scale_columns(1, count, basis->values + basis->parent[j] * count,
                      rule->points + basis->axis[j] * count, phi);
  for (int pass = 0; pass < 2; pass++) {
    double overlap[BASIS_MAX_SIZE];
    dense_scale_columns(1, count, phi, rule->weights, weighted);
    dense_product(j, 1, count, basis->values, weighted, overlap);
    dense_add_product(1, count, j, -1, overlap, basis->values, phi);
    dense_axpy((size_t)j, 1, overlap, r);
  }
  dense_scale_columns(1, count, phi, rule->weights, weighted);
  r[j] = 1 / sqrt(dense_dot((size_t)count, phi, weighted));
  for (int q = 0; q < count; q++)
    phi[q] *= r[j];
}

/* Differentiates the recurrence along one axis at the rule's points, and projects the slopes. */
static void differentiate(Basis *basis, const Quadrature *rule, int axis, double *slopes) {
  int count = rule->count;
  dense_zero((size_t)count, slopes);
  for (int j = 1; j < basis->size; j++) {
    const double *r = basis->recurrence + j * basis->size;
    double *slope = slopes + j * count;
    dense_scale_columns(1, count, slopes + basis->parent[j] * count, rule->points + basis->axis[j] * count,
                        slope);
    if (basis->axis[j] == axis)
      dense_axpy((size_t)count, 1, basis->values + basis->parent[j] * count, slope);
    dense_add_product(1, count, j, -1, r, slopes, slope);
    for (int q = 0; q < count; q++)
      slope[q] *= r[j];
  }
  dense_scale_columns(basis->size, count, slopes, rule->weights, slopes);
  dense_product_nt(basis->lower_size, basis->size, count, basis->values, slopes,
                   basis->derivative + axis * basis->lower_size * basis->size);
}

bool basis_allocate(Pool *pool, int dimension, int degree, int point_count, Basis *basis) {
  int size = basis_size(dimension, degree), lower_size = basis_size(dimension, degree - 1);
  *basis = (Basis){.dimension = dimension, .size = size, .lower_size = lower_size};
  basis->recurrence = POOL_NEW(pool, double, size *size);
  basis->derivative = POOL_NEW(pool, double, dimension *lower_size *size);
  basis->values = POOL_NEW(pool, double, size *point_count);
  if (pool->failed || size > BASIS_MAX_SIZE)
    return false;
  order_monomials(basis, degree);
  return true;
}

bool basis_create(Pool *pool, int dimension, int degree, const Quadrature *rule, Basis *basis) {
  TRY(basis_allocate(pool, dimension, degree, rule->count, basis));
  double *scratch = POOL_NEW(pool, double, basis->size * rule->count);
  TRY(scratch);
  for (int q = 0; q < rule->count; q++)
    basis->values[q] = 1;
  for (int j = 1; j < basis->size; j++)
    orthonormalise(basis, rule, j, scratch);
  for (int axis = 0; axis < dimension; axis++)
    differentiate(basis, rule, axis, scratch);
  pool_release(pool, scratch);
  return true;
}

VECTOR_KERNEL void basis_evaluate(const Basis *basis, int count, const double *points, double *values) {
  for (int q = 0; q < count; q++)
    values[q] = 1;
  for (int j = 1; j < basis->size; j++) {
    const double *r = basis->recurrence + j * basis->size;
    const double *x = points + basis->axis[j] * count, *parent = values + basis->parent[j] * count;
    double *phi = values + j * count;
    for (int q = 0; q < count; q++)
      phi[q] = r[j] * x[q] * parent[q];
    dense_add_product(1, count, j, -r[j], r, values, phi);
  }
}
