/* The faces of a draft's cells, and their shapes. */
#ifndef WGHEAT_MESH_DRAFT_FACES_H
#define WGHEAT_MESH_DRAFT_FACES_H

#include "mesh/corner_index.h"
#include "mesh/patch.h"

typedef struct {
  const MeshDraft *draft;
  CornerIndex index;
  int *entry_to_patch;
  bool *on_patch; /* a vertex; spares most faces the look-up */
} DraftFaces;

/* Indexes the draft's patches, in memory of `pool`. */
bool draft_faces_init(DraftFaces *faces, Pool *pool, const MeshDraft *draft);

/* The stored patch on these corners, or NULL. */
const DraftPatch *draft_faces_find(const DraftFaces *faces, const int *corners);

/* The shape of a face, flat or curved, parametrised from its corners in the order given. */
void draft_faces_patch(const DraftFaces *faces, const int *corners, Patch *patch);

/* Positive for an interval from left to right, an anticlockwise polygon or a right-handed tetrahedron. */
double draft_faces_cell_measure(const DraftFaces *faces, int cell);

/* An interval's face i is its vertex i; a polygon's runs from its vertex i to the next; a tetrahedron's lies
 * opposite its vertex i. The normals leave a cell of positive measure. */
void draft_face_corners(const MeshDraft *draft, int cell, int face, int corners[3]);

/* The mean of a cell's vertices. */
Point draft_cell_centre(const MeshDraft *draft, int cell);

/* Adds the stretch of an edge between two parameters as the edge from vertex `from` to `to`. */
bool draft_add_edge_part(MeshDraft *draft, const Patch *edge, double start, double end, int from, int to);

/* The local vertices of each face of a tetrahedron. */
extern const int TETRAHEDRON_FACES[4][3];

#endif
