#include "measure/regions.h"

#include "measure/lesion.h"

static void integrate_cell(const Tracker *tracker, int cell, const double *values, RegionIntegrals *region) {
  const Space *space = tracker->space;
  Batch batch = space_single_batch(space, &cell);
  double *weights = batch_scratch_row(&tracker->scratch, 0, 0), moments[BASIS_MAX_SIZE] = {0};
  int used = space->radial_power ? space->size : 1; /* unweighted, all but the first have mean zero */
  batch_weights(space, &batch, weights);
  dense_product(used, 1, batch.point_count, batch.table->basis.values, weights, moments);
  region->measure += moments[0];
  if (!values)
    return;
  region->integral += dense_dot((size_t)used, moments, values + times(cell, space->size));
  region->lesion_cem43 += lesion_in_cell(tracker, &tracker->dose.cem43, LESION_CEM43, cell);
  region->lesion_damage += lesion_in_cell(tracker, &tracker->dose.damage, LESION_DAMAGE, cell);
}

void regions_integrate(const Tracker *tracker, const double *values, RegionIntegrals *regions) {
  const Mesh *mesh = tracker->space->mesh;
  for (int r = 0; r < tracker->region_count; r++)
    regions[r] = (RegionIntegrals){0};
  for (int cell = 0; cell < mesh->cell_count; cell++)
    integrate_cell(tracker, cell, values, &regions[mesh->cell_to_region[cell]]);
  team_sum(mesh->team, tracker->region_count * (int)(sizeof *regions / sizeof(double)), (double *)regions);
}
