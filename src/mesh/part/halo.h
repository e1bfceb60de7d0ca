/* One rank's cells of a draft, with some layers of its neighbours' cells around them: its halo.
 *
 * Cells and vertices keep the order that they have in the whole draft. So a step of meshing that looks no
 * further than the halo does to the rank's own cells just what it would do in the whole, to the last bit. */
#ifndef WGHEAT_MESH_PART_HALO_H
#define WGHEAT_MESH_PART_HALO_H

#include "base/list.h"
#include "mesh/draft.h"

typedef struct {
  int number; /* the same on every rank, and that of no other cell */
  bool own;
} HaloCell;

typedef struct {
  Pool pool;
  Team *team;
  int layers;           /* each has the cells that share a vertex with the one before */
  LIST(HaloCell) cells; /* in step with the draft's */
} Halo;

/* All of these return false when memory runs out. */

/* Fills an empty draft with the cells of `from` that lie within the layers, and drops the others. */
bool halo_select(Halo *halo, const MeshDraft *from, MeshDraft *to);

/* The same in place. */
bool halo_trim(Halo *halo, MeshDraft *draft);

/* Follows a split of each cell into consecutive children: `most` of them, or, unless `parents` is NULL, one
 * for each vertex that the cell has there. */
bool halo_split(Halo *halo, int most, const MeshDraft *parents);

#endif
