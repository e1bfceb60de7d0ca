/* Sparse matrices, and the solvers for them behind one interface. */
#ifndef WGHEAT_LINALG_SPARSE_H
#define WGHEAT_LINALG_SPARSE_H

#include "base/error.h"
#include "scenario/problem.h"

/* Square, in compressed columns with increasing rows. A symmetric matrix stores both triangles. */
typedef struct {
  int size;
  int block; /* unknowns come in groups of this many that share a pattern; 1 if not */
  bool symmetric;
  int *column_start; /* size + 1 */
  int *rows;
  double *values;
} SparseMatrix;

typedef struct {
  SolverName name;
  Origin origin; /* where it was asked for */
  int dimension; /* of the mesh: fill grows faster in three */
  int threads;
} SparseOptions;

/* The ordering and symbolic analysis of one pattern, shared by every factorization on it. */
typedef struct SparseSolver SparseSolver;
typedef struct SparseFactor SparseFactor;

/* Borrows the matrix's pattern, which must outlive the solver; the values are not read. Size 0 is valid. */
bool sparse_solver_create(const SparseMatrix *pattern, const SparseOptions *options, SparseSolver **solver,
                          Error *error);
void sparse_solver_free(SparseSolver *solver);

/* The library that made the latest factorization, or that would make the first: "klu", "cholmod"... */
const char *sparse_solver_name(const SparseSolver *solver);

/* Factors `values`, laid out on the solver's pattern, and keeps no reference to them. *factor is NULL, or
 * an earlier factor of this solver to replace. A singular matrix is an error; *factor must still be freed.
 * Solving needs the solver to be alive; freeing does not. */
bool sparse_factor(SparseSolver *solver, const double *values, SparseFactor **factor, Error *error);
void sparse_factor_free(SparseFactor *factor);

/* Overwrites the right-hand side with the solution, without allocating. */
bool sparse_solve(SparseFactor *factor, double *x, Error *error);

/* The bytes of the factor that one solve reads. */
double sparse_factor_traffic(const SparseFactor *factor);

#endif
