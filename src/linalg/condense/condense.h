/* Solves (sigma M + A) x = b by static condensation.
 *
 * With K = sigma M + A_00 on each cell, the traces solve (A_bb - A_b0 K^-1 A_0b) x_b = b_b - A_b0 K^-1 b_0,
 * and then x_0 = K^-1 (b_0 - A_0b x_b). Only the trace system is sparse. */
#ifndef WGHEAT_LINALG_CONDENSE_CONDENSE_H
#define WGHEAT_LINALG_CONDENSE_CONDENSE_H

#include "linalg/cell_matrices.h"
#include "linalg/sparse/sparse.h"

/* What all values of sigma share. */
typedef struct {
  Pool pool;
  const CellMatrices *matrices;
  SparseMatrix pattern;
  SparseSolver *solver;
} Condenser;

/* One factorization. It keeps its own copy of what it needs, so M and A may change afterwards. */
typedef struct {
  Pool pool;
  const CellMatrices *matrices;
  double sigma;
  double *inverses; /* K^-T for each cell */
  double *back;     /* -(K^-1 A_0b)^T: trace_size rows of cell_size for each slot */
  double *forward;  /* -A_b0 K^-1, likewise; the same array when A is symmetric */
  SparseFactor *factor;
} Condensed;

bool condenser_create(const CellMatrices *matrices, const SparseOptions *options, Condenser **condenser,
                      Error *error);
void condenser_free(Condenser *condenser);

/* *condensed is NULL, or an earlier one to replace; it must be freed even after a failure.
 * sigma = INFINITY holds the cells still: x_0 = 0 and A_bb x_b = b_b. */
bool condensed_factor(Condenser *condenser, double sigma, Condensed **condensed, Error *error);
void condensed_free(Condensed *condensed);

/* Overwrites b with x. */
bool condensed_solve(const Condensed *condensed, double *x, Error *error);

/* Likewise for a correction in an outer iteration, of which three digits may be all that are right. */
bool condensed_correct(const Condensed *condensed, double *x, Error *error);

/* What a time step brings from the past, over the cell unknowns. Any member may be NULL. */
typedef struct {
  const double *base, *known;
  double *heating; /* may be `known` */
} Past;

/* Overwrites b with the solution of (sigma M + A) x = b + sigma M base + known, and sets
 * heating = sigma M (x - base) - known. Uses M as it is now. */
bool condensed_step(const Condensed *condensed, Past past, double *x, Error *error);

/* The bytes of the factor and the cell operators that one solve reads. */
double condensed_traffic(const Condensed *condensed);

#endif
