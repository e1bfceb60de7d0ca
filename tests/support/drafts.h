/* Small meshes with known measures, made without Gmsh, and the invariants of any mesh. */
#ifndef WGHEAT_TESTS_DRAFTS_H
#define WGHEAT_TESTS_DRAFTS_H

#include "mesh/draft.h"
#include "mesh/point.h"

/* Triangles or quadrilaterals of mixed orientation between the given lines, all in region 0. */
MeshDraft test_draft_grid(int x_count, const double *xs, int y_count, const double *ys, bool quadrilaterals);

/* The same on [0, 1]^2, with n by n squares. */
MeshDraft test_draft_square(int n, bool quadrilaterals);

/* A disc of triangles, region 1, in a ring of triangles or quadrilaterals, region 0. Both circles are exact
 * to round-off; each has `sectors` edges. */
MeshDraft test_draft_discs(double inner, double outer, int sectors, bool quadrilaterals);

/* The unit ball: an octahedron refined `levels` times and blown up, with faces of the given order. The half
 * with z > 0 is region 1. */
MeshDraft test_draft_ball(int levels, int order);

/* Builds the draft, which must succeed, frees it, and checks the mesh. */
Mesh *test_mesh_build(MeshDraft *draft);

/* Asserts what mesh.h promises about the arrays, and that each cell's faces close with outward normals. */
void test_mesh_check(const Mesh *mesh);

/* The measure of a region, or of all with MESH_NONE, by the divergence theorem through mesh_face_map. */
double test_mesh_measure(const Mesh *mesh, int region);

#endif
