/* The two ways to mesh a planar arrangement. */
#ifndef WGHEAT_MESH_PLANE_GENERATE_H
#define WGHEAT_MESH_PLANE_GENERATE_H

#include "geometry/geometry.h"
#include "mesh/generate.h"
#include "mesh/part/halo.h"

/* Triangles or quadrilaterals whose edges follow the arcs. */
bool generate_fitted(const Problem *problem, const Geometry *geometry, MeshDraft *draft, DraftSequel *sequel,
                     Error *error);

/* The Cartesian triangulation of problem->mesh.grid, without the cells outside the domain. If the ranks
 * divide it, this only checks it, and the draft stays empty. */
bool generate_grid(const Problem *problem, const Geometry *geometry, MeshDraft *draft, Error *error);

/* Fills an empty draft and an empty halo with a rank's part of that grid. Every rank calls it. */
bool generate_grid_part(const Problem *problem, Halo *halo, MeshDraft *draft, Error *error);

#endif
