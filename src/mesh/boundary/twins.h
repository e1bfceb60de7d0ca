/* Periodic boundaries. Each face of one has a twin on the other, which a translation takes it to. */
#ifndef WGHEAT_MESH_BOUNDARY_TWINS_H
#define WGHEAT_MESH_BOUNDARY_TWINS_H

#include "mesh/mesh.h"
#include "mesh/point.h"
#include "scenario/problem.h"

enum { MOST_SHIFTS = 3 * MOST_PERIODIC_PAIRS };

/* For a mesher, which can see only the problem's first phase: lists the translations under which the boundary
 * may have to match, and returns how many there are. `across` takes each axis's lower side to its upper. */
int periodic_shifts(const Problem *problem, const Point across[3], Point shifts[MOST_SHIFTS]);

/* Once the faces have their boundaries: finds their twins, or refuses a pair that does not match. */
bool mesh_find_twins(Mesh *mesh, const Problem *problem, Error *error);

/* Refuses a seam between regions whose contact has a law. Needs the problem's interfaces. */
bool mesh_check_seams(const Mesh *mesh, const Problem *problem, Error *error);

/* For a mesh refined from `first`. `face_to_root` has the face of that which holds each outer one, and
 * `images` for each vertex and each of first->wall_count walls its twin vertex. False when memory runs out.
 */
bool mesh_inherit_twins(Mesh *mesh, const Mesh *first, const int *face_to_root, const int *images);

#endif
