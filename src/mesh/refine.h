/* Uniform refinement. */
#ifndef WGHEAT_MESH_REFINE_H
#define WGHEAT_MESH_REFINE_H

#include "mesh/draft.h"

/* Splits each triangle and quadrilateral of the draft into four, or each tetrahedron into eight; it must
 * have no other cells. The domain and its interfaces keep their exact shape, and faces their marks. Returns
 * false when memory runs out, with the draft as it was. */
bool draft_refine(MeshDraft *draft);

#endif
