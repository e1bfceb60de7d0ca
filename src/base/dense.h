/* Algebra on small dense matrices, stored by rows without padding. At the sizes of one cell a BLAS call
 * costs more than its arithmetic. Outputs must not overlap inputs. */
#ifndef WGHEAT_BASE_DENSE_H
#define WGHEAT_BASE_DENSE_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

enum { DENSE_MAX_INVERSE = 256 };

/* C (m by n) = A B, with A m by k and B k by n. */
void dense_product(int m, int n, int k, const double *a, const double *b, double *c);
/* C += alpha A B. */
void dense_add_product(int m, int n, int k, double alpha, const double *a, const double *b, double *c);
/* C = A^T B, with A k by m. */
void dense_product_tn(int m, int n, int k, const double *a, const double *b, double *c);
/* C += alpha A^T B. */
void dense_add_product_tn(int m, int n, int k, double alpha, const double *a, const double *b, double *c);
/* C = A B^T, with B n by k. */
void dense_product_nt(int m, int n, int k, const double *a, const double *b, double *c);

/* Replaces A, of order at most DENSE_MAX_INVERSE, by its inverse. False if it is singular. */
bool dense_invert(int n, double *a);

double dense_dot(size_t count, const double *x, const double *y);
/* y += alpha x. */
void dense_axpy(size_t count, double alpha, const double *x, double *y);
/* Multiplies column j of A (m by n) by factors[j], into `scaled`, which may be A. */
void dense_scale_columns(int m, int n, const double *a, const double *factors, double *scaled);
bool dense_is_finite(size_t count, const double *x);
/* Widens [*least, *greatest] to hold every value. */
void dense_widen_range(size_t count, const double *x, double *least, double *greatest);
/* The largest absolute value; 0 for none. */
double dense_largest(size_t count, const double *x);

static inline void dense_zero(size_t count, double *x) {
  memset(x, 0, count * sizeof *x);
}

static inline void dense_copy(size_t count, const double *from, double *to) {
  memcpy(to, from, count * sizeof *to);
}

/* A product of counts, as an offset or a length. */
static inline size_t times(int a, int b) {
  return (size_t)a * (size_t)b;
}

#endif
