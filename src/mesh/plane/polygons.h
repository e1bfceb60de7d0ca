/* Meshes of polygons, as the duals of triangulations. */
#ifndef WGHEAT_MESH_PLANE_POLYGONS_H
#define WGHEAT_MESH_PLANE_POLYGONS_H

#include "mesh/draft.h"

/* Fills an empty draft with a polygon around each vertex of a mesh of triangles. The boundary, the
 * interfaces, their vertices and all curved edges are kept. Unless NULL, `polygon_to_corner` gets
 * a corner of a triangle in each, 3 cell + i; there are no more polygons than those. Returns false when
 * memory runs out. */
bool mesh_to_polygons(const Mesh *triangles, MeshDraft *polygons, int *polygon_to_corner);

#endif
