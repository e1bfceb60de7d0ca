/* [accuracy], and its rule: what the file fixes is obeyed and checked; what it leaves out is chosen. */
#include <math.h>

#include "scenario/readers.h"
#include "scenario/values.h"

static const double TIGHTEST_TOLERANCE = 1e-10;
static const double TIGHT_STABILIZATION = 100;
/* Of the tolerance: what iterations may leave in all, if the steps are given and if they are chosen. */
static const double ITERATION_SHARES[2] = {1e-4, 2e-2};
static const char *const ADAPTS[] = {"auto", "yes", "no", NULL};
static const char *const CHECKS[] = {"warn", "fail", "no", NULL};

static bool is_given(const Problem *problem, SectionKind kind, Key key) {
  return section_entry(sections_single(problem->sections, kind), key);
}

static bool some_region_has(const Problem *problem, Key key) {
  const SectionList *regions = &problem->sections->lists[SECTION_REGION];
  for (int i = 0; i < regions->names.count; i++)
    if (section_entry(regions->items[i], key))
      return true;
  return section_entry(problem->sections->defaults, key);
}

bool accuracy_read(Problem *problem, Error *error) {
  const Section *section = sections_single(problem->sections, SECTION_ACCURACY);
  AccuracySettings *accuracy = &problem->accuracy;
  int adapt = 0, check = 0;
  accuracy->tolerance = DEFAULT_TOLERANCE;
  accuracy->origin = section_origin(problem, section, KEY_ACCURACY_TOLERANCE);
  TRY(value_number(problem, section, KEY_ACCURACY_TOLERANCE, &accuracy->tolerance, error) &&
      value_choice(section, KEY_ADAPT, ADAPTS, &adapt, error) &&
      value_choice(section, KEY_CHECK, CHECKS, &check, error) &&
      value_number(problem, section, KEY_LIMIT, &accuracy->limit, error));
  if (accuracy->tolerance >= 1 || accuracy->tolerance < TIGHTEST_TOLERANCE)
    return FAIL_INPUT(
        error, accuracy->origin,
        "the tolerance of [accuracy] is relative to the span of u, and must be from %g to below 1; "
        "try 0.001",
        TIGHTEST_TOLERANCE);
  accuracy->adapt = (Adapt)adapt;
  accuracy->check = (Check)check;
  accuracy->step_is_given =
      is_given(problem, SECTION_TIME, KEY_STEP) || is_given(problem, SECTION_TIME, KEY_STEPS);
  accuracy->size_is_given = is_given(problem, SECTION_MESH, KEY_MESH_SIZE) ||
                            some_region_has(problem, KEY_REGION_SIZE) || problem->mesh.file ||
                            problem->mesh.grid[0] || is_given(problem, SECTION_MESH, KEY_REFINE) ||
                            problem->mesh.cells != CELLS_TRIANGLES;
  if (accuracy->adapt == ADAPT_YES && problem->mesh.cells == CELLS_POLYGONS)
    return FAIL_INPUT(error, section_origin(problem, section, KEY_ADAPT),
                      "'adapt = yes' cannot refine polygons; remove it, or 'cells'");
  return true;
}

bool problem_mesh_is_open(const Problem *problem) {
  const AccuracySettings *accuracy = &problem->accuracy;
  return problem->method.name == METHOD_WG &&
         (accuracy->adapt == ADAPT_YES || (accuracy->adapt == ADAPT_AUTO && !accuracy->size_is_given &&
                                           !some_region_has(problem, KEY_EXACT)));
}

bool problem_steps_are_open(const Problem *problem) {
  const TimeSettings *time = &problem->time;
  return time->transient && time->scheme != SCHEME_CVODE && time->scheme != SCHEME_IDA &&
         (!problem->accuracy.step_is_given || problem->accuracy.adapt == ADAPT_YES);
}

/* Higher degrees pay at tighter tolerances. */
static int degree_for(const Problem *problem) {
  double digits = -log10(problem->accuracy.tolerance);
  return digits < 3.5 ? 3 : digits < 5.5 ? 4 : digits < 7.5 ? 5 : 6;
}

void problem_open_choices(Problem *problem, bool mesh) {
  AccuracySettings *accuracy = &problem->accuracy;
  accuracy->chooses_mesh = mesh && problem_mesh_is_open(problem);
  accuracy->starts_coarse = accuracy->chooses_mesh && !accuracy->size_is_given;
  accuracy->chooses_degree = accuracy->starts_coarse && !is_given(problem, SECTION_METHOD, KEY_DEGREE);
  accuracy->chooses_steps = problem_steps_are_open(problem);
  if (accuracy->chooses_degree)
    problem->method.degree = degree_for(problem);
}

/* Such a capacity may hold a latent heat. */
static bool capacity_follows_u(const Problem *problem) {
  for (int r = 0; r < problem->region_count && problem->time.transient; r++)
    if (problem->melts || datum_uses(&problem->regions[r].capacity, USES_U))
      return true;
  return false;
}

/* No high degree follows a front better. A solid's cells are too few to spare: tied tightly to their faces,
 * they are several times closer at their corners, where the extremes are read. A flow needs them loose. */
void accuracy_complete(Problem *problem) {
  AccuracySettings *accuracy = &problem->accuracy;
  if (accuracy->chooses_degree && capacity_follows_u(problem))
    problem->method.degree = 2;
  else
    accuracy->raises_degree = accuracy->chooses_degree && problem->dimension == 3;
  if (accuracy->raises_degree && !is_given(problem, SECTION_METHOD, KEY_STABILIZATION) &&
      !some_region_has(problem, KEY_VELOCITY) && problem->method.weight_by_conductivity)
    problem->method.stabilization = TIGHT_STABILIZATION;
}

/* A latent heat turns a slight error in u into a large one in the heat. */
double problem_iteration_share(const Problem *problem) {
  const AccuracySettings *accuracy = &problem->accuracy;
  if (!accuracy->iterates_loosely || !problem->time.transient || problem->has_exact ||
      problem->method.solves_to_round_off || capacity_follows_u(problem))
    return 0;
  return ITERATION_SHARES[accuracy->chooses_steps] * accuracy->tolerance;
}
