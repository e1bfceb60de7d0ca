/* The molten measure holds latent heat, and is judged like a heat. A small pool, or a small solid core, is
 * judged like a lesion too. */
#include "accuracy/assessment.h"
#include "base/order.h"

static const double POOL_TOLERANCES = 10;
static const double NEGLIGIBLE_POOL = 0.01; /* of the usual allowed error: the least that is ever allowed */
static const double FRONT_SHARE = 0.3;      /* of the cells' errors along a front, that does not cancel */
static const double ROUNDING = 1e-9;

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
  reported->in_space.error = *error;
  reported->allowed = allowed_error(assessment, reported, *volume);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    if (mesh->cell_to_region[cell] == reported->owner && assessment->front_ratios[cell] > 0)
      assessment->front_ratios[cell] = *error / reported->allowed;
}
