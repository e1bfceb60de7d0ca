/* What a command needs beyond its serial self to run on several MPI ranks. */
#ifndef WGHEAT_STUDY_RANKS_RANKS_H
#define WGHEAT_STUDY_RANKS_RANKS_H

#include <jansson.h>

#include "study/job.h"
#include "study/simulation/simulation.h"

/* Performs a command, with job->team set if the process is one of several ranks. They all end with the same
 * kind of error, and rank 0 alone has its message. Only a launcher's variables or `petsc_options` (may be
 * NULL) make this look at the solver, and only `petsc` makes it load MPI. */
bool ranks_perform(const char *name, bool (*command)(const Job *, Error *), Job *job,
                   const char *petsc_options, Error *error);

/* Refuses by name what does not work across ranks. */
bool ranks_check_problem(const Problem *problem, Error *error);

/* Adds `ranks` to the results and, for solver = petsc, its statistics and each rank's cells and memory:
 * the peak so far, and the one given for meshing. */
bool ranks_describe(const Simulation *simulation, long long meshing_bytes, json_t *results, Error *error);

#endif
