#include "method/data/survey.h"

#include "method/coefficients.h"
#include "method/well_posed.h"

static const double SHARE_OF_TOLERANCE = 0.03; /* that the integration of one term may use up */
static const double GOLDEN = 0.6180339887;
static const double LOOSEST_PROFILE = 1e-4;
enum { MOST_DIVISIONS = 20000, MOVING_TRIALS = 8, MOST_TRIAL_DIVISIONS = 3000 };

SubdivisionGoal survey_goal(const Survey *survey, const DataTerm *term, double t, int most_divisions) {
  return (SubdivisionGoal){t, survey->level, SHARE_OF_TOLERANCE * survey->problem->accuracy.tolerance,
                           term->floor, most_divisions};
}

static bool reads_dials(const Formula *formula) {
  return formula_uses(formula) & USES_DIAL;
}

static bool is_moving(const Survey *survey, const DataTerm *term) {
  return formula_uses(term->shape.formula) & (survey->problem->time.transient ? USES_T : USES_DIAL);
}

/* The trials of a moving shape fall where it is switched on and within the body, however small a part of the
 * run that is. They are spread by the golden ratio, so that they keep in step with no period. */
static bool find_features(Survey *survey, DataTerm *term, Subdivision *subdivision, bool *matters) {
  bool moving = is_moving(survey, term);
  term->trials = moving ? MOVING_TRIALS : 1;
  for (int trial = 0; trial < term->trials; trial++) {
    double share = fmod(0.5 + trial * GOLDEN, 1);
    double t = term->envelope.knots.count ? profile_quantile(&term->envelope, &term->course, share) : 0;
    dials_pose(survey->problem->formulas, survey->level, share);
    SubdivisionGoal goal = survey_goal(survey, term, t, moving ? MOST_TRIAL_DIVISIONS : MOST_DIVISIONS);
    TRY(subdivision_run(subdivision, &goal));
    term->values = interval_join(term->values, subdivision->values);
    term->size = fmax(term->size, subdivision->size);
    *matters |= subdivision->matters;
    for (int i = 0; subdivision->matters && i < subdivision->features.count; i++)
      TRY(LIST_ADD(&survey->pool, term->features, subdivision->features.items[i]));
  }
  return true;
}

static void share_range(Team *team, Interval *range) {
  double ends[2] = {-range->low, range->high};
  team_largest(team, 2, ends);
  *range = (Interval){-ends[0], ends[1]};
}

static bool search_space(Survey *survey, DataTerm *term, Pool *scratch, Error *error) {
  double variables[VARIABLE_COUNT] = {[VARIABLE_U] = survey->level};
  term->values = NO_INTERVAL;
  if (!(formula_uses(term->shape.formula) & (USES_POSITION | USES_NORMAL))) {
    term->values = interval_include(term->values, formula_value(term->shape.formula, variables));
    return true;
  }
  Subdivision subdivision;
  bool matters = reads_dials(term->shape.formula); /* it may come to matter, wherever it is posed */
  TRY(subdivision_create(scratch, term->support, &term->shape, &subdivision, error));
  if (!find_features(survey, term, &subdivision, &matters))
    return FAIL_MEMORY(error);
  share_range(survey->space->mesh->team, &term->values);
  if (!matters || term->role > ROLE_VALUE || !is_moving(survey, term))
    return true;
  return ((term->chase = POOL_NEW(&survey->pool, Subdivision, 1)) || FAIL_MEMORY(error)) &&
         subdivision_create(&survey->pool, term->support, &term->shape, term->chase, error);
}

static bool search_time(Survey *survey, DataTerm *term) {
  const Problem *problem = survey->problem;
  const Mesh *mesh = survey->space->mesh;
  double tolerance = fmin(LOOSEST_PROFILE, SHARE_OF_TOLERANCE * problem->accuracy.tolerance);
  FormulaDomain body = mesh_formula_domain(mesh, 0);
  body.variables[VARIABLE_U] = (Interval){survey->level, survey->level};
  return !problem->time.transient ||
         ((formula_uses(term->time) != USES_T ||
           profile_create(&survey->pool, term->time, &body, problem->time.end, tolerance, &term->course)) &&
          (!is_moving(survey, term) || profile_create(&survey->pool, term->shape.formula, &body,
                                                      problem->time.end, 0.01, &term->envelope)));
}

/* A little off the level of the surroundings, where a law such as h (u - 37) would vanish. */
static double typical_level(const Problem *problem, const Mesh *mesh) {
  double level = problem->time.transient
                     ? formula_value(problem->regions[0].initial.formula, (double[VARIABLE_COUNT]){0})
                     : 0;
  level = level != 0 && isfinite(level) ? level : steady_level_guess(problem, mesh);
  return level + 0.137 * fmax(fabs(level), 1);
}

static double size_of_exact(const Survey *survey) {
  const Problem *problem = survey->problem;
  const Mesh *mesh = survey->space->mesh;
  double size = 0;
  for (int cell = 0; problem->has_exact && cell < mesh->cell_count; cell += 1 + mesh->cell_count / 256) {
    Point at = space_cell_centre(survey->space, cell);
    double variables[VARIABLE_COUNT] = {at.at[0], at.at[1],
                                        at.at[2], [VARIABLE_T] = problem->time.end * fmod(cell * GOLDEN, 1)};
    size = fmax(size,
                fabs(formula_value(problem->regions[mesh->cell_to_region[cell]].exact.formula, variables)));
  }
  team_largest(mesh->team, 1, &size);
  return isfinite(size) ? size : 0;
}

/* Data that are derived from an exact solution often cancel, and must not be measured against what is left.
 */
static double floor_of(const Survey *survey, const DataTerm *term, double exact_size) {
  const Mesh *mesh = survey->space->mesh;
  if (!(exact_size > 0) || term->role > ROLE_VALUE || !(data_term_strength(term) > 0))
    return 0;
  double extent = point_distance(point_load(mesh->lower), point_load(mesh->upper));
  double least = -INFINITY;
  for (int cell = 0; cell < mesh->cell_count; cell += 1 + mesh->cell_count / 256)
    least = fmax(least, -typical_conductivity(survey->problem->regions, survey->space, cell, survey->level));
  team_largest(mesh->team, 1, &least);
  double gain = term->role == ROLE_VALUE ? 1 : -least / (term->role == ROLE_FLUX ? extent : extent * extent);
  return exact_size * gain / data_term_strength(term);
}

static bool search_term(Survey *survey, DataTerm *term, double exact_size, Pool *scratch, Error *error) {
  dials_pose(survey->problem->formulas, survey->level, 0.5);
  TRY(!term->is_power || power_scale_shape(survey, term, scratch, error));
  TRY(search_time(survey, term) || FAIL_MEMORY(error));
  term->floor = floor_of(survey, term, exact_size);
  return search_space(survey, term, scratch, error) && (!term->is_power || power_create(survey, term, error));
}

static bool search(Survey *survey, Error *error) {
  survey->level = typical_level(survey->problem, survey->space->mesh);
  double exact_size = size_of_exact(survey);
  TRY(survey_list_terms(survey, error));
  for (DataTerm *term = survey->terms.items; term < survey->terms.items + survey->terms.count; term++) {
    Pool scratch = {0};
    bool ok = search_term(survey, term, exact_size, &scratch, error);
    pool_free(&scratch);
    TRY(ok);
  }
  dials_pose(survey->problem->formulas, survey->level, 0.5);
  return survey_prepare_corrections(survey) || FAIL_MEMORY(error);
}

bool survey_create(const Problem *problem, const Space *space, Survey **result, Error *error) {
  Survey *survey = *result = POOL_OWNER(Survey);
  if (!survey)
    return FAIL_MEMORY(error);
  survey->problem = problem;
  survey->space = space;
  return search(survey, error);
}

void survey_free(Survey *survey) {
  if (survey)
    pool_free(&survey->pool);
}

void survey_note_strengths(Survey *survey, double t) {
  for (DataTerm *term = survey->terms.items; term < survey->terms.items + survey->terms.count; term++)
    if (reads_dials(term->time))
      term->strongest =
          fmax(term->strongest, fabs(formula_value(term->time, (double[VARIABLE_COUNT]){[VARIABLE_T] = t})));
}

void survey_archive(Survey *survey, Archive *archive) {
  for (DataTerm *term = survey->terms.items; term < survey->terms.items + survey->terms.count; term++)
    if (reads_dials(term->time))
      archive_double(archive, &term->strongest);
}

double data_term_strength(const DataTerm *term) {
  if (reads_dials(term->time))
    return term->strongest;
  return term->course.knots.count ? interval_magnitude(term->course.values)
                                  : fabs(formula_value(term->time, (double[VARIABLE_COUNT]){0}));
}
