/* Refuses a mesh that would be too large, before it is made. */
#ifndef WGHEAT_MESH_BUDGET_H
#define WGHEAT_MESH_BUDGET_H

#include "scenario/problem.h"

/* `cells` is the expected count before refinement. `region` is the one that has most of them, or -1. */
bool budget_check(const Problem *problem, double cells, int region, Error *error);

#endif
