/* The gaps that rounded numbers have left between solids. */
#ifndef WGHEAT_MESH_SOLID_GAPS_H
#define WGHEAT_MESH_SOLID_GAPS_H

#include "geometry/gap.h"

/* Appends those that the problem's snap leaves open. */
bool solids_find_gaps(const Problem *problem, Pool *pool, Gaps *gaps, Error *error);

#endif
