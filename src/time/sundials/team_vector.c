#include "time/sundials/team_vector.h"

#include <stdlib.h>

/* The serial functions see only the first member, and free the whole. */
typedef struct {
  struct _N_VectorContent_Serial serial;
  const StageSolver *solver;
} Content;

static const StageSolver *solver_of(N_Vector vector) {
  return ((const Content *)vector->content)->solver;
}

static double dot(N_Vector x, N_Vector y) {
  return stage_dot(solver_of(x), N_VGetArrayPointer(x), N_VGetArrayPointer(y));
}

static double largest(N_Vector x) {
  return stage_largest(solver_of(x), N_VGetArrayPointer(x));
}

static N_Vector extend(N_Vector vector, const StageSolver *solver) {
  Content *content = vector ? realloc(vector->content, sizeof *content) : NULL;
  if (!content) {
    N_VDestroy(vector);
    return NULL;
  }
  content->solver = solver;
  vector->content = content;
  return vector;
}

static N_Vector clone_vector(N_Vector model) {
  return extend(N_VClone_Serial(model), solver_of(model));
}

N_Vector team_vector_create(const StageSolver *solver, SUNContext context) {
  N_Vector vector = N_VNew_Serial((sunindextype)unknown_count(solver->matrices), context);
  if (!vector || !solver->sharing.team)
    return vector;
  vector->ops->nvclone = clone_vector;
  vector->ops->nvdotprod = dot;
  vector->ops->nvmaxnorm = largest;
  return extend(vector, solver);
}
