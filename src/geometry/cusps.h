/* A snap moves the ends of arcs, which turns them slightly. In a cusp that can make the two sides cross. */
#ifndef WGHEAT_GEOMETRY_CUSPS_H
#define WGHEAT_GEOMETRY_CUSPS_H

#include "geometry/geometry.h"

/* Makes such sides tangent again if they overlap by less than the snap. Needs only the arcs. False when
 * `scratch` runs out of memory. */
bool cusps_uncross(Geometry *geometry, double snap, Pool *scratch);

#endif
