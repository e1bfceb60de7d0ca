/* Errors in time usually fade with the disturbance that made them. Where heating grows with u, as before an
 * ignition, they grow with it instead, and those of all steps add up. */
#ifndef WGHEAT_ACCURACY_GROWTH_H
#define WGHEAT_ACCURACY_GROWTH_H

#include "formula/enclose.h"
#include "mesh/mesh.h"
#include "scenario/problem.h"

typedef struct GrowthBound GrowthBound;

/* Belongs to `pool`, which tells whether memory has run out. */
GrowthBound *growth_bound_create(Pool *pool, const Problem *problem, const Mesh *mesh);

/* No disturbance grows faster than exp(rate t) over these times and values of u. The rate is 0 without gain,
 * and infinite with gain on a face, which has no capacity to slow it, or through a probe or the electric
 * potential. */
double growth_bound_rate(GrowthBound *bound, Interval times, Interval values);

#endif
