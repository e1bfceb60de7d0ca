#include <stdlib.h>

#include "mesh/curves.h"
#include "support/drafts.h"
#include "support/test.h"

static MeshDraft draft_of(int dimension, int count, const double *coordinates) {
  MeshDraft draft = {.dimension = dimension};
  for (int i = 0; i < count; i++)
    draft_add_vertex(&draft, coordinates + dimension * i);
  return draft;
}

static void assert_refused(MeshDraft *draft, const char *text) {
  Mesh *mesh;
  Error error;
  ASSERT_FAILS(mesh_build(draft, &mesh, NULL, &error), text);
  ck_assert(!mesh && error.kind == ERROR_INPUT);
  draft_free(draft);
}

START_TEST(a_square_has_eulers_faces) {
  MeshDraft draft = test_draft_square(7, _i);
  Mesh *mesh = test_mesh_build(&draft);
  ck_assert_int_eq(mesh->vertex_count - mesh->face_count + mesh->cell_count, 1);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, MESH_NONE), 1, 1e-14);
  ck_assert_ptr_null(mesh->curves);
  mesh_free(mesh);
}
END_TEST

START_TEST(circles_are_exact_at_any_scale) {
  double r = pow(10, 3 * _i - 6);
  MeshDraft draft = test_draft_discs(r / 2, r, 7, _i % 2);
  Mesh *mesh = test_mesh_build(&draft);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 1) / (r * r), M_PI / 4, 1e-13);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, MESH_NONE) / (r * r), M_PI, 1e-13);
  for (int axis = 0; axis < 2; axis++) {
    ck_assert_double_eq_tol(mesh->lower[axis] / r, -1, 1e-13);
    ck_assert_double_eq_tol(mesh->upper[axis] / r, 1, 1e-13);
  }
  for (int face = 0; face < mesh->face_count; face++) {
    double x[3], n[3];
    mesh_face_map(mesh, face, 1, (double[]){0.3}, x, n);
    bool on_circle = mesh_face_region(mesh, face, 0) != mesh_face_region(mesh, face, 1);
    ck_assert_int_eq(mesh_face_is_curved(mesh, face), on_circle);
    /* The normal leaves the ring, and its length is that of the arc. */
    double arc = 2 * M_PI / 7 * (mesh_face_is_outer(mesh, face) ? 1 : -1);
    ck_assert(!on_circle || hypot(n[0] - arc * x[0], n[1] - arc * x[1]) < 1e-12 * r);
  }
  mesh_free(mesh);
}
END_TEST

START_TEST(a_ball_converges_with_its_order) {
  double errors[2];
  for (int i = 0; i < 2; i++) {
    MeshDraft draft = test_draft_ball(i + 1, _i);
    Mesh *mesh = test_mesh_build(&draft);
    errors[i] = fabs(test_mesh_measure(mesh, 1) - 2 * M_PI / 3);
    mesh_free(mesh);
  }
  ck_assert_double_lt(errors[1], 0.01);
  ck_assert_double_gt(errors[0] / errors[1], 8);
}
END_TEST

/* The nodes of Gmsh's reference tetrahedron of order 4, times 4, under a map that moves x by z^2 y^2. */
START_TEST(tetrahedra_are_read_in_gmshs_order) {
  static const char NODES[] = "000 400 040 004 100 200 300 310 220 130 030 020 010 003 002 001 013 022 031 "
                              "103 202 301 110 120 210 101 201 102 011 012 021 112 211 121 111";
  double nodes[35][3];
  for (int i = 0; i < 35; i++) {
    for (int axis = 0; axis < 3; axis++)
      nodes[i][axis] = (NODES[4 * i + axis] - '0') / 4.0;
    nodes[i][0] += pow(nodes[i][1] * nodes[i][2], 2);
  }
  MeshDraft draft = draft_of(3, 4, (const double *)nodes);
  ck_assert(draft_add_tetrahedron(&draft, (int[4]){0, 1, 2, 3}, 4, (const double *)nodes, 0));
  ck_assert_int_eq(draft.patch_count, 2);
  Mesh *mesh = test_mesh_build(&draft);
  ck_assert_double_eq_tol(mesh_cell_measure(mesh, 0), 1.0 / 6, 1e-14); /* a shear keeps the volume */
  for (int face = 0; face < 2; face++) {
    double x[3];
    mesh_face_map(mesh, mesh_cell_faces(mesh, 0)[face], 1, (double[]){0.3, 0.4}, x, NULL);
    ck_assert_double_eq_tol(x[0] - pow(x[1] * x[2], 2), face ? 0 : 1 - x[1] - x[2], 1e-14);
  }
  mesh_free(mesh);
}
END_TEST

START_TEST(straight_patches_are_dropped_but_uneven_ones_kept) {
  MeshDraft draft = draft_of(2, 3, (double[]){0.1, 0.7, 1.3, 0.9, 0, 2});
  draft_add_curved_edge(&draft, 0, 1, 2, (double[]){0.1, 0.7, 0.7, 0.8, 1.3, 0.9});
  ck_assert_int_eq(draft.patch_count, 0);
  draft_add_curved_edge(&draft, 0, 1, 2, (double[]){0.1, 0.7, 0.4, 0.75, 1.3, 0.9}); /* a quarter point */
  ck_assert_int_eq(draft.patch_count, 1);
  draft_add_cell(&draft, 3, (int[]){0, 1, 2}, 0);
  mesh_free(test_mesh_build(&draft));
}
END_TEST

/* Along a Hilbert curve through a square grid, each cell is a neighbour of the one before. */
START_TEST(cells_follow_a_hilbert_curve) {
  MeshDraft draft = test_draft_square(16, true);
  int order[256];
  Mesh *mesh;
  Error error;
  ASSERT_OK(mesh_build(&draft, &mesh, order, &error));
  for (int i = 1; i < 256; i++)
    ck_assert_int_eq(abs(order[i] % 16 - order[i - 1] % 16) + abs(order[i] / 16 - order[i - 1] / 16), 1);
  mesh_free(mesh);
  draft_free(&draft);
}
END_TEST

START_TEST(a_vertex_may_have_many_cells) {
  MeshDraft draft = test_draft_discs(0.5, 1, 1500, true);
  Mesh *mesh = test_mesh_build(&draft);
  ck_assert_int_eq(mesh->face_count, 4 * 1500);
  mesh_free(mesh);
}
END_TEST

typedef struct {
  int vertex_count;
  double vertices[16];
  int cells[4][5]; /* a size, then vertices; size 0 ends the list */
  const char *message;
} BadMesh;

static const BadMesh BAD_MESHES[] = {
    {3, {0, 0, 1, 0, 0, 1}, {{0}}, "no cells"},
    {3, {0, 0, 1, 1, 2, 2}, {{3, 0, 1, 2}}, "cell at (1, 1) is degenerate"},
    {3, {0, 0, 1, 0, 0, 1}, {{4, 0, 1, 2, 2}}, "degenerate"},
    {3, {0, 0, 1, 0, 0, NAN}, {{3, 0, 1, 2}}, "coordinate of nan"},
    {4, {0, 0, 1, 0, 0, 1, 0.5, 0.2}, {{3, 0, 1, 2}, {3, 0, 1, 3}}, "folded over its neighbour at (0.5, 0)"},
    {5, {0, 0, 1, 0, 0, 1, 0, -1, 4, -2}, {{3, 0, 1, 2}, {3, 0, 1, 3}, {3, 0, 1, 4}}, "at (0.5, 0)"},
    {4, {0, 0, 3, 0, 0, 1, 1, 2}, {{4, 0, 1, 2, 3}}, "tangled"},
    {6, {0, 0, 9, 0, 0, 9, 1, 1, 2, 1, 1, 2}, {{3, 0, 1, 2}, {3, 3, 4, 5}}, "touch or overlap"},
    {5, {0, 0, 2, 0, 0, 2, 1, 0, 1, -1}, {{3, 0, 1, 2}, {3, 0, 3, 4}, {3, 3, 1, 4}}, "nodes do not match"},
};

START_TEST(bad_cells_are_refused_with_their_place) {
  const BadMesh *bad = BAD_MESHES + _i;
  MeshDraft draft = draft_of(2, bad->vertex_count, bad->vertices);
  for (int i = 0; bad->cells[i][0]; i++)
    draft_add_cell(&draft, bad->cells[i][0], bad->cells[i] + 1, 0);
  assert_refused(&draft, bad->message);
}
END_TEST

START_TEST(an_edge_that_bulges_through_its_cell_is_refused) {
  MeshDraft draft = draft_of(2, 3, (double[]){0, 0, 2, 0, 1, 1});
  draft_add_cell(&draft, 3, (int[]){0, 1, 2}, 0);
  draft_add_curved_edge(&draft, 0, 1, 2, (double[]){0, 0, 1, 0.7, 2, 0});
  assert_refused(&draft, "tangled");
}
END_TEST

/* The parabolas y = x^2 and y = 1.01 x^2 meet in a cusp, and their chords cross. */
START_TEST(a_cusp_is_not_a_tangle) {
  MeshDraft draft = draft_of(2, 3, (double[]){0, 0, 1, 1, 0.95, 1.01 * 0.9025});
  draft_add_cell(&draft, 3, (int[]){0, 1, 2}, 0);
  draft_add_curved_edge(&draft, 0, 1, 2, (double[]){0, 0, 0.5, 0.25, 1, 1});
  draft_add_curved_edge(&draft, 0, 2, 2, (double[]){0, 0, 0.475, 1.01 * 0.475 * 0.475, 0.95, 1.01 * 0.9025});
  mesh_free(test_mesh_build(&draft));
}
END_TEST

START_TEST(tetrahedra_with_a_hanging_node_are_refused_by_name) {
  MeshDraft draft = draft_of(3, 6, (double[]){0, 0, 0, 2, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, -1, 1, 1, 0});
  draft.region_names = (const char *[]){"lid", "pot"};
  draft_add_cell(&draft, 4, (int[]){0, 1, 2, 3}, 0);
  draft_add_cell(&draft, 4, (int[]){0, 1, 5, 4}, 1);
  draft_add_cell(&draft, 4, (int[]){0, 2, 5, 4}, 1);
  assert_refused(&draft, "regions 'lid' and 'pot' touch or overlap");
}
END_TEST

START_TEST(a_trusted_draft_may_have_slivers) {
  MeshDraft draft = draft_of(2, 3, (double[]){0, 1, 1, 1, 0.5, 1 + 4e-16});
  draft_add_cell(&draft, 3, (int[]){0, 1, 2}, 0);
  draft.trusted = true;
  Mesh *mesh;
  Error error;
  ASSERT_OK(mesh_build(&draft, &mesh, NULL, &error));
  mesh_free(mesh);
  draft.trusted = false;
  assert_refused(&draft, "degenerate");
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("mesh_build", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_loop_test(tests, a_square_has_eulers_faces, 0, 2);
  tcase_add_loop_test(tests, circles_are_exact_at_any_scale, 0, 4);
  tcase_add_loop_test(tests, a_ball_converges_with_its_order, 2, 5);
  tcase_add_test(tests, tetrahedra_are_read_in_gmshs_order);
  tcase_add_test(tests, straight_patches_are_dropped_but_uneven_ones_kept);
  tcase_add_test(tests, cells_follow_a_hilbert_curve);
  tcase_add_test(tests, a_vertex_may_have_many_cells);
  tcase_add_loop_test(tests, bad_cells_are_refused_with_their_place, 0, COUNT(BAD_MESHES));
  tcase_add_test(tests, an_edge_that_bulges_through_its_cell_is_refused);
  tcase_add_test(tests, a_cusp_is_not_a_tangle);
  tcase_add_test(tests, tetrahedra_with_a_hanging_node_are_refused_by_name);
  tcase_add_test(tests, a_trusted_draft_may_have_slivers);
  return suite;
}
