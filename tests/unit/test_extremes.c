/* Extremes and peaks, against closed forms and dense sampling. */
#include <math.h>

#include "support/solve.h"
#include "support/test.h"

/* The capacity is so large that u keeps its initial values. */
#define FROZEN "conductivity = 1\ncapacity = 1e30\n[time]\nend = 1\nsteps = 2\n[parameters]\nw = 0\n"

static const char SQUARE[] = "[mesh]\nsize = 0.7\n[region a]\nshape = rectangle(-1, -1, 1, 1)\n" FROZEN;
static const char DISC[] = "[mesh]\nsize = 0.7\n[region a]\nshape = circle(0, 0, 1)\n" FROZEN;
static const char BOX[] = "[mesh]\nsize = 1.5\n[region a]\nshape = box(-1, -1, -1, 1, 1, 1)\n" FROZEN;
static const char BALL[] = "[mesh]\nsize = 1\n[region a]\nshape = sphere(0, 0, 0, 1)\n" FROZEN;

static const struct {
  const char *text, *degree, *other;
} SPACES[] = {
    {SQUARE, "method.degree=2", NULL},
    {SQUARE, "method.degree=3", "mesh.cells=quadrilaterals"},
    {SQUARE, "method.degree=4", "mesh.cells=polygons"},
    {SQUARE, "method.degree=8", NULL},
    {SQUARE, "method.degree=3", "method.name=wg-rt"},
    {DISC, "method.degree=2", NULL},
    {DISC, "method.degree=5", "mesh.cells=polygons"},
    {BOX, "method.degree=2", NULL},
    {BOX, "method.degree=3", NULL},
    {BALL, "method.degree=3", NULL},
};

static double peak_coordinate(Simulation *simulation, size_t axis) {
  json_t *results = results_create(simulation, false, &(Error){0});
  const json_t *list = results_find(results, "regions.a.peak_at");
  ck_assert_uint_eq(json_array_size(list), (size_t)simulation->mesh->dimension);
  double coordinate = json_number_value(json_array_get(list, axis));
  json_decref(results);
  return coordinate;
}

START_TEST(a_summit_between_the_samples_is_found) {
  bool solid = SPACES[_i].text == BOX || SPACES[_i].text == BALL;
  Simulation *simulation = test_solve(
      SPACES[_i].text, SET("region.a.initial=5 - (x - 0.123)^2 - 3 * (y + 0.217)^2 - (x - 0.123) * w - w^2",
                           solid ? "parameters.w=z" : "parameters.w=0", SPACES[_i].degree, SPACES[_i].other));
  double tolerance = SPACES[_i].text == BALL ? 1e-4 : 1e-11; /* the ball's summit is in a curved cell */
  ck_assert_double_eq_tol(test_result(simulation, "maximum"), 5, tolerance);
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.peak"), 5, tolerance);
  ck_assert_double_eq_tol(peak_coordinate(simulation, 0), 0.123, sqrt(tolerance));
  ck_assert_double_eq_tol(peak_coordinate(simulation, 1), -0.217, sqrt(tolerance));
  simulation_free(simulation);
}
END_TEST

START_TEST(extremes_on_a_curved_boundary_are_found) {
  Simulation *simulation =
      test_solve(DISC, SET("region.a.initial=3 * x + 4 * y", _i ? "method.degree=7" : "method.degree=1"));
  ck_assert_double_eq_tol(test_result(simulation, "maximum"), 5, 1e-7);
  ck_assert_double_eq_tol(test_result(simulation, "minimum"), -5, 1e-7);
  ck_assert_double_eq_tol(peak_coordinate(simulation, 0), 0.6, 1e-5);
  simulation_free(simulation);
}
END_TEST

/* Cells of 1e-9 by 1e-13, a hundred thousand of their heights from the origin. */
START_TEST(the_search_works_in_tiny_thin_cells) {
  const char *sliver = "[mesh]\ngrid = 3, 3\n[region a]\nshape = rectangle(0, 1e-8, 3e-9, 1e-8 + 3e-13)\n"
                       "initial = 1 - (x / 1e-9 - 1.3)^2 - ((y - 1e-8) / 1e-13 - 1.7)^2\n"
                       "conductivity = 1\ncapacity = 1e60\n[time]\nend = 1\nsteps = 1\n";
  ck_assert_double_eq_tol(test_solve_for(sliver, NULL, "maximum"), 1, 1e-9);
}
END_TEST

static double value_in_cell(const Space *space, const double *values, int cell, const double point[3]) {
  double basis[BASIS_MAX_SIZE];
  space_basis_at(space, cell, 1, point, basis);
  return dense_dot((size_t)space->size, basis, values + times(cell, space->size));
}

/* At random points of the lines from a cell's first quadrature point to its faces; these cells are convex. */
static Interval sample_densely(const Space *space, const double *values, int cell, uint64_t *seed) {
  const Mesh *mesh = space->mesh;
  const Cell *own = &space->cells[cell];
  double inner[3];
  dense_copy(3, own->frame.origin, inner);
  for (int b = 0; b < space->dimension; b++)
    dense_axpy(3, own->table->rule.points[b * own->table->rule.count], own->frame.axes[b], inner);
  Interval range = NO_INTERVAL;
  for (int i = 0; i < 1500; i++) {
    double along = test_random(seed), reference[2] = {along, (1 - along) * test_random(seed)}, point[3];
    double inwards = fmax(0, 1.3 * test_random(seed) - 0.3);
    mesh_face_map(mesh, mesh_cell_faces(mesh, cell)[i % mesh_cell_face_count(mesh, cell)], 1, reference,
                  point, NULL);
    for (int a = 0; a < 3; a++)
      point[a] += inwards * (inner[a] - point[a]);
    range = interval_include(range, value_in_cell(space, values, cell, point));
  }
  return range;
}

/* The field is random in one cell at a time, so that each kind of cell holds the extremes. */
START_TEST(no_point_of_a_random_field_passes_its_extremes) {
  Simulation *simulation = test_solve(SPACES[_i].text, SET(SPACES[_i].degree, SPACES[_i].other));
  const Space *space = simulation->solution.space;
  Tracker *tracker = &simulation->tracker;
  double *values = POOL_NEW(&simulation->pool, double, times(space->mesh->cell_count, space->size));
  double slack = SPACES[_i].text == DISC || SPACES[_i].text == BALL ? 2e-3 : 1e-12;
  uint64_t seed = (uint64_t)_i;
  for (int trial = 0; trial < 30; trial++) {
    int cell = (int)(test_random(&seed) * space->mesh->cell_count);
    for (int j = 1; j < space->size; j++)
      values[cell * space->size + j] = (test_random(&seed) - 0.5) / j;
    tracker_update(tracker, values, (Moment){.is_last = true});
    Interval sampled = sample_densely(space, values, cell, &seed);
    ck_assert_double_le(interval_excess(sampled, tracker->range), slack * interval_width(sampled));
    for (Sense sense = 0; sense < SENSE_COUNT; sense++) {
      const Extreme *found = &tracker->extremes.found[0][sense];
      int cells[64], count = 0;
      ck_assert_int_eq(found->cell, cell);
      ck_assert_double_eq_tol(value_in_cell(space, values, cell, found->at), found->value, 1e-10);
      ck_assert(simulation_prepare_locator(simulation, &(Error){0}));
      for (int i = mesh_locate(simulation->locator, found->at, MESH_NONE, COUNT(cells), cells); i-- > 0;)
        count += cells[i] == cell;
      ck_assert(count == 1 || slack > 1e-12);
    }
    dense_zero((size_t)space->size, values + cell * space->size);
  }
  simulation_free(simulation);
}
END_TEST

/* u = 4 t (1 - t) - |x - c(t)|^2 is in the space at every step, and its summit moves through many cells. */
static const char MOVING[] =
    "[mesh]\nsize = 0.2\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
    "exact = 4 * t * (1 - t) - (x - 0.11 - 0.7 * t)^2 - (y - 0.37)^2\n"
    "[time]\nend = 1\nsteps = 50\nstartup = plain\n[probe p]\nat = 0.46, 0.37\n";

START_TEST(every_step_has_its_maximum_and_the_peak_its_place_and_time) {
  Error error;
  Simulation *simulation;
  const char *steps = _i ? "time.steps=2000" : "time.steps=50";
  ASSERT_OK(simulation_load(&(ScenarioSource){"moving.ini", MOVING, strlen(MOVING), &steps, 1}, 1,
                            &simulation, &error));
  ASSERT_OK(simulation_start(simulation, &error));
  while (!simulation_finished(simulation)) {
    ASSERT_OK(simulation_advance(simulation, &error));
    ck_assert_double_eq_tol(simulation->tracker.range.high, 4 * simulation->time * (1 - simulation->time),
                            1e-6);
    ck_assert_double_ge(simulation->tracker.range.high, simulation->probes.values[0]);
  }
  ck_assert_double_ge(test_result(simulation, "regions.a.peak"), test_result(simulation, "probes.p.maximum"));
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.peak_time"), 0.5, 1e-12);
  ck_assert_double_eq_tol(peak_coordinate(simulation, 0), 0.46, 1e-6);
  ck_assert_double_eq_tol(peak_coordinate(simulation, 1), 0.37, 1e-6);
  simulation_free(simulation);
}
END_TEST

/* The crest at x = 0.43 lies between the samples of some twenty cells, and is highest at y = 0.61. */
START_TEST(a_ridge_of_cells_that_tie_keeps_its_height) {
  const char *ridge = "[mesh]\ngrid = 4, 12\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
                      "exact = t / 100 - (x - 0.43)^2 - 1e-3 * (y - 0.61)^2\n[time]\nend = 1\nsteps = 100\n";
  Error error;
  Simulation *simulation;
  ASSERT_OK(
      simulation_load(&(ScenarioSource){"ridge.ini", ridge, strlen(ridge), NULL, 0}, 1, &simulation, &error));
  ASSERT_OK(simulation_start(simulation, &error));
  while (!simulation_finished(simulation)) {
    ASSERT_OK(simulation_advance(simulation, &error));
    ck_assert_double_eq_tol(simulation->tracker.range.high, simulation->time / 100, 1e-11);
  }
  simulation_free(simulation);
}
END_TEST

START_TEST(a_steady_problem_gives_the_place_of_its_maximum) {
  const char *slab = "[mesh]\ngrid = 3, 2\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
                     "source = 2\n[boundary left]\nvalue = 0\n[boundary right]\nvalue = 0.1\n";
  Simulation *simulation = test_solve(slab, NULL); /* u = x (1.1 - x) */
  ck_assert_double_eq_tol(test_result(simulation, "maximum"), 0.55 * 0.55, 1e-12);
  ck_assert_double_eq_tol(peak_coordinate(simulation, 0), 0.55, 1e-6);
  simulation_free(simulation);
}
END_TEST

static const char HOT_DISC[] =
    "[mesh]\nsize = 0.2\n[region a]\nshape = rectangle(-1, -1, 1, 1)\nconductivity = 1\n"
    "initial = 100 * (hypot(x, y) < 0.3)\n[time]\nend = 0.1\nsteps = 2\nscheme = backward-euler\n"
    "[probe in]\nat = 0.29, 0\n[probe out]\nat = 0, 0.31\n";

START_TEST(the_first_state_is_the_formula_and_not_its_projection) {
  Simulation *simulation = test_solve(HOT_DISC, _i ? SET("method.degree=5") : NULL);
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.peak"), 100, 1e-12);
  ck_assert_double_eq(test_result(simulation, "regions.a.peak_time"), 0);
  ck_assert_double_lt(hypot(peak_coordinate(simulation, 0), peak_coordinate(simulation, 1)), 0.3);
  ck_assert_double_eq_tol(test_result(simulation, "probes.in.maximum"), 100, 1e-12);
  ck_assert_double_eq(test_result(simulation, "probes.out.minimum"), 0);
  const Dose *dose = &simulation->tracker.dose;
  ck_assert_double_eq(dense_largest(dose->count, dose->peak), 100);
  simulation_free(simulation);
}
END_TEST

/* The formula jumps on the interface, where it has the value of the other side. */
START_TEST(each_side_of_a_jump_starts_with_its_own_value) {
  const char *halves = "[mesh]\ngrid = 4, 2\n[region *]\nconductivity = 1\ncapacity = 1e30\n"
                       "initial = y + 100 * (x <= 0.5)\n[region a]\nshape = rectangle(0, 0, 1, 1)\n"
                       "[region b]\nshape = rectangle(0.5, 0, 1, 1)\n[time]\nend = 1\nsteps = 1\n"
                       "[probe p]\nat = 0.5, 0.3\nregion = b\n";
  Simulation *simulation = test_solve(halves, NULL);
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.peak"), 101, 1e-9);
  ck_assert_double_eq_tol(test_result(simulation, "regions.b.peak"), 1, 1e-9);
  ck_assert_double_eq_tol(test_result(simulation, "probes.p.maximum"), 0.3, 1e-9);
  simulation_free(simulation);
}
END_TEST

START_TEST(a_formula_without_a_value_at_a_vertex_still_starts) {
  const char *sinc = "[mesh]\ngrid = 2, 2\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
                     "initial = sin(hypot(x, y)) / hypot(x, y)\n[time]\nend = 1\nsteps = 1\n";
  ck_assert_double_eq_tol(test_solve_for(sinc, NULL, "regions.a.peak"), 1, 1e-8);
}
END_TEST

/* Saves the run after its peak, in either version, and finishes it from there. */
static Simulation *resume_late(int version, const char *override) {
  Error error;
  Simulation *saved, *resumed;
  ScenarioSource source = {"moving.ini", MOVING, strlen(MOVING), &override, 1};
  ASSERT_OK(simulation_load(&source, 1, &saved, &error) && simulation_start(saved, &error));
  while (saved->time < 0.7)
    ASSERT_OK(simulation_advance(saved, &error));
  Archive archive = {.version = version};
  simulation_archive(saved, &archive);
  simulation_free(saved);
  archive.loading = true;
  ASSERT_OK(simulation_load(&source, 1, &resumed, &error));
  simulation_archive(resumed, &archive);
  ck_assert(archive_complete(&archive));
  archive_free(&archive);
  ASSERT_OK(simulation_resume(resumed, &error));
  while (!simulation_finished(resumed))
    ASSERT_OK(simulation_advance(resumed, &error));
  return resumed;
}

START_TEST(a_checkpoint_keeps_the_place_and_time_of_the_peak) {
  Simulation *simulation = resume_late(2, "output.snapshots=no");
  ck_assert_double_eq_tol(test_result(simulation, "regions.a.peak_time"), 0.5, 1e-12);
  ck_assert_double_eq_tol(peak_coordinate(simulation, 0), 0.46, 1e-6);
  simulation_free(simulation);
}
END_TEST

START_TEST(what_version_1_did_not_keep_is_left_out) {
  Simulation *simulation = resume_late(1, "probe.p.at=0.9, 0.9");
  json_t *results = results_create(simulation, false, &(Error){0});
  ck_assert_double_eq_tol(results_number(results, "regions.a.peak"), 1, 1e-6);
  ck_assert(!results_find(results, "regions.a.peak_time") && !results_find(results, "regions.a.peak_at"));
  json_decref(results);
  simulation_free(simulation);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("extremes", &tests);
  tcase_add_loop_test(tests, a_summit_between_the_samples_is_found, 0, COUNT(SPACES));
  tcase_add_loop_test(tests, extremes_on_a_curved_boundary_are_found, 0, 2);
  tcase_add_test(tests, the_search_works_in_tiny_thin_cells);
  tcase_add_loop_test(tests, no_point_of_a_random_field_passes_its_extremes, 0, COUNT(SPACES));
  tcase_add_loop_test(tests, every_step_has_its_maximum_and_the_peak_its_place_and_time, 0, 2);
  tcase_add_test(tests, a_ridge_of_cells_that_tie_keeps_its_height);
  tcase_add_test(tests, a_steady_problem_gives_the_place_of_its_maximum);
  tcase_add_loop_test(tests, the_first_state_is_the_formula_and_not_its_projection, 0, 2);
  tcase_add_test(tests, each_side_of_a_jump_starts_with_its_own_value);
  tcase_add_test(tests, a_formula_without_a_value_at_a_vertex_still_starts);
  tcase_add_test(tests, a_checkpoint_keeps_the_place_and_time_of_the_peak);
  tcase_add_test(tests, what_version_1_did_not_keep_is_left_out);
  return suite;
}
