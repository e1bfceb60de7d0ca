/* A matrix with its preconditioner, proved by a trial, and the solves with it. */
#ifndef WGHEAT_LINALG_ITERATE_ITERATIVE_H
#define WGHEAT_LINALG_ITERATE_ITERATIVE_H

#include "linalg/iterate/guess.h"
#include "linalg/iterate/krylov.h"

/* What all matrices on one pattern share. */
typedef struct {
  Pool pool;
  SparseOptions options;
  BlockPattern pattern;
  CoarseLevel *level; /* made when first needed */
  Krylov krylov;
  Guess guess;
  double *right, *change; /* the right-hand side, scaled, and what is added to the first guess */
  /* Of the latest solve: the applications of the preconditioner, and about how many bytes it read. */
  int cycles;
  double bytes;
} Iterator;

typedef struct {
  Pool pool;
  BlockMatrix matrix;
  Preconditioner preconditioner;
  int most_cycles;
  double amplification;   /* from the largest entry of B r to the error */
  double constant_energy; /* 1^T S 1, where 1 is the first unknown of each block */
  Projection projection;
} IterativeMatrix;

/* Borrows the pattern. Returns NULL when memory runs out. */
Iterator *iterator_create(const SparseMatrix *pattern, const SparseOptions *options);
void iterator_free(Iterator *iterator);

/* How far to go in search of a preconditioner. */
typedef struct {
  double bytes;        /* that a trial may read */
  double coarse_share; /* the largest coarse level, over the unknowns */
} Effort;

/* NULL if there is no memory, or if the iteration does not solve a trial problem with this effort. */
IterativeMatrix *iterative_matrix_create(Iterator *iterator, const double *values, Effort effort);
void iterative_matrix_free(IterativeMatrix *matrix);

/* The bytes that one application of the preconditioner reads. */
double iterative_cycle_bytes(const IterativeMatrix *matrix);

/* Overwrites the right-hand side with the solution, or returns false and leaves it as it was. */
bool iterative_solve(Iterator *iterator, IterativeMatrix *matrix, SolveKind kind, double *x);

#endif
