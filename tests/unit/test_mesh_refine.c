/* Refinement and polygons. */
#include "mesh/create.h"
#include "mesh/curves.h"
#include "mesh/plane/polygons.h"
#include "mesh/refine/uniform.h"
#include "support/drafts.h"
#include "support/problems.h"
#include "support/test.h"

static Mesh *refined(MeshDraft draft, int levels) {
  int cells = draft.cell_count << (draft.dimension * levels);
  for (int level = 0; level < levels; level++)
    ck_assert(draft_refine(&draft));
  Mesh *mesh = test_mesh_build(&draft);
  ck_assert_int_eq(mesh->cell_count, cells);
  return mesh;
}

/* The largest distance of the boundary and the interface from their circles. */
static double circle_error(const Mesh *mesh, double inner) {
  double error = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    double x[3];
    mesh_face_map(mesh, face, 1, (double[]){0.37}, x, NULL);
    if (mesh_face_region(mesh, face, 0) != mesh_face_region(mesh, face, 1))
      error = fmax(error, fabs(hypot(x[0], x[1]) - (mesh_face_is_outer(mesh, face) ? 1 : inner)));
  }
  return error;
}

START_TEST(circles_stay_exact) {
  Mesh *mesh = refined(test_draft_discs(0.5, 1, 7, _i), 4);
  ck_assert_double_lt(circle_error(mesh, 0.5), 1e-14);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 1), M_PI / 4, 1e-13);
  mesh_free(mesh);
}
END_TEST

/* Straight inner edges would cut through the circles of this ring. */
START_TEST(a_thin_curved_layer_refines) {
  Mesh *mesh = refined(test_draft_discs(0.999, 1, 8, true), 3);
  ck_assert_double_lt(circle_error(mesh, 0.999), 1e-14);
  mesh_free(mesh);
}
END_TEST

START_TEST(a_dart_refines) {
  MeshDraft draft = {.dimension = 2};
  for (int i = 0; i < 4; i++)
    draft_add_vertex(&draft, (double[4][2]){{0, 0}, {1, 0}, {0.1, 0.1}, {0, 1}}[(i + _i) % 4]);
  draft_add_cell(&draft, 4, (int[]){0, 1, 2, 3}, 0);
  Mesh *mesh = refined(draft, 3);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 0), 0.1, 1e-14);
  mesh_free(mesh);
}
END_TEST

START_TEST(curved_tetrahedra_keep_their_volume) {
  Mesh *coarse = refined(test_draft_ball(0, _i), 0), *fine = refined(test_draft_ball(0, _i), 2);
  ck_assert_double_eq_tol(test_mesh_measure(fine, 1), test_mesh_measure(coarse, 1), 1e-13);
  mesh_free(coarse);
  mesh_free(fine);
}
END_TEST

static double longest_edge(const Mesh *mesh) {
  double longest = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    Patch patch;
    mesh_face_patch(mesh, face, &patch);
    longest = fmax(longest, patch_width(&patch));
  }
  return longest;
}

START_TEST(tetrahedra_do_not_degrade) {
  Mesh *coarse = refined(test_draft_ball(0, 1), 1), *fine = refined(test_draft_ball(0, 1), 3);
  ck_assert_double_le(longest_edge(fine), 1.0001 * longest_edge(coarse) / 4);
  mesh_free(coarse);
  mesh_free(fine);
}
END_TEST

enum { SAMPLES = 20 };

/* Midpoints of SAMPLES pieces of a cell's face, with outward normals. */
static void sample_face(const Mesh *mesh, int cell, int index, double x[3][SAMPLES], double n[3][SAMPLES]) {
  int face = mesh_cell_faces(mesh, cell)[index];
  double s[SAMPLES];
  for (int i = 0; i < SAMPLES; i++)
    s[i] = (i + 0.5) / SAMPLES;
  mesh_face_map(mesh, face, SAMPLES, s, (double *)x, (double *)n);
  for (int i = 0; i < 2 * SAMPLES && mesh_side(mesh, face, cell); i++)
    n[i / SAMPLES][i % SAMPLES] *= -1;
}

static bool is_star_shaped_about_centroid(const Mesh *mesh, int cell) {
  const double *apex = mesh_face_vertex(mesh, mesh_cell_faces(mesh, cell)[0], 0);
  double x[3][SAMPLES], n[3][SAMPLES], centre[2] = {apex[0], apex[1]}, area = mesh_cell_measure(mesh, cell);
  for (int pass = 0; pass < 2; pass++)
    for (int face = 0; face < mesh_cell_face_count(mesh, cell); face++) {
      sample_face(mesh, cell, face, x, n);
      for (int i = 0; i < SAMPLES; i++) {
        for (int axis = 0; axis < 2 && pass == 0; axis++)
          centre[axis] += pow(x[axis][i] - apex[axis], 2) * n[axis][i] / (2 * SAMPLES * area);
        if (pass == 1 && (x[0][i] - centre[0]) * n[0][i] + (x[1][i] - centre[1]) * n[1][i] <= 0)
          return false;
      }
    }
  return true;
}

/* Returns the share of cells with five to seven edges. */
static double check_polygons(const Mesh *mesh) {
  int typical = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (!is_star_shaped_about_centroid(mesh, cell))
      ck_abort_msg("cell %d is not star-shaped", cell);
    typical += mesh_cell_face_count(mesh, cell) >= 5 && mesh_cell_face_count(mesh, cell) <= 7;
  }
  return (double)typical / mesh->cell_count;
}

START_TEST(polygons_keep_the_circles) {
  Mesh *triangles = refined(test_draft_discs(0.5, 1, 9, false), _i);
  MeshDraft draft = {.dimension = 2};
  ck_assert(mesh_to_polygons(triangles, &draft, NULL));
  Mesh *mesh = test_mesh_build(&draft);
  ck_assert_double_lt(circle_error(mesh, 0.5), 1e-14);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 0), 0.75 * M_PI, 1e-13);
  ck_assert_double_gt(check_polygons(mesh), _i < 3 ? 0.1 : 0.9);
  mesh_free(mesh);
  mesh_free(triangles);
}
END_TEST

/* The sliver between the parabolas y = x^2 and y = 1.1 x^2 has no straight line from end to end. */
START_TEST(a_cusp_becomes_polygons) {
  MeshDraft cusp = {.dimension = 2}, draft = {.dimension = 2};
  for (int i = 0; i < 3; i++)
    draft_add_vertex(&cusp, (double[3][2]){{0, 0}, {1, 1}, {1, 1.1}}[i]);
  draft_add_cell(&cusp, 3, (int[]){0, 1, 2}, 0);
  draft_add_curved_edge(&cusp, 0, 1, 2, (double[]){0, 0, 0.5, 0.25, 1, 1});
  draft_add_curved_edge(&cusp, 0, 2, 2, (double[]){0, 0, 0.5, 0.275, 1, 1.1});
  Mesh *triangles = refined(cusp, _i);
  ck_assert(mesh_to_polygons(triangles, &draft, NULL));
  Mesh *mesh = test_mesh_build(&draft);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 0), 0.1 / 3, 1e-14);
  mesh_free(mesh);
  mesh_free(triangles);
}
END_TEST

typedef struct {
  const char *regions;
  double area; /* of the last */
} Layout;

static const Layout LAYOUTS[] = {
    {"[region a]\nshape = rectangle(-1, -1, 1, 1)\n[region b]\nshape = ellipse(0, 0, 0.7, 0.2)\n",
     0.14 * M_PI},
    {"[region a]\nshape = polygon(-1, -1, 1, -1, 1, -0.05, 0, 0, 1, 0.05, 1, 1, -1, 1)\n", 3.95},
    {"[region a]\nshape = rectangle(-1, -1, 1, 1)\n[region b]\nshape = polar(0, 0, 0.5 + 0.2*sin(5*s))\n",
     0.27 * M_PI},
    {"[region a]\nshape = rectangle(-1, -1, 1, 1) - circle(0, 0, 0.02)\n", 4 - 0.0004 * M_PI},
};

START_TEST(generated_polygons_are_well_shaped) {
  char text[512];
  snprintf(text, sizeof text,
           "[mesh]\nsize = 0.2\nrefine = %d\ncells = polygons\n[region *]\nconductivity = 1\n%s[boundary "
           "all]\nvalue = 0\n",
           _i % 2, LAYOUTS[_i / 2].regions);
  Problem *problem = test_problem(text);
  Mesh *mesh;
  Error error;
  ASSERT_OK(mesh_create(problem, &mesh, &error));
  test_mesh_check(mesh);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, problem->region_count - 1), LAYOUTS[_i / 2].area, 1e-11);
  ck_assert_double_gt(check_polygons(mesh), 0.7);
  mesh_free(mesh);
  problem_free(problem);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("mesh_refine", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_loop_test(tests, circles_stay_exact, 0, 2);
  tcase_add_test(tests, a_thin_curved_layer_refines);
  tcase_add_loop_test(tests, a_dart_refines, 0, 4);
  tcase_add_loop_test(tests, curved_tetrahedra_keep_their_volume, 2, 5);
  tcase_add_test(tests, tetrahedra_do_not_degrade);
  tcase_add_loop_test(tests, polygons_keep_the_circles, 0, 4);
  tcase_add_loop_test(tests, a_cusp_becomes_polygons, 0, 4);
  tcase_add_loop_test(tests, generated_polygons_are_well_shaped, 0, 2 * COUNT(LAYOUTS));
  return suite;
}
