/* What a back end of sparse.h provides. Its solver and factor begin with the two structs below. */
#ifndef WGHEAT_LINALG_SPARSE_BACKEND_H
#define WGHEAT_LINALG_SPARSE_BACKEND_H

#include "linalg/sparse/sparse.h"

/* Each function may leave a half-made object behind when it fails; it is then freed as usual. */
typedef struct {
  bool (*create)(const SparseMatrix *pattern, const SparseOptions *options, SparseSolver **solver,
                 Error *error);
  bool (*factor)(SparseSolver *solver, const double *values, SparseFactor **factor, Error *error);
  bool (*solve)(SparseFactor *factor, double *x, Error *error);
  void (*free_factor)(SparseFactor *factor);
  void (*free_solver)(SparseSolver *solver);
  /* sparse_collect, or else sparse_spread. NULL in a back end that knows no ranks. */
  bool (*exchange)(SparseSolver *solver, bool collect, double *x, Error *error);
  /* Both NULL in a back end that treats all solves alike. */
  bool (*solve_as)(SparseFactor *factor, SolveKind kind, double *x, Error *error);
  void (*archive)(SparseSolver *solver, Archive *archive);
} SparseBackend;

/* Of a Cholesky factorization. */
typedef struct {
  double entries, flops;
} FactorSize;

struct SparseSolver {
  const SparseBackend *backend;
  const char *name;
  SparseStatistics statistics;
  FactorSize size; /* known to the direct back end alone */
};

struct SparseFactor {
  const SparseBackend *backend;
  double traffic;
};

/* KLU, CHOLMOD and UMFPACK, which share their analysis and their solve. */
extern const SparseBackend sparse_direct_backend;

/* The iteration of linalg/iterate, with the direct back end behind it. */
extern const SparseBackend sparse_choice_backend;

#endif
