/* Narrow and broken data on coarse meshes, against their integrals in closed form. */
#include <stdio.h>

#include "space/subdivision.h"
#include "support/drafts.h"
#include "support/formulas.h"

typedef enum { SQUARE, QUADRILATERALS, DISC, CYLINDER, BALL, OCTAHEDRON } Body;

enum { MOST_DIVISIONS = 5000 };

typedef struct {
  double value, doubt;
  bool cut_short;
} Integral;

static Mesh *mesh_of(Body body) {
  MeshDraft draft = body == DISC         ? test_draft_discs(0.5, 1, 6, false)
                    : body == BALL       ? test_draft_ball(1, 4)
                    : body == OCTAHEDRON ? test_draft_ball(0, 1)
                                         : test_draft_square(3, body == QUADRILATERALS);
  return test_mesh_build(&draft);
}

/* Over all cells, or over the outer faces. The first function of each basis is 1. */
static Integral integral_of(Body body, bool on_faces, const char *text, double tolerance) {
  Mesh *mesh = mesh_of(body);
  Error error = {0};
  Space *space;
  ASSERT_OK(space_create(mesh, &(SpaceOptions){2, 1, 1, body == CYLINDER, 1}, &space, &error));
  int *items = POOL_NEW(&fixture.pool, int, mesh->face_count);
  Support support = {space, on_faces, 0, items, POOL_NEW(&fixture.pool, int, mesh->face_count)};
  for (int i = 0; i < (on_faces ? mesh->face_count : mesh->cell_count); i++)
    if (!on_faces || mesh->face_to_cell[2 * i + 1] == MESH_NONE)
      items[support.count++] = i;
  Subdivision subdivision;
  Datum datum = {fixture_parse(text), "the datum", NO_ORIGIN};
  ASSERT_OK(subdivision_create(&fixture.pool, support, &datum, &subdivision, &error));
  ck_assert(subdivision_run(&subdivision,
                            &(SubdivisionGoal){.tolerance = tolerance, .most_divisions = MOST_DIVISIONS}));
  Integral sum = {.cut_short = subdivision.records.count >= MOST_DIVISIONS};
  double moments[BASIS_MAX_SIZE];
  for (int index = 0; index < support.count; index++) {
    subdivision_plain_moments(&subdivision, index, 0, 0, moments);
    sum.value += moments[0];
  }
  for (int i = 0; subdivision.matters && i < subdivision.features.count; i++) {
    sum.value += subdivision.features.items[i].correction[0];
    sum.doubt += subdivision.features.items[i].doubt;
  }
  space_free(space);
  mesh_free(mesh);
  return sum;
}

/* The tolerance is relative to the distance from the mean, which for a narrow datum is twice its integral. A
 * search that runs out of divisions must be near, and must own up to the rest. */
static void assert_integral(Body body, bool on_faces, const char *text, double tolerance, double expected) {
  Integral found = integral_of(body, on_faces, text, tolerance);
  double allowed = found.cut_short ? fmin(found.doubt, 0.02 * expected) : 2 * tolerance * expected;
  ck_assert_msg(fabs(found.value - expected) < allowed, "body %d: %s gives %.9g for %.9g, %s doubt %g", body,
                text, found.value, expected, found.cut_short ? "cut short with" : "with", found.doubt);
}

/* The squared distance from a random point inside; in a round body, one in its curved cells. */
static const char *random_centre(uint64_t *seed, Body body, double *x) {
  double a = test_random(seed), b = test_random(seed), y = 0.2 + 0.6 * b, z = 0;
  *x = 0.2 + 0.6 * a;
  if (body == DISC || body == BALL) {
    z = body == BALL ? 1.6 * b - 0.8 : 0;
    *x = sqrt(0.93 * 0.93 - z * z) * cos(2 * M_PI * a);
    y = sqrt(0.93 * 0.93 - z * z) * sin(2 * M_PI * a);
  }
  return pool_format(&fixture.pool, "((x - %.17g)^2 + (y - %.17g)^2 + (z - %.17g)^2)", *x, y, z);
}

START_TEST(narrow_gaussians_are_integrated) {
  Body body = (Body)_i;
  uint64_t seed = 1 + (uint64_t)_i;
  for (int i = 0; i < 3; i++) {
    double x, width = 1e-2 / pow(100, i);
    const char *text = pool_format(&fixture.pool, "exp(-%s / %g^2)", random_centre(&seed, body, &x), width);
    assert_integral(body, false, text, 1e-3,
                    pow(sqrt(M_PI) * width, body == BALL ? 3 : 2) * (body == CYLINDER ? 2 * M_PI * x : 1));
  }
}
END_TEST

START_TEST(small_discs_and_balls_are_integrated) {
  Body body = (Body)_i;
  uint64_t seed = 20 + (uint64_t)_i;
  for (int i = 0; i < 3; i++) {
    double x, radius = 5e-2 / pow(300, i);
    const char *text = pool_format(&fixture.pool, "%s < %.17g^2", random_centre(&seed, body, &x), radius);
    assert_integral(body, false, text, body == BALL ? 1e-2 : 1e-3,
                    M_PI * radius * radius *
                        (body == BALL       ? 4 * radius / 3
                         : body == CYLINDER ? 2 * M_PI * x
                                            : 1));
  }
}
END_TEST

START_TEST(half_spaces_and_layers_are_integrated) {
  uint64_t seed = 40 + (uint64_t)_i;
  double angle = 2 * M_PI * test_random(&seed), d = 0.9 * test_random(&seed), h = 1 - d;
  const char *along = pool_format(&fixture.pool, "(%.17g * x + %.17g * y)", cos(angle), sin(angle));
  const char *cap = pool_format(&fixture.pool, "%s > %.17g", along, d);
  assert_integral(DISC, false, cap, 1e-4, acos(d) - d * sqrt(1 - d * d));
  assert_integral(DISC, true, cap, 1e-6, 2 * acos(d));
  assert_integral(BALL, false, cap, 3e-3, M_PI * h * h * (1 - h / 3));
  assert_integral(BALL, true, cap, 3e-3, 2 * M_PI * h);
  assert_integral(OCTAHEDRON, false, pool_format(&fixture.pool, "z > %.17g", d), 1e-9, 2 * h * h * h / 3);
  assert_integral(DISC, false, pool_format(&fixture.pool, "abs(%s - %.17g) < 1e-3", along, d), 1e-3,
                  4e-3 * sqrt(1 - d * d));
  assert_integral(SQUARE, false, pool_format(&fixture.pool, "x + y < %.17g", h), 1e-9, h * h / 2);
  assert_integral(CYLINDER, false, pool_format(&fixture.pool, "x + y < %.17g", h), 1e-9,
                  M_PI * h * h * h / 3);
}
END_TEST

/* In curved cells no division follows a flat seam exactly, and this layer takes more than there are. The
 * verdict counts a tenth of the doubt as error. */
START_TEST(a_search_that_is_cut_short_owns_up) {
  uint64_t seed = 40 + (uint64_t)_i;
  double angle = 2 * M_PI * test_random(&seed), d = 0.9 * test_random(&seed);
  const char *layer =
      pool_format(&fixture.pool, "abs(%.17g * x + %.17g * y - %.17g) < 1e-5", cos(angle), sin(angle), d);
  Integral found = integral_of(DISC, false, layer, 1e-3);
  ck_assert_double_eq_tol(found.value, 4e-5 * sqrt(1 - d * d), found.doubt / 10);
}
END_TEST

START_TEST(skins_and_odd_spots_are_integrated) {
  assert_integral(SQUARE, false, "exp(-y / 1e-6)", 1e-4, 1e-6);
  assert_integral(CYLINDER, false, "exp(-(x / 1e-3)^2 - y / 1e-5)", 1e-3, M_PI * 1e-11);
  assert_integral(DISC, false, "exp((hypot(x, y) - 1) / 1e-3)", 1e-3, 2 * M_PI * (1e-3 - 1e-6));
  assert_integral(SQUARE, true, "exp(-((x - 0.41) / 1e-5)^2) * (ny > 0.5)", 1e-4, sqrt(M_PI) * 1e-5);
  assert_integral(SQUARE, false, "max(1e-3 - hypot(x - 0.4, y - 0.55), 0) > 0", 1e-3, M_PI * 1e-6);
  assert_integral(SQUARE, false, "(x - 0.4)^8 + (y - 0.55)^8 < 1e-3^8", 1e-3,
                  4e-6 * pow(tgamma(1.125), 2) / tgamma(1.25));
}
END_TEST

START_TEST(dense_tables_are_integrated) {
  enum { ROWS = 400 };
  static char rows[ROWS * 48];
  uint64_t seed = 60;
  size_t size = 0;
  double expected = 0, last = 0;
  for (int row = 0; row <= ROWS; row++) {
    double value = row == 123 ? 500 : test_random(&seed);
    size += (size_t)sprintf(rows + size, "%.17g, %.17g\n", (double)row / ROWS, value);
    expected += row ? (last + value) / 2 / ROWS : 0;
    last = value;
  }
  fixture_write("dense.csv", rows, size);
  assert_integral(SQUARE, false, "table(\"dense.csv\", x)", 1e-3, expected);
  assert_integral(CYLINDER, false, "table(\"dense.csv\", y)", 1e-3, M_PI * expected);
  assert_integral(SQUARE, true, "table(\"dense.csv\", x) * (ny < -0.5)", 1e-4, expected);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = fixture_suite_create("subdivision", &tests);
  tcase_add_loop_test(tests, narrow_gaussians_are_integrated, SQUARE, BALL + 1);
  tcase_add_loop_test(tests, small_discs_and_balls_are_integrated, SQUARE, BALL + 1);
  tcase_add_loop_test(tests, half_spaces_and_layers_are_integrated, 0, 2);
  tcase_add_loop_test(tests, a_search_that_is_cut_short_owns_up, 0, 2);
  tcase_add_test(tests, skins_and_odd_spots_are_integrated);
  tcase_add_test(tests, dense_tables_are_integrated);
  return suite;
}
