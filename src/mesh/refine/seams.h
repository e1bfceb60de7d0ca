/* Fits the mesh to the flat seams at which a formula jumps, as in conductivity = if(x < 0.3, 1, 10).
 * Otherwise the error would fall only as the size of the cells along them. */
#ifndef WGHEAT_MESH_REFINE_SEAMS_H
#define WGHEAT_MESH_REFINE_SEAMS_H

#include "mesh/refine/bisection.h"
#include "scenario/problem.h"

/* For the coefficients of regions and faces, and the initial values; a source is integrated across its jumps
 * instead. Stops at `most_leaves`. False when memory runs out. */
bool bisection_fit_seams(Bisection *bisection, const Problem *problem, int most_leaves);

#endif
