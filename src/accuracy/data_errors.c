/* What the survey's findings mean for u: by how much data that the cells or the steps do not follow may
 * change it. */
#include "accuracy/assessment.h"

static const double DOUBT_SHARE = 0.1; /* of a subdivision's own estimate, which errs far on the safe side */
static const double FELT_MARGIN = 100; /* heat that is concentrated is felt this much sooner */
static const double ENVELOPE_SHARE = 0.3; /* of the defect in a bound, which need not be the datum's own */
static const double INSIDE_STEP = 2e-12;  /* relative: keeps a step clear of the jumps at its ends */

/* The least conductivity and capacity beside a term. */
enum { GAIN_CONDUCTIVITY, GAIN_CAPACITY, GAIN_COUNT };

static int cell_of_item(const Support *support, int index) {
  const Mesh *mesh = support->space->mesh;
  if (!support->on_faces)
    return support->items[index];
  const int *cells = mesh->face_to_cell + 2 * (size_t)support->items[index];
  return cells[support->sides[index]] != MESH_NONE ? cells[support->sides[index]]
                                                   : cells[!support->sides[index]];
}

static void find_materials(const Assessment *assessment, int cell, double gains[GAIN_COUNT]) {
  const Space *space = assessment->watch->space;
  const Region *regions = assessment->problem->regions;
  double level = system_survey(assessment->watch->stepper->system)->level;
  gains[GAIN_CONDUCTIVITY] = typical_conductivity(regions, space, cell, level);
  gains[GAIN_CAPACITY] =
      typical_coefficient(&regions[space->mesh->cell_to_region[cell]].capacity, space, cell, level);
}

/* For how long the term acts at its full strength. */
static double time_on(const Assessment *assessment, const DataTerm *term) {
  if (!assessment->problem->time.transient || assessment->problem->regions[0].starts_steady)
    return INFINITY;
  return term->course.size > 0 ? term->course.size / data_term_strength(term) : assessment->problem->time.end;
}

/* Of a conductivity or its inverse in one cell, relative to what the cell's own rule sees. */
static double unfollowed_part(const Feature *feature) {
  double plain = greater(feature->size - feature->correction[0], 1e-9 * feature->size);
  return feature->size > 0 ? feature->bulk / lesser(plain, feature->size) : 0;
}

/* A feature of width w and height a heats itself by a w^2 / 4k as a source and by a w / 2k as a flux, unless
 * time is too short for that. An initial one spreads in the first step. */
static double feature_error(const Assessment *assessment, const DataTerm *term, const Feature *feature,
                            int cell) {
  const Watch *watch = assessment->watch;
  double gains[GAIN_COUNT], strength = data_term_strength(term), w = feature->thickness;
  find_materials(assessment, cell, gains);
  double k = gains[GAIN_CONDUCTIVITY], c = gains[GAIN_CAPACITY], on = time_on(assessment, term);
  switch (term->role) {
  case ROLE_SOURCE:
    return strength * feature->reach * lesser(w * w / (4 * k), on / c);
  case ROLE_FLUX:
    return strength * feature->reach * lesser(w / (2 * k), sqrt(on / (k * c)));
  case ROLE_VALUE:
    return strength * feature->height;
  case ROLE_INITIAL: {
    double peak = watch->tracker->region_peaks[watch->space->mesh->cell_to_region[cell]];
    return greater(0, feature->values.high - peak);
  }
  case ROLE_CONDUCTIVITY:
    return lesser(assessment->span, watch->cells[cell].steepest * unfollowed_part(feature) / 2);
  default:
    return 0;
  }
}

/* The share of the term's whole integral that is wrong in this item. Loads have theirs put right, but for a
 * doubt that counts only if that much heat could be felt. A wrong conductivity misjudges the cell's share of
 * the energy. */
static double missed_share(const Assessment *assessment, const DataTerm *term, const Feature *feature,
                           int cell) {
  const CellErrors *own = &assessment->watch->cells[cell];
  const Space *space = assessment->watch->space;
  bool is_electrical =
      term->datum == &assessment->problem->regions[space->mesh->cell_to_region[cell]].electrical_conductivity;
  if (term->role == ROLE_CONDUCTIVITY)
    return lesser(
        1, (is_electrical ? own->power_share : energy_share(assessment, own->energy, own->energy_sum)) *
               unfollowed_part(feature) / 2);
  if (!(term->size > 0) || term->role == ROLE_VALUE)
    return 0;
  double doubt = DOUBT_SHARE * feature->doubt / term->size;
  if (term->role == ROLE_COEFFICIENT)
    return doubt +
           dense_largest((size_t)support_basis_size(&term->support), feature->correction) / term->size;
  double gains[GAIN_COUNT],
      extent = point_distance(point_load(space->mesh->lower), point_load(space->mesh->upper));
  find_materials(assessment, cell, gains);
  double felt =
      gains[GAIN_CONDUCTIVITY] * assessment->span * pow(extent, space->dimension + space->radial_power - 2);
  return term->role == ROLE_INITIAL
             ? doubt
             : doubt * fmin(1, FELT_MARGIN * data_term_strength(term) * term->size / felt);
}

/* Narrow features fade at once when their cause is gone. */
static double share_at_end(const Assessment *assessment, const DataTerm *term) {
  if (term->role == ROLE_INITIAL)
    return 0;
  return term->course.size > 0
             ? fabs(profile_value(&term->course, assessment->problem->time.end)) / data_term_strength(term)
             : 1;
}

bool data_errors_in_space(Assessment *assessment) {
  const Survey *survey = system_survey(assessment->watch->stepper->system);
  int cell_count = assessment->watch->space->mesh->cell_count;
  assessment->unseen = POOL_NEW(&assessment->pool, double, cell_count);
  assessment->unseen_at_end = POOL_NEW(&assessment->pool, double, cell_count);
  assessment->unseen_terms = POOL_NEW(&assessment->pool, int, cell_count);
  TRY(!assessment->pool.failed);
  for (int index = 0; index < survey->terms.count; index++) {
    const DataTerm *term = &survey->terms.items[index];
    for (const Feature *feature = term->features.items; feature < term->features.items + term->features.count;
         feature++) {
      int cell = cell_of_item(&term->support, feature->index);
      double share = missed_share(assessment, term, feature, cell) / term->trials;
      double error = greater(feature_error(assessment, term, feature, cell), share * assessment->span);
      assessment->gradient_shares[cell] += share;
      assessment->unseen_at_end[cell] =
          greater(assessment->unseen_at_end[cell], error * share_at_end(assessment, term));
      if (error > assessment->unseen[cell]) {
        assessment->unseen[cell] = error;
        assessment->unseen_terms[cell] = index;
      }
    }
  }
  return true;
}

/* A defect can do no more than its own share of the span, however little heat the body can hold. */
static double defect_error(const Assessment *assessment, const DataTerm *term, const double gains[GAIN_COUNT],
                           const Profile *profile, double scale, Interval times) {
  if (!profile->knots.count || !(interval_magnitude(profile->values) > 0))
    return 0;
  ProfileDefect defect = profile_defect(profile, times);
  double k = gains[GAIN_CONDUCTIVITY], c = gains[GAIN_CAPACITY],
         largest = interval_magnitude(profile->values);
  /* A body that stays at zero may have missed the datum altogether. */
  double most = assessment->span > 0 ? assessment->span * defect.height / largest : INFINITY;
  switch (term->role) {
  case ROLE_SOURCE:
    return fmin(most, scale * defect.impulse / c);
  case ROLE_FLUX:
    return fmin(most, scale * sqrt(defect.impulse * defect.height / (k * c)));
  case ROLE_VALUE:
    return scale * defect.height;
  default:
    return fmin(most,
                assessment->span * defect.impulse / lesser(profile->size, largest * interval_width(times)));
  }
}

Fault data_error_of_step(const Assessment *assessment, Interval times) {
  const Survey *survey = system_survey(assessment->watch->stepper->system);
  Fault fault = NO_FAULT;
  times = (Interval){times.low * (1 + INSIDE_STEP), times.high * (1 - INSIDE_STEP)};
  for (int index = 0; index < survey->terms.count && times.low < times.high; index++) {
    const DataTerm *term = &survey->terms.items[index];
    const double *gains = assessment->term_gains + GAIN_COUNT * index;
    double error =
        greater(defect_error(assessment, term, gains, &term->course, interval_magnitude(term->values), times),
                ENVELOPE_SHARE *
                    defect_error(assessment, term, gains, &term->envelope, data_term_strength(term), times));
    if (error > fault.error)
      fault = (Fault){.error = error, .time = times.high, .region = -1, .term = index};
  }
  return fault;
}

static void find_gains(const Assessment *assessment, const DataTerm *term, double gains[GAIN_COUNT]) {
  double negated[GAIN_COUNT] = {-INFINITY, -INFINITY};
  for (int index = 0; index < term->support.count; index += 1 + term->support.count / 64) {
    find_materials(assessment, cell_of_item(&term->support, index), gains);
    for (int i = 0; i < GAIN_COUNT; i++)
      negated[i] = greater(negated[i], -gains[i]);
  }
  team_largest(assessment->watch->space->mesh->team, GAIN_COUNT, negated);
  for (int i = 0; i < GAIN_COUNT; i++)
    gains[i] = -negated[i];
}

bool data_errors_in_time(Assessment *assessment) {
  const Schedule *schedule = &assessment->watch->stepper->schedule;
  const Survey *survey = system_survey(assessment->watch->stepper->system);
  TRY(assessment->term_gains = POOL_NEW(&assessment->pool, double, GAIN_COUNT * survey->terms.count));
  assessment->brief_data = NO_FAULT;
  for (int index = 0; index < survey->terms.count; index++) {
    const DataTerm *term = &survey->terms.items[index];
    find_gains(assessment, term, assessment->term_gains + GAIN_COUNT * index);
    if (term->course.incomplete)
      assessment->brief_data = (Fault){.error = assessment->span, .region = -1, .term = index};
  }
  for (SchedulePosition position = {0}; survey->terms.count && position.taken < schedule->step_count;) {
    Step step = schedule_next(schedule, &position);
    Fault fault = data_error_of_step(assessment, (Interval){step.start, step.end});
    assessment->brief_data = fault.error > assessment->brief_data.error ? fault : assessment->brief_data;
  }
  return true;
}
