/* Sparse matrices, and the solvers for them behind one interface. */
#ifndef WGHEAT_LINALG_SPARSE_SPARSE_H
#define WGHEAT_LINALG_SPARSE_SPARSE_H

#include "base/team.h"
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

/* How ranks share a system. Each holds some of the blocks of unknowns. Its matrix and right-hand side are its
 * terms of a sum over the ranks, and it gets the solution on all of its blocks. */
typedef struct {
  Team *team; /* NULL for a system that one process holds whole */
  int key_count;
  const int *keys;   /* for each block, a number below key_count that is the same on every rank */
  const bool *owned; /* for each block; true on just one of the ranks that hold it */
} SparseSharing;

typedef struct {
  SolverName name;
  Origin origin; /* where it was asked for */
  int dimension; /* of the mesh: fill grows faster in three */
  int threads;
  SparseSharing sharing; /* with a team, only for SOLVER_PETSC */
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

typedef struct {
  int unknowns;            /* over all ranks */
  long solves, iterations; /* counted by PETSc alone */
  char method[64];         /* PETSc's, such as "cg, hypre"; otherwise empty */
} SparseStatistics;

const SparseStatistics *sparse_statistics(const SparseSolver *solver);

/* For the blocks that ranks share; without a team they do nothing. The first gives each owner the sum of the
 * terms, and the other holders zero. The second gives the other holders the owner's values. */
bool sparse_collect(SparseSolver *solver, double *terms, Error *error);
bool sparse_spread(SparseSolver *solver, double *values, Error *error);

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
