/* More faces for the cells in a cusp. */
#ifndef WGHEAT_MESH_PLANE_SLIVERS_H
#define WGHEAT_MESH_PLANE_SLIVERS_H

#include "mesh/draft.h"

/* Puts a vertex in the middle of each curved edge of a strongly bent sliver. Face unknowns of degree k - 1 on
 * whole edges leave a polynomial of degree k almost free to tilt across such a cell, which costs its gradient
 * an order. The draft has triangles and quadrilaterals, and cannot be refined afterwards. False when memory
 * runs out. */
bool draft_halve_sliver_edges(MeshDraft *draft);

#endif
