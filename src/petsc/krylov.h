/* Chooses and sets up PETSc's solver for a face system. The user's options have the last word. */
#ifndef WGHEAT_PETSC_KRYLOV_H
#define WGHEAT_PETSC_KRYLOV_H

#include <petscksp.h>
#include <stdbool.h>

/* Factors the matrix, or builds its preconditioner. `dimension` is the mesh's. */
PetscErrorCode krylov_create(Mat matrix, bool symmetric, int dimension, KSP *krylov);

/* Such as "mumps" or "cg, hypre". */
PetscErrorCode krylov_describe(KSP krylov, char *text, size_t size);

#endif
