/* The order of a mesh's cells: by region, then along a Hilbert curve. Cells that are near in space are then
 * near in memory, at every scale. */
#ifndef WGHEAT_MESH_ORDER_H
#define WGHEAT_MESH_ORDER_H

#include "mesh/draft.h"

/* Writes the draft's cell_count cell numbers in that order. False when memory runs out. */
bool draft_order_cells(const MeshDraft *draft, int *cells);

/* Each cell's place along the curve, in 48 bits. False when memory runs out. */
bool draft_find_order_keys(const MeshDraft *draft, uint64_t *keys);

#endif
