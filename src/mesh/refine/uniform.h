/* Uniform refinement. */
#ifndef WGHEAT_MESH_REFINE_UNIFORM_H
#define WGHEAT_MESH_REFINE_UNIFORM_H

#include "mesh/draft.h"

/* Splits each interval into two, each triangle and quadrilateral into four, or each tetrahedron into eight;
 * it must have no other cells. The domain and its interfaces keep their exact shape, and faces their marks.
 * Returns false when memory runs out, with the draft as it was. */
bool draft_refine(MeshDraft *draft);

/* The same in two dimensions, but a triangle is cut from its centre into three quadrilaterals. Do this last:
 * the one in the tip of a cusp would fold if it were refined. */
bool draft_split_into_quadrilaterals(MeshDraft *draft);

#endif
