#include "linalg/iterate/krylov.h"

#include <math.h>

#include "base/dense.h"

bool krylov_create(Pool *pool, VectorShape shape, bool symmetric, Krylov *krylov) {
  *krylov = (Krylov){.shape = shape,
                     .r = POOL_NEW(pool, double, shape.size),
                     .z = POOL_NEW(pool, double, shape.size),
                     .image = POOL_NEW(pool, double, shape.size),
                     .p = POOL_NEW(pool, double, shape.size),
                     .q = POOL_NEW(pool, double, shape.size),
                     .work = POOL_NEW(pool, double, shape.size)};
  if (!symmetric) {
    krylov->shadow = POOL_NEW(pool, double, shape.size);
    krylov->w = POOL_NEW(pool, double, shape.size);
    krylov->w_image = POOL_NEW(pool, double, shape.size);
  }
  return !pool->failed;
}

/* z = B r, with t left in the work vector. The sweep forth solves (L + D) y = r and leaves the residual -U y,
 * which the coarse level corrects. The sweep back solves (D + U) z = t with t = r - L y, and so S z = t + L
 * z. */
static void cycle(Krylov *k, const double *r, double *z) {
  const Preconditioner *b = k->preconditioner;
  double *t = k->work;
  block_solve_lower(b->matrix, r, z, t);
  if (b->coarse) {
    block_negate_upper(b->matrix, z, t);
    coarse_correct(b->level, b->coarse, t, z);
    block_add_lower(b->matrix, r, -1, z, t);
  }
  vector_update(k->shape, 1, t, 0, z);
  block_solve_upper(b->matrix, z);
  k->cycles++;
}

/* image = S z, for the latest cycle's z. */
static void find_image(const Krylov *k, const double *z, double *image) {
  block_add_lower(k->preconditioner->matrix, k->work, 1, z, image);
}

static void precondition_residual(Krylov *k) {
  cycle(k, k->r, k->z);
  k->size = dense_largest(k->shape.size, k->z);
}

void krylov_start(Krylov *k, const Preconditioner *preconditioner) {
  k->preconditioner = preconditioner;
  k->cycles = 0;
  k->rho = 0;
  precondition_residual(k);
}

static bool advance_gradients(Krylov *k, double *x) {
  double rho = vector_dot(k->shape, k->r, k->z), beta = k->rho > 0 ? rho / k->rho : 0;
  vector_update(k->shape, 1, k->z, beta, k->p);
  vector_update(k->shape, 1, k->image, beta, k->q);
  double alpha = rho / vector_dot(k->shape, k->p, k->q);
  TRY(rho > 0 && alpha > 0 && isfinite(alpha));
  vector_update(k->shape, alpha, k->p, 1, x);
  vector_update(k->shape, -alpha, k->q, 1, k->r);
  k->rho = rho;
  precondition_residual(k);
  return true;
}

/* Renews the direction p, and q = S p. Where the recurrence fails, it starts again with a new shadow. */
static void turn_direction(Krylov *k) {
  double rho = k->rho != 0 ? vector_dot(k->shape, k->shadow, k->r) : 0;
  double beta = rho != 0 ? rho / k->rho * (k->alpha / k->omega) : 0;
  if (isnormal(beta)) {
    vector_update(k->shape, -k->omega, k->w, 1, k->p);
    vector_update(k->shape, -k->omega, k->w_image, 1, k->q);
  } else {
    beta = 0;
    dense_copy(k->shape.size, k->z, k->shadow);
    rho = vector_dot(k->shape, k->shadow, k->r);
  }
  vector_update(k->shape, 1, k->z, beta, k->p);
  vector_update(k->shape, 1, k->image, beta, k->q);
  k->rho = rho;
}

/* Every inner product pairs a residual with a correction, so that no good conductor's equations drown the
 * rest.
 */
static bool advance_stabilized(Krylov *k, double *x) {
  turn_direction(k);
  cycle(k, k->q, k->w);
  find_image(k, k->w, k->w_image);
  k->alpha = k->rho / vector_dot(k->shape, k->shadow, k->q);
  TRY(isfinite(k->alpha));
  vector_update(k->shape, k->alpha, k->p, 1, x);
  vector_update(k->shape, -k->alpha, k->q, 1, k->r);
  vector_update(k->shape, -k->alpha, k->w, 1, k->z);
  vector_update(k->shape, -k->alpha, k->w_image, 1, k->image);
  k->omega = vector_dot(k->shape, k->z, k->r) / vector_dot(k->shape, k->z, k->image);
  k->omega = isfinite(k->omega) ? k->omega : 0;
  vector_update(k->shape, k->omega, k->z, 1, x);
  vector_update(k->shape, -k->omega, k->image, 1, k->r);
  precondition_residual(k);
  return true;
}

bool krylov_advance(Krylov *k, double *x) {
  find_image(k, k->z, k->image);
  return (k->shadow ? advance_stabilized(k, x) : advance_gradients(k, x)) && isfinite(k->size);
}
