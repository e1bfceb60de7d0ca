/* MPI and PETSc for one team: their start, the team's messages, and the life of PETSc's objects. */
#ifndef WGHEAT_PETSC_SESSION_H
#define WGHEAT_PETSC_SESSION_H

#include <petscksp.h>

#include "base/team.h"
#include "petsc/guess.h"

/* Starts MPI and PETSc unless they run already; they then end with the process. `options` may be NULL. */
bool session_start(const char *options, Error *error);

/* As PetscPlugin's open_team. */
bool session_open(const char *options, Team **team, Error *error);

/* Where the team's PETSc objects live; this process alone for NULL. */
MPI_Comm session_communicator(const Team *team);

/* Does work in PETSc that takes all ranks, once all have come to it. A failure there may leave the others
 * waiting for this rank; if they do not report back, it prints the cause and aborts them all. */
typedef PetscErrorCode SessionWork(void *context);
bool session_do(Team *team, SessionWork *work, void *context, Error *error);

/* The objects of one solver or one factorization. Destroying them takes all ranks, and a rank that has failed
 * frees things at moments of its own. So within a team they are only retired, and go at the next session_do()
 * or when the team closes, in the order in which the holdings were made. */
typedef struct Holding Holding;
struct Holding {
  Team *team;
  Holding *next;
  bool retired;
  KSP krylov;
  Mat matrix;
  Vec local, right, solution;
  VecScatter scatter;
  Guess guess;
};

/* NULL when memory runs out. */
Holding *holding_create(Team *team);
void holding_retire(Holding *holding);

#endif
