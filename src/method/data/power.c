/* A heat of known total. Its load is the shape's true moments, divided by their sum over the support, so the
 * total is exact on any mesh and at any time, however the shape moves. The plain load has no part of it. */
#include "method/data/survey.h"

static const double CANCELLED = 1e-3; /* of a shape's magnitude: an integral below this gives it no total */
enum { SCALE_TRIALS = 7 };

static bool moves(const DataTerm *term) {
  return formula_uses(term->shape.formula) & USES_T;
}

bool power_scale_shape(Survey *survey, DataTerm *term, Pool *scratch, Error *error) {
  Subdivision subdivision;
  double size = 0;
  TRY(subdivision_create(scratch, term->support, &term->shape, &subdivision, error));
  for (int trial = 0; trial < (moves(term) ? SCALE_TRIALS : 1); trial++) {
    SubdivisionGoal goal = survey_goal(
        survey, term, survey->problem->time.end * (trial + 0.37) / SCALE_TRIALS, MOST_CHASE_DIVISIONS);
    TRY(subdivision_run(&subdivision, &goal) || FAIL_MEMORY(error));
    size = fmax(size, subdivision.size);
  }
  FormulaStore *store = survey->problem->formulas;
  const Formula *scaled = formula_multiply(store, term->shape.formula, formula_number(store, 1 / size));
  term->shape.formula = scaled && isnormal(size) ? scaled : term->shape.formula;
  return true;
}

static bool prepare(Survey *survey, DataTerm *term, Error *error) {
  term->plain =
      POOL_NEW(&survey->pool, double, times(term->support.count, support_basis_size(&term->support)));
  term->spread = POOL_NEW(&survey->pool, Subdivision, 1);
  term->spread_time = NAN;
  return (!survey->pool.failed || FAIL_MEMORY(error)) &&
         subdivision_create(&survey->pool, term->support, &term->shape, term->spread, error);
}

/* The plain moments, and what the features add. */
static bool find_moments(const Survey *survey, DataTerm *term, double t, bool searches) {
  int size = support_basis_size(&term->support);
  SubdivisionGoal goal = survey_goal(survey, term, t, MOST_CHASE_DIVISIONS);
  TRY(!searches || subdivision_run(term->spread, &goal));
  const Feature *features = searches ? term->spread->features.items : term->features.items;
  int count = searches ? term->spread->features.count : term->features.count;
  for (int index = 0; index < term->support.count; index++)
    subdivision_plain_moments(term->spread, index, t, 0, term->plain + times(index, size));
  for (int i = 0; i < count && (searches || !moves(term)); i++)
    dense_axpy((size_t)size, 1, features[i].correction, term->plain + times(features[i].index, size));
  return true;
}

static bool refuse_shape(const Survey *survey, const DataTerm *term, double t, const double sums[2],
                         Error *error) {
  const char *fault = !isfinite(sums[0]) ? "is not finite everywhere"
                      : sums[1] > 0      ? "adds up to about 0"
                                         : "is 0 everywhere";
  error_set(error, moves(term) && t > 0 ? ERROR_RUN : ERROR_INPUT, term->shape.origin, "%s %s",
            term->shape.label, fault);
  if (survey->problem->time.transient && moves(term))
    error_append(error, " at t = %.10g", t);
  error_append(error, ", so it cannot be scaled to its 'power'; keep the shape on the body%s",
               moves(term) ? ", or make the power 0 while it is not" : "");
  return false;
}

/* Leaves moments that add up to 1. The first function of each basis is 1. */
static bool normalise(const Survey *survey, DataTerm *term, double t, Error *error) {
  size_t size = (size_t)support_basis_size(&term->support), count = size * (size_t)term->support.count;
  double sums[2] = {0, 0};
  TRY(find_moments(survey, term, t, term->chase) || FAIL_MEMORY(error));
  for (size_t i = 0; i < count; i += size)
    sums[0] += term->plain[i], sums[1] += fabs(term->plain[i]);
  team_sum(survey->space->mesh->team, 2, sums);
  if (!(isnormal(sums[0]) && fabs(sums[0]) > CANCELLED * sums[1]))
    return refuse_shape(survey, term, t, sums, error);
  for (size_t i = 0; i < count; i++)
    term->plain[i] /= sums[0];
  term->spread_time = t;
  return true;
}

bool power_create(Survey *survey, DataTerm *term, Error *error) {
  return prepare(survey, term, error) && (moves(term) || normalise(survey, term, 0, error));
}

bool power_add_load(const Survey *survey, DataTerm *term, double t, double total, double *moments,
                    Error *error) {
  if (!isfinite(total))
    return FAIL_RUN_AT(error, term->datum->origin,
                       "%s is not finite at t = %.10g; look for a division by zero", term->datum->label, t);
  TRY(total == 0 || !moves(term) || term->spread_time == t || normalise(survey, term, t, error));
  int size = support_basis_size(&term->support);
  for (int index = 0; total != 0 && index < term->support.count; index++)
    dense_axpy((size_t)size, total, term->plain + times(index, size),
               moments + times(term->support.items[index], size));
  return true;
}
