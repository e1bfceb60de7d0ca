/* Finding the cells that hold a point, in time logarithmic in the mesh's size. */
#ifndef WGHEAT_MESH_LOCATE_H
#define WGHEAT_MESH_LOCATE_H

#include "mesh/mesh.h"

typedef struct MeshLocator MeshLocator;

/* The locator belongs to `pool` and borrows the mesh. NULL when memory runs out. */
MeshLocator *mesh_locator_create(Pool *pool, const Mesh *mesh);

/* Writes up to `capacity` cells that hold the point, curved faces respected, and returns how many. A point
 * on a face or a vertex, to within the rounding of typed coordinates, lies in every cell around it;
 * but beside a flat face that is square to an axis, it is taken at its word. With
 * `region` other than MESH_NONE only that region's cells count. The first cell is the nearest. Safe to call
 * from several threads. On a part of a mesh all ranks call it, and each gets its own of those cells. */
int mesh_locate(const MeshLocator *locator, const double point[3], int region, int capacity, int *cells);

/* Like mesh_locate in every region, but with no allowance for rounding, and in no particular order. */
int mesh_locate_exactly(const MeshLocator *locator, const double point[3], int capacity, int *cells);

#endif
