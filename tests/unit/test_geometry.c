#include "geometry/geometry.h"
#include "support/shapes.h"
#include "support/test.h"

#define SQUARE "rectangle(-1, -1, 1, 1);"

typedef struct {
  Problem *problem;
  Geometry *geometry;
} Scene;

static Scene scene_create(const char *settings, const char *shapes) {
  Scene scene = {test_shapes(settings, shapes), NULL};
  Error error;
  ASSERT_OK(geometry_create(scene.problem, &scene.geometry, &error));
  return scene;
}

static void scene_free(Scene scene) {
  geometry_free(scene.geometry);
  problem_free(scene.problem);
}

static const struct {
  const char *shapes;
  int vertices, arcs;
} ARRANGEMENTS[] = {
    {SQUARE "circle(0, 0, 0.5)", 5, 5},
    {SQUARE "circle(0, 0, 1)", 8, 12},
    {SQUARE "circle(1, 0, 0.5)", 6, 7},
    {"circle(0, 0, 1); circle(1.2, 1.6, 1)", 1, 2},
    {"circle(0, 0, 1); circle(0.3, 0.4, 0.5)", 1, 2},
    {"circle(0, 0, 2) - circle(0, 0, 1); circle(0, 0, 1)", 2, 2},
    {"circle(0, 0, 2) - circle(0, 0, 1); curve(sin(s + 1), cos(s + 1))", 2, 2},
    {"rectangle(0, 0, 1/3, 1); rectangle(0.333333333333, 0, 1, 1)", 6, 7},
    {"rectangle(0, 0, 1, 36.5 * 1e-3); rectangle(0.5, 0.0365, 2, 1)", 8, 9},
    {"rectangle(0, 0, 1, 1); rectangle(1, 1, 2, 2)", 7, 8},
    {SQUARE "circle(0, 0, 0.5) + circle(0.1, 0.1, 0.1)", 5, 5},
    {SQUARE "above(0.01 * abs(x - 0.3))", 7, 8},
    {SQUARE "above(if(x < 0.2, 0, (x - 0.2)^3))", 7, 8},
    {SQUARE "above(if(x < 0.2, 0, 0.5))", 8, 9},
    {SQUARE "above(0); above(x^3)", 6, 8},
    {"curve(cos(s + 0.1)^3, sin(s + 0.1)^3)", 5, 5},
    {"polar(0, 0, 1 + cos(s - 1))", 2, 2},
};

START_TEST(has_the_vertices_and_arcs_of_a_drawing) {
  Scene scene = scene_create("", ARRANGEMENTS[_i].shapes);
  ck_assert_int_eq(scene.geometry->vertex_count, ARRANGEMENTS[_i].vertices);
  ck_assert_int_eq(scene.geometry->arc_count, ARRANGEMENTS[_i].arcs);
  scene_free(scene);
}
END_TEST

/* A point a little to one side of an arc. */
static void step_aside(const Arc *arc, int side, double point[3]) {
  double s = 0.5 * (arc->curve.start + arc->curve.end);
  Vector tangent = curve_direction(&arc->curve, s);
  Vector aside =
      vector_step(curve_point(&arc->curve, s), side ? -1e-9 : 1e-9, (Vector){-tangent.y, tangent.x});
  point[0] = aside.x;
  point[1] = aside.y;
}

static void compare_with_definitions(Scene scene, uint64_t *state, const char *shapes) {
  double point[3] = {0};
  int wrong = 0;
  for (int i = 0; i < 2 * scene.geometry->arc_count; i++) {
    step_aside(&scene.geometry->arcs[i / 2], i % 2, point);
    wrong += scene.geometry->arcs[i / 2].regions[i % 2] != test_shapes_region(scene.problem, point);
  }
  for (int i = 0; i < 500; i++) {
    /* Every other ray passes through a vertex. */
    point[0] =
        i % 2 ? 3 * test_random(state) - 1.5 : scene.geometry->vertices[i % scene.geometry->vertex_count].x;
    point[1] = 3 * test_random(state) - 1.5;
    Vector place = {point[0], point[1]};
    if (vector_distance(place, geometry_nearest(scene.geometry, place, false).point) > 1e-9)
      wrong += geometry_region_at(scene.geometry, place) != test_shapes_region(scene.problem, point);
  }
  ck_assert_msg(!wrong, "%d points differ in %s", wrong, shapes);
}

START_TEST(random_arrangements_agree_with_the_definitions) {
  uint64_t state = 11 + (uint64_t)_i;
  int built = 0;
  for (int trial = 0; trial < 60; trial++) {
    char shapes[2048];
    test_shapes_random(&state, _i, shapes);
    Scene scene = {test_shapes("", shapes), NULL};
    Error error;
    if (geometry_create(scene.problem, &scene.geometry, &error)) {
      compare_with_definitions(scene, &state, shapes);
      built++;
    } else {
      ck_assert_msg(strstr(error.message, "covered") || strstr(error.message, "is empty"), "%s",
                    error.message);
    }
    scene_free(scene);
  }
  ck_assert_int_ge(built, 45);
}
END_TEST

START_TEST(segments_cross_arcs_in_order) {
  Scene scene = scene_create("", SQUARE "circle(0, 0, 0.5)");
  ArcPoint found[4];
  ck_assert_int_eq(geometry_cross_segment(scene.geometry, (Vector){2, 0.3}, (Vector){-0.9, 0.3}, 4, found),
                   3);
  const double expected[] = {1, 0.4, -0.4};
  for (int i = 0; i < 3; i++)
    ck_assert_double_eq_tol(found[i].point.x, expected[i], 1e-15);
  ck_assert_int_eq(geometry_cross_segment(scene.geometry, (Vector){-2, 0}, (Vector){2, 0}, 2, found), 4);
  ck_assert_double_eq_tol(found[1].point.x, -0.5, 1e-15);

  /* A chord so short that both crossings lie in one span. */
  Vector normal = {cos(0.1), sin(0.1)}, along = {-normal.y, normal.x};
  Vector middle = vector_step((Vector){0, 0}, 0.5 * cos(0.01), normal);
  ck_assert_int_eq(geometry_cross_segment(scene.geometry, vector_step(middle, -0.1, along),
                                          vector_step(middle, 0.1, along), 4, found),
                   2);
  ck_assert_double_eq_tol(found[0].s, 0.09, 1e-12);
  ck_assert_double_eq_tol(found[1].s, 0.11, 1e-12);
  scene_free(scene);
}
END_TEST

START_TEST(finds_the_nearest_point) {
  Scene scene = scene_create("", SQUARE "circle(0, 0, 0.5)");
  Vector point = {0.72, 0.96};
  ck_assert_double_lt(
      vector_distance(geometry_nearest(scene.geometry, point, true).point, (Vector){0.3, 0.4}), 1e-14);
  ck_assert_double_lt(
      vector_distance(geometry_nearest(scene.geometry, point, false).point, (Vector){0.72, 1}), 1e-14);
  scene_free(scene);
}
END_TEST

START_TEST(segment_ends_become_vertices) {
  Scene scene = scene_create("[boundary heater]\non = segment(-1, 0.13, -1, 0.33)\nflux = 1", SQUARE);
  ck_assert_int_eq(scene.geometry->vertex_count, 6);
  int found = 0;
  for (int i = 0; i < 6; i++)
    found += scene.geometry->vertices[i].y == 0.13 || scene.geometry->vertices[i].y == 0.33;
  ck_assert_int_eq(found, 2);
  scene_free(scene);
}
END_TEST

START_TEST(rounded_segment_ends_find_their_place) {
  Scene scene = scene_create("[boundary heater]\non = segment(0.333333, 0.5, 0.333333, 0.666667)\nflux = 1",
                             "rectangle(1/3, 0, 1, 2/3)");
  ck_assert_int_eq(scene.geometry->vertex_count, 5);
  ck_assert_double_eq(scene.geometry->bounds.lower[0], 1.0 / 3);
  scene_free(scene);
}
END_TEST

static const char *const REFUSALS[][2] = {
    {"circle(0, 0, 1); circle(0, 0, 1)", "test.ini:4: the shape of [region r0] is wholly covered"},
    {SQUARE "circle(0, 0, 1) - circle(0, 0, 2)", "test.ini:6: the shape of [region r1] is empty"},
    {"circle(0, 0, 1) & circle(3, 0, 1)", "is empty"},
    {SQUARE "above(1)", "empty within the bounded shapes"},
    {"above(x) & below(2)", "no region has a bounded shape"},
    {"polygon(0, 0, 1, 1, 1, 0, 0, 1)",
     "test.ini:4: the shape of [region r0] crosses or touches itself at (0.5, 0.5)"},
    {"polygon(0, 0, 2, 0, 1, 0, 1, 1)", "touches itself"},
    {"curve(sin(2*s), sin(s))", "touches itself"},
    {"curve(cos(2*s), sin(2*s))", "touches itself"},
    {"polar(0, 0, 0.5 + cos(s))", "touches itself"},
    {"polar(0, 0, 1 + s)", "is not closed"},
    {"curve(cos(s) + if(abs(s - 2) < 1, 1, 0), sin(s))", "jumps from"},
    {"polar(0, 0, sqrt(cos(s)))", "not finite at s = "},
    {SQUARE "above(sqrt(x))", "test.ini:6: the shape of [region r1] is not finite at x = -1"},
    {SQUARE "above(tan(2*x))", "not finite at x = -0.785"},
    {"polar(0, 0, 1 + 0.1 * sin(9000 * s))", "bends too often"},
    {"rectangle(0, 0, 1, 1e-9)", "too thin"},
    {"circle(1e12, 0, 1)", "too small for its distance"},
};

START_TEST(refuses_bad_shapes) {
  test_shapes_refused("", REFUSALS[_i][0], REFUSALS[_i][1]);
}
END_TEST

START_TEST(keeps_to_one_side_of_the_axis) {
  const char *settings = "[problem]\ncoordinates = axisymmetric";
  test_shapes_refused(settings, "rectangle(0, -1, 1, 1); circle(0, 0, 0.5)",
                      "test.ini:7: the shape of [region r1] reaches x = -0.5");
  Scene scene = scene_create(settings, "circle(0, 0, 1) & rectangle(0, -1, 1, 1)");
  ck_assert_double_eq(scene.geometry->bounds.lower[0], 0);
  scene_free(scene);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("geometry", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_loop_test(tests, has_the_vertices_and_arcs_of_a_drawing, 0, COUNT(ARRANGEMENTS));
  tcase_add_loop_test(tests, random_arrangements_agree_with_the_definitions, 0, 2);
  tcase_add_test(tests, segments_cross_arcs_in_order);
  tcase_add_test(tests, finds_the_nearest_point);
  tcase_add_test(tests, segment_ends_become_vertices);
  tcase_add_test(tests, rounded_segment_ends_find_their_place);
  tcase_add_loop_test(tests, refuses_bad_shapes, 0, COUNT(REFUSALS));
  tcase_add_test(tests, keeps_to_one_side_of_the_axis);
  return suite;
}
