/* The parts that ranks make of a mesh, held against the mesh that one process makes. */
#include <math.h>
#include <stdlib.h>

#include "base/limits.h"
#include "mesh/create.h"
#include "mesh/curves.h"
#include "mesh/fingerprint.h"
#include "mesh/part/halo_mesh.h"
#include "mesh/partition.h"
#include "method/well_posed.h"
#include "support/drafts.h"
#include "support/shapes.h"
#include "support/teams.h"
#include "support/test.h"

typedef struct {
  int size;
  Problem *problems[TEST_MOST_RANKS];
  Mesh *parts[TEST_MOST_RANKS];
  uint64_t fingerprint;
  bool ok;
  Error error;
} Parts;

static void make_part(Team *team, void *context) {
  Parts *all = context;
  Problem *problem = all->problems[team->rank];
  Mesh **part = &all->parts[team->rank];
  Error error;
  bool ok = mesh_create_part(problem, team, part, &error) &&
            (problem->time.transient || well_posed_check(problem, *part, &(bool){0}, &error));
  ok = team_agree(team, ok, &error);
  uint64_t fingerprint = ok ? mesh_fingerprint(*part, 0) : 0;
  if (team_leads(team))
    all->ok = ok, all->error = error, all->fingerprint = fingerprint;
}

static Parts make_parts(const char *settings, const char *shapes, int size, int most_shared) {
  Parts all = {.size = size};
  for (int rank = 0; rank < size; rank++)
    (all.problems[rank] = test_shapes(settings, shapes))->most_shared_cells = most_shared;
  test_team_run(size, make_part, &all);
  return all;
}

static void free_parts(Parts *all) {
  for (int rank = 0; rank < all->size; rank++) {
    mesh_free(all->parts[rank]);
    problem_free(all->problems[rank]);
  }
}

/* A face has a cell on each inner side on just one rank, by whatever number they know it. */
static void assert_faces_pair_up(const Parts *all) {
  int count = all->parts[0]->part->whole_face_count, *balance = calloc((size_t)count, sizeof *balance);
  bool paired = true;
  for (int rank = 0; rank < all->size; rank++) {
    const Mesh *part = all->parts[rank];
    for (int face = 0; face < part->face_count; face++)
      balance[part->part->face_to_whole[face]] +=
          (mesh_face_cell(part, face, 0) != MESH_NONE) +
          10 * (mesh_face_cell(part, face, 1) != MESH_NONE || mesh_face_is_outer(part, face));
  }
  for (int i = 0; i < count; i++)
    paired &= balance[i] == 0 || balance[i] == 11;
  free(balance);
  ck_assert(paired);
}

static void assert_even_parts(const Parts *all) {
  ck_assert_msg(all->ok, "%s", all->error.message);
  int total = 0, whole = mesh_whole_cell_count(all->parts[0]);
  for (int rank = 0; rank < all->size; rank++) {
    total += all->parts[rank]->cell_count;
    ck_assert_double_le(all->parts[rank]->cell_count, 1.25 * whole / all->size);
    ck_assert_msg(!all->parts[rank]->part->released_fingerprint, "a rank has held the whole mesh");
  }
  ck_assert_int_eq(total, whole);
  assert_faces_pair_up(all);
}

#define DISC "rectangle(-1, -1, 1, 1);circle(0.2, 0, 0.5)"
#define CUSPS "circle(0, 0, 1);circle(0.5, 0, 0.5);circle(-0.3, 0, 0.3)"
#define BALL "box(-1, -1, -1, 1, 1, 1);sphere(0.1, 0, 0, 0.8)"
#define SIDE "\n[boundary right]\nvalue = 1"

static const struct {
  const char *settings, *shapes;
  int ranks;
} ALIKE[] = {
    {"size = 0.02" SIDE, DISC, 2},
    {"size = 0.2\nrefine = 2\n[boundary rim]\non = all\nwhere = y > 0.3\nvalue = 1", CUSPS, 5},
    {"size = 0.15\nrefine = 2\ncells = quadrilaterals" SIDE, DISC, 2},
    {"size = 0.2\nrefine = 2\ncells = polygons" SIDE, DISC, 4},
    {"size = 0.05 + 0.2 * abs(x)\nrefine = 1" SIDE, DISC, 3},
    {"grid = 33, 21\nrefine = 1" SIDE,
     "polygon(0, 0, 33, 0, 33, 7, 12, 7, 12, 21, 0, 21);rectangle(3, 2, 20, 5)", 7},
    {"size = 0.01\nrefine = 3" SIDE, "interval(0, 2);interval(0.5, 0.7)", 3},
    {"size = 1\nrefine = 1" SIDE, BALL, 2},
};

START_TEST(the_parts_are_those_of_the_serial_mesh) {
  Parts all = make_parts(ALIKE[_i].settings, ALIKE[_i].shapes, ALIKE[_i].ranks, LIMIT_SHARED_CELLS);
  Problem *problem = test_shapes(ALIKE[_i].settings, ALIKE[_i].shapes);
  Mesh *whole;
  Error error;
  ASSERT_OK(mesh_create(problem, &whole, &error));
  assert_even_parts(&all);
  const Mesh *last = all.parts[all.size - 1];
  ck_assert(all.fingerprint == mesh_fingerprint(whole, 0));
  ck_assert(last->note_count == whole->note_count && last->is_adapted == whole->is_adapted);
  for (int axis = 0; axis < 3; axis++)
    ck_assert_double_le(
        fabs(last->lower[axis] - whole->lower[axis]) + fabs(last->upper[axis] - whole->upper[axis]), 1e-14);
  ck_assert_int_eq(all.problems[1]->interface_count, problem->interface_count);
  for (int i = 0; i < problem->interface_count; i++)
    ck_assert_mem_eq(all.problems[1]->interfaces[i].regions, problem->interfaces[i].regions, 2 * sizeof(int));
  mesh_free(whole);
  problem_free(problem);
  free_parts(&all);
}
END_TEST

/* The cells are those that the size calls for, and the measure that of the ball or the disc. */
static const struct {
  const char *settings, *shapes;
  int most_shared;
  double cells, measure, tolerance;
} COARSENED[] = {
    {"size = 0.13" SIDE, BALL, 4000, 8 / (0.21 * 0.13 * 0.13 * 0.13), 4 * M_PI / 3 * 0.512, 3e-5},
    {"size = 0.13" SIDE "\nwhere = y > 0", BALL, 4000, 8 / (0.21 * 0.13 * 0.13 * 0.13), 4 * M_PI / 3 * 0.512,
     1e-3},
    {"size = 0.02 + x^2 / 1e3" SIDE, DISC, 8000, 4 / (0.433 * 0.02 * 0.02), M_PI / 4, 1e-9},
};

START_TEST(a_large_mesh_is_made_coarser_and_says_so) {
  Parts all = make_parts(COARSENED[_i].settings, COARSENED[_i].shapes, 2, COARSENED[_i].most_shared);
  assert_even_parts(&all);
  double measure = 0;
  for (int rank = 0; rank < all.size; rank++)
    for (int cell = 0; cell < all.parts[rank]->cell_count; cell++)
      measure += all.parts[rank]->cell_to_region[cell] ? mesh_cell_measure(all.parts[rank], cell) : 0;
  ck_assert_double_eq_tol(measure / COARSENED[_i].measure, 1, COARSENED[_i].tolerance);
  ck_assert_double_eq_tol(mesh_whole_cell_count(all.parts[0]) / COARSENED[_i].cells, 1.2, 0.4);
  ck_assert(all.parts[0]->note_count == 1 && strstr(all.parts[0]->notes[0], "made coarser"));
  free_parts(&all);
}
END_TEST

/* Rank 1 has a vertex between the ranks moved by `context[0]`. `context[1]` gets whether the parts fit. */
static void fit_halves(Team *team, void *context) {
  double *values = context;
  MeshDraft draft = test_draft_square(2, true);
  Halo halo = {.team = team};
  Mesh *mesh;
  for (int cell = 0; cell < draft.cell_count; cell++)
    LIST_ADD(&halo.pool, halo.cells, (HaloCell){cell, cell % 2 == team->rank});
  draft.coordinates[3 * 4] += team->rank * values[0];
  bool fits = halo_build(&halo, &draft, &mesh, &(Error){0}) && halo_fits(&halo, mesh);
  if (team_leads(team))
    values[1] = fits;
  mesh_free(mesh);
  draft_free(&draft);
  pool_free(&halo.pool);
}

START_TEST(ranks_see_the_least_difference_between_them) {
  double values[2] = {_i * 1e-15};
  test_team_run(2, fit_halves, values);
  ck_assert_double_eq(values[1], !_i);
}
END_TEST

#define GRID "grid = 40, 20"

START_TEST(a_large_mesh_that_all_hold_is_noted) {
  Parts all = make_parts(GRID SIDE "\nwhere = y > 5", "rectangle(0, 0, 40, 20)", 2, 700);
  ck_assert(all.ok && all.parts[1]->note_count == 1);
  ck_assert(strstr(all.parts[1]->notes[0], "hold the whole mesh of 1600 cells"));
  free_parts(&all);
}
END_TEST

static const char *const REFUSED[][3] = {
    {GRID SIDE "\n[region held]\nshape = rectangle(4, 0, 40, 20)\nreaction = 0"
               "\n[region lone]\nshape = rectangle(0, 0, 3, 20)\nreaction = 0",
     "", "steady state in region 'lone'"},
    {GRID "\n[boundary b]\non = segment(20, 0, 20, 20)\nvalue = 1", "rectangle(0, 0, 40, 20)",
     "matches no boundary"},
    {GRID "\n[interface r1 r2]", "rectangle(0, 0, 40, 20);rectangle(0, 0, 5, 5);rectangle(6, 0, 9, 5)",
     "share no face"},
};

START_TEST(ranks_refuse_what_one_process_would) {
  Parts all = make_parts(REFUSED[_i][0], REFUSED[_i][1], 6, LIMIT_SHARED_CELLS);
  Error error = all.error;
  ASSERT_FAILS(all.ok, REFUSED[_i][2]);
  free_parts(&all);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("mesh_parts", &tests);
  tcase_add_loop_test(tests, the_parts_are_those_of_the_serial_mesh, 0, COUNT(ALIKE));
  tcase_add_loop_test(tests, a_large_mesh_is_made_coarser_and_says_so, 0, COUNT(COARSENED));
  tcase_add_loop_test(tests, ranks_see_the_least_difference_between_them, 0, 2);
  tcase_add_test(tests, a_large_mesh_that_all_hold_is_noted);
  tcase_add_loop_test(tests, ranks_refuse_what_one_process_would, 0, COUNT(REFUSED));
  return suite;
}
