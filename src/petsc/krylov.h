/* Chooses and sets up PETSc's solver for a face system. The user's options have the last word. */
#ifndef WGHEAT_PETSC_KRYLOV_H
#define WGHEAT_PETSC_KRYLOV_H

#include <petscksp.h>
#include <stdbool.h>

typedef struct {
  int dimension; /* of the mesh */
  bool symmetric;
  bool iterates, users_choice;
} KrylovPlan;

/* Given the first two members, decides the others for a system of this size. */
PetscErrorCode krylov_plan(PetscInt size, KrylovPlan *plan);

/* Factors the matrix, or builds its preconditioner. */
PetscErrorCode krylov_create(Mat matrix, const KrylovPlan *plan, KSP *krylov);

/* Such as "mumps" or "cg, hypre". */
PetscErrorCode krylov_describe(KSP krylov, char *text, size_t size);

#endif
