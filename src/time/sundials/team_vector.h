/* Lets SUNDIALS work on a rank's part of a whole vector. */
#ifndef WGHEAT_TIME_SUNDIALS_TEAM_VECTOR_H
#define WGHEAT_TIME_SUNDIALS_TEAM_VECTOR_H

#include "time/stage.h"
#include "time/sundials/context.h"

/* A serial vector of the solver's unknowns. With a team, its inner product and its maximum norm are those of
 * the whole body, as are its clones'; no other reduction is. NULL when memory runs out. */
N_Vector team_vector_create(const StageSolver *solver, SUNContext context);

#endif
