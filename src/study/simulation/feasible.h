/* Checks on a problem that need its mesh, made before anything large is allocated. */
#ifndef WGHEAT_STUDY_SIMULATION_FEASIBLE_H
#define WGHEAT_STUDY_SIMULATION_FEASIBLE_H

#include "mesh/mesh.h"
#include "scenario/problem.h"

bool feasible_check(const Problem *problem, const Mesh *mesh, Error *error);

#endif
