/* Conjugate gradients, and BiCGStab for a matrix that is not symmetric.
 *
 * The preconditioner B is a Gauss-Seidel sweep by blocks, a correction on the coarse level if there is one,
 * and a sweep back. B r is near the error that the residual r leaves, and has the units of the unknowns
 * however the coefficients vary. So its largest entry says when to stop. */
#ifndef WGHEAT_LINALG_ITERATE_KRYLOV_H
#define WGHEAT_LINALG_ITERATE_KRYLOV_H

#include "linalg/iterate/block_matrix.h"
#include "linalg/iterate/coarse.h"
#include "linalg/iterate/vectors.h"

typedef struct {
  const BlockMatrix *matrix;
  const CoarseLevel *level;
  SparseFactor *coarse; /* NULL for the sweeps alone */
} Preconditioner;

typedef struct {
  VectorShape shape;
  double *r;                    /* the residual */
  double *z, *image;            /* B r and S B r */
  double *p, *q;                /* the direction of search, and its image */
  double *shadow, *w, *w_image; /* for BiCGStab: its fixed test vector, B q and S B q */
  double *work;                 /* free before a start */

  const Preconditioner *preconditioner;
  int cycles;  /* applications of B since the start */
  double size; /* the largest entry of z */
  double rho, alpha, omega;
} Krylov;

/* The vectors go into `pool`. False when memory runs out. */
bool krylov_create(Pool *pool, VectorShape shape, bool symmetric, Krylov *krylov);

/* Starts from the residual in krylov->r. */
void krylov_start(Krylov *krylov, const Preconditioner *preconditioner);

/* Adds the next correction to x. False if the method breaks down, as when S is not positive definite. */
bool krylov_advance(Krylov *krylov, double *x);

#endif
