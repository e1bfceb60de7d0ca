/* Drawings with rounded numbers: they mesh, their gaps are named, and a snap closes them. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "mesh/curves.h"
#include "support/drafts.h"
#include "support/drawings.h"
#include "support/shapes.h"
#include "support/solve.h"
#include "support/test.h"

#define SQUARE "rectangle(-1, -1, 1, 1);"
#define RAFTER "polygon(-0.4587, -0.5653, 0.6881, 0.2377, 0.5734, 0.4015, -0.5734, -0.4015);"
#define BLOCK "polygon(-0.1884, -0.1319, 0.2539, 0.1778, 0.0245, 0.5055, -0.4178, 0.1957)"

/* The value that a note offers, or 0. */
static double offered_snap(const Mesh *mesh) {
  static const char OFFER[] = "close it with snap = ";
  for (int i = 0; i < mesh->note_count; i++)
    if (strstr(mesh->notes[i], OFFER))
      return strtod(strstr(mesh->notes[i], OFFER) + strlen(OFFER), NULL);
  return 0;
}

static int last_region(const Mesh *mesh) {
  return mesh->cell_to_region[mesh->cell_count - 1];
}

/* Between the last two regions. */
static double joint_measure(const Mesh *mesh) {
  double measure = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    Patch patch;
    mesh_face_patch(mesh, face, &patch);
    if (mesh_face_region(mesh, face, 0) == last_region(mesh) - 1 &&
        mesh_face_region(mesh, face, 1) == last_region(mesh))
      measure += patch_measure(&patch);
  }
  return measure;
}

/* Solves for a quadratic on the drawing, and returns the snap that a note offers. */
static double check_drawing(const TestDrawing *drawing, double size, int decimals, double snap) {
  char settings[80];
  snprintf(settings, sizeof settings, snap > 0 ? "size = %g\nsnap = %g" : "size = %g", size, snap);
  char *text = test_shapes_text(settings, drawing->shapes);
  Simulation *simulation = NULL;
  Error error;
  ck_assert_msg(test_solve_try(text, SET("region.*.exact=x^2 + x*y + 2*y"), 1, &simulation, &error), "%s\n%s",
                text, error.message);
  const Mesh *mesh = simulation->mesh;
  test_mesh_check(mesh);
  bool solid = mesh->dimension == 3;
  double offer = offered_snap(mesh);
  double allowance = 5 * pow(10, -decimals) + snap + (solid ? 5e-3 * drawing->measure : 1e-7);
  ck_assert_msg(fabs(test_mesh_measure(mesh, last_region(mesh)) - drawing->measure) < allowance,
                "measure of\n%s", text);
  ck_assert_msg(test_result(simulation, "errors.l2") < (solid ? 5e-3 : 3e-4), "solution of\n%s", text);
  ck_assert_msg(offer > 0 || !(drawing->joint > 0) || fabs(joint_measure(mesh) / drawing->joint - 1) < 0.03,
                "silent gap in\n%s", text);
  simulation_free(simulation);
  free(text);
  return offer;
}

/* Each plane drawing gets every other number of decimals, and each solid one a single number. */
START_TEST(rounded_drawings_are_solved) {
  uint64_t state = 1000 * (uint64_t)(_i + 1);
  for (int decimals = 3 + _i % 2; decimals <= 9; decimals += _i < TEST_PLANE_DRAWINGS ? 2 : 9) {
    TestDrawing drawing = test_drawing(_i, decimals, &state);
    double snap = check_drawing(&drawing, 0.6, decimals, 0);
    ck_assert_msg(snap == 0 || check_drawing(&drawing, 0.6, decimals, snap) == 0,
                  "snap = %g leaves a gap in %s", snap, drawing.shapes);
  }
}
END_TEST

/* The disc misses the sides by 1e-7 or less. */
START_TEST(a_hairline_neck_does_not_spoil_the_solution) {
  TestDrawing drawing = {
      "polygon(-0.3347393, 0.5553130, -0.5159719, -0.3466537, 0.3859947, -0.5278863, 0.5672274, 0.3740804);"
      "circle(0.0256277, 0.0137133, 0.459997)",
      M_PI * 0.459997 * 0.459997, 0};
  ck_assert_double_eq(check_drawing(&drawing, 0.3, 7, 0), 0);
}
END_TEST

/* As typed, OpenCASCADE makes faces of no area from the first, and loses the shaft of the second. */
START_TEST(hairlines_between_cylinders_are_closed) {
  static const TestDrawing SHAFTS[] = {
      {"cylinder(0.035417, 0.114747, -0.035740, -0.012712, -0.162018, -0.019328, 0.545133) - "
       "cylinder(0.070961, 0.319142, -0.047860, -0.048256, -0.366413, -0.007208, 0.248515);"
       "cylinder(0.104589, 0.512523, -0.059327, -0.081884, -0.559794, 0.004259, 0.248515)",
       0.2115, 0.4394},
      {"cylinder(0.117045, -0.009348, -0.034763, -0.110378, -0.086435, 0.004942, 0.436549) - "
       "cylinder(0.345982, 0.068252, -0.074732, -0.339315, -0.164035, 0.044911, 0.266710);"
       "cylinder(0.411239, 0.090371, -0.086125, -0.404572, -0.186154, 0.056304, 0.266710)",
       0.1951, 0.4079}};
  ck_assert_double_eq(check_drawing(&SHAFTS[_i], 0.7, 6, 0), 0);
}
END_TEST

static double block_mean(const char *shapes, const char *settings) {
  char *text = test_shapes_text(settings, shapes);
  double mean = test_solve_for(
      text,
      SET("region.*.reaction=0", "region.r0.source=1", "boundary.all.transfer=1", "boundary.all.ambient=0"),
      "regions.r1.mean");
  free(text);
  return mean;
}

START_TEST(a_snapped_joint_conducts_like_an_exact_one) {
  double upright = block_mean("rectangle(-0.7, -0.2, 0.7, 0); rectangle(-0.23, 0, 0.31, 0.4)", "");
  ck_assert_double_eq_tol(upright, 0.0598, 5e-5);
  ck_assert_double_eq_tol(block_mean(RAFTER BLOCK, "snap = 4e-5"), upright, 2e-5);
}
END_TEST

static const char *const GAPS[][2] = {
    {RAFTER BLOCK,
     "a gap up to 1.6e-05 wide between regions 'r0' and 'r1' near (-0.188391, -0.131913), which no heat"},
    {SQUARE RAFTER BLOCK, "wide, filled by region 'r0', between regions 'r1' and 'r2'"},
    {"rectangle(0, 0, 0.333, 1); rectangle(1/3, 0, 1, 1)",
     "0.00033 wide between regions 'r0' and 'r1' near (0.333, "},
    {"rectangle(-1, -1, 1, 1) - circle(0, 0, 1/3); circle(0, 0, 0.3333)", "3.3e-05 wide"},
    {"rectangle(0, -1, 0.4, 1) & below(0.3 * sin(3.141*x)); rectangle(0, -1, 0.4, 1) & above(0.3 * "
     "sin(pi*x))",
     "between regions 'r0' and 'r1'"},
    {"box(0, 0, 0, 0.333, 1, 1); box(1/3, 0, 0, 1, 1, 1)",
     "0.00033 wide between regions 'r0' and 'r1' near (0.333, "},
    {"box(0, 0, 0, 1, 1, 1/3); cylinder(0.5, 0.5, 0.3334, 0.5, 0.5, 1, 0.3)", "6.7e-05 wide"},
};

START_TEST(gaps_are_named_and_closed) {
  Mesh *open = test_shapes_mesh("size = 0.5", GAPS[_i][0]);
  ck_assert_int_eq(open->note_count, 1);
  ck_assert_msg(strstr(open->notes[0], GAPS[_i][1]), "%s", open->notes[0]);
  char settings[80];
  snprintf(settings, sizeof settings, "size = 0.5\nsnap = %g", offered_snap(open));
  Mesh *closed = test_shapes_mesh(settings, GAPS[_i][0]);
  ck_assert_int_eq(closed->note_count, 0);
  ck_assert_double_gt(joint_measure(closed), joint_measure(open) + 0.1);
  mesh_free(open);
  mesh_free(closed);
}
END_TEST

static const char *const MEANT[] = {
    "rectangle(0, 0, 0.5, 1); rectangle(0.501, 0, 1, 1)",
    "rectangle(0, 0, 1, 1) - rectangle(0.5, 0.3, 0.50002, 1)",
    "rectangle(0, 0, 1, 1); rectangle(0, 0.5, 1, 0.50001)",
    "rectangle(0, 0, 1, 1); rectangle(0, 0, 1, 0.5); rectangle(0, 0.50001, 1, 1)",
    "rectangle(-1, -1, 1, 1); circle(0, 0, 0.500123); circle(0, 0, 0.5)",
    "rectangle(-1, -1, 1, 1) - circle(0, 0, 0.5); circle(0, 0, 0.499)",
    "polygon(0, 0, 1, 0, 1, tan(0.5)); polygon(0, 1e-3, 1, tan(0.5) + 1e-3, 0, 1)",
    "rectangle(-1, -1, 1, 0); circle(0, 0.5, 0.5)",
    "circle(0, 0, 0.5); circle(0.7071, 0.7071, 0.5); circle(-0.7072, -0.7071, 0.5)",
    "circle(0, 0, 1) - circle(0.012, 0.016, 0.98)",
    "box(0, 0, 0, 0.5, 1, 1); box(0.501, 0, 0, 1, 1, 1)",
    "box(0, 0, 0, 1, 1, 1); box(0, 0, 0.5, 1, 1, 0.500123)",
    "box(-1, -1, -1, 1, 1, 0); sphere(0, 0, 0.5001, 0.5)",
};

START_TEST(layers_and_tangents_raise_no_note) {
  Mesh *mesh = test_shapes_mesh("size = 0.5", MEANT[_i]);
  ck_assert_msg(!mesh->note_count, "%s: %s", MEANT[_i], mesh->note_count ? mesh->notes[0] : "");
  mesh_free(mesh);
}
END_TEST

START_TEST(a_snap_keeps_a_tangency_a_point) {
  Mesh *mesh = test_shapes_mesh("snap = 1e-3", "rectangle(-1, -1, 1, 0); circle(0.1, 0.4995, 0.5)");
  ck_assert_double_eq(joint_measure(mesh), 0);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 1), M_PI / 4, 1e-5);
  mesh_free(mesh);
}
END_TEST

START_TEST(a_segment_follows_a_snapped_side) {
  Mesh *mesh =
      test_shapes_mesh("snap = 1e-3\n[boundary top]\non = segment(0, 0.3, 1, 0.7)\nflux = 1",
                       "polygon(0, 0, 1, 0, 1, 0.7, 0, 0.3); polygon(0.3, 0.4205, 0.6, 0.5405, 0.4, 1)");
  double length = 0;
  for (int face = 0; face < mesh->face_count; face++)
    if (mesh->face_to_boundary[face] == 0)
      length += point_distance(point_load(mesh_face_vertex(mesh, face, 0)),
                               point_load(mesh_face_vertex(mesh, face, 1)));
  ck_assert_double_eq_tol(length, 0.7 * hypot(1, 0.4), 1e-3);
  mesh_free(mesh);
}
END_TEST

START_TEST(hairline_slits_are_closed_unless_square_to_an_axis) {
  Mesh *mesh = test_shapes_mesh("", "polygon(0, 0, 1, 0, 1, 1/3); polygon(0, 0, 1, 0.3333335, 0, 1)");
  ck_assert_double_eq_tol(joint_measure(mesh), sqrt(10) / 3, 1e-6);
  ck_assert_ptr_nonnull(strstr(mesh->notes[0], "that closed a gap up to 1.6e-07 wide"));
  mesh_free(mesh);
  test_shapes_refused("", "rectangle(0, 0, 0.333333, 1); rectangle(1/3, 0, 1, 1)",
                      "close it with snap = 7e-07");
  test_shapes_refused("size = 0.5", "box(0, 0, 0, 0.333333, 1, 1); box(1/3, 0, 0, 1, 1, 1)",
                      "close it with snap = 7e-07");
}
END_TEST

START_TEST(a_snap_may_not_flatten_a_part) {
  test_shapes_refused("snap = 0.01", SQUARE "rectangle(0, 0, 1, 0.005)", "snap = 0.01 would flatten");
  test_shapes_refused("snap = 0.01", "box(0, 0, 0, 1, 1, 1); box(0, 0, 1, 1, 1, 1.005)", "would flatten");
}
END_TEST

START_TEST(the_fingerprint_sees_a_snap) {
  Problem *plain = test_shapes("", SQUARE), *snapped = test_shapes("snap = 1e-4", SQUARE);
  ck_assert(problem_fingerprint(plain) != problem_fingerprint(snapped));
  problem_free(plain);
  problem_free(snapped);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("snap", &tests);
  tcase_set_timeout(tests, 120);
  tcase_add_loop_test(tests, rounded_drawings_are_solved, 0, TEST_PLANE_DRAWINGS + TEST_SOLID_DRAWINGS);
  tcase_add_test(tests, a_hairline_neck_does_not_spoil_the_solution);
  tcase_add_loop_test(tests, hairlines_between_cylinders_are_closed, 0, 2);
  tcase_add_test(tests, a_snapped_joint_conducts_like_an_exact_one);
  tcase_add_loop_test(tests, gaps_are_named_and_closed, 0, COUNT(GAPS));
  tcase_add_loop_test(tests, layers_and_tangents_raise_no_note, 0, COUNT(MEANT));
  tcase_add_test(tests, a_snap_keeps_a_tangency_a_point);
  tcase_add_test(tests, a_segment_follows_a_snapped_side);
  tcase_add_test(tests, hairline_slits_are_closed_unless_square_to_an_axis);
  tcase_add_test(tests, a_snap_may_not_flatten_a_part);
  tcase_add_test(tests, the_fingerprint_sees_a_snap);
  return suite;
}
