#include <stdlib.h>

#include "support/drafts.h"
#include "support/shapes.h"
#include "support/test.h"

#define CUBE "box(-1, -1, -1, 1, 1, 1);"

/* The volume is that of the last region. */
static const struct {
  const char *settings, *shapes;
  double volume, tolerance;
} VOLUMES[] = {
    {"size = 1", "box(0, 0, 0, 1/3, 1, 1); box(0.333333333333, 0, 0, 1, 1, 1) - box(0.5, 0.5, 0.5, 2, 2, 2)",
     2.0 / 3 - 0.125, 1e-10},
    {"size = 1", "sphere(0, 0, 0, 1) + sphere(1, 0, 0, 1)", 2.25 * M_PI, 2e-3},
    {"size = 1", "cylinder(-2, 0, 0, 2, 0, 0, 1) & cylinder(0, -2, 0, 0, 2, 0, 1)", 16.0 / 3, 1e-3},
    {"size = 1", "cylinder(0, 0, 0, 0, 0, 2, 1) + sphere(0, 0, 0, 1) + sphere(0, 0, 2, 1)", 10 * M_PI / 3,
     1e-3},
    {"size = 1", CUBE "cylinder(0, 0, 0, 0.2, 0.4, 0.4, 0.3)", 0.054 * M_PI, 1e-3},
    {"size = 1", CUBE "sphere(0.5, 0, 0, 0.4); cylinder(0, 0, -2, 0, 0, 2, 0.3) & box(-1, -1, -1, 1, 1, 1)",
     0.18 * M_PI, 1e-3},
    {"size = 1", "sphere(0, 0, 0, 0.95); sphere(0, 0, 0, 1) - sphere(0, 0, 0, 0.95)", 0.142625 * 4 * M_PI / 3,
     1e-3},
    {"size = 1", CUBE "sphere(-0.3, 0, 0, 0.3); sphere(0.3, 0, 0, 0.3)", 0.036 * M_PI, 5e-3},
    {"size = 1e-6", "sphere(0, 0, 0, 1e-6) & box(0, 0, 0, 1e-5, 1e-5, 1e-5)", 1e-18 * M_PI / 6, 2e-3},
    {"size = 1e3", "sphere(1e6, 0, 0, 1e3)", 4e9 * M_PI / 3, 2e-3},
};

START_TEST(volumes_match_closed_forms) {
  for (int i = 0; i < COUNT(VOLUMES); i++) {
    Mesh *mesh = test_shapes_mesh(VOLUMES[i].settings, VOLUMES[i].shapes);
    double volume = test_mesh_measure(mesh, mesh->cell_to_region[mesh->cell_count - 1]);
    ck_assert_msg(fabs(volume / VOLUMES[i].volume - 1) < VOLUMES[i].tolerance, "%s: %.10g, not %.10g",
                  VOLUMES[i].shapes, volume, VOLUMES[i].volume);
    mesh_free(mesh);
  }
}
END_TEST

START_TEST(a_fine_tumour_needs_few_cells) {
  Mesh *mesh =
      test_shapes_mesh("size = 0.005", "sphere(0, 0, 0, 0.03); sphere(0, 0, 0, 0.005)\nsize = 0.002");
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 1), 5.235988e-7, 5e-10);
  ck_assert_int_gt(mesh->cell_count, 4000);
  ck_assert_int_lt(mesh->cell_count, 10000);
  mesh_free(mesh);
}
END_TEST

/* The farthest that a point of the interface lies from the sphere of radius 1/2. */
static double interface_error(int degree, int refine) {
  char settings[80];
  snprintf(settings, sizeof settings, "size = 1\nrefine = %d\n[method]\ndegree = %d", refine, degree);
  Mesh *mesh = test_shapes_mesh(settings, CUBE "sphere(0, 0, 0, 0.5)");
  double error = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    Point point;
    mesh_face_map(mesh, face, 1, (double[]){0.2, 0.15}, point.at, NULL);
    if (mesh->face_to_region[2 * face] == 0 && mesh->face_to_region[2 * face + 1] == 1)
      error = fmax(error, fabs(point_length(point) - 0.5));
  }
  mesh_free(mesh);
  return error;
}

START_TEST(refinement_approaches_the_true_surface) {
  double coarse = interface_error(2, 0), fine = interface_error(2, 1), cubic = interface_error(3, 1);
  ck_assert_double_gt(coarse / fine, 8);
  ck_assert_double_lt(cubic, fine / 2);
}
END_TEST

START_TEST(a_note_tells_where_cells_miss_a_surface) {
  Mesh *mesh = test_shapes_mesh("size = 1", "sphere(0, 0, 0, 1); sphere(0.3, 0, 0, 0.7)");
  ck_assert_int_eq(mesh->note_count, 1);
  const char *place = strstr(mesh->notes[0], "near (");
  ck_assert_msg(place && strtod(place + 6, NULL) > 0.7, "%s", mesh->notes[0]);
  mesh_free(mesh);
  mesh = test_shapes_mesh("size = 1", "sphere(0, 0, 0, 1); sphere(0, 0, 0, 0.5)");
  ck_assert_int_eq(mesh->note_count, 0);
  mesh_free(mesh);
}
END_TEST

/* In Gmsh 4.8 and 4.13 alike, the first algorithm's cells miss by 0.046 and the second's do not. */
START_TEST(cells_reach_a_sphere_that_is_cut_near_its_pole) {
  Mesh *mesh = test_shapes_mesh(
      "size = 1",
      CUBE "(sphere(0.1, 0.44, 0.06, 0.88) - sphere(0.44, -0.11, 0.27, 0.4)) & box(-1, -1, -1, 1, 1, 1)");
  ck_assert_int_eq(mesh->note_count, 0);
  mesh_free(mesh);
}
END_TEST

static void find_corners(const Mesh *mesh, int cell, Point corners[4]) {
  const int *faces = mesh->cell_to_face + mesh->cell_face_start[cell];
  const int *base = mesh->face_to_vertex + 3 * (size_t)faces[0],
            *side = mesh->face_to_vertex + 3 * (size_t)faces[1];
  while (*side == base[0] || *side == base[1] || *side == base[2])
    side++;
  for (int i = 0; i < 4; i++)
    corners[i] = point_load(mesh->coordinates + 3 * (size_t)(i < 3 ? base[i] : *side));
}

/* The least volume of a straight cell, over that of the regular one with its longest edge. */
static double worst_shape(const Mesh *mesh) {
  double worst = INFINITY;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    Point corners[4];
    find_corners(mesh, cell, corners);
    double longest = 0;
    for (int i = 0; i < 4; i++) {
      for (int j = 0; j < i; j++)
        longest = fmax(longest, point_distance(corners[i], corners[j]));
    }
    Point normal = point_cross(point_minus(corners[1], corners[0]), point_minus(corners[2], corners[0]));
    worst =
        fmin(worst, M_SQRT2 * fabs(point_dot(normal, point_minus(corners[3], corners[0]))) / pow(longest, 3));
  }
  return worst;
}

START_TEST(refining_a_coarse_sphere_leaves_no_slivers) {
  static const char *const SHAPES[] = {CUBE "sphere(0, 0, 0, 0.6)", CUBE "sphere(0, 0, 0, 0.7)"};
  for (int i = 0; i < COUNT(SHAPES); i++) {
    Mesh *mesh = test_shapes_mesh("size = 1\nrefine = 2", SHAPES[i]);
    ck_assert_int_eq(mesh->note_count, 0);
    ck_assert_double_gt(worst_shape(mesh), 0.04);
    ck_assert_double_eq_tol(test_mesh_measure(mesh, 0) + test_mesh_measure(mesh, 1), 8, 1e-9);
    mesh_free(mesh);
  }
}
END_TEST

static const char *const REFUSALS[][3] = {
    {"", "sphere(0, 0, 0, 1); sphere(0, 0, 0, 2)", "test.ini:4: the shape of [region r0] is wholly covered"},
    {"", CUBE "sphere(0, 0, 0, 0.5) - sphere(0, 0, 0, 0.6)", "test.ini:6: the shape of [region r1] is empty"},
    {"size = 1e-4", CUBE, "test.ini:2: the mesh would have"},
    {"size = 0.5\nrefine = 8", CUBE, "test.ini:3: the mesh would have"},
    {"", CUBE "sphere(0, 0, 0, 1e-7)", "times as wide as the domain"},
};

START_TEST(refuses_what_cannot_be_meshed) {
  for (int i = 0; i < COUNT(REFUSALS); i++)
    test_shapes_refused(REFUSALS[i][0], REFUSALS[i][1], REFUSALS[i][2]);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("generate_solid", &tests);
  tcase_set_timeout(tests, 120);
  tcase_add_test(tests, volumes_match_closed_forms);
  tcase_add_test(tests, a_fine_tumour_needs_few_cells);
  tcase_add_test(tests, refinement_approaches_the_true_surface);
  tcase_add_test(tests, a_note_tells_where_cells_miss_a_surface);
  tcase_add_test(tests, cells_reach_a_sphere_that_is_cut_near_its_pole);
  tcase_add_test(tests, refining_a_coarse_sphere_leaves_no_slivers);
  tcase_add_test(tests, refuses_what_cannot_be_meshed);
  return suite;
}
