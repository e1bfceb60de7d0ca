#include "measure/dose_level.h"

#include <float.h>
#include <math.h>

#include "measure/climb.h"
#include "mesh/point.h"

/* A level is smooth if no Bernstein coefficient is further from its node's value than this many times the
 * values' range. Every parabola passes, and a step across a cone of higher order does not. */
static const double ROUGH = 1.01;
static const double LEVEL_ROUND_OFF = 1e-12;
/* Between nodes, the time spent near the peak may be this much longer than at the node of highest dose. */
static const double LONGER_DWELL = 1.25;

static double logarithm(double dose) {
  return log(greater(dose, DBL_MIN));
}

static double unbend(double kink, double log_dose) {
  return log_dose < kink ? (log_dose + kink) / 2 : log_dose;
}

double dose_level_of(const DoseLevel *level, double dose) {
  return unbend(level->kink, logarithm(dose));
}

static double dose_of(const DoseLevel *level, double value) {
  return exp(value < level->kink ? 2 * value - level->kink : value);
}

/* A node's dose is the rate at its peak times a dwell, which varies slowly. So where the peaks pass 43 C, the
 * dose is the rate at 43 C times the dwell of the nearest node. */
static double find_kink(int count, const double *log_doses, const double *log_rates) {
  double at_43 = -log(60), low = INFINITY, high = -INFINITY;
  int nearest = 0;
  dense_widen_range((size_t)count, log_rates, &low, &high);
  for (int j = 1; j < count; j++)
    nearest = fabs(log_rates[j] - at_43) < fabs(log_rates[nearest] - at_43) ? j : nearest;
  return low < at_43 && at_43 < high ? log_doses[nearest] - log_rates[nearest] + at_43 : -INFINITY;
}

static double find_ceiling(const Tracker *tracker, const Kinetics *dose, int cell, int count,
                           const double *log_doses, const double *log_rates) {
  int top = 0;
  for (int j = 1; j < count; j++)
    top = log_doses[j] > log_doses[top] ? j : top;
  double fastest = kinetics_log_rate(dose, tracker->region_peaks[tracker->space->mesh->cell_to_region[cell]]);
  return log_doses[top] + greater(fastest - log_rates[top], 0) + log(LONGER_DWELL);
}

static bool is_smooth(const Bernstein *form, const DoseLevel *level, const double *log_rates) {
  double low = INFINITY, high = -INFINITY, gap = 0;
  dense_widen_range((size_t)form->size, level->values, &low, &high);
  for (int j = 0; j < form->size; j++)
    gap = greater(gap, fabs(level->b[j] - level->values[j]));
  return form->order > 1 && high - low > LEVEL_ROUND_OFF && gap <= ROUGH * (high - low) &&
         dense_largest((size_t)form->size, log_rates) < KINETICS_LOG_RATE_BOUND;
}

void dose_level_find(const Tracker *tracker, const Kinetics *dose, int cell, const Cone *cone,
                     DoseLevel *level) {
  int size = cone->form->size;
  *level = (DoseLevel){0};
  double log_doses[BERNSTEIN_MAX_SIZE] = {0}, log_rates[BERNSTEIN_MAX_SIZE] = {0};
  for (int j = 0; j < size; j++) {
    size_t sample = space_sample_index(tracker->space, cell, cone->first + j);
    log_doses[j] = logarithm(dose->total[sample]);
    log_rates[j] = tracker->dose.peak ? kinetics_log_rate(dose, tracker->dose.peak[sample]) : 0;
  }
  level->kink = dose->kind == KINETICS_CEM43 ? find_kink(size, log_doses, log_rates) : -INFINITY;
  level->ceiling = unbend(level->kink, find_ceiling(tracker, dose, cell, size, log_doses, log_rates));
  for (int j = 0; j < size; j++)
    level->values[j] = unbend(level->kink, log_doses[j]);
  bernstein_interpolate(cone->form, level->values, level->b);
  level->smooth = is_smooth(cone->form, level, log_rates);
}

static Interval sampled_doses(const Space *space, const Kinetics *dose, int cell) {
  Interval range = NO_INTERVAL;
  for (int p = 0; p < space->cells[cell].table->samples.point_count; p++)
    range = interval_include(range, dose->total[space_sample_index(space, cell, p)]);
  return range;
}

/* A smooth level strays from its nodes by ROUGH ranges at most, and the logarithm by twice that. */
Interval dose_level_bounds(const Tracker *tracker, const Kinetics *dose, int cell) {
  Interval range = sampled_doses(tracker->space, dose, cell);
  if (!(range.low > 0))
    return (Interval){0, range.high > 0 ? INFINITY : 0};
  double factor = pow(range.high / range.low, 2 * ROUGH);
  return (Interval){range.low / factor, range.high * factor};
}

static void raise_in_cone(const Bernstein *form, const DoseLevel *level, double *largest) {
  for (int node = 0; level->smooth && node < form->size; node++)
    if (lesser(level->b[node], level->ceiling) > dose_level_of(level, *largest) + LEVEL_ROUND_OFF) {
      Barycentric at = bernstein_node(form, node);
      double top = climb(form, level->b, LEVEL_ROUND_OFF, &at);
      *largest = greater(*largest, dose_of(level, lesser(top, level->ceiling)));
    }
}

static void raise_in_cell(const Tracker *tracker, const Kinetics *dose, int cell, double *largest) {
  if (!(dose_level_bounds(tracker, dose, cell).high > *largest))
    return;
  for (Cone cone = cone_first(&tracker->cones, cell); cone_exists(&cone); cone_next(&cone)) {
    DoseLevel level;
    dose_level_find(tracker, dose, cell, &cone, &level);
    raise_in_cone(cone.form, &level, largest);
  }
}

void dose_level_largest(const Tracker *tracker, const Kinetics *dose, double *largest) {
  const Mesh *mesh = tracker->space->mesh;
  const Probes *probes = tracker->probes;
  const Kinetics *at_probes = dose->kind == KINETICS_CEM43 ? &probes->dose.cem43 : &probes->dose.damage;
  dense_zero((size_t)tracker->region_count, largest);
  for (int i = 0; i < probes->count; i++)
    largest[probes->spots[i].region] = greater(largest[probes->spots[i].region], at_probes->total[i]);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    double *own = &largest[mesh->cell_to_region[cell]];
    *own = greater(*own, sampled_doses(tracker->space, dose, cell).high);
  }
  for (int cell = 0; cell < mesh->cell_count; cell++)
    raise_in_cell(tracker, dose, cell, &largest[mesh->cell_to_region[cell]]);
  team_largest(mesh->team, tracker->region_count, largest);
}
