#include <stdlib.h>

#include "mesh/curves.h"
#include "mesh/locate.h"
#include "mesh/refine/uniform.h"
#include "support/drafts.h"
#include "support/test.h"

enum { CAPACITY = 32 };

static Mesh *mesh;
static MeshLocator *locator;
static int cells[CAPACITY];

static void use(MeshDraft draft, int levels) {
  for (int level = 0; level < levels; level++)
    ck_assert(draft_refine(&draft));
  mesh = test_mesh_build(&draft);
  locator = mesh_locator_create(&mesh->pool, mesh);
  ck_assert_ptr_nonnull(locator);
}

static void release(void) {
  mesh_free(mesh);
}

static int locate(double x, double y, double z, int region) {
  return mesh_locate(locator, (double[3]){x, y, z}, region, CAPACITY, cells);
}

static double typed(double value) {
  char text[32];
  snprintf(text, sizeof text, "%.6g", value);
  return strtod(text, NULL);
}

static bool cell_spans(int cell, Point point) {
  Box box = EMPTY_BOX;
  for (int i = 0; i < 2 * mesh_cell_face_count(mesh, cell); i++)
    box_include(&box, point_load(mesh_face_vertex(mesh, mesh_cell_faces(mesh, cell)[i / 2], i % 2)), 0);
  Box grown = box;
  box_include(&grown, point, 0);
  return point_distance(box.lower, grown.lower) + point_distance(box.upper, grown.upper) == 0;
}

START_TEST(faces_and_vertices_lie_in_every_cell_around) {
  use(test_draft_square(4, false), 0);
  ck_assert_int_eq(locate(0.3, 0.1, 0, MESH_NONE), 1);
  ck_assert_int_eq(locate(0.5, 0.1, 0, MESH_NONE), 2);
  ck_assert_int_eq(locate(0.333333, 1.0 / 3, 0, MESH_NONE), 2);
  ck_assert_int_eq(locate(0.5, 0.5, 0, MESH_NONE), 6);
  ck_assert_int_eq(mesh_locate(locator, (double[3]){0.5, 0.5}, MESH_NONE, 2, cells), 2);
  ck_assert_int_eq(locate(0.499999, 0.1, 0, MESH_NONE), 1);
  ck_assert_int_eq(locate(1.000001, 0.1, 0, MESH_NONE), 1);
  ck_assert_int_eq(locate(1.0001, 0.1, 0, MESH_NONE), 0);
  ck_assert_int_eq(locate(NAN, 0.1, 0, MESH_NONE), 0);
}
END_TEST

/* Widths run from 1e-9 to 0.5, and the layers at y = 1 are 1e-7 thick. */
START_TEST(graded_and_thin_cells_are_told_apart) {
  double xs[31], ys[] = {1, 1 + 1e-7, 1 + 2e-7, 1 + 3e-7, 2};
  for (int i = 0; i < COUNT(xs); i++)
    xs[i] = pow(2, i - 30);
  use(test_draft_grid(COUNT(xs), xs, COUNT(ys), ys, true), 0);
  uint64_t seed = 1;
  for (int i = 0; i < 500; i++) {
    Point point = {{pow(2, -30 * test_random(&seed)), 1 + 4e-7 * test_random(&seed), 0}};
    ck_assert_int_eq(locate(point.at[0], point.at[1], 0, MESH_NONE), 1);
    ck_assert(cell_spans(cells[0], point));
  }
}
END_TEST

START_TEST(a_domain_far_from_the_origin_has_a_sharp_edge) {
  use(test_draft_grid(2, (double[]){5e6, 5e6 + 10}, 2, (double[]){0, 10}, false), 1);
  ck_assert_int_eq(locate(5e6 + 10, 1, 0, MESH_NONE), 1);
  ck_assert_int_eq(locate(5e6 + 10.1, 1, 0, MESH_NONE), 0);
}
END_TEST

START_TEST(curved_edges_decide_the_side) {
  use(test_draft_discs(0.5, 1, 7, _i % 2), _i);
  uint64_t seed = 2;
  for (int i = 0; i < 300; i++) {
    double angle = 2 * M_PI * test_random(&seed), c = cos(angle), s = sin(angle);
    double gap = pow(10, -1 - 8 * test_random(&seed)), radius = 0.5 + (i % 2 ? gap : -gap);
    ck_assert_int_ge(locate(radius * c, radius * s, 0, MESH_NONE), 1);
    ck_assert_int_eq(mesh->cell_to_region[cells[0]], radius < 0.5);
    ck_assert_int_ge(locate(typed(c), typed(s), 0, MESH_NONE), 1);
    ck_assert_int_eq(locate(1.0001 * c, 1.0001 * s, 0, MESH_NONE), 0);
    ck_assert_int_ge(locate(typed(c / 2), typed(s / 2), 0, MESH_NONE), 2);
    ck_assert_int_ge(locate(typed(c / 2), typed(s / 2), 0, i % 2), 1);
    ck_assert_int_eq(mesh->cell_to_region[cells[0]], i % 2);
    ck_assert_int_eq(locate(0.49 * c, 0.49 * s, 0, 0), 0);
  }
}
END_TEST

START_TEST(the_true_sphere_is_found_beside_quadratic_faces) {
  use(test_draft_ball(_i, 2), 0);
  uint64_t seed = 3;
  for (int i = 0; i < 200; i++) {
    double z = 2 * test_random(&seed) - 1, angle = 2 * M_PI * test_random(&seed);
    double x = sqrt(1 - z * z) * cos(angle), y = sqrt(1 - z * z) * sin(angle), r = 0.95 * test_random(&seed);
    ck_assert_int_ge(locate(typed(x), typed(y), typed(z), MESH_NONE), 1);
    ck_assert_int_eq(locate(1.1 * x, 1.1 * y, 1.1 * z, MESH_NONE), 0);
    ck_assert_int_ge(mesh_locate_exactly(locator, (double[3]){r * x, r * y, r * z}, CAPACITY, cells), 1);
    ck_assert_int_eq(mesh->cell_to_region[cells[0]], z > 0);
  }
  ck_assert_int_eq(locate(0, 0, 0, 1), 4);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("mesh_locate", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_checked_fixture(tests, NULL, release);
  tcase_add_test(tests, faces_and_vertices_lie_in_every_cell_around);
  tcase_add_test(tests, graded_and_thin_cells_are_told_apart);
  tcase_add_test(tests, a_domain_far_from_the_origin_has_a_sharp_edge);
  tcase_add_loop_test(tests, curved_edges_decide_the_side, 0, 4);
  tcase_add_loop_test(tests, the_true_sphere_is_found_beside_quadratic_faces, 1, 3);
  return suite;
}
