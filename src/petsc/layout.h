/* Places a rank's unknowns in PETSc's vectors and matrices, where each rank's own come one after another. */
#ifndef WGHEAT_PETSC_LAYOUT_H
#define WGHEAT_PETSC_LAYOUT_H

#include "base/pool.h"
#include "linalg/sparse/sparse.h"
#include "petsc/session.h"

typedef struct {
  SparseMatrix pattern; /* this rank's */
  SparseSharing sharing;
  Holding *held; /* `local` has this rank's unknowns, and `scatter` takes them from `right` or its like */
  PetscInt owned_count, whole_count;
  PetscInt *indices; /* in the whole system, of each unknown of this rank */
  PetscInt *inside,
      *beyond;    /* for each owned row, at most how many entries lie in owned columns and others */
  PetscInt *rows; /* scratch for one column */
} Layout;

/* Given the pattern and the sharing. The caller retires `held`, even after a failure. */
bool layout_create(Pool *pool, Layout *layout, Error *error);

/* Sums the ranks' values into a new matrix. */
PetscErrorCode layout_assemble(const Layout *layout, const double *values, Mat *matrix);

/* `whole` becomes the sum of the ranks' terms. */
PetscErrorCode layout_sum(const Layout *layout, const double *terms, Vec whole);

/* Reads this rank's unknowns. */
PetscErrorCode layout_read(const Layout *layout, Vec whole, double *values);

static inline bool layout_owns(const Layout *layout, int unknown) {
  return !layout->sharing.team || layout->sharing.owned[unknown / layout->pattern.block];
}

#endif
