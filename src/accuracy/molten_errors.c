/* The molten measure holds latent heat, and is judged like a heat. A small pool, or a small solid core, is
 * judged like a lesion too. */
#include "accuracy/assessment.h"
#include "base/order.h"
#include "space/fragment.h"

static const double POOL_TOLERANCES = 10;
static const double NEGLIGIBLE_POOL = 0.01; /* of the usual allowed error: the least that is ever allowed */
static const double FRONT_SHARE = 0.3;      /* of the cells' errors along a front, that does not cancel */
static const double LEAD = 0.3;             /* see find_lead */
static const double ROUNDING = 1e-9, FLAT_WIDTHS = 100;

static double allowed_error(const Assessment *assessment, const Reported *reported, double volume) {
  const Problem *problem = assessment->problem;
  double latent_heat = problem->regions[reported->owner].melting.latent_heat,
         tolerance = problem->accuracy.tolerance;
  bool holds_heat = problem->time.transient && latent_heat > 0 && assessment->largest_heat > 0;
  double usual = tolerance * (holds_heat ? lesser(volume, assessment->largest_heat / latent_heat) : volume);
  double pool = POOL_TOLERANCES * tolerance * lesser(reported->value, volume - reported->value);
  return lesser(usual, greater(pool, NEGLIGIBLE_POOL * usual));
}

/* An error in u moves a front by that over the slope. Where u is flat, it is heat that decides. */
static double front_error(const Assessment *assessment, const Phases *phases, int cell) {
  const Watch *watch = assessment->watch;
  const CellErrors *own = &watch->cells[cell];
  const Ramp *ramp = phases_ramp(phases, cell);
  double volume = space_cell_volume(watch->space, cell),
         share = phases_molten_volume(phases, cell, watch->stepper->u) / volume;
  if (share < ROUNDING || share > 1 - ROUNDING)
    return 0;
  return FRONT_SHARE * volume *
         lesser(1, own->error / (interval_width(own->values) + ramp->width + assessment->allowed));
}

/* How much the conductivity changes within a cell that holds the front; 0 in others. */
static double front_contrast(const Assessment *assessment, const Phases *phases, int cell) {
  const Region *regions = assessment->problem->regions;
  const Melting *melting = &regions[phases->space->mesh->cell_to_region[cell]].melting;
  Interval values = assessment->watch->cells[cell].values;
  if (!(assessment->front_ratios[cell] > 0) || !interval_holds(values, (melting->from + melting->to) / 2) ||
      interval_width(values) < FLAT_WIDTHS * phases_resolution(phases))
    return 0;
  double low = typical_conductivity(regions, phases->space, cell, values.low),
         high = typical_conductivity(regions, phases->space, cell, values.high);
  return low > 0 && high > 0 ? fabs(high - low) / (high + low) : 0;
}

/* The volume of a cell that the front has passed. */
static double swept_volume(const Assessment *assessment, const Phases *phases, int cell) {
  const Region *region = &assessment->problem->regions[phases->space->mesh->cell_to_region[cell]];
  double volume = space_cell_volume(phases->space, cell);
  if (!assessment->problem->time.transient || region->starts_steady)
    return assessment->front_ratios[cell] > 0 ? volume : 0;
  Point centre = space_cell_centre(phases->space, cell);
  double first = formula_value(region->initial.formula,
                               (double[VARIABLE_COUNT]){centre.at[0], centre.at[1], centre.at[2]});
  return fabs(phases_molten_volume(phases, cell, assessment->watch->stepper->u) -
              volume * ramp_share(phases_ramp(phases, cell), first));
}

/* A cell conducts too well across a jump within it. So the front is out by a share of the cells' size on all
 * its way, which no cell's own error shows. Returns that volume, and the mean size. */
static double find_lead(const Assessment *assessment, const Phases *phases, const Reported *reported,
                        double *mean_size) {
  const Mesh *mesh = phases->space->mesh;
  double sums[3] = {0}, *area = &sums[0], *swept = &sums[1], *sizes = &sums[2];
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (mesh->cell_to_region[cell] != reported->owner)
      continue;
    double volume = swept_volume(assessment, phases, cell), size = cell_diameter(mesh, cell);
    *area += front_contrast(assessment, phases, cell) * space_cell_volume(phases->space, cell) / size;
    *swept += volume;
    *sizes += volume * size;
  }
  team_sum(mesh->team, 3, sums);
  *mean_size = *swept > 0 ? *sizes / *swept : 0;
  return LEAD * *area * *mean_size;
}

void estimate_molten(Assessment *assessment, Reported *reported) {
  const Phases *phases = system_phases(assessment->watch->stepper->system);
  const Mesh *mesh = phases->space->mesh;
  double sums[2] = {0}, *volume = &sums[0], *error = &sums[1];
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (mesh->cell_to_region[cell] != reported->owner)
      continue;
    double own = assessment->front_ratios[cell] = front_error(assessment, phases, cell);
    *volume += space_cell_volume(phases->space, cell);
    *error += own;
    if (own > reported->in_space.error)
      reported->in_space = fault_in_cell(assessment, cell, own, assessment->problem->time.end);
  }
  team_sum(mesh->team, 2, sums);
  reported->in_space = fault_of_team(assessment, reported->in_space);
  double mean_size, lead = find_lead(assessment, phases, reported, &mean_size);
  reported->in_space.error = greater(*error, lead);
  reported->allowed = allowed_error(assessment, reported, *volume);
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    if (mesh->cell_to_region[cell] != reported->owner)
      continue;
    bool leads =
        lead > 0 && swept_volume(assessment, phases, cell) > space_cell_volume(phases->space, cell) / 10;
    assessment->front_ratios[cell] = greater(assessment->front_ratios[cell] > 0 ? *error : 0,
                                             leads ? lead * cell_diameter(mesh, cell) / mean_size : 0) /
                                     reported->allowed;
  }
}
