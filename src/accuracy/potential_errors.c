/* The error of the electric potential. The square of its gradient's, weighted by the conductivity, is heat in
 * the wrong place, and is also about the error in the power; so it counts as the like error of u does. */
#include "accuracy/assessment.h"

#include "method/wg/stabilizer.h"

static const double FADED = 0.1; /* of its largest over the run: what has fallen below this is judged by it */
static const double MOST_WRONG = 4; /* times a cell's own power */

bool watch_prepare_potential(Pool *pool, Watch *watch) {
  const Joule *joule = system_joule(watch->stepper->system);
  return !joule || (watch->potential_gaps = gap_meter_create(pool, joule_pattern(joule).system));
}

/* Heat that is misplaced within a cell changes sign within width / (degree + 1), and so does little unless it
 * has no time to spread. The factor is fitted to Kohlrausch's relation. */
static double heat_error(const Watch *watch, int cell, double misplaced) {
  const Space *space = watch->space;
  const Region *regions = watch->problem->regions, *region = &regions[space->mesh->cell_to_region[cell]];
  double u = watch->stepper->u[times(cell, space->size)], width = INFINITY;
  for (int i = 0; i < mesh_cell_face_count(space->mesh, cell); i++)
    width = lesser(width, face_height(space, cell, mesh_cell_faces(space->mesh, cell)[i]));
  double gain = width * width / (4 * (space->degree + 1) * typical_conductivity(regions, space, cell, u));
  if (watch->problem->time.transient && !region->starts_steady)
    gain = lesser(gain, 2 * watch->stepper->time / typical_coefficient(&region->capacity, space, cell, u));
  return gain * misplaced / space_cell_volume(space, cell);
}

/* The meter knows only a typical conductivity, so it gives just the share of a cell's power that is error. */
void watch_potential(Watch *watch) {
  PotentialPattern pattern = joule_pattern(system_joule(watch->stepper->system));
  if (!(pattern.power > 0))
    return;
  const CellGap *gaps = gap_meter_read(watch->potential_gaps, pattern.state);
  int cell_count = watch->space->mesh->cell_count;
  for (int cell = 0; cell < cell_count; cell++) {
    CellErrors *own = &watch->cells[cell];
    double power = greater(pattern.heat[times(cell, watch->space->size)], 0), error = gaps[cell].energy_error;
    double wrong = error > 0 ? error / greater(gaps[cell].energy, error / MOST_WRONG) : 0;
    double share = wrong * power / pattern.power;
    own->potential_error = greater(own->potential_error, share);
    own->power_share = greater(own->power_share, power / pattern.power);
    own->joule_error = heat_error(watch, cell, pattern.scale * pattern.scale * power * sqrt(wrong));
    watch_directions(watch, cell, pattern.state,
                     interval_width(watch->state.span) * lesser(1, share * sqrt(cell_count)));
  }
}

void watch_electrodes(Watch *watch) {
  const Joule *joule = system_joule(watch->stepper->system);
  for (ElectrodeQuantity quantity = 0; joule && quantity < ELECTRODE_QUANTITIES; quantity++)
    for (int e = 0; e < watch->problem->electrode_count; e++)
      watch->state.electrodes[quantity] =
          greater(watch->state.electrodes[quantity], fabs(joule_electrode(joule, e, quantity)));
}

static Fault potential_fault(const Assessment *assessment) {
  const Watch *watch = assessment->watch;
  int worst = 0;
  double sum = 0;
  for (int cell = 0; cell < watch->space->mesh->cell_count; cell++) {
    sum += watch->cells[cell].potential_error;
    worst = watch->cells[cell].potential_error > watch->cells[worst].potential_error ? cell : worst;
  }
  Fault fault = fault_in_cell(assessment, worst, sum, assessment->problem->time.end);
  fault.term = -1;
  fault.of_potential = 1;
  return fault;
}

void estimate_electrode(const Assessment *assessment, Reported *reported) {
  const Joule *joule = system_joule(assessment->watch->stepper->system);
  ElectrodeQuantity quantity = (ElectrodeQuantity)(reported->kind - REPORTED_VOLTAGE);
  double size = FADED * assessment->watch->state.electrodes[quantity];
  for (int e = 0; e < assessment->problem->electrode_count; e++)
    size = greater(size, fabs(joule_electrode(joule, e, quantity)));
  reported->allowed = assessment->problem->accuracy.tolerance * size;
  if (quantity == ELECTRODE_VOLTAGE)
    return;
  reported->in_space = potential_fault(assessment);
  reported->in_space.error *= fabs(reported->value);
}
