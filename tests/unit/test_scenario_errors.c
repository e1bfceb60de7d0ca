/* Each bad scenario is refused with its place, its cause and the fix. */
#include "mesh/create.h"
#include "support/problems.h"
#include "support/shapes.h"
#include "support/test.h"

/* Three lines each. */
#define A "[region tissue]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 2\n"
#define B "[region bone]\nshape = circle(0, 0, 1)\nconductivity = 3\n"
#define SOLID "[region ball]\nshape = sphere(0, 0, 0, 1)\nconductivity = 1\n"
#define TIME "[time]\nend = 2\nsteps = 8\n"
#define DAMAGE "[damage]\nfrequency_factor = 1\nactivation_energy = 1\n"

#define BARE "[region a]\nshape = circle(0, 0, 1)\n"
#define PDWG "[method]\nname = pdwg\n"
#define MIB "[method]\nname = mib\n[mesh]\ngrid = 4, 4\n"

static const struct {
  const char *text;
  int line;
  const char *message;
} BAD_FILES[] = {
    {"", 0, "has no region"},
    {"size = 1\n", 1, "before any section"},
    {A "[regoin b]\n", 4, "did you mean 'region'"},
    {A "[mesh\n", 4, "must end in ']'"},
    {A "[mesh] size = 1\n", 4, "line of its own"},
    {A "[mesh fine]\n", 4, "takes no name"},
    {A "[probe]\n", 4, "needs a name"},
    {A "source 5\nreaction = 1\n", 4, "neither 'key = value'"},
    {A "source = 5\n  + 6", 5, "end the line before"},
    {A "source = 5 +\nreaction = 1\n", 4, ""},
    {A "source =\nreaction = 1\n", 4, "has no value"},
    {A "= 1\n", 4, "neither"},
    {A "sorce = 1\n", 4, "did you mean 'source'"},
    {A "degree = 1\n", 4, "a key of [method]"},
    {A "Conductivity = 1\n", 4, "repeated in [region tissue], first on line 3"},
    {A A, 4, "repeated, first on line 1"},
    {A "[damage]\n[Damage]\n", 5, "repeated"},
    {A "capacity = 1\ndensity = 2\n", 5, "conflicts with 'capacity' on line 4"},
    {A "density = 2\n", 1, "lacks 'specific_heat'"},
    {BARE, 1, "lacks 'conductivity'"},
    {"[region a]\nconductivity = 1\n", 1, "lacks 'shape'"},
    {A "[region *]\nshape = circle(0, 0, 1)\n", 5, "cannot have a shape"},
    {A "[region *]\nconductivity = -1\n", 5, "[region *] is -1"},
    {A SOLID, 5, "shapes of one dimension"},

    {BARE "conductivity = 0,5\n", 3, "decimal comma"},
    {A "source = 440,5\n", 4, "decimal comma"},
    {A "[mesh]\nsize = 0,1\n", 5, "decimal comma"},
    {A "[probe p]\nat = 0,5, 0,5\n", 5, "decimal comma"},
    {A "[probe p]\nat = 0,5; 0,3\n", 5, "decimal comma"},
    {A "[probe p]\nat = 0,05\n", 5, "comma before '05' is ambiguous"},
    {A "velocity = 1,000\n", 4, "thousands separator"},
    {BARE "conductivity = 1,000,500\n", 3, "thousands separator"},
    {"[region a]\nshape = circle(0,05, 1)\nconductivity = 1\n", 2, "comma before '05'"},
    {A "[boundary b]\non = segment(0, 0, 0,05)\n", 5, "comma before '05'"},
    {A "[parameters]\nk = 0,5\n", 5, "0.5"},
    {A "[mesh]\nsize = 5 mm\n", 5, "mm"},
    {BARE "conductivity = 0\n", 3, "must be positive"},
    {BARE "conductivity = 1, 2, 1\n", 3, "not positive definite"},
    {BARE "conductivity = x, y, -1\n", 3, "not positive definite"},
    {BARE "conductivity = 1, , 1\n", 3, "empty entry"},
    {"[region a]\nshape = sphere(0, 0, 0, 1)\nconductivity = 1, 0.8, 0.8, 1, 0, 1\n", 3, "positive definite"},
    {"[region a]\nshape = sphere(0, 0, 0, 1)\nconductivity = 1, 0, 1\n", 3, "kxx, kxy, kxz, kyy, kyz, kzz"},
    {A "capacity = -1\n", 4, "must be positive"},
    {A "source = 1/0\n", 4, "finite"},
    {A "source = log(t)\n", 4, "finite"},
    {A "perfusion = -1\n", 4, "must not be negative"},
    {A "perfusion = 1\n", 4, "needs a [blood]"},
    {A "perfusion = 1\n[blood]\ndensity = 1\n", 5, "lacks 'specific_heat'"},
    {A "velocity = 1\n", 4, "vx, vy"},
    {A "exact = x\n" B, 5, "[region bone] lacks 'exact'"},
    {A "exact = x\nreaction = damage\n" TIME DAMAGE, 4, "would depend on damage"},

    {A "source = nx\n", 4, "cannot use nx"},
    {A "source = z\n", 4, "the problem is 2D"},
    {A "source = s\n", 4, "polar"},
    {A "initial = u\n", 4, "cannot use u"},
    {A "exact = u\n", 4, "cannot use u"},
    {A "velocity = u, 0\n", 4, "cannot use u"},
    {A "source = damage\n" TIME "[damage]\n", 4, "frequency_factor"},
    {A "[boundary top]\nflux = damage\n" TIME DAMAGE, 5, "cannot use damage"},
    {A "[boundary top]\nvalue = u\n", 5, "cannot use u"},
    {A "[boundary top]\nflux = nz\n", 5, "cannot use nz"},
    {A "[mesh]\nrefine = h\n[parameters]\nh = x\n", 5, "must be a constant"},

    {A "size = 0\n", 4, "must be positive"},
    {A "[mesh]\nsize = -1\n", 5, "must be positive"},
    {A "size = h\n[parameters]\nh = x + t\n" TIME, 4, "cannot use t"},
    {A "[mesh]\nsize = 1 + t\n", 5, "cannot use t"},
    {A "[mesh]\nsize = 1 + x * u\n", 5, "cannot use u"},
    {A "size = 1 + nx\n", 4, "cannot use nx"},
    {A "size = 1 + z\n", 4, "the problem is 2D"},

    {A "[accuracy]\ntolerance = 0\n", 5, "must be positive"},
    {A "[accuracy]\ntolerance = 1\n", 5, "to below 1"},
    {A "[accuracy]\ntolerance = 1e-11\n", 5, "from 1e-10"},
    {A "[accuracy]\ntolerance = x\n", 5, "must be a constant"},
    {A "[accuracy]\ntolerence = 0.1\n", 5, "did you mean 'tolerance'"},
    {A "[accuracy]\nadapt = always\n", 5, "auto"},
    {A "[accuracy]\ncheck = yes\n", 5, "warn"},
    {A "[accuracy]\nlimit = -5\n", 5, "must be positive"},
    {A "[accuracy]\nlimit = 1/0\n", 5, "finite"},
    {A "[accuracy fine]\n", 4, "takes no name"},
    {A "[mesh]\ncells = polygons\n[accuracy]\nadapt = yes\n", 7, "cannot refine polygons"},

    {"[parameters]\na = b\nb = 2*c\nc = b + a\n" A, 2, "a -> b -> c -> a"},
    {"[parameters]\na = a\n" A, 2, "a -> a"},
    {"[parameters]\nunused = powr\npower = 1\n" A, 2, "power"},
    {"[parameters]\na = b +* 1\nb = 1\n" A, 2, ""},
    {"[parameters]\na = 1/b\nb = 0\n" A, 2, "finite"},
    {"[parameters]\nt = 1\n" A, 2, "already has a meaning"},
    {"[parameters]\nk-1 = 1\n" A, 2, "letters, digits"},
    {"[parameters]\na = 1\na = 2\n" A, 3, "first on line 2"},
    {"[parameters]\nab = 1\nAB = 2\nc = Ab\n" A, 4, "Ab"},

    {A B "[interface tissue bnoe]\n", 7, "did you mean 'bone'"},
    {A B "[interface tissue]\n", 7, "two regions"},
    {A B "[interface bone bone]\n", 7, "twice"},
    {A B "[interface bone tissue]\n[interface tissue bone]\n", 8, "repeats"},
    {A B "[interface bone tissue]\nconductance = 0\n", 8, "must be positive"},
    {A B "[interface bone tissue]\njump = 1\nconductance = 1\n", 8, "conflicts"},
    {A B "[interface bone tissue]\njump = u\n", 8, "cannot use u"},
    {"[region a]\n[region a b]\n[region b c]\n[region c]\n[interface a b c]\n", 5, "ambiguous"},

    {A "[boundary lefft]\n", 4, "did you mean 'left'"},
    {A "[boundary heater]\nflux = 1\n", 4, "no 'on'"},
    {A "[boundary b]\non = front\n", 5, "not a side of the 2D"},
    {A "[boundary b]\non = left,\n", 5, "empty entry"},
    {A "[boundary b]\non = segment(0, 0, 1)\n", 5, "4 numbers"},
    {A "[boundary b]\non = segment(1, 0, 1, 0)\n", 5, "same point"},
    {SOLID "[boundary b]\non = segment(0, 0, 1, 0)\n", 5, "3D"},
    {A "[boundary top]\nvalue = 1\nflux = 1\n", 6, "conflicts"},
    {A "[boundary top]\ntransfer = 1\n", 4, "lacks 'ambient'"},
    {A "[boundary top]\nemissivity = 1\n", 4, "lacks 'ambient'"},
    {A "[boundary top]\nambient = 1\n", 5, "no effect"},
    {A "[boundary top]\ntransfer = -1\nambient = 1\n", 5, "must not be negative"},
    {A "[boundary top]\nemissivity = 98\nambient = 1\n", 5, "from 0 to 1"},
    {A "[boundary top]\nemissivity = 1\nambient = -300\n", 6, "absolute zero"},

    {A "[probe p]\n", 4, "lacks 'at'"},
    {A "[probe time]\nat = 0, 0\n", 4, "probes.csv"},
    {A "[probe p]\nat = 0, 0, 0\n", 5, "takes x, y"},
    {A "[probe p]\nat = 0, 0\nregion = tisue\n", 6, "did you mean 'tissue'"},

    {A "[problem]\nformat = 2\n", 5, "newer wgheat"},
    {SOLID "[problem]\ncoordinates = axisymmetric\n", 5, "3D"},
    {A "[mesh]\nfile = a.msh\n", 2, "names a file"},
    {A "[mesh]\nsize = 1\ngrid = 2, 2\n", 6, "conflicts"},
    {A "[mesh]\nscale = 2\n", 5, "no effect"},
    {A "[mesh]\ngrid = 1e6, 1e6\n", 5, "limit"},
    {A "[mesh]\ngrid = 2, 2\ncells = polygons\n", 6, "no effect"},
    {A "size = 1\n[mesh]\ngrid = 2, 2\n", 4, "no effect"},
    {"[mesh]\nfile = a.msh\ncells = triangles\n", 3, "no effect"},
    {SOLID "[mesh]\ngrid = 2, 2\n", 5, "3D"},
    {SOLID "[mesh]\ncells = polygons\n", 5, "no effect"},
    {A "[mesh]\nrefine = 1.5\n", 5, "whole number"},
    {A "[time]\n", 4, "lacks 'end'"},
    {A "[time]\nend = 1\nstep = 0\n", 6, "must be positive"},
    {A "[time]\nend = 1\nstep = 1e-9\n", 6, "limit"},
    {A "[time]\nend = 1\nsteps = 1e30\n", 6, "whole number"},
    {A TIME "step = 1\n", 7, "conflicts"},
    {A TIME "scheme = crank-nicholson\n", 7, "did you mean 'crank-nicolson'"},
    {A TIME "tolerance = 1\n", 7, "below 1"},
    {A TIME "[output]\nevery = 1e-12\n", 8, "limit"},
    {A "[output]\nreport = maybe\n", 5, "yes or no"},
    {A "[damage]\n", 4, "add [time]"},
    {A TIME "[damage]\nfrequency_factor = 1\n", 7, "lacks 'activation_energy'"},

    {A "[method]\ndegree = 0\n", 5, "use 1 to 8"},
    {A "[method]\ndegree = 9\n", 5, "use 1 to 8"},
    {SOLID "[method]\ndegree = 7\n", 5, "in 3D; use 1 to 6"},
    {A "[method]\ndegree = 7\nname = wg-rt\n", 5, "use 0 to 6"},
    {SOLID "[method]\nname = wg-super\n", 5, "wg-super does not support 3D"},
    {A "[mesh]\ncells = polygons\n[method]\nname = wg-rt\n", 5, "other than triangles"},
    {A "velocity = 1, 0\n[method]\nsolver = cholmod\n", 6, "velocity"},
    {A PDWG "solver = cholmod\n", 6, "pdwg"},
    {A PDWG "solver = iterative\n", 6, "pdwg"},
    {A PDWG "degree = 3\n", 6, "use 1 to 2"},
    {A PDWG TIME, 5, "pdwg does not support transient"},
    {A PDWG "[problem]\ncoordinates = axisymmetric\n", 5, "axisymmetric"},
    {A "source = u\n" PDWG, 4, "nonlinear"},
    {A "[boundary top]\nemissivity = 1\nambient = 0\n" PDWG, 4, "nonlinear"},
    {A "[boundary top]\ntransfer = 1\nambient = 0\n" PDWG, 5, "transfer"},
    {A B "[interface bone tissue]\nconductance = 1\n" PDWG, 8, "contact"},
    {A "[method]\nname = mib\n", 5, "grid"},
    {BARE "conductivity = 1, 0, 2\n" MIB, 3, "tensor"},
    {A "velocity = 1, 0\n" MIB, 4, "velocity"},
    {A "[boundary top]\nflux = 1\n" MIB, 5, "mib does not support a flux"},
};

static void assert_refused(const char *text, const char *override, Origin origin, const char *message) {
  Problem *problem;
  Error error = {0}, place;
  ASSERT_FAILS(test_problem_try(text, (const char *[]){override, NULL}, &problem, &error), message);
  error_set(&place, ERROR_INPUT, origin, "%s", "");
  ck_assert_msg(strstr(error.message, place.message) == error.message, "'%s' is not at %s", error.message,
                place.message);
  ck_assert(error.kind == ERROR_INPUT && !problem);
}

START_TEST(bad_files_are_refused) {
  assert_refused(BAD_FILES[_i].text, NULL, (Origin){"test.ini", BAD_FILES[_i].line}, BAD_FILES[_i].message);
}
END_TEST

static const char *const BAD_OVERRIDES[][2] = {
    {"--set method.degree", "needs '='"},
    {"--set power=3", "parameters.power"},
    {"--set metod.degree=3", "did you mean 'method'"},
    {"--set method.degre=3", "did you mean 'degree'"},
    {"--set method.wg.degree=3", "takes no name"},
    {"--set method.degree=x", "must be a constant"},
    {"--set region.source=1", "region.NAME.source"},
    {"--set region.tisue.source=1", "did you mean 'tissue'"},
    {"--set region.tisue.source=", "did you mean 'tissue'"},
    {"--set region.bone.conductivity=-1", "must be positive"},
    {"--set region.*.conductivity=1", "every region has its own"},
    {"--set interface.tissue.bon.jump=1", "did you mean 'bone'"},
    {"--set boundary.heatr.flux=1", "did you mean 'heater'"},
    {"--set boundary.lefft.flux=1", "did you mean 'left'"},
    {"--set probe.centr.region=bone", "did you mean 'centre'"},
    {"--set parameters.powr=1", "did you mean 'power'"},
    {"--set parameters.power=power/2", "power -> power"},
    {"--set time.steps=1", "lacks 'end'"},
    {"--set accuracy.tolerance=2", "to below 1"},
};

START_TEST(bad_overrides_name_themselves) {
  const char *typed = BAD_OVERRIDES[_i][0];
  assert_refused(A B "[parameters]\npower = 1\n[boundary heater]\non = top\n[probe centre]\nat = 0, 0\n",
                 typed + strlen("--set "), (Origin){typed, 0}, BAD_OVERRIDES[_i][1]);
}
END_TEST

/* What is wrong with these shows only on the mesh. */
static const char *const BAD_SIZES[][2] = {
    {"size = x", "is 0 at"},
    {"size = x - 0.5", "make it positive"},
    {"size = 0.1 + sqrt(x - 0.5)", "make it positive"},
    {"size = 0.2 - exp(-((x - 0.513)^2 + (y - 0.377)^2) / 1e-6)", "make it positive"},
    {"size = 1e-6 * (1 + x)", "cells"},
    {"size = if(x < 0.1, 1e-7, 1)", "cells"},
};

START_TEST(bad_size_formulas_are_refused) {
  Problem *problem = test_shapes(BAD_SIZES[_i][0], "rectangle(0, 0, 1, 1)");
  Error error = {0};
  Mesh *mesh;
  ASSERT_FAILS(mesh_create(problem, &mesh, &error), BAD_SIZES[_i][1]);
  ck_assert_msg(error.kind == ERROR_INPUT && strstr(error.message, "test.ini:2:"), "%s", error.message);
  problem_free(problem);
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = test_suite_create("scenario_errors", &tests);
  tcase_add_loop_test(tests, bad_files_are_refused, 0, COUNT(BAD_FILES));
  tcase_add_loop_test(tests, bad_overrides_name_themselves, 0, COUNT(BAD_OVERRIDES));
  tcase_add_loop_test(tests, bad_size_formulas_are_refused, 0, COUNT(BAD_SIZES));
  return suite;
}
