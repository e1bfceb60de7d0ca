#include <dlfcn.h>
#include <locale.h>
#include <omp.h>
#include <signal.h>
#include <sys/resource.h>

#include "mesh/create.h"
#include "mesh/generate.h"
#include "mesh/gmsh.h"
#include "mesh/locate.h"
#include "support/drafts.h"
#include "support/shapes.h"
#include "support/solve.h"
#include "support/test.h"

#define SQUARE "rectangle(-1, -1, 1, 1);"

static const char *const KINDS[] = {"", "refine = 1", "cells = quadrilaterals"};

/* The area is that of the last region. */
static const struct {
  const char *shapes;
  double area;
} AREAS[] = {
    {SQUARE "ellipse(0, 0, 0.5, 0.25)", M_PI / 8},
    {"circle(0, 0, 1); rectangle(-1, -1, 1, 1) - circle(0, 0, 1)", 4 - M_PI},
    {"circle(0.2, 0, 0.8); circle(0, 0, 1) - circle(0.2, 0, 0.8)", 0.36 * M_PI},
    {"circle(0, 0, 1) & circle(1, 0, 1)", 2 * M_PI / 3 - 0.86602540378443865},
    {"circle(0, 0, 3) - circle(0, 0, 2) + circle(0, 0, 1) - circle(0, 0, 0.5) + circle(5, 0, 1)",
     6.75 * M_PI},
    {"circle(0, 0, 0.99); circle(0, 0, 1) - circle(0, 0, 0.99)", 0.0199 * M_PI},
    {"rectangle(0, 0, 500, 1.5) + rectangle(0, 0, 1.5, 36.5) + rectangle(0, 35, 15, 36.5)", 822.75},
    {"polygon(0, 0, 0, 2, 1, 1, 2, 2, 2, 0)", 3},
    {SQUARE "polar(0, 0, 1/2 + sin(5*s) / 7)", (0.25 + 1.0 / 98) * M_PI},
    {"rectangle(-5, -5, 5, 5); polar(0, 0, 3 - cos(4*s))", 9.5 * M_PI},
    {SQUARE "polar(-0.3, 0, 0.5 * (1 + cos(s)))", 0.375 * M_PI},
    {"curve(sin(s)^3, cos(s)^3)", 0.375 * M_PI},
    {"curve(0.6*cos(s) - 0.3*cos(3*s), 1.5 + 0.7*sin(s) - 0.07*sin(3*s) + 0.2*sin(7*s))", 0.483 * M_PI},
    {"polar(0, 0, if(abs(s - 2) < 0.5, 2, 1))", M_PI + 1.5},
    {"polar(0, 0, 1 / max(abs(cos(s)), abs(sin(s))))", 4},
    {"rectangle(-1, -1, 3, 1); above(if(x > 0, 2*x + x^2, 2*x))", 0.75 + 1.88561808316412673 - 2.0 / 3},
    {"rectangle(-1, -1, 3, 1); above(if(x > 0, 2*x, -x/2))", 1},
    {SQUARE "below(sqrt(max(0, 0.25 - x^2)))", 2 + M_PI / 8},
    {SQUARE "above(abs(x)^1.5)", 1.2},
    {SQUARE "above(0) & below(x^2)", 2.0 / 3},
    {"rectangle(-0.3, 0, 0.3, 1) & below(sqrt(0.09 - x^2))", 0.045 * M_PI},
    {"rectangle(0, 0, 2e-6, 2e-6); circle(1e-6, 1e-6, 1e-6)", 1e-12 * M_PI},
    {"rectangle(0, 0, 2e3, 2e3); polar(1e3, 1e3, 1e3)", 1e6 * M_PI},
    {"rectangle(300, 300, 302, 302); circle(301, 301, 1)", M_PI},
};

START_TEST(areas_are_exact) {
  for (int i = 0; i < COUNT(AREAS); i++) {
    Mesh *mesh = test_shapes_mesh(KINDS[_i], AREAS[i].shapes);
    double area = test_mesh_measure(mesh, mesh->cell_to_region[mesh->cell_count - 1]);
    ck_assert_msg(fabs(area / AREAS[i].area - 1) < 1e-12, "%s: %.16g, not %.16g", AREAS[i].shapes, area,
                  AREAS[i].area);
    mesh_free(mesh);
  }
}
END_TEST

static const char *const CELL_KINDS[] = {"triangles", "quadrilaterals", "polygons"};

START_TEST(cusps_survive_refinement) {
  static const struct {
    const char *shapes;
    double area;
  } CUSPS[] = {
      {"circle(0, 0, 1); circle(0.1, 0, 0.9)", 0.81 * M_PI},
      {"circle(0, 0, 1) - circle(0.012, 0.016, 0.98)", 0.0396 * M_PI},
      {SQUARE "above(0) & below(x^3)", 0.25},
      {SQUARE "above(0) & below(x^4)", 0.4},
      {"rectangle(-1, -1, 1, 1) - (above(0) & below(x^3))", 3.75},
  };
  char settings[80];
  snprintf(settings, sizeof settings, "size = 0.4\nrefine = 2\ncells = %s", CELL_KINDS[_i]);
  for (int i = 0; i < COUNT(CUSPS); i++) {
    Mesh *mesh = test_shapes_mesh(settings, CUSPS[i].shapes);
    double area = 0; /* a folded cell would count some twice */
    for (int cell = 0; cell < mesh->cell_count; cell++)
      if (mesh->cell_to_region[cell] == mesh->cell_to_region[mesh->cell_count - 1])
        area += fabs(mesh_cell_measure(mesh, cell));
    ck_assert_double_eq_tol(area, CUSPS[i].area, 1e-11);
    mesh_free(mesh);
  }
}
END_TEST

/* The curves differ by round-off over part of the cell in the tip, and must not be thought to cross there. */
START_TEST(a_circle_of_curvature_is_meshed) {
  Problem *problem = test_shapes("size = 0.4\nrefine = 2", "ellipse(0, 0, 0.8, 0.4); circle(0.6, 0, 0.2)");
  Error error;
  Mesh *mesh;
  ck_assert_msg(mesh_create(problem, &mesh, &error), "%s", error.message);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 0), 0.28 * M_PI, 1e-12);
  mesh_free(mesh);
  problem_free(problem);
}
END_TEST

START_TEST(a_bump_fades_into_its_base) {
  static const int SHARPNESS[] = {20, 25, 50, 400};
  char shapes[80];
  snprintf(shapes, sizeof shapes, SQUARE "above(0) & below(0.3 * exp(-%d * x^2))", SHARPNESS[_i]);
  Mesh *mesh = test_shapes_mesh("refine = 1", shapes);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 1), 0.3 * sqrt(M_PI / SHARPNESS[_i]), 1e-8);
  mesh_free(mesh);
}
END_TEST

START_TEST(touching_circles_keep_the_order) {
  static const char SCENARIO[] = "[mesh]\nsize = 0.4\n[method]\ndegree = 3\n"
                                 "[region *]\nconductivity = 1\nexact = exp(x) * sin(2*y)\n"
                                 "[region plate]\nshape = rectangle(-1, -1, 1, 1)\n"
                                 "[region disc]\nshape = circle(0, 0, 1)\nconductivity = 5\n"
                                 "[region core]\nshape = circle(0.1, 0, 0.9)\n";
  char cells[40];
  snprintf(cells, sizeof cells, "mesh.cells=%s", CELL_KINDS[_i]);
  Simulation *coarse = test_solve(SCENARIO, SET(cells));
  Simulation *fine = test_solve(SCENARIO, SET(cells, "mesh.refine=1"));
  ck_assert_double_gt(test_order(coarse, fine, "errors.l2"), 3.8);
  ck_assert_double_gt(test_order(coarse, fine, "errors.h1"), 2.8);
  simulation_free(coarse);
  simulation_free(fine);
}
END_TEST

static int count_misplaced_points(const Problem *problem, const Mesh *mesh, uint64_t *state) {
  Pool pool = {0};
  const MeshLocator *locator = mesh_locator_create(&pool, mesh);
  int wrong = 0;
  for (int i = 0; i < 1000; i++) {
    double point[3] = {3 * test_random(state) - 1.5, 3 * test_random(state) - 1.5, 0};
    int region = test_shapes_region(problem, point), cell;
    wrong += mesh_locate(locator, point, region, 1, &cell) != (region != MESH_NONE);
  }
  pool_free(&pool);
  return wrong;
}

START_TEST(random_shapes_get_their_regions) {
  uint64_t state = 5 + (uint64_t)_i;
  int meshed = 0;
  for (int trial = 0; trial < 16; trial++) {
    char shapes[2048];
    test_shapes_random(&state, trial % 4, shapes);
    Problem *problem = test_shapes(KINDS[_i], shapes);
    Error error;
    Mesh *mesh;
    if (mesh_create(problem, &mesh, &error)) {
      test_mesh_check(mesh);
      ck_assert_msg(!count_misplaced_points(problem, mesh, &state), "%s", shapes);
      meshed++;
    } else {
      ck_assert_msg(strstr(error.message, "covered") || strstr(error.message, "is empty"), "%s: %s", shapes,
                    error.message);
    }
    mesh_free(mesh);
    problem_free(problem);
  }
  ck_assert_int_ge(meshed, 12);
}
END_TEST

/* The corner at which a cell's face starts, going anticlockwise. */
static Point cell_corner(const Mesh *mesh, int cell, int index) {
  int face = mesh_cell_faces(mesh, cell)[index % mesh_cell_face_count(mesh, cell)];
  return point_load(mesh_face_vertex(mesh, face, mesh_side(mesh, face, cell)));
}

static bool cell_is_convex_and_star_shaped(const Mesh *mesh, int cell) {
  int count = mesh_cell_face_count(mesh, cell);
  Point centre = {{0}};
  for (int i = 0; i < count; i++)
    centre = point_add(centre, 1.0 / count, cell_corner(mesh, cell, i));
  bool sound = true;
  for (int i = 0; i < count; i++) {
    sound &= point_turn(cell_corner(mesh, cell, i), cell_corner(mesh, cell, i + 1),
                        cell_corner(mesh, cell, i + 2)) > 0;
    int face = mesh_cell_faces(mesh, cell)[i];
    for (int step = 0; step <= 4; step++) {
      Point position, normal;
      mesh_face_map(mesh, face, 1, (double[]){step / 4.0}, position.at, normal.at);
      sound &= (point_dot(point_minus(position, centre), normal) > 0) == !mesh_side(mesh, face, cell);
    }
  }
  return sound;
}

START_TEST(cells_are_star_shaped) {
  static const char *const SHAPES[] = {SQUARE "polar(0, 0, 0.5 + 0.2 * sin(5*s))",
                                       SQUARE "circle(0.1, 0.49, 0.5)",
                                       "circle(0, 0, 1); circle(0.8, 0, 0.5); above(0.3 * sin(5*x))"};
  for (int i = 0; i < COUNT(SHAPES); i++) {
    Mesh *mesh = test_shapes_mesh(KINDS[_i], SHAPES[i]);
    int unsound = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
      unsound +=
          mesh_cell_face_count(mesh, cell) != 3 + (_i == 2) || !cell_is_convex_and_star_shaped(mesh, cell);
    ck_assert_msg(!unsound, "%d cells of %s", unsound, SHAPES[i]);
    mesh_free(mesh);
  }
}
END_TEST

static double face_length(const Mesh *mesh, int face) {
  return point_distance(point_load(mesh_face_vertex(mesh, face, 0)),
                        point_load(mesh_face_vertex(mesh, face, 1)));
}

static void assert_cell_count(const char *settings, const char *shapes, int least, int most) {
  Mesh *mesh = test_shapes_mesh(settings, shapes);
  ck_assert_int_ge(mesh->cell_count, least);
  ck_assert_int_le(mesh->cell_count, most);
  mesh_free(mesh);
}

START_TEST(counts_follow_the_size) {
  assert_cell_count("size = 0.16", SQUARE "circle(0, 0, 0.5)", 370, 440);
  assert_cell_count("size = 0.1\ncells = quadrilaterals", SQUARE, 350, 700);
  assert_cell_count("", "circle(0, 0, 1e-6)", 250, 450);
  assert_cell_count("", "rectangle(1e3, 0, 2e3, 100)", 250, 450);
  assert_cell_count("size = 1e300", "polygon(0, 0, 1, 0, 0, 1)", 1, 4);
}
END_TEST

static int count_refinements(const char *settings, const char *shapes) {
  Problem *problem = test_shapes(settings, shapes);
  MeshDraft draft = {0};
  DraftSequel sequel;
  Error error;
  ck_assert_msg(mesh_generate(problem, &draft, &sequel, &error), "%s", error.message);
  draft_free(&draft);
  pool_free(&sequel.pool);
  problem_free(problem);
  return sequel.refinements;
}

START_TEST(large_meshes_are_refined_from_coarse_ones) {
  ck_assert_int_eq(count_refinements("size = 0.005", SQUARE "circle(0, 0, 0.5)"), 3);
  ck_assert_int_eq(count_refinements("size = 0.008\ncells = quadrilaterals\nrefine = 1", SQUARE), 2);
  ck_assert_int_eq(count_refinements("size = 0.02", SQUARE "polar(0, 0, 0.5 + 0.02 * sin(60*s))"), 0);
  Mesh *mesh = test_shapes_mesh("size = 0.02", SQUARE "circle(0, 0, 0.5)");
  ck_assert_double_eq_tol(mesh->cell_count, 4 / (0.433 * 0.02 * 0.02), 1500);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 1), M_PI / 4, 1e-12);
  mesh_free(mesh);
}
END_TEST

START_TEST(sizes_grade_from_a_fine_region) {
  Mesh *mesh = test_shapes_mesh("size = 0.3", SQUARE "circle(0, 0, 0.2)\nsize = 0.02");
  double longest = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    double distance = fmax(0, point_length(point_load(mesh_face_vertex(mesh, face, 0))) - 0.2);
    double ratio = face_length(mesh, face) / fmin(0.3, 0.02 + 0.3 * distance);
    ck_assert_msg(ratio > 0.4 && ratio < 2, "%g of the wanted size, %g from the region", ratio, distance);
    longest = fmax(longest, face_length(mesh, face));
  }
  ck_assert_double_gt(longest, 0.2);
  mesh_free(mesh);
}
END_TEST

START_TEST(grids_need_no_gmsh) {
  Mesh *mesh = test_shapes_mesh("grid = 6, 4",
                                "rectangle(0, 0, 3, 1) + rectangle(0, 0, 1, 2); polygon(0, 0, 1, 0, 1, 1)");
  ck_assert_int_eq(mesh->cell_count, 32);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, 1), 0.5, 1e-14);
  for (int face = 0; face < mesh->face_count; face++) {
    const double *a = mesh_face_vertex(mesh, face, 0), *b = mesh_face_vertex(mesh, face, 1);
    ck_assert_double_ge((b[0] - a[0]) * (b[1] - a[1]), 0);
  }
  mesh_free(mesh);
  ck_assert_ptr_null(dlopen("libgmsh.so", RTLD_LAZY | RTLD_NOLOAD));
}
END_TEST

START_TEST(mib_takes_the_region_at_the_centroid) {
  const char *settings = "grid = 9, 7\n[method]\nname = mib", *shapes = SQUARE "circle(0.1, 0, 0.6)";
  Mesh *mesh = test_shapes_mesh(settings, shapes);
  ck_assert_int_eq(mesh->cell_count, 2 * 9 * 7);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    Point offset = {{-0.1}};
    for (int i = 0; i < 3; i++)
      offset = point_add(offset, 1.0 / 3, cell_corner(mesh, cell, i));
    ck_assert_int_eq(mesh->cell_to_region[cell], point_length(offset) < 0.6);
  }
  mesh_free(mesh);
}
END_TEST

static const char *const REFUSALS[][3] = {
    {"size = 1e-6", SQUARE, "test.ini:2: the mesh would have about 9.2e+12 cells"},
    {"size = 1e-300", SQUARE, "check the size and its units"},
    {"size = 0.1", SQUARE "circle(0, 0, 0.5)\nsize = 1e-6", "test.ini:7: the mesh would have"},
    {"size = 0.1\nrefine = 11", SQUARE, "test.ini:3: the mesh would have"},
    {"grid = 4900, 4900\n[method]\ndegree = 8", SQUARE, "use a coarser grid"},
    {"grid = 4, 4", SQUARE "circle(0, 0, 0.5)",
     "test.ini:2: the interface between regions 'r1' and 'r0' cuts"},
    {"grid = 4, 4", SQUARE "polygon(0, 0, 1, 0, 0, 1)", "cuts cells of the grid"},
    {"grid = 4, 4", SQUARE "above(0.1)", "cuts cells of the grid"},
    {"grid = 4, 4\n[boundary b]\non = segment(-1, 0.1, -1, 1)\nflux = 1", SQUARE, "test.ini:4: a segment of"},
    {"grid = 4, 4", "circle(0, 0, 1)", "the boundary of [region r0] cuts"},
    {"", "rectangle(0, 0, 0.333333, 1); rectangle(1/3, 0, 1, 1)",
     "test.ini:4: the shape of [region r0] leaves a slit"},
    {"", "circle(0, 0, 1); circle(1e-5, 0, 0.99999)", "runs too close"},
    {"", SQUARE "ellipse(0, 0, 0.9, 1e-5)", "bends too sharply"},
};

START_TEST(refuses_what_cannot_be_meshed) {
  test_shapes_refused(REFUSALS[_i][0], REFUSALS[_i][1], REFUSALS[_i][2]);
}
END_TEST

static void ignore_signal(int number) {
  (void)number;
}

START_TEST(leaves_the_process_as_it_was) {
  struct rlimit before, after;
  getrlimit(RLIMIT_STACK, &before);
  omp_set_num_threads(3);
  signal(SIGINT, ignore_signal);
  mesh_free(test_shapes_mesh("", SQUARE));
  getrlimit(RLIMIT_STACK, &after);
  ck_assert(after.rlim_cur == before.rlim_cur);
  ck_assert_int_eq(omp_get_max_threads(), 3);
  ck_assert_str_eq(setlocale(LC_ALL, NULL), "C");
  ck_assert(signal(SIGINT, SIG_DFL) == ignore_signal);
}
END_TEST

static bool join_missing_points(Gmsh *gmsh, void *context, Error *error) {
  (void)context;
  GMSH(gmsh, ModelGeoAddLine, 7, 8, 1);
  return gmsh_check(gmsh, NO_ORIGIN, error);
}

START_TEST(a_failed_session_does_not_spoil_the_next) {
  Error error;
  ASSERT_FAILS(gmsh_run(join_missing_points, NULL, &error), "Gmsh could not mesh");
  assert_cell_count("", SQUARE, 250, 450);
}
END_TEST

START_TEST(threads_get_the_same_mesh) {
  Problem *problems[4];
  int counts[4] = {0};
  for (int i = 0; i < 4; i++)
    problems[i] = test_shapes("", SQUARE "circle(0, 0, 0.5)");
#pragma omp parallel for num_threads(4)
  for (int i = 0; i < 4; i++) {
    Error error;
    Mesh *mesh;
    counts[i] = mesh_create(problems[i], &mesh, &error) ? mesh->cell_count : 0;
    mesh_free(mesh);
    problem_free(problems[i]);
  }
  for (int i = 0; i < 4; i++)
    ck_assert(counts[i] > 0 && counts[i] == counts[0]);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("generate", &tests);
  tcase_set_timeout(tests, 120);
  tcase_add_test(tests, grids_need_no_gmsh);
  tcase_add_test(tests, mib_takes_the_region_at_the_centroid);
  tcase_add_loop_test(tests, areas_are_exact, 0, COUNT(KINDS));
  tcase_add_loop_test(tests, random_shapes_get_their_regions, 0, COUNT(KINDS));
  tcase_add_loop_test(tests, cells_are_star_shaped, 0, COUNT(KINDS));
  tcase_add_loop_test(tests, cusps_survive_refinement, 0, COUNT(CELL_KINDS));
  tcase_add_test(tests, a_circle_of_curvature_is_meshed);
  tcase_add_loop_test(tests, a_bump_fades_into_its_base, 0, 4);
  tcase_add_loop_test(tests, touching_circles_keep_the_order, 0, COUNT(CELL_KINDS));
  tcase_add_test(tests, large_meshes_are_refined_from_coarse_ones);
  tcase_add_test(tests, counts_follow_the_size);
  tcase_add_test(tests, sizes_grade_from_a_fine_region);
  tcase_add_loop_test(tests, refuses_what_cannot_be_meshed, 0, COUNT(REFUSALS));
  tcase_add_test(tests, leaves_the_process_as_it_was);
  tcase_add_test(tests, a_failed_session_does_not_spoil_the_next);
  tcase_add_test(tests, threads_get_the_same_mesh);
  return suite;
}
