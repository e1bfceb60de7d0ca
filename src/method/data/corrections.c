/* What the plain load lacks. For a term a(t) g, with G the true moments of g and P those of the cells' own
 * rule, the plain load has a(t) P. It should have m G, where m is a(t) or, if that is averaged, its mean over
 * the window. So the correction is m (G - P) + (m - a(t)) P. */
#include "method/data/survey.h"

static bool is_load(const DataTerm *term) {
  return term->role <= ROLE_VALUE;
}

bool survey_prepare_corrections(Survey *survey) {
  for (const DataTerm *term = survey->terms.items; term < survey->terms.items + survey->terms.count; term++) {
    if (!is_load(term) || !(term->features.count || term->chase || term->averaged || term->is_power))
      continue;
    survey->corrects = true;
    if (term->support.on_faces && !survey->face_corrections[term->role - ROLE_FLUX])
      TRY(survey->face_corrections[term->role - ROLE_FLUX] = POOL_NEW(
              &survey->pool, double, times(survey->space->mesh->face_count, survey->space->face_size)));
  }
  survey->corrects = team_any(survey->space->mesh->team, survey->corrects);
  return true;
}

static bool keep_plain_moments(Survey *survey, DataTerm *term, const Subdivision *subdivision) {
  int size = support_basis_size(&term->support);
  TRY(term->plain = POOL_NEW(&survey->pool, double, times(term->support.count, size)));
  for (int index = 0; index < term->support.count; index++)
    subdivision_plain_moments(subdivision, index, 0, 0, term->plain + times(index, size));
  return true;
}

bool survey_average(Survey *survey, DataTerm *term) {
  Pool scratch = {0};
  Subdivision subdivision;
  if (term->averaged || !is_load(term))
    return true;
  term->averaged = true;
  if (term->is_power)
    return true;
  bool ok = term->envelope.knots.count
                ? term->chase || ((term->chase = POOL_NEW(&survey->pool, Subdivision, 1)) &&
                                  subdivision_create(&survey->pool, term->support, &term->shape, term->chase,
                                                     &(Error){0}))
                : subdivision_create(&scratch, term->support, &term->shape, &subdivision, &(Error){0}) &&
                      keep_plain_moments(survey, term, &subdivision);
  pool_free(&scratch);
  return ok && survey_prepare_corrections(survey);
}

static void add_features(const DataTerm *term, const Feature *features, int count, double factor,
                         double *moments) {
  int size = support_basis_size(&term->support);
  for (const Feature *feature = features; feature < features + count; feature++)
    dense_axpy((size_t)size, factor, feature->correction,
               moments + times(term->support.items[feature->index], size));
}

static void add_plain(const DataTerm *term, double t, double factor, double *moments) {
  int size = support_basis_size(&term->support);
  double own[BASIS_MAX_SIZE];
  for (int index = 0; index < term->support.count; index++) {
    if (!term->plain)
      subdivision_plain_moments(term->chase, index, t, 0, own);
    dense_axpy((size_t)size, factor, term->plain ? term->plain + times(index, size) : own,
               moments + times(term->support.items[index], size));
  }
}

static bool correct_term(const Survey *survey, DataTerm *term, double t, Interval window, double *moments,
                         Error *error) {
  double now = formula_value(term->time, (double[VARIABLE_COUNT]){[VARIABLE_T] = t});
  double mean = term->averaged && window.low < window.high ? profile_mean(&term->course, window) : now;
  if (term->is_power)
    return power_add_load(survey, term, t, mean, moments, error);
  if (!isfinite(now))
    return true;
  if (mean != now)
    add_plain(term, t, mean - now, moments);
  if (!term->chase) {
    add_features(term, term->features.items, term->features.count, mean, moments);
  } else if (mean != 0) {
    SubdivisionGoal goal = survey_goal(survey, term, t, MOST_CHASE_DIVISIONS);
    TRY(subdivision_run(term->chase, &goal) || FAIL_MEMORY(error));
    add_features(term, term->chase->features.items, term->chase->features.count, mean, moments);
  }
  return true;
}

static double *moments_of(const Survey *survey, const DataTerm *term, double *cell_load) {
  return !is_load(term)           ? NULL
         : term->support.on_faces ? survey->face_corrections[term->role - ROLE_FLUX]
                                  : cell_load;
}

bool survey_correct(Survey *survey, double t, Interval window, double *cell_load, Error *error) {
  DataTerm *first = survey->terms.items, *end = first + survey->terms.count;
  int size = survey->space->face_size;
  for (const DataTerm *term = first; survey->corrects && term < end; term++)
    for (int index = 0; moments_of(survey, term, NULL) && index < term->support.count; index++)
      dense_zero((size_t)size, moments_of(survey, term, NULL) + times(term->support.items[index], size));
  for (DataTerm *term = first; survey->corrects && term < end; term++)
    TRY(!moments_of(survey, term, cell_load) ||
        correct_term(survey, term, t, window, moments_of(survey, term, cell_load), error));
  return true;
}

void survey_correct_face(const Survey *survey, DataRole role, int face, double share, double *moments) {
  const double *corrections = survey->face_corrections[role - ROLE_FLUX];
  if (corrections)
    dense_axpy((size_t)survey->space->face_size, share, corrections + times(face, survey->space->face_size),
               moments);
}

void survey_correct_initial(const Survey *survey, double *u, double *scratch) {
  const Space *space = survey->space;
  for (const DataTerm *term = survey->terms.items; term < survey->terms.items + survey->terms.count; term++)
    for (int i = 0; term->role == ROLE_INITIAL && i < term->features.count; i++) {
      Feature feature = term->features.items[i];
      const int *cell = &term->support.items[feature.index];
      Batch batch = space_single_batch(space, cell);
      batch_weights(space, &batch, scratch);
      batch_divide_by_gram(space, &batch, 0, scratch, feature.correction);
      dense_axpy((size_t)space->size, 1, feature.correction, u + times(*cell, space->size));
    }
}
