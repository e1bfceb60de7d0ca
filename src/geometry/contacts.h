/* The points at which the primitives' boundaries cross or touch. */
#ifndef WGHEAT_GEOMETRY_CONTACTS_H
#define WGHEAT_GEOMETRY_CONTACTS_H

#include "geometry/outline.h"

/* Appends them to `points`, in the outline's pool. Where two pieces stay within the tolerance of each other,
 * there is one point, or none if an end of either piece lies in that stretch. Refuses a primitive that meets
 * itself. */
bool contacts_find(Outline *outline, PointList *points, Error *error);

#endif
