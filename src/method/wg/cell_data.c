/* Compiles each region's data, and finds which of them vary. */
#include "method/wg/parts.h"

static bool compile_volume(System *system, int r, Error *error) {
  const Region *region = &system->problem->regions[r];
  unsigned supply_uses = formula_uses(region->supply.formula), sink_uses = formula_uses(region->sink.formula);
  bool varies = sink_uses & USES_STATE || supply_uses & (USES_U | USES_DAMAGE);
  bool nonlinear = (sink_uses | supply_uses) & USES_U;
  system->cells.variations[r].volume = varies;
  if (!varies && formula_is_zero(region->sink.formula))
    return true;
  Datum data[VOLUME_ROWS] = {[VOLUME_SINK] = region->sink, [VOLUME_SUPPLY] = region->supply};
  if (nonlinear)
    data[VOLUME_SLOPE] = loss_slope(system->problem->formulas, &region->sink, &region->supply);
  int last_row = nonlinear ? VOLUME_SLOPE : varies ? VOLUME_SUPPLY : VOLUME_SINK;
  TRY(cell_data_set(&system->pool, &system->cells.volume, r, data, last_row + 1, error));
  system->cells.volume.by_region[r].unchecked = nonlinear;
  if (!system->accounts.sink_moments)
    system->accounts.sink_moments = POOL_NEW(
        &system->pool, double, times(system->operators.mesh->cell_count, system->operators.space->size));
  return system->accounts.sink_moments || FAIL_MEMORY(error);
}

static bool compile_region(System *system, int r, Error *error) {
  const Region *region = &system->problem->regions[r];
  const Space *space = system->operators.space;
  Pool *pool = &system->pool;
  Datum tensor[6];
  TRY(cell_data_set(pool, &system->cells.conductivity, r, tensor,
                    conductivity_data(region, space->dimension, tensor), error));
  TRY(cell_data_set(pool, &system->cells.capacity, r, &region->capacity, 1, error));
  if (region->has_velocity)
    TRY(cell_data_set(pool, &system->cells.velocity, r, region->velocity, space->dimension, error));
  return compile_volume(system, r, error);
}

/* Returns everything that the region's data use. */
static unsigned classify_region(System *system, int r) {
  Variation *variation = &system->cells.variations[r];
  unsigned diffusion = system->cells.conductivity.by_region[r].uses,
           velocity = system->cells.velocity.by_region[r].uses;
  unsigned volume = system->cells.volume.by_region[r].uses,
           capacity = system->cells.capacity.by_region[r].uses;
  unsigned sigma = formula_uses(system->problem->regions[r].electrical_conductivity.formula);
  variation->diffusion = diffusion & USES_STATE;
  variation->velocity = velocity & USES_STATE;
  variation->capacity = capacity & USES_STATE && system->problem->time.transient;
  variation->frequency = frequency_of(diffusion | velocity | volume);
  system->cells.conductivity_uses_u |= ((diffusion | sigma) & USES_U) != 0;
  system->cells.capacity_uses |= variation->capacity ? capacity & USES_STATE : 0;
  system->varies |= variation->capacity || variation->frequency != ONCE || sigma & (USES_U | USES_DAMAGE);
  system->matrices.symmetric &= !system->problem->regions[r].has_velocity;
  system->matrices.scalar_mass &= !capacity;
  return diffusion | volume | capacity | sigma;
}

/* The sink hides a negative perfusion, since a reaction may have either sign. */
static bool check_perfusion(Pool *pool, const System *system, Error *error) {
  const Space *space = system->operators.space;
  CellData perfusion;
  TRY(cell_data_create(pool, space, system->problem->region_count, &perfusion, error));
  for (int i = 0; i < space->batch_count; i++) {
    const Batch *batch = &space->batches[i];
    const Datum *datum = &system->problem->regions[batch->region].perfusion;
    if (!formula_uses(datum->formula) || formula_uses(datum->formula) & USES_STATE)
      continue;
    if (!perfusion.by_region[batch->region].count)
      TRY(cell_data_set(pool, &perfusion, batch->region, datum, 1, error));
    const double *values = cell_data_run(&perfusion, i, (PointState){0}, 0, error);
    TRY(values);
    for (int q = 0; q < batch->point_count; q++)
      if (values[q] < 0) {
        coefficient_report_sign(datum, "zero or more", values[q],
                                batch_scratch_row(&perfusion.positions, 0, 0) + q, batch->point_count, 0,
                                NULL, error);
        return false;
      }
  }
  return true;
}

bool cell_terms_compile(System *system, Error *error) {
  Pool *pool = &system->pool;
  int region_count = system->problem->region_count;
  CellData *all[] = {&system->cells.conductivity, &system->cells.capacity, &system->cells.volume,
                     &system->cells.velocity};
  system->cells.variations = POOL_NEW(pool, Variation, region_count);
  for (int i = 0; i < 4; i++)
    TRY(cell_data_create(pool, system->operators.space, region_count, all[i], error));
  system->matrices.symmetric = true;
  system->matrices.scalar_mass = !system->operators.space->radial_power;
  unsigned uses = 0;
  for (int r = 0; r < region_count; r++) {
    TRY(compile_region(system, r, error));
    uses |= classify_region(system, r);
  }
  for (int i = 0; i < 3; i++)
    TRY(cell_data_keep(pool, all[i], USES_STATE, error));
  if (uses & USES_DAMAGE && !kinetics_create(pool, system->problem, KINETICS_ARRHENIUS,
                                             system->operators.space->point_count, &system->instant.damage))
    return FAIL_MEMORY(error);
  Pool scratch = {0};
  bool ok = check_perfusion(&scratch, system, error);
  pool_free(&scratch);
  return ok;
}
