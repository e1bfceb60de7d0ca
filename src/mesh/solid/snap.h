/* Moves solids onto the faces and axes of others that lie within the problem's snap. */
#ifndef WGHEAT_MESH_SOLID_SNAP_H
#define WGHEAT_MESH_SOLID_SNAP_H

#include "geometry/sets.h"

/* Replaces the primitives of bounded sets by moved copies in `pool`. */
bool solids_snap(Pool *pool, Sets *sets, Error *error);

/* How many of the primitives' numbers a snap changes; 0 also after a failure. */
int solids_count_snapped(const Problem *problem, double snap);

#endif
