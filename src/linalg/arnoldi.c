/* After m steps, T V = V H + h v e_m^T, with orthonormal columns in V and a small Hessenberg matrix H. For an
 * eigenvector y of H, V y is one of T but for a residual of h |y_m|. */
#include "linalg/arnoldi.h"

#include <math.h>

#include "base/dense.h"

enum { MOST_STEPS = 40, SQUARINGS = 40 };

/* So small because, for a map that is far from symmetric, a small residual is weak evidence. */
static const double RESIDUAL_TOLERANCE = 1e-6;

typedef struct {
  const LinearMap *map;
  int steps;
  double *vectors[MOST_STEPS + 1];
  double hessenberg[MOST_STEPS + 1][MOST_STEPS];
  double power[MOST_STEPS * MOST_STEPS], square[MOST_STEPS * MOST_STEPS];
} Arnoldi;

static double inner_product(const LinearMap *map, const double *x, const double *y) {
  return team_total(map->team, dense_dot(map->size, x, y));
}

static void divide(size_t count, double *x, double divisor) {
  for (size_t i = 0; i < count && divisor > 0; i++)
    x[i] /= divisor;
}

static double normalise(const LinearMap *map, double *x) {
  double length = sqrt(inner_product(map, x, x));
  divide(map->size, x, length);
  return length;
}

/* Gram-Schmidt twice, which keeps V orthonormal to rounding. */
static bool extend(Pool *pool, Arnoldi *arnoldi, Error *error) {
  const LinearMap *map = arnoldi->map;
  int j = arnoldi->steps++;
  double *image = arnoldi->vectors[j + 1] = POOL_NEW(pool, double, map->size);
  TRY((image || FAIL_MEMORY(error)) && map->apply(map->context, arnoldi->vectors[j], image, error));
  for (int pass = 0; pass < 2; pass++)
    for (int i = 0; i <= j; i++) {
      double part = inner_product(map, arnoldi->vectors[i], image);
      dense_axpy(map->size, -part, arnoldi->vectors[i], image);
      arnoldi->hessenberg[i][j] += part;
    }
  arnoldi->hessenberg[j + 1][j] = normalise(map, image);
  return true;
}

/* Far enough to the right, the rightmost eigenvalue is the largest in size. So a high power of H + shift I
 * has only multiples of its eigenvector as columns. */
static void find_eigenvector(Arnoldi *arnoldi, double *y) {
  int m = arnoldi->steps, longest = 0;
  size_t count = times(m, m);
  double *power = arnoldi->power;
  for (int i = 0; i < m; i++)
    dense_copy((size_t)m, arnoldi->hessenberg[i], power + i * m);
  double shift = 100 * m * dense_largest(count, power);
  for (int i = 0; i < m; i++)
    power[i * (m + 1)] += shift > 0 ? shift : 1;
  for (int i = 0; i < SQUARINGS; i++) {
    divide(count, power, dense_largest(count, power));
    dense_product(m, m, m, power, power, arnoldi->square);
    dense_copy(count, arnoldi->square, power);
  }
  for (int i = 0; i < m * m; i++)
    longest = fabs(power[i]) > fabs(power[longest]) ? i : longest;
  for (int i = 0; i < m; i++)
    y[i] = power[i * m + longest % m];
  divide((size_t)m, y, sqrt(dense_dot((size_t)m, y, y)));
}

static Eigenvalue estimate(Arnoldi *arnoldi) {
  size_t m = (size_t)arnoldi->steps;
  double y[MOST_STEPS] = {0}, image[MOST_STEPS + 1];
  find_eigenvector(arnoldi, y);
  for (size_t i = 0; i <= m; i++)
    image[i] = dense_dot(m, arnoldi->hessenberg[i], y);
  double value = dense_dot(m, y, image);
  dense_axpy(m, -value, y, image);
  return (Eigenvalue){value, sqrt(dense_dot(m + 1, image, image))};
}

bool arnoldi_rightmost(Pool *pool, const LinearMap *map, double *start, double threshold, Eigenvalue *result,
                       Error *error) {
  Arnoldi *arnoldi = POOL_NEW(pool, Arnoldi, 1);
  if (!arnoldi)
    return FAIL_MEMORY(error);
  arnoldi->map = map;
  arnoldi->vectors[0] = start;
  normalise(map, start);
  do {
    TRY(extend(pool, arnoldi, error));
    *result = estimate(arnoldi);
  } while (arnoldi->steps < MOST_STEPS &&
           team_any(map->team, result->residual > RESIDUAL_TOLERANCE * fabs(result->value - threshold)));
  return true;
}
