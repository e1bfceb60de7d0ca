/* What a scenario's keys mean. */
#include <math.h>

#include "support/problems.h"
#include "support/test.h"

#define SQUARE "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 2\n"
#define DISC "[region b]\nshape = circle(0.5, 0.5, 0.25)\nconductivity = 3\n"
#define TIME "[time]\nend = 2\nsteps = 8\n"
#define BLOOD "[blood]\ndensity = 1000\nspecific_heat = 4\ntemperature = 37\n"

START_TEST(defaults_are_filled_in) {
  Problem *problem = test_problem_complete(SQUARE, NULL);
  const Region *region = &problem->regions[0];
  ck_assert_str_eq(problem->title, "test");
  ck_assert_str_eq(problem->output.directory, "output/test");
  ck_assert(problem->dimension == 2 && !problem->radial_power && problem->kelvin_offset == 273.15);
  ck_assert(!problem->time.transient && !problem->has_exact && !problem->damage.enabled);
  ck_assert(problem->mesh.size == 0 && problem->mesh.scale == 1 && !problem->mesh.file);
  ck_assert(problem->method.name == METHOD_WG && problem->method.degree == 2);
  ck_assert(problem->method.stabilization == 10 && problem->method.weight_by_conductivity);
  ck_assert(problem->output.snapshots && problem->output.report && problem->output.errors_every_step);
  ck_assert(problem->output.checkpoint == 60 && region->isotropic && !region->has_velocity);
  ck_assert(test_datum(&region->capacity, NULL) == 1 && test_datum(&region->supply, NULL) == 0);
  for (int i = 0; i < 9; i++)
    ck_assert_double_eq(test_datum(&region->conductivity[i / 3][i % 3], NULL), i == 0 || i == 4 ? 2 : 0);
  problem_free(problem);
}
END_TEST

START_TEST(settings_are_read) {
  Problem *problem = test_problem_complete(
      "[problem]\ntitle = A rod\ncoordinates = axisymmetric\ntemperature_unit = kelvin\nformat = 1\n"
      "[mesh]\nsize = 1/64\nrefine = 2\ncells = polygons\n" SQUARE
      "[time]\nend = 3\nsteps = 0.3/0.1\nscheme = sdirk4\nstartup = plain\ntolerance = 1e-5\n"
      "[method]\ndegree = 8\nstabilization = 1\nstabilization_weight = none\nsolver = cholmod\n"
      "[output]\ndirectory = out/\nevery = 0.5\nsnapshots = no\nreport = false\ncheckpoint = 0\n[damage]\n",
      NULL);
  ck_assert_str_eq(problem->title, "A rod");
  ck_assert_str_eq(problem->output.directory, "out/");
  ck_assert(problem->radial_power && problem->kelvin_offset == 0);
  ck_assert(problem->mesh.size == 0x1p-6 && problem->mesh.refine == 2 &&
            problem->mesh.cells == CELLS_POLYGONS);
  ck_assert(problem->time.end == 3 && problem->time.step == 1 && problem->time.tolerance == 1e-5);
  ck_assert(problem->time.scheme == SCHEME_SDIRK4 && !problem->time.damped);
  ck_assert(problem->method.degree == 8 && problem->method.solver == SOLVER_CHOLMOD);
  ck_assert(problem->method.stabilization == 1 && !problem->method.weight_by_conductivity);
  ck_assert(problem->output.every == 0.5 && !problem->output.snapshots && !problem->output.report);
  ck_assert(problem->output.checkpoint == 0 && problem->damage.enabled && !problem->damage.arrhenius);
  problem_free(problem);
}
END_TEST

START_TEST(some_defaults_follow_the_method) {
  Problem *problem = test_problem_complete(SQUARE "[time]\nend = 50\nscheme = ida\n", NULL);
  ck_assert(problem->time.step == 0.5 && problem->time.tolerance == 1e-8);
  problem_free(problem);
  problem = test_problem_complete(SQUARE "[mesh]\ngrid = 8, 2^4\n[method]\nname = mib\n", NULL);
  ck_assert(problem->method.degree == 1 && problem->mesh.grid[0] == 8 && problem->mesh.grid[1] == 16);
  problem_free(problem);
}
END_TEST

START_TEST(regions_inherit_unless_they_have_an_alternative) {
  Problem *problem =
      test_problem_complete(SQUARE "capacity = 5\n" DISC "specific_heat = 7\ninitial = steady\n"
                                   "[region *]\ndensity = 3\nspecific_heat = 2\ninitial = 37\n" TIME,
                            NULL);
  ck_assert_int_eq(problem->region_count, 2);
  ck_assert_double_eq(test_datum(&problem->regions[0].capacity, NULL), 5);
  ck_assert_double_eq(test_datum(&problem->regions[1].capacity, NULL), 21);
  ck_assert_double_eq(test_datum(&problem->regions[0].initial, NULL), 37);
  ck_assert(!problem->regions[0].starts_steady && problem->regions[1].starts_steady);
  problem_free(problem);
}
END_TEST

START_TEST(perfusion_joins_sink_and_supply) {
  Problem *problem =
      test_problem_complete(SQUARE "reaction = 3\nsource = 5*t\nperfusion = 0.5 * exp(-damage)\n" BLOOD TIME
                                   "[damage]\nfrequency_factor = 1e9\nactivation_energy = 6e5\n",
                            NULL);
  double at[VARIABLE_COUNT] = {[VARIABLE_T] = 2, [VARIABLE_DAMAGE] = log(2)};
  ck_assert_double_eq_tol(test_datum(&problem->regions[0].sink, at), 3 + 1000, 1e-9);
  ck_assert_double_eq_tol(test_datum(&problem->regions[0].supply, at), 10 + 37000, 1e-8);
  problem_free(problem);
}
END_TEST

START_TEST(a_steady_problem_is_at_time_zero) {
  Problem *problem = test_problem_complete(SQUARE "source = cos(t) + t*x\n", NULL);
  ck_assert_uint_eq(formula_uses(problem->regions[0].supply.formula), 0);
  ck_assert_double_eq(test_datum(&problem->regions[0].supply, NULL), 1);
  problem_free(problem);
}
END_TEST

START_TEST(a_solid_has_six_entries_and_three_coordinates) {
  Problem *problem = test_problem_complete("[region a]\nshape = box(0, 0, 0, 1, 1, 1)\nvelocity = 0, 0, z\n"
                                           "conductivity = 11, 1, 2, 12, 3, 13\n[boundary back]\nflux = nz\n"
                                           "[probe p]\nat = (0.25, 0.5, 0.75)\n",
                                           NULL);
  const double expected[9] = {11, 1, 2, 1, 12, 3, 2, 3, 13};
  for (int i = 0; i < 9; i++)
    ck_assert_double_eq(test_datum(&problem->regions[0].conductivity[i / 3][i % 3], NULL), expected[i]);
  ck_assert(problem->dimension == 3 && !problem->regions[0].isotropic && problem->regions[0].has_velocity);
  ck_assert(problem->probes[0].at[2] == 0.75 && problem->probes[0].region == -1);
  problem_free(problem);
}
END_TEST

START_TEST(boundaries_gather_flux_convection_and_radiation) {
  Problem *problem = test_problem_complete(
      SQUARE "[boundary air]\non = Top, segment(0, 0, 0, max(0.5, 0))\nflux = 7\ntransfer = 10\n"
             "emissivity = 0.5\nambient = 26.85\n[boundary left, right]\nvalue = 1\n",
      NULL);
  const Boundary *air = &problem->boundaries[0], *ends = &problem->boundaries[1];
  ck_assert(air->part_count == 2 && !air->parts[1].word && air->parts[1].segment[3] == 0.5);
  ck_assert_str_eq(air->parts[0].word, "top");
  ck_assert(!air->value.formula && test_datum(&air->transfer, NULL) == 10);
  double at[VARIABLE_COUNT] = {[VARIABLE_U] = 726.85};
  ck_assert_double_eq_tol(test_datum(&air->supply, at), 7 + 268.5 + 0.5 * 5.670374419e-8 * (81e8 - 1e12),
                          1e-8);
  ck_assert(ends->part_count == 2 && test_datum(&ends->value, NULL) == 1);
  problem_free(problem);
}
END_TEST

START_TEST(unlisted_interfaces_are_added_once) {
  Problem *problem = test_problem_complete(
      SQUARE DISC
      "[region c]\nshape = circle(0, 0, 0.1)\nconductivity = 1\n[interface b a]\nconductance = 4\n",
      NULL);
  uint64_t before = problem_fingerprint(problem);
  Error error = {0};
  ck_assert_int_eq(problem_interface(problem, 0, 2), -1);
  ASSERT_OK(problem_add_interface(problem, 0, 1, &error));
  ASSERT_OK(problem_add_interface(problem, 2, 0, &error));
  ASSERT_OK(problem_add_interface(problem, 0, 2, &error));
  ck_assert(problem_interface(problem, 0, 1) == 0 && problem->interface_count == 2);
  ck_assert(problem_interface(problem, 0, 2) == 1 && problem_interface(problem, 2, 0) == 1);
  const Interface *interfaces = problem->interfaces;
  ck_assert(interfaces[0].regions[0] == 1 && test_datum(&interfaces[0].conductance, NULL) == 4);
  ck_assert(!interfaces[1].listed && !interfaces[1].conductance.formula);
  ck_assert(formula_is_zero(interfaces[1].jump.formula) && problem_fingerprint(problem) == before);
  problem_free(problem);
}
END_TEST

START_TEST(a_mesh_file_brings_regions_and_dimension) {
  const char text[] = "[mesh]\nfile = m/part #2.msh\nscale = 1e-3\n[region *]\nconductivity = 1 + z\n"
                      "[interface core \"outer shell\"]\njump = 1\n[probe p]\nat = 0, 0, 0\nregion = Core\n"
                      "[boundary 7]\non = \"a, b\", Inlet\n";
  Problem *problem;
  Error error = {0};
  ScenarioSource source = {.file = "cases/v1.2.ini", .bytes = text, .size = strlen(text)};
  ASSERT_OK(problem_read(&source, &problem, &error));
  ck_assert_str_eq(problem->mesh.file, "cases/m/part #2.msh");
  ck_assert_str_eq(problem->name, "v1.2");
  ck_assert_str_eq(problem->boundaries[0].parts[0].word, "a, b");
  ck_assert_str_eq(problem->boundaries[0].parts[1].word, "Inlet");
  ck_assert(problem->dimension == 0 && problem->region_count == 0);
  int shell, core;
  ASSERT_OK(problem_add_region(problem, "outer shell", &shell, &error));
  ASSERT_OK(problem_add_region(problem, "core", &core, &error));
  ASSERT_OK(problem_complete(problem, 3, &error));
  ASSERT_OK(problem_complete(problem, 3, &error));
  ck_assert(problem->interfaces[0].regions[0] == core && problem->interfaces[0].regions[1] == shell);
  ck_assert(problem->probes[0].region == core && core == 1);
  problem_free(problem);
}
END_TEST

START_TEST(a_group_needs_a_description) {
  Problem *problem = test_problem("[mesh]\nfile = a.msh\n[region core]\nconductivity = 1\n");
  Error error = {0};
  int region;
  ASSERT_FAILS(problem_add_region(problem, "shell", &region, &error), "add [region shell]");
  problem_free(problem);
}
END_TEST

static uint64_t fingerprint_with(const char *override) {
  Problem *problem =
      test_problem_complete(SQUARE DISC TIME "[boundary left]\nvalue = 1\n[probe p]\nat = 0, 0\n",
                            (const char *[]){override, NULL});
  uint64_t fingerprint = problem_fingerprint(problem);
  problem_free(problem);
  return fingerprint;
}

START_TEST(the_fingerprint_follows_what_decides_the_results) {
  const char *same[] = {"output.directory=elsewhere", "output.report=no", "output.checkpoint=1",
                        "problem.title=New",          "time.step=1/4",    "region.a.capacity=1"};
  const char *different[] = {NULL,
                             "mesh.size=0.1",
                             "time.end=3",
                             "method.degree=3",
                             "output.every=1",
                             "region.a.source=x",
                             "region.a.source=y",
                             "region.b.shape=circle(0.5, 0.5, 0.2)",
                             "interface.a b.jump=1",
                             "interface.b a.jump=1",
                             "boundary.left.flux=1",
                             "boundary.left.on=top",
                             "probe.p.at=0, 1",
                             "problem.temperature_unit=kelvin",
                             "region.a.initial=steady",
                             "region.a.velocity=0, 1"};
  for (int i = 0; i < COUNT(same); i++)
    ck_assert_msg(fingerprint_with(same[i]) == fingerprint_with(NULL), "%s", same[i]);
  uint64_t seen[COUNT(different)];
  for (int i = 0; i < COUNT(different); i++) {
    seen[i] = fingerprint_with(different[i]);
    for (int j = 0; j < i; j++)
      ck_assert_msg(seen[i] != seen[j], "%s", different[i]);
  }
}
END_TEST

#define OVERRIDDEN(text, ...) test_problem_complete(text, (const char *[]){__VA_ARGS__, NULL})

START_TEST(later_overrides_win_and_drop_alternatives) {
  Problem *problem = OVERRIDDEN(
      "[mesh]\nsize = 0.1\n" SQUARE "density = 2\nspecific_heat = 3\nsource = 1\n" TIME
      "[boundary left]\ntransfer = 1\nambient = 2\n[boundary right]\nvalue = 1\n",
      "Method.Degree=1", "method.degree = 3", "time.step=0.5", "mesh.grid=4,4", "region.A.capacity=9",
      "region.a.source=", "boundary.left.value='5'", "boundary.right.flux=6", "boundary.top.value=0");
  ck_assert(problem->method.degree == 3 && problem->time.step == 0.5);
  ck_assert(problem->mesh.size == 0 && problem->mesh.grid[0] == 4 && problem->boundary_count == 3);
  ck_assert(test_datum(&problem->regions[0].capacity, NULL) == 9);
  ck_assert(test_datum(&problem->regions[0].supply, NULL) == 0);
  ck_assert(test_datum(&problem->boundaries[0].value, NULL) == 5 && !problem->boundaries[0].ambient.formula);
  ck_assert(test_datum(&problem->boundaries[1].supply, NULL) == 6 && !problem->boundaries[1].value.formula);
  problem_free(problem);
}
END_TEST

START_TEST(overrides_reach_names_with_dots_and_blanks) {
  Problem *problem =
      OVERRIDDEN("[parameters]\nk = 1\n[region v1.0 a]\nshape = circle(0, 0, 1)\nconductivity = k\n" DISC,
                 "interface.v1.0 a.new.jump=2", "region.v1.0 a.source=extra", "parameters.extra=2*k",
                 "parameters.k=4", "region.*.initial=7", "region.new.conductivity=1",
                 "region.new.shape=circle(0, 0, 0.1)", "interface.b v1.0 a.conductance=5");
  ck_assert(problem->region_count == 3 && problem->interface_count == 2);
  ck_assert(test_datum(&problem->regions[0].supply, NULL) == 8);
  ck_assert(test_datum(&problem->regions[2].initial, NULL) == 7);
  ck_assert(problem->interfaces[0].regions[1] == 2 && test_datum(&problem->interfaces[0].jump, NULL) == 2);
  ck_assert(problem->interfaces[1].regions[0] == 1 && problem->interfaces[1].regions[1] == 0);
  problem_free(problem);
}
END_TEST

START_TEST(an_override_may_see_an_interface_from_its_other_side) {
  Problem *problem = OVERRIDDEN(SQUARE DISC "[interface a b]\njump = 1\n", "interface.b.a.jump=3 + nx",
                                "interface.b a.flux_jump=5 + ny");
  double at[VARIABLE_COUNT] = {[VARIABLE_NX] = 1, [VARIABLE_NY] = 1};
  ck_assert(problem->interface_count == 1 && problem->interfaces[0].regions[0] == 0);
  ck_assert_double_eq(test_datum(&problem->interfaces[0].jump, at), -2);
  ck_assert_double_eq(test_datum(&problem->interfaces[0].flux_jump, at), 4);
  problem_free(problem);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("scenario", &tests);
  tcase_add_test(tests, defaults_are_filled_in);
  tcase_add_test(tests, settings_are_read);
  tcase_add_test(tests, some_defaults_follow_the_method);
  tcase_add_test(tests, regions_inherit_unless_they_have_an_alternative);
  tcase_add_test(tests, perfusion_joins_sink_and_supply);
  tcase_add_test(tests, a_steady_problem_is_at_time_zero);
  tcase_add_test(tests, a_solid_has_six_entries_and_three_coordinates);
  tcase_add_test(tests, boundaries_gather_flux_convection_and_radiation);
  tcase_add_test(tests, unlisted_interfaces_are_added_once);
  tcase_add_test(tests, a_mesh_file_brings_regions_and_dimension);
  tcase_add_test(tests, a_group_needs_a_description);
  tcase_add_test(tests, the_fingerprint_follows_what_decides_the_results);
  tcase_add_test(tests, later_overrides_win_and_drop_alternatives);
  tcase_add_test(tests, overrides_reach_names_with_dots_and_blanks);
  tcase_add_test(tests, an_override_may_see_an_interface_from_its_other_side);
  return suite;
}
