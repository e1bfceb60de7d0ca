/* The two ways to mesh a planar arrangement. */
#ifndef WGHEAT_MESH_PLANE_GENERATE_H
#define WGHEAT_MESH_PLANE_GENERATE_H

#include "geometry/geometry.h"
#include "mesh/generate.h"

/* Triangles or quadrilaterals whose edges follow the arcs. */
bool generate_fitted(const Problem *problem, const Geometry *geometry, MeshDraft *draft, DraftSequel *sequel,
                     Error *error);

/* The Cartesian triangulation of problem->mesh.grid, without the cells outside the domain. */
bool generate_grid(const Problem *problem, const Geometry *geometry, MeshDraft *draft, Error *error);

#endif
