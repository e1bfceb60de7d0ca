#include "base/dense.h"

#include <math.h>

#include "base/simd.h"

/* C += alpha A B if `keep`, and otherwise C = A B, where A(i, l) = a[i row_step + l column_step]. */
typedef struct {
  int m, n, k, row_step, column_step;
  double alpha;
  bool keep;
  const double *a, *b;
  double *c;
} Product;

enum { TILE_ROWS = 4, TILE_COLUMNS = 16, ROW_LANES = 8 };

#define UNROLLED _Pragma("GCC unroll 16")

/* `rows` and `columns` are constants at each call, so the sums stay in registers. The first term starts them:
 * zeroing would become a call that costs more than a small product. */
ALWAYS_INLINE void multiply_tile(Product p, int row, int column, int rows, int columns) {
  double sum[TILE_ROWS][TILE_COLUMNS];
  const double *a = p.a + times(row, p.row_step), *b = p.b + column;
  UNROLLED
  for (int i = 0; i < rows; i++) {
#pragma omp simd
    for (int j = 0; j < columns; j++)
      sum[i][j] = a[i * p.row_step] * b[j];
  }
  for (int l = 1; l < p.k; l++) {
    a += p.column_step;
    b += p.n;
    UNROLLED
    for (int i = 0; i < rows; i++) {
#pragma omp simd
      for (int j = 0; j < columns; j++)
        sum[i][j] += a[i * p.row_step] * b[j];
    }
  }
  UNROLLED
  for (int i = 0; i < rows; i++) {
    double *c = p.c + times(row + i, p.n) + column;
    if (p.keep) {
#pragma omp simd
      for (int j = 0; j < columns; j++)
        c[j] += p.alpha * sum[i][j];
    } else {
#pragma omp simd
      for (int j = 0; j < columns; j++)
        c[j] = sum[i][j];
    }
  }
}

/* Does as many strips of this width as fit from `column` on, and returns the next column. */
ALWAYS_INLINE int multiply_strips(Product p, int column, int width) {
  for (; column + width <= p.n; column += width) {
    int row = 0;
    for (; row + TILE_ROWS <= p.m; row += TILE_ROWS)
      multiply_tile(p, row, column, TILE_ROWS, width);
    if (p.m - row == 3)
      multiply_tile(p, row, column, 3, width);
    else if (p.m - row == 2)
      multiply_tile(p, row, column, 2, width);
    else if (p.m - row == 1)
      multiply_tile(p, row, column, 1, width);
  }
  return column;
}

/* The last set of lanes ends with the columns, and so may overlap the one before. */
ALWAYS_INLINE int lanes_start(int j, int count, int width) {
  return j + 1 < count ? 4 * j : width - 4;
}

/* One row of C over `width` columns, in `count` sets of lanes that run side by side. */
ALWAYS_INLINE void multiply_row_strip(Product p, int column, int width, int count) {
  Lanes sums[ROW_LANES];
  const double *b = p.b + column;
  double *c = p.c + column;
  UNROLLED
  for (int j = 0; j < count; j++)
    sums[j] = *p.a * *(const Lanes *)(b + lanes_start(j, count, width));
  for (int l = 1; l < p.k; l++) {
    b += p.n;
    UNROLLED
    for (int j = 0; j < count; j++)
      sums[j] += p.a[l * p.column_step] * *(const Lanes *)(b + lanes_start(j, count, width));
  }
  UNROLLED
  for (int j = 0; j < count; j++)
    if (p.keep)
      sums[j] = *(const Lanes *)(c + lanes_start(j, count, width)) + p.alpha * sums[j];
  UNROLLED
  for (int j = 0; j < count; j++)
    *(Lanes *)(c + lanes_start(j, count, width)) = sums[j];
}

#define ROW_CASE(count)                                                                                      \
  case count:                                                                                                \
    multiply_row_strip(p, column, width, count);                                                             \
    break

/* A single row has no others to hide the latency of its sums, so it takes as many columns as it can. */
ALWAYS_INLINE void multiply_row(Product p) {
  for (int column = 0, width; column < p.n; column += width) {
    int left = p.n - column;
    width = left <= 4 * ROW_LANES ? left : left < 4 * ROW_LANES + 4 ? 2 * ROW_LANES : 4 * ROW_LANES;
    switch ((width + 3) / 4) {
      ROW_CASE(1);
      ROW_CASE(2);
      ROW_CASE(3);
      ROW_CASE(4);
      ROW_CASE(5);
      ROW_CASE(6);
      ROW_CASE(7);
    default:
      multiply_row_strip(p, column, width, ROW_LANES);
    }
  }
}

VECTOR_KERNEL static void multiply(int m, int n, int k, int row_step, int column_step, double alpha,
                                   bool keep, const double *a, const double *b, double *c) {
  Product p = {m, n, k, row_step, column_step, alpha, keep, a, b, c};
  if (k == 0) {
    dense_zero(keep ? 0 : times(m, n), c);
    return;
  }
  if (m == 1 && n >= 4) {
    multiply_row(p);
    return;
  }
  int column = multiply_strips(p, 0, TILE_COLUMNS);
  column = multiply_strips(p, column, 8);
  column = multiply_strips(p, column, 4);
  column = multiply_strips(p, column, 2);
  multiply_strips(p, column, 1);
}

/* `rows` rows of A times one vector. Their sums run side by side, which hides the latency of each. */
ALWAYS_INLINE void dot_rows(int rows, int k, const double *a, const double *x, int stride, double *c) {
  Lanes sums[TILE_ROWS] = {{0}, {0}, {0}, {0}};
  int whole = k - k % 4;
  for (int l = 0; l < whole; l += 4) {
    UNROLLED
    for (int i = 0; i < rows; i++)
      sums[i] += *(const Lanes *)(a + i * k + l) * *(const Lanes *)(x + l);
  }
  UNROLLED
  for (int i = 0; i < rows; i++) {
    double sum = (sums[i][0] + sums[i][2]) + (sums[i][1] + sums[i][3]);
    for (int l = 0; l < k % 4 && l < 3; l++)
      sum += a[i * k + whole + l] * x[whole + l];
    c[i * stride] = sum;
  }
}

VECTOR_KERNEL void dense_product_nt(int m, int n, int k, const double *a, const double *b, double *c) {
  for (int j = 0; j < n; j++, b += k) {
    int i = 0;
    for (; i + TILE_ROWS <= m; i += TILE_ROWS)
      dot_rows(TILE_ROWS, k, a + times(i, k), b, n, c + times(i, n) + j);
    for (; i < m; i++)
      dot_rows(1, k, a + times(i, k), b, n, c + times(i, n) + j);
  }
}

void dense_product(int m, int n, int k, const double *a, const double *b, double *c) {
  if (n == 1)
    dense_product_nt(m, 1, k, a, b, c);
  else
    multiply(m, n, k, k, 1, 1, false, a, b, c);
}

void dense_add_product(int m, int n, int k, double alpha, const double *a, const double *b, double *c) {
  multiply(m, n, k, k, 1, alpha, true, a, b, c);
}

void dense_product_tn(int m, int n, int k, const double *a, const double *b, double *c) {
  if (n == 1) /* c^T = b^T A runs along the rows of A */
    multiply(1, m, k, k, 1, 1, false, b, a, c);
  else
    multiply(m, n, k, 1, m, 1, false, a, b, c);
}

void dense_add_product_tn(int m, int n, int k, double alpha, const double *a, const double *b, double *c) {
  multiply(m, n, k, 1, m, alpha, true, a, b, c);
}

ALWAYS_INLINE void swap_strided(int count, int stride, double *x, double *y) {
  for (int i = 0; x != y && i < count * stride; i += stride) {
    double kept = x[i];
    x[i] = y[i];
    y[i] = kept;
  }
}

ALWAYS_INLINE void eliminate_column(int n, int j, double *a) {
  double *pivot_row = a + j * n, scale = 1 / pivot_row[j];
  pivot_row[j] = 1;
  for (int l = 0; l < n; l++)
    pivot_row[l] *= scale;
  for (int i = 0; i < n; i++) {
    if (i == j)
      continue;
    double *row = a + i * n, factor = row[j];
#pragma omp simd
    for (int l = 0; l < n; l++)
      row[l] -= factor * pivot_row[l];
    row[j] = -factor * scale;
  }
}

/* Gauss-Jordan in place with row pivoting; the row swaps come back as column swaps in reverse. */
VECTOR_KERNEL bool dense_invert(int n, double *a) {
  int pivots[DENSE_MAX_INVERSE];
  if (n < 0 || n > DENSE_MAX_INVERSE)
    return false;
  for (int j = 0; j < n; j++) {
    int best = j;
    for (int i = j + 1; i < n; i++)
      if (fabs(a[i * n + j]) > fabs(a[best * n + j]))
        best = i;
    if (!isnormal(a[best * n + j]))
      return false;
    pivots[j] = best;
    swap_strided(n, 1, a + j * n, a + best * n);
    eliminate_column(n, j, a);
  }
  for (int j = n; j-- > 0;)
    swap_strided(n, n, a + j, a + pivots[j]);
  return true;
}

VECTOR_KERNEL double dense_dot(size_t count, const double *x, const double *y) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; i++)
    sum += x[i] * y[i];
  return sum;
}

VECTOR_KERNEL void dense_axpy(size_t count, double alpha, const double *x, double *y) {
#pragma omp simd
  for (size_t i = 0; i < count; i++)
    y[i] += alpha * x[i];
}

VECTOR_KERNEL void dense_scale_columns(int m, int n, const double *a, const double *factors, double *scaled) {
  for (int i = 0; i < m; i++, a += n, scaled += n) {
#pragma omp simd
    for (int j = 0; j < n; j++)
      scaled[j] = a[j] * factors[j];
  }
}

VECTOR_KERNEL bool dense_is_finite(size_t count, const double *x) {
  double sum = 0; /* 0 x is NaN unless x is finite */
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; i++)
    sum += 0 * x[i];
  return sum == 0;
}

VECTOR_KERNEL void dense_widen_range(size_t count, const double *x, double *least, double *greatest) {
  double low = *least, high = *greatest;
#pragma omp simd reduction(min : low) reduction(max : high)
  for (size_t i = 0; i < count; i++) {
    low = x[i] < low ? x[i] : low;
    high = x[i] > high ? x[i] : high;
  }
  *least = low;
  *greatest = high;
}

double dense_largest(size_t count, const double *x) {
  double least = 0, greatest = 0;
  dense_widen_range(count, x, &least, &greatest);
  return fmax(-least, greatest);
}
