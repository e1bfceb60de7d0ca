/* Gives the straight sides that a periodic pair may join the same nodes. */
#ifndef WGHEAT_MESH_PLANE_PERIODIC_H
#define WGHEAT_MESH_PLANE_PERIODIC_H

#include "mesh/plane/border.h"

/* Once the nodes are placed. False when memory runs out. */
bool border_match_sides(Border *border);

#endif
