#include "petsc/guess.h"

static PetscErrorCode provide(Vec model, Vec *vector) {
  return *vector ? 0 : VecDuplicate(model, vector);
}

PetscErrorCode guess_form(Guess *guess, Vec right, Vec solution) {
  PetscScalar weights[GUESS_MOST_VECTORS];
  PetscCall(provide(solution, &guess->latest));
  PetscCall(VecZeroEntries(solution));
  PetscCall(VecMDot(right, guess->count, guess->images, weights));
  PetscCall(VecMAXPY(solution, guess->count, weights, guess->directions));
  return VecCopy(solution, guess->latest);
}

/* The new direction is what the guess lacked. Its image is then nearly orthogonal to the others already, and
 * nothing cancels however little the solution changes. A full set starts again from the solution. */
PetscErrorCode guess_learn(Guess *guess, Mat matrix, Vec solution) {
  PetscScalar weights[GUESS_MOST_VECTORS];
  PetscReal length;
  PetscInt count = guess->count %= GUESS_MOST_VECTORS;
  PetscCall(provide(solution, &guess->directions[count]));
  PetscCall(provide(solution, &guess->images[count]));
  Vec direction = guess->directions[count], image = guess->images[count];
  PetscCall(VecWAXPY(direction, count ? -1 : 0, guess->latest, solution));
  PetscCall(MatMult(matrix, direction, image));
  PetscCall(VecMDot(image, count, guess->images, weights));
  for (PetscInt i = 0; i < count; i++)
    weights[i] = -weights[i];
  PetscCall(VecMAXPY(image, count, weights, guess->images));
  PetscCall(VecMAXPY(direction, count, weights, guess->directions));
  PetscCall(VecNorm(image, NORM_2, &length));
  if (!isnormal(length))
    return 0;
  guess->count++;
  PetscCall(VecScale(image, 1 / length));
  return VecScale(direction, 1 / length);
}

void guess_free(Guess *guess) {
  for (int i = 0; i < GUESS_MOST_VECTORS; i++) {
    VecDestroy(&guess->directions[i]);
    VecDestroy(&guess->images[i]);
  }
  VecDestroy(&guess->latest);
}
