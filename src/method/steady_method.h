/* The methods that solve a steady linear problem in one call. */
#ifndef WGHEAT_METHOD_STEADY_METHOD_H
#define WGHEAT_METHOD_STEADY_METHOD_H

#include "method/solution.h"
#include "scenario/problem.h"

/* The caller starts from zero and frees the pool, the space and the mesh, also after a failure. */
typedef struct {
  Pool pool;    /* holds the solution's arrays */
  Mesh *mesh;   /* the space's mesh, if the method made one of its own */
  Space *space; /* solution.space */
  Solution solution;
  Norms norms; /* the method's own, when the problem has an exact solution */
  int unknowns;
  bool unstable; /* set by the caller; see time/stability.h */
  const char *solver;
  double factor_seconds;
} SteadyResult;

typedef bool SteadyMethod(const Problem *problem, const Mesh *mesh, int threads, SteadyResult *result,
                          Error *error);

#endif
