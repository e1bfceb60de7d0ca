/* The plug-in that holds everything which needs MPI or PETSc. Its sources are in src/petsc. */
#ifndef WGHEAT_LINALG_SPARSE_PETSC_H
#define WGHEAT_LINALG_SPARSE_PETSC_H

#include "linalg/sparse/backend.h"

typedef struct {
  /* Starts MPI and PETSc unless they run already, adds `options` (may be NULL) to PETSc's, and makes a team
   * of all ranks. *team is to be closed even after a failure. */
  bool (*open_team)(const char *options, Team **team, Error *error);
  const SparseBackend *backend;
} PetscPlugin;

/* The plug-in's one symbol. Raise its number when a struct that both sides use changes. */
#define PETSC_PLUGIN wgheat_petsc_plugin_2

/* It stays loaded. NULL, with an ERROR_INPUT at `origin`, if it is missing. */
const PetscPlugin *petsc_plugin_load(Origin origin, Error *error);

#endif
