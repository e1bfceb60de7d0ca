/* Sparse matrices, and the solvers for them behind one interface. */
#ifndef WGHEAT_LINALG_SPARSE_SPARSE_H
#define WGHEAT_LINALG_SPARSE_SPARSE_H

#include "base/archive.h"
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

/* For a matrix whose blocks are dense: how many lie in a column of blocks, and the row of the k-th. */
static inline int sparse_neighbour_count(const SparseMatrix *matrix, int block) {
  const int *start = matrix->column_start + (size_t)block * (size_t)matrix->block;
  return (start[1] - start[0]) / matrix->block;
}

static inline int sparse_neighbour(const SparseMatrix *matrix, int block, int k) {
  int size = matrix->block;
  return matrix->rows[matrix->column_start[(size_t)block * (size_t)size] + k * size] / size;
}

enum { NO_NODE = -1, MAX_CORNERS = 3 };

/* Few functions that can stand for the smooth part of any solution, one for each node. On a block, they are
 * either the linear functions of its corners, or one for each of its unknowns. */
typedef struct {
  int node_count, corners;
  int *first_node; /* for each block: that of its first unknown, or NO_NODE for one that goes by corners */
  int *corner_to_node; /* `corners` for each block; NO_NODE where every function is zero */
  double shapes[MAX_CORNERS][MAX_CORNERS]; /* the first unknowns of each corner's function; the rest are 0 */
} CoarseSpace;

/* The arrays go into `pool`. Returns false when memory runs out. */
typedef bool Coarsen(const void *context, Pool *pool, CoarseSpace *space);

/* Bounds on a SolvePlan's tolerance. */
#define TIGHTEST_SOLVE 1e-13
#define LOOSEST_SOLVE 1e-9

typedef struct {
  double tolerance;        /* for SOLVE_NEXT: the error allowed, over the range of the solution */
  double solves, matrices; /* about how many are to come; 0 if that is not known */
} SolvePlan;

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
  /* Only a system that has these is solved by iteration. Its blocks are dense and lie symmetrically, and the
   * first unknown of each is a mean. */
  Coarsen *coarsen;
  const void *coarsen_context;
  SolvePlan plan;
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
  long solves, iterations; /* of those that iterate */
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

/* What a solve is for. A factor treats all alike, but an iteration can save work. */
typedef enum {
  SOLVE_ALONE,      /* nearly to round-off */
  SOLVE_NEXT,       /* to the options' tolerance; the solution is like those of this kind before it */
  SOLVE_CORRECTION, /* to three digits, for an outer iteration that makes up the rest */
} SolveKind;

/* Overwrite the right-hand side with the solution. They allocate only to change from iterating to a factor.
 */
bool sparse_solve(SparseFactor *factor, double *x, Error *error);
bool sparse_solve_as(SparseFactor *factor, SolveKind kind, double *x, Error *error);

/* What the solver has learnt from its solves. */
void sparse_solver_archive(SparseSolver *solver, Archive *archive);

/* The bytes of the factor that one solve reads, or those that one iteration does. */
double sparse_factor_traffic(const SparseFactor *factor);

#endif
