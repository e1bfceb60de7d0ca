/* Doses grow exponentially with u, so an error in u is a relative error in them. */
#include "accuracy/assessment.h"

#include "measure/lesion.h"

static const double DOSE_TOLERANCES = 10;
static const double NEGLIGIBLE_DOSE[2] = {0.1, 1e-3}; /* minutes of CEM43, and Arrhenius damage */
static const double THRESHOLDS[2] = {LESION_CEM43, LESION_DAMAGE};
/* A lesion that has only just formed is judged against this share of the one at half the dose. */
static const double NEGLIGIBLE_LESION = 0.25;
static const double EDGE_SHARE = 0.3; /* of the cells' errors along a lesion's edge, that does not cancel */
static const double LARGEST_EXPONENT = 20;

const Kinetics *dose_of_kind(const Dose *dose, bool arrhenius) {
  return arrhenius ? &dose->damage : &dose->cem43;
}

double dose_slope(const Kinetics *dose, double u) {
  double kelvin = greater(u + dose->kelvin_offset, 273.15);
  if (dose->kind == KINETICS_CEM43)
    return kelvin < 273.15 + 43 ? 2 * M_LN2 : M_LN2;
  return dose->activation_temperature / (kelvin * kelvin);
}

static double cell_dose(const Assessment *assessment, const Kinetics *dose, int cell, Interval *range) {
  const Space *space = assessment->watch->space;
  *range = NO_INTERVAL;
  for (int sample = 0; sample < space->cells[cell].table->samples.point_count; sample++)
    *range = interval_include(*range, dose->total[space_sample_index(space, cell, sample)]);
  return range->high;
}

static double cell_error(const Assessment *assessment, int cell) {
  return greater(dose_mean_error(&assessment->watch->cells[cell].dose), assessment->unseen[cell]);
}

/* The factor by which the cell's dose may be wrong. */
static double cell_doubt(const Assessment *assessment, const Kinetics *dose, int cell, double share) {
  double slope = dose_slope(dose, assessment->watch->cells[cell].dose.hottest);
  return exp(lesser(share * slope * cell_error(assessment, cell), LARGEST_EXPONENT));
}

static Fault fault_in_time(const Kinetics *dose, const Signal *signal, double scale) {
  double exponent = dose_slope(dose, signal->dose.hottest) * dose_mean_error(&signal->dose);
  return fault_at_time(scale * expm1(lesser(exponent, LARGEST_EXPONENT)), signal->top_time);
}

static void estimate_probe_dose(const Assessment *assessment, const Kinetics *dose, Reported *reported) {
  const PointValue *spot = &assessment->watch->tracker->probes->spots[reported->owner];
  for (const int *cell = spot->cells; cell < spot->cells + spot->cell_count; cell++) {
    double error =
        reported->value * (cell_doubt(assessment, dose, *cell, point_share(assessment->problem)) - 1);
    if (error > reported->in_space.error)
      reported->in_space =
          fault_in_cell(assessment, *cell, error, assessment->watch->cells[*cell].reach.time);
  }
  reported->in_time = fault_in_time(dose, &assessment->watch->signals[reported->owner], reported->value);
}

static void estimate_largest_dose(Assessment *assessment, const Kinetics *dose, Reported *reported) {
  const Mesh *mesh = assessment->watch->space->mesh;
  double sampled = 0, highest = 0;
  Interval range;
  int worst = MESH_NONE;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (mesh->cell_to_region[cell] != reported->owner)
      continue;
    sampled = greater(sampled, cell_dose(assessment, dose, cell, &range));
    double reach = range.high * cell_doubt(assessment, dose, cell, point_share(assessment->problem));
    if (reach > highest)
      highest = reach, worst = cell;
  }
  team_largest(mesh->team, 1, &sampled);
  if (worst != MESH_NONE && highest > sampled)
    reported->in_space =
        fault_in_cell(assessment, worst, highest - sampled, assessment->watch->cells[worst].reach.time);
  reported->in_time =
      fault_in_time(dose, watch_region_signal(assessment->watch, reported->owner), reported->value);
  assessment->regions[reported->owner].dose[reported->arrhenius] =
      greater(sampled, NEGLIGIBLE_DOSE[reported->arrhenius]);
}

/* The lesion at half the dose tells how fast it grows with the dose. */
static void estimate_lesion(Assessment *assessment, const Kinetics *dose, Reported *reported) {
  const Tracker *tracker = assessment->watch->tracker;
  const Mesh *mesh = tracker->space->mesh;
  double threshold = THRESHOLDS[reported->arrhenius], sums[2] = {0}, *wider = &sums[0], *band = &sums[1];
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    Interval range;
    if (mesh->cell_to_region[cell] != reported->owner || cell_dose(assessment, dose, cell, &range) <= 0)
      continue;
    double doubt = cell_doubt(assessment, dose, cell, 1);
    *wider += lesion_in_cell(tracker, dose, threshold / 2, cell);
    if (range.high * doubt < threshold || range.low / doubt > threshold)
      continue;
    double own = (lesion_in_cell(tracker, dose, threshold / doubt, cell) -
                  lesion_in_cell(tracker, dose, threshold * doubt, cell)) /
                 2;
    *band += own;
    if (own > reported->in_space.error)
      reported->in_space = fault_in_cell(assessment, cell, own, assessment->watch->cells[cell].reach.time);
  }
  team_sum(mesh->team, 2, sums);
  reported->in_space = fault_of_team(assessment, reported->in_space);
  reported->in_space.error = EDGE_SHARE * *band;
  double scale = greater(greater(reported->value, NEGLIGIBLE_LESION * *wider), NEGLIGIBLE_LESION * *band);
  double growth = greater(0, *wider - reported->value) / M_LN2;
  reported->allowed = DOSE_TOLERANCES * assessment->problem->accuracy.tolerance * scale;
  const Signal *signal = watch_region_signal(assessment->watch, reported->owner);
  reported->in_time = fault_in_time(dose, signal, growth);
  reported->in_time.error = lesser(reported->in_time.error, *wider);
  if (scale > 0)
    assessment->regions[reported->owner].lesion_gain[reported->arrhenius] =
        EDGE_SHARE * greater(growth, *band / LARGEST_EXPONENT) * dose_slope(dose, signal->dose.hottest) /
        reported->allowed;
}

void estimate_dose(Assessment *assessment, Reported *reported) {
  const Kinetics *dose = dose_of_kind(&assessment->watch->tracker->dose, reported->arrhenius);
  reported->allowed = DOSE_TOLERANCES * assessment->problem->accuracy.tolerance *
                      greater(reported->value, NEGLIGIBLE_DOSE[reported->arrhenius]);
  if (reported->kind == REPORTED_PROBE_DOSE)
    estimate_probe_dose(assessment, dose, reported);
  else if (reported->kind == REPORTED_DOSE)
    estimate_largest_dose(assessment, dose, reported);
  else
    estimate_lesion(assessment, dose, reported);
}

static double allowance_of_kind(const Assessment *assessment, int cell, bool arrhenius, bool has_probe) {
  const Kinetics *dose = dose_of_kind(&assessment->watch->tracker->dose, arrhenius);
  const RegionScale *region = &assessment->regions[assessment->watch->space->mesh->cell_to_region[cell]];
  if (!dose->total)
    return INFINITY;
  Interval range;
  double reach = cell_dose(assessment, dose, cell, &range) * cell_doubt(assessment, dose, cell, 1),
         allowance = INFINITY;
  double relative = log1p(DOSE_TOLERANCES * assessment->problem->accuracy.tolerance) /
                    dose_slope(dose, assessment->watch->cells[cell].dose.hottest) /
                    point_share(assessment->problem);
  if (reach > (has_probe ? NEGLIGIBLE_DOSE[arrhenius] / 2 : region->dose[arrhenius]))
    allowance = relative;
  if (reach > THRESHOLDS[arrhenius] &&
      range.low / cell_doubt(assessment, dose, cell, 1) < THRESHOLDS[arrhenius])
    allowance = lesser(allowance, 1 / region->lesion_gain[arrhenius]);
  return allowance;
}

double dose_allowance(const Assessment *assessment, int cell, bool has_probe) {
  return lesser(allowance_of_kind(assessment, cell, false, has_probe),
                allowance_of_kind(assessment, cell, true, has_probe));
}

/* Cooler steps give less of the dose, and may be wrong by more. */
double dose_step_allowance(const Assessment *assessment, double hottest) {
  double allowance = INFINITY, peak = assessment->watch->state.span.high;
  for (const Reported *it = assessment->reported.items;
       it < assessment->reported.items + assessment->reported.count; it++)
    if (it->kind == REPORTED_DOSE && it->value > NEGLIGIBLE_DOSE[it->arrhenius] / 2) {
      double slope = dose_slope(dose_of_kind(&assessment->watch->tracker->dose, it->arrhenius), peak);
      allowance = lesser(allowance, log1p(it->allowed / it->value) / slope *
                                        exp(slope * greater(0, peak - hottest) / 2));
    }
  return allowance;
}
