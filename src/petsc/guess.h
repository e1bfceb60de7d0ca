/* First guesses from earlier solutions with the same matrix: the combination of them with the least residual
 * (Fischer, "Projection techniques for iterative solution of Ax = b with successive right-hand sides"). */
#ifndef WGHEAT_PETSC_GUESS_H
#define WGHEAT_PETSC_GUESS_H

#include <petscmat.h>

enum { GUESS_MOST_VECTORS = 16 };

/* Starts from zero. Vectors are made as they are needed. */
typedef struct {
  PetscInt count;
  Vec directions[GUESS_MOST_VECTORS];
  Vec images[GUESS_MOST_VECTORS]; /* the matrix times each direction; orthonormal */
  Vec latest;                     /* the latest guess */
} Guess;

PetscErrorCode guess_form(Guess *guess, Vec right, Vec solution);

/* Takes in the solution that the latest guess led to. */
PetscErrorCode guess_learn(Guess *guess, Mat matrix, Vec solution);

void guess_free(Guess *guess);

#endif
