/* [problem], [mesh], [time], [method], [output] and [damage]. */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/limits.h"
#include "base/text_name.h"
#include "formula/path.h"
#include "scenario/readers.h"
#include "scenario/values.h"

enum { NEWEST_FORMAT = 1, MOST_REFINEMENTS = 12, DEFAULT_STEPS = 100 };

/* In the order of their enumerations; the first is the default. */
static const char *const COORDINATES[] = {"planar", "axisymmetric", "spherical", NULL};
static const char *const UNITS[] = {"celsius", "kelvin", NULL};
static const char *const CELLS[] = {"triangles", "quadrilaterals", "polygons", NULL};
static const char *const SCHEMES[] = {
    "crank-nicolson", "backward-euler", "sdirk4", "cvode", "ida", "bdf2", NULL};
static const char *const STARTUPS[] = {"damped", "plain", NULL};
static const char *const METHODS[] = {"wg", "wg-rt", "wg-super", "pdwg", "mib", NULL};
static const char *const WEIGHTS[] = {"conductivity", "none", NULL};
static const char *const SOLVERS[] = {"auto", "klu", "cholmod", "petsc", "iterative", "umfpack", NULL};
static const char *const ERRORS[] = {"every-step", "final", NULL};

const char *scheme_name(Scheme scheme) {
  return SCHEMES[scheme];
}

const char *method_name(MethodName method) {
  return METHODS[method];
}

const char *coordinates_name(int radial_power) {
  return COORDINATES[radial_power];
}

static const char *text_or(const Section *section, Key key, const char *otherwise) {
  const Entry *entry = section_entry(section, key);
  return entry ? entry->text : otherwise;
}

static bool read_orders(Problem *problem, const Section *section, Error *error) {
  double *orders = problem->orders;
  List list;
  orders[0] = orders[1] = INFINITY;
  if (!section_entry(section, KEY_ORDERS))
    return true;
  TRY(value_list(problem, section, KEY_ORDERS, &list, error) &&
      value_check_count(section, KEY_ORDERS, &list, 2, "L2, H1", error));
  for (int i = 0; i < 2; i++)
    TRY(item_number(problem, section, KEY_ORDERS, list.items[i], &orders[i], error));
  return (orders[0] > 0 && orders[1] >= 0) ||
         FAIL_INPUT(
             error, section_origin(problem, section, KEY_ORDERS),
             "'orders' needs a positive order in L2, and one in H1 that is not negative, as in 4/3, 2/3");
}

static bool read_problem(Problem *problem, const Section *section, Error *error) {
  int format = NEWEST_FORMAT, kelvin = 0;
  TRY(value_integer(problem, section, KEY_FORMAT, 1, INT_MAX, &format, error));
  if (format > NEWEST_FORMAT)
    return FAIL_INPUT(error, section_origin(problem, section, KEY_FORMAT),
                      "the scenario has format %d, but this version reads format %d; use a newer wgheat",
                      format, NEWEST_FORMAT);
  TRY(value_choice(section, KEY_COORDINATES, COORDINATES, &problem->radial_power, error));
  TRY(value_choice(section, KEY_TEMPERATURE_UNIT, UNITS, &kelvin, error));
  problem->title = text_as_utf8(&problem->pool, text_or(section, KEY_TITLE, problem->name));
  if (!problem->title)
    return FAIL_MEMORY(error);
  problem->kelvin_offset = kelvin ? 0 : 273.15;
  return read_orders(problem, section, error);
}

static bool read_mesh_file(Problem *problem, const Section *section, Error *error) {
  const char *path = section->entries[KEY_FILE]->text, *directory = problem->sections->scope.directory;
  problem->mesh.origin = section->entries[KEY_FILE]->origin;
  TRY(path_resolve(&problem->pool, directory, path, problem->mesh.origin, &problem->mesh.file, error));
  TRY(section_forbid(section, KEY_SNAP, "on a mesh file, which has no shapes to join", error));
  return section_forbid(section, KEY_CELLS, "on a mesh file, which has its own cells", error);
}

static bool read_grid(Problem *problem, const Section *section, Error *error) {
  MeshSettings *mesh = &problem->mesh;
  mesh->origin = section->entries[KEY_GRID]->origin;
  List list;
  TRY(value_list(problem, section, KEY_GRID, &list, error));
  TRY(value_check_count(section, KEY_GRID, &list, 2, "NX, NY", error));
  for (int axis = 0; axis < 2; axis++)
    TRY(item_integer(problem, section, KEY_GRID, list.items[axis], 1, LIMIT_CELLS, &mesh->grid[axis], error));
  if (2.0 * mesh->grid[0] * mesh->grid[1] > LIMIT_CELLS)
    return FAIL_INPUT(error, mesh->origin, "the grid has more than the limit of %d cells; make it coarser",
                      LIMIT_CELLS);
  return mesh->cells == CELLS_TRIANGLES ||
         section_forbid(section, KEY_CELLS, "on a grid, which is made of triangles", error);
}

static bool read_mesh(Problem *problem, const Section *section, Error *error) {
  MeshSettings *mesh = &problem->mesh;
  *mesh = (MeshSettings){.scale = 1,
                         .origin = section_origin(problem, section, KEY_MESH_SIZE),
                         .refine_origin = section_origin(problem, section, KEY_REFINE),
                         .cells_origin = section_origin(problem, section, KEY_CELLS)};
  int cells = 0;
  TRY(value_size(problem, section, KEY_MESH_SIZE, &mesh->size, &mesh->varying_size, error));
  TRY(value_number(problem, section, KEY_SCALE, &mesh->scale, error));
  TRY(value_number(problem, section, KEY_SNAP, &mesh->snap, error));
  TRY(value_integer(problem, section, KEY_REFINE, 0, MOST_REFINEMENTS, &mesh->refine, error));
  TRY(value_choice(section, KEY_CELLS, CELLS, &cells, error));
  mesh->cells = (CellKind)cells;
  if (section_entry(section, KEY_FILE))
    return read_mesh_file(problem, section, error);
  TRY(section_forbid(section, KEY_SCALE, "without a mesh file", error));
  return !section_entry(section, KEY_GRID) || read_grid(problem, section, error);
}

static bool check_intervals(const Problem *problem, const Section *section, Key key, double length,
                            Error *error) {
  double count = problem->time.end / length;
  return count <= LIMIT_STEPS + 0.5 ||
         FAIL_INPUT(error, section_origin(problem, section, key),
                    "'%s' in %s cuts the run into %.3g steps, and the limit is %d; make it at least %g",
                    key_rule(key)->name, section->title, count, LIMIT_STEPS, problem->time.end / LIMIT_STEPS);
}

static bool read_step(Problem *problem, const Section *section, Error *error) {
  TimeSettings *time = &problem->time;
  int steps = DEFAULT_STEPS;
  TRY(value_integer(problem, section, KEY_STEPS, 1, LIMIT_STEPS, &steps, error));
  time->step = time->end / steps;
  TRY(value_number(problem, section, KEY_STEP, &time->step, error));
  time->step = fmin(time->step, time->end);
  return check_intervals(problem, section, KEY_STEP, time->step, error);
}

static bool read_time(Problem *problem, const Section *section, Error *error) {
  TimeSettings *time = &problem->time;
  *time = (TimeSettings){.transient = section != NULL,
                         .tolerance = 1e-8,
                         .damped = true,
                         .origin = section_origin(problem, section, KEY_END),
                         .scheme_origin = section_origin(problem, section, KEY_SCHEME)};
  if (!section)
    return true;
  int scheme = 0, plain = 0;
  TRY(section_require(section, KEY_END, "60", error));
  TRY(value_number(problem, section, KEY_END, &time->end, error));
  TRY(value_choice(section, KEY_SCHEME, SCHEMES, &scheme, error));
  TRY(value_choice(section, KEY_STARTUP, STARTUPS, &plain, error));
  TRY(value_number(problem, section, KEY_TOLERANCE, &time->tolerance, error));
  if (time->tolerance >= 1)
    return FAIL_INPUT(error, section_origin(problem, section, KEY_TOLERANCE),
                      "the tolerance is relative and must be below 1; try 1e-6");
  time->scheme = (Scheme)scheme;
  time->damped = !plain;
  return read_step(problem, section, error);
}

static bool read_method(Problem *problem, const Section *section, Error *error) {
  int name = 0, unweighted = 0, solver = 0;
  TRY(value_choice(section, KEY_NAME, METHODS, &name, error));
  TRY(value_choice(section, KEY_STABILIZATION_WEIGHT, WEIGHTS, &unweighted, error));
  TRY(value_choice(section, KEY_SOLVER, SOLVERS, &solver, error));
  MethodSettings *method = &problem->method;
  *method = (MethodSettings){.name = (MethodName)name,
                             .degree = support_default_degree((MethodName)name),
                             .stabilization = 10,
                             .weight_by_conductivity = !unweighted,
                             .solver = (SolverName)solver,
                             .origin = section_origin(problem, section, KEY_NAME),
                             .degree_origin = section_origin(problem, section, KEY_DEGREE),
                             .solver_origin = section_origin(problem, section, KEY_SOLVER)};
  TRY(value_integer(problem, section, KEY_DEGREE, INT_MIN, INT_MAX, &method->degree, error));
  return value_number(problem, section, KEY_STABILIZATION, &method->stabilization, error);
}

static bool read_output(Problem *problem, const Section *section, Error *error) {
  OutputSettings *output = &problem->output;
  const char *directory = pool_format(&problem->pool, "output/%s", problem->name);
  if (!directory)
    return FAIL_MEMORY(error);
  *output = (OutputSettings){.directory = directory,
                             .snapshots = true,
                             .report = true,
                             .checkpoint = 60,
                             .origin = section_origin(problem, section, KEY_EVERY)};
  const Entry *given = section_entry(section, KEY_DIRECTORY);
  TRY(!given || path_resolve(&problem->pool, NULL, given->text, given->origin, &output->directory, error));
  int final = 0;
  TRY(value_yes_no(section, KEY_SNAPSHOTS, &output->snapshots, error));
  TRY(value_yes_no(section, KEY_REPORT, &output->report, error));
  TRY(value_yes_no(section, KEY_PICTURE, &output->picture, error));
  TRY(value_choice(section, KEY_ERRORS, ERRORS, &final, error));
  TRY(value_number(problem, section, KEY_CHECKPOINT, &output->checkpoint, error));
  TRY(value_number(problem, section, KEY_EVERY, &output->every, error));
  output->errors_every_step = !final;
  return !problem->time.transient || output->every == 0 ||
         check_intervals(problem, section, KEY_EVERY, output->every, error);
}

static bool read_damage(Problem *problem, const Section *section, Error *error) {
  DamageSettings *damage = &problem->damage;
  if (!section)
    return true;
  if (!problem->time.transient)
    return FAIL_INPUT(error, section->origin,
                      "[damage] accumulates over time, but the problem is steady; add [time] or remove it");
  damage->enabled = true;
  damage->origin = section->origin;
  damage->arrhenius = section->entries[KEY_FREQUENCY_FACTOR] || section->entries[KEY_ACTIVATION_ENERGY];
  if (!damage->arrhenius)
    return true;
  TRY(section_require(section, KEY_FREQUENCY_FACTOR, "3.1e98", error));
  TRY(section_require(section, KEY_ACTIVATION_ENERGY, "6.28e5", error));
  TRY(value_number(problem, section, KEY_FREQUENCY_FACTOR, &damage->frequency_factor, error));
  return value_number(problem, section, KEY_ACTIVATION_ENERGY, &damage->activation_energy, error);
}

bool settings_read(Problem *problem, Error *error) {
  const ProblemSections *sections = problem->sections;
  return read_problem(problem, sections_single(sections, SECTION_PROBLEM), error) &&
         read_mesh(problem, sections_single(sections, SECTION_MESH), error) &&
         read_time(problem, sections_single(sections, SECTION_TIME), error) &&
         read_method(problem, sections_single(sections, SECTION_METHOD), error) &&
         read_output(problem, sections_single(sections, SECTION_OUTPUT), error) &&
         read_damage(problem, sections_single(sections, SECTION_DAMAGE), error);
}

static bool check_coordinates(const Problem *problem, Error *error) {
  Origin origin =
      section_origin(problem, sections_single(problem->sections, SECTION_PROBLEM), KEY_COORDINATES);
  if (problem->radial_power == 2 && (problem->dimension > 1 || problem->mesh.file))
    return FAIL_INPUT(error, origin,
                      "a spherical problem has the radius x alone; give its regions shapes such as "
                      "interval(0, 1), or remove 'coordinates'");
  return !problem->radial_power || problem->dimension < 3 ||
         FAIL_INPUT(error, origin,
                    "an axisymmetric problem is drawn in 2D, but the geometry is 3D; remove 'coordinates'");
}

bool settings_check_dimension(const Problem *problem, Error *error) {
  TRY(check_coordinates(problem, error));
  if (problem->dimension != 1 && problem->dimension != 3)
    return true;
  if (problem->mesh.grid[0])
    return FAIL_INPUT(error, problem->mesh.origin, "'grid' is 2D, but the shapes are %dD; use 'size'",
                      problem->dimension);
  return section_forbid(sections_single(problem->sections, SECTION_MESH), KEY_CELLS,
                        problem->dimension == 1 ? "in 1D, where cells are intervals"
                                                : "in 3D, where cells are tetrahedra",
                        error);
}
