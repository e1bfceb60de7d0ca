/* Tells the regions in an electrode's `on` from its places on the boundary. Only a mesh can, by its groups.
 */
#ifndef WGHEAT_MESH_BOUNDARY_ELECTRODES_H
#define WGHEAT_MESH_BOUNDARY_ELECTRODES_H

#include "mesh/generate.h"
#include "mesh/groups.h"

/* Gives each such region its electrode, and leaves the electrodes their places. A word that could be either
 * is a place, as it is for a [boundary]. */
bool electrodes_take_regions(Problem *problem, GroupList groups, DraftSequel *sequel, Error *error);

#endif
