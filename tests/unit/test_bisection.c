/* Local refinement keeps the body, its regions and its boundaries, and obeys size formulas. */
#include "mesh/create.h"
#include "mesh/curves.h"
#include "mesh/refine/seams.h"
#include "mesh/validate.h"
#include "support/drafts.h"
#include "support/problems.h"
#include "support/shapes.h"
#include "support/test.h"

enum { SQUARE, QUADRILATERALS, DISCS, QUADRILATERAL_RING, OCTAHEDRON, BALL, BODY_COUNT };

static Point face_middle(const Mesh *mesh, int face) {
  Point middle;
  double share = 1.0 / mesh->dimension;
  mesh_face_map(mesh, face, 1, (double[]){share, share}, middle.at, NULL);
  return middle;
}

/* The outer faces are dealt among three boundaries. */
static Mesh *first_mesh(int body) {
  MeshDraft draft = body <= QUADRILATERALS       ? test_draft_square(2, body == QUADRILATERALS)
                    : body <= QUADRILATERAL_RING ? test_draft_discs(0.6, 1, 8, body == QUADRILATERAL_RING)
                                                 : test_draft_ball(body == BALL, body == BALL ? 3 : 1);
  Mesh *mesh = test_mesh_build(&draft);
  for (int face = 0, count = 0; face < mesh->face_count; face++)
    if (mesh_face_is_outer(mesh, face))
      mesh->face_to_boundary[face] = count++ % 3;
  return mesh;
}

/* By the midpoint rule on a lattice, which is close enough to tell a face that has the wrong boundary. */
static double boundary_measure(const Mesh *mesh, int boundary) {
  enum { N = 12 };
  double sum = 0;
  for (int face = 0; face < mesh->face_count; face++)
    for (int i = 0; mesh->face_to_boundary[face] == boundary && i < N * N; i++) {
      double a = (i % N + 0.5) / N, b = mesh->dimension == 2 ? 0 : (floor((double)i / N) + 0.5) / N;
      Point position, normal;
      mesh_face_map(mesh, face, 1, (double[]){a * (1 - b), b}, position.at, normal.at);
      sum += point_length(normal) * (1 - b) / (N * N);
    }
  return sum;
}

/* Stretches are squared lengths in some metric. This one weighs a random direction 25 times the others. */
static void stretch_at_random(uint64_t *seed, const Bisection *bisection, Leaf *leaf) {
  int edge_count = simplex_edge_count(bisection->first->dimension);
  Point way = {{test_random(seed) - 0.5, test_random(seed) - 0.5, test_random(seed) - 0.5}};
  double largest = 0, wanted = 1.1 + 4 * test_random(seed);
  for (int edge = 0; edge < edge_count; edge++) {
    Point along = leaf_edge(bisection, leaf, edge);
    leaf->stretch[edge] = point_dot(along, along) + 24 * pow(point_dot(along, way) / point_length(way), 2);
    largest = fmax(largest, leaf->stretch[edge]);
  }
  for (int edge = 0; edge < edge_count; edge++)
    leaf->stretch[edge] *= wanted / largest;
}

/* Splits edges anywhere along them, and asks for finer cells in some leaves. */
static void refine_at_random(uint64_t *seed, Bisection *bisection, int rounds) {
  int edge_count = simplex_edge_count(bisection->first->dimension);
  for (int round = 0; round < rounds; round++) {
    Leaf *leaf = &bisection->leaves.items[(int)(test_random(seed) * bisection->leaves.count)];
    int edge = (int)(test_random(seed) * edge_count), before = bisection->leaves.count;
    if (round % 2) {
      stretch_at_random(seed, bisection, leaf);
      ck_assert(bisection_refine(bisection, 100000));
    } else {
      const int *ends = SIMPLEX_EDGES[edge];
      ck_assert(bisection_split(bisection, (EdgeSplit){leaf->corners[ends[0]], leaf->corners[ends[1]],
                                                       0.3 + 0.4 * test_random(seed)}));
    }
    ck_assert_int_gt(bisection->leaves.count, before);
  }
}

static Mesh *mesh_of_leaves(Bisection *bisection) {
  Error error = {0};
  Mesh *mesh;
  ASSERT_OK(
      bisection_mesh(bisection, &mesh, POOL_NEW(&bisection->pool, int, bisection->leaves.count), &error));
  test_mesh_check(mesh);
  return mesh;
}

static void assert_on_circles(const Mesh *mesh) {
  for (int face = 0; face < mesh->face_count; face++)
    if (mesh_face_region(mesh, face, 0) != mesh_face_region(mesh, face, 1))
      ck_assert_double_eq_tol(point_length(face_middle(mesh, face)), mesh_face_is_outer(mesh, face) ? 1 : 0.6,
                              1e-11);
}

START_TEST(random_bisection_keeps_the_body) {
  int body = _i % BODY_COUNT;
  uint64_t seed = (uint64_t)_i;
  Mesh *first = first_mesh(body);
  Bisection *bisection = bisection_create(first);
  refine_at_random(&seed, bisection, first->dimension == 2 ? 150 : 40);
  Mesh *mesh = mesh_of_leaves(bisection);
  Error error = {0};
  ASSERT_OK(mesh_validate(mesh, &(MeshDraft){.dimension = mesh->dimension}, &error));
  for (int region = 0; region < 2; region++)
    ck_assert_double_eq_tol(test_mesh_measure(mesh, region), test_mesh_measure(first, region), 1e-10);
  /* A hanging node would add outer faces. */
  for (int face = 0; face < mesh->face_count; face++)
    ck_assert(mesh_face_is_outer(mesh, face) == (mesh->face_to_boundary[face] >= 0));
  for (int boundary = 0; boundary < 3; boundary++)
    ck_assert_double_eq_tol(boundary_measure(mesh, boundary), boundary_measure(first, boundary),
                            body == BALL ? 2e-3 : 1e-9);
  if (body == DISCS || body == QUADRILATERAL_RING)
    assert_on_circles(mesh);
  mesh_free(mesh);
  bisection_free(bisection);
  mesh_free(first);
}
END_TEST

static bool load(Bisection *bisection, const Archive *saved, size_t size) {
  Archive archive = {.version = ARCHIVE_VERSION, .loading = true, .bytes = saved->bytes, .size = size};
  bisection_archive(bisection, &archive);
  return archive_complete(&archive);
}

START_TEST(an_archive_restores_the_leaves) {
  uint64_t seed = 30, again = seed;
  Mesh *first = first_mesh(_i);
  Bisection *bisection = bisection_create(first), *loaded = bisection_create(first);
  refine_at_random(&seed, bisection, 20);
  refine_at_random(&again, loaded, 3);
  Archive saved = ARCHIVE_EMPTY;
  bisection_archive(bisection, &saved);
  ck_assert(load(loaded, &saved, saved.size));
  again = seed;
  refine_at_random(&seed, bisection, 10);
  refine_at_random(&again, loaded, 10);
  ck_assert_int_eq(loaded->leaves.count, bisection->leaves.count);
  ck_assert_mem_eq(loaded->vertices.items, bisection->vertices.items,
                   (size_t)bisection->vertices.count * sizeof(Point));
  for (int i = 0; i < loaded->leaves.count; i++)
    ck_assert_mem_eq(loaded->leaves.items[i].corners, bisection->leaves.items[i].corners, 4 * sizeof(int));
  archive_free(&saved);
  bisection_free(loaded);
  bisection_free(bisection);
  mesh_free(first);
}
END_TEST

START_TEST(an_archive_of_other_splits_is_refused) {
  Mesh *first = first_mesh(SQUARE);
  Bisection *both[2] = {bisection_create(first), bisection_create(first)};
  const int *corners = both[0]->leaves.items[0].corners;
  EdgeSplit split = {corners[0], corners[1], 0.5};
  ck_assert(bisection_split(both[0], split) &&
            bisection_split(both[1], (EdgeSplit){split.from, split.to, 0.4}));
  Archive saved = ARCHIVE_EMPTY;
  bisection_archive(both[0], &saved);
  ck_assert(!load(both[1], &saved, saved.size));
  archive_free(&saved);
  bisection_free(both[0]);
  bisection_free(both[1]);
  mesh_free(first);
}
END_TEST

/* Damage to a fraction may leave another good one. The cells must then be sound. */
START_TEST(a_damaged_archive_is_refused_or_harmless) {
  uint64_t seed = 50;
  Mesh *first = first_mesh(_i ? OCTAHEDRON : SQUARE);
  Bisection *bisection = bisection_create(first);
  refine_at_random(&seed, bisection, 4);
  Archive saved = ARCHIVE_EMPTY;
  bisection_archive(bisection, &saved);
  int refused = 0;
  for (size_t place = 0; place < 120; place++) {
    Bisection *cut = bisection_create(first), *changed = bisection_create(first);
    ck_assert(!load(cut, &saved, place * saved.size / 120));
    unsigned char flip = (unsigned char)(1 << (int)(6 * test_random(&seed)));
    saved.bytes[place] ^= flip;
    if (load(changed, &saved, saved.size)) {
      Mesh *mesh = mesh_of_leaves(changed);
      ck_assert_double_eq_tol(test_mesh_measure(mesh, MESH_NONE), test_mesh_measure(first, MESH_NONE), 1e-12);
      mesh_free(mesh);
    } else {
      refused++;
    }
    saved.bytes[place] ^= flip;
    bisection_free(cut);
    bisection_free(changed);
  }
  ck_assert_int_gt(refused, 40);
  archive_free(&saved);
  bisection_free(bisection);
  mesh_free(first);
}
END_TEST

START_TEST(a_limit_stops_refinement) {
  Mesh *first = first_mesh(DISCS);
  Bisection *bisection = bisection_create(first);
  ck_assert(bisection_shrink_all(bisection, 1000, 500));
  ck_assert(bisection->leaves.count >= 500 && bisection->leaves.count < 550);
  bisection_free(bisection);
  mesh_free(first);
}
END_TEST

START_TEST(cells_are_fitted_to_a_flat_seam) {
  Problem *problem = test_problem_complete("[region a]\nshape = rectangle(0, 0, 1, 1)\nreaction = 1\n"
                                           "conductivity = if(x + 2 * y < 0.77, 1, 10)\n",
                                           NULL);
  Mesh *first = first_mesh(SQUARE);
  Bisection *bisection = bisection_create(first);
  ck_assert(bisection_fit_seams(bisection, problem, 1000));
  double below = 0;
  for (const Leaf *leaf = bisection->leaves.items; leaf < bisection->leaves.items + bisection->leaves.count;
       leaf++) {
    Point v[3] = {leaf_corner(bisection, leaf, 0), leaf_corner(bisection, leaf, 1),
                  leaf_corner(bisection, leaf, 2)};
    Point sum = point_add(point_add(v[0], 1, v[1]), 1, v[2]);
    below += sum.at[0] + 2 * sum.at[1] < 3 * 0.77 ? fabs(point_turn(v[0], v[1], v[2])) / 2 : 0;
  }
  ck_assert_double_eq_tol(below, 0.77 * 0.77 / 4, 1e-13);
  ck_assert_int_lt(bisection->leaves.count, 24);
  bisection_free(bisection);
  mesh_free(first);
  problem_free(problem);
}
END_TEST

/* The last number is the integral of size^-dimension, to about a tenth. */
static const struct {
  const char *setting, *shape;
  double measure, demand;
} SIZES[] = {
    {"size = 0.01 + 0.05 * x", "rectangle(0, 0, 1, 1)", 1, 1667},
    {"size = 1e-5 + 0.1 * hypot(x - 0.3, y)", "circle(0, 0, 1)", M_PI, 5100},
    {"size = if(hypot(x - 0.41, y - 0.27) < 1e-3, 1e-4, 0.05)", "rectangle(0, 0, 1, 1)", 1, 714},
    {"size = 0.1 + 0.2 * z", "box(0, 0, 0, 1, 1, 1)", 1, 222},
};

START_TEST(a_size_formula_is_obeyed) {
  Problem *problem = test_shapes(SIZES[_i].setting, SIZES[_i].shape);
  Error error = {0};
  Mesh *mesh;
  ASSERT_OK(mesh_create(problem, &mesh, &error));
  test_mesh_check(mesh);
  ck_assert_double_eq_tol(test_mesh_measure(mesh, MESH_NONE), SIZES[_i].measure, 1e-8);
  double worst = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    Point from = point_load(mesh_face_vertex(mesh, face, 0)),
          to = point_load(mesh_face_vertex(mesh, face, 1));
    double variables[VARIABLE_COUNT] = {from.at[0], from.at[1], from.at[2]};
    worst = fmax(worst, point_distance(from, to) / test_datum(&problem->mesh.varying_size, variables));
  }
  ck_assert_double_le(worst, 1.4 + 1e-9);
  double regular_cells = SIZES[_i].demand * (mesh->dimension == 2 ? 4 / sqrt(3) : 6 * sqrt(2));
  ck_assert_msg(mesh->cell_count > regular_cells / 2 && mesh->cell_count < 4 * regular_cells,
                "%d cells for %g", mesh->cell_count, regular_cells);
  mesh_free(mesh);
  problem_free(problem);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("bisection", &tests);
  tcase_set_timeout(tests, 60);
  tcase_add_loop_test(tests, random_bisection_keeps_the_body, 0, 2 * BODY_COUNT);
  tcase_add_loop_test(tests, an_archive_restores_the_leaves, 0, BODY_COUNT);
  tcase_add_test(tests, an_archive_of_other_splits_is_refused);
  tcase_add_loop_test(tests, a_damaged_archive_is_refused_or_harmless, 0, 2);
  tcase_add_test(tests, a_limit_stops_refinement);
  tcase_add_test(tests, cells_are_fitted_to_a_flat_seam);
  tcase_add_loop_test(tests, a_size_formula_is_obeyed, 0, COUNT(SIZES));
  return suite;
}
