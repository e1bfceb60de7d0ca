#include "measure/molten.h"

double molten_measure(const Phases *phases, int region, const double *values) {
  const Mesh *mesh = phases->space->mesh;
  double sum = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    sum += mesh->cell_to_region[cell] == region ? phases_molten_volume(phases, cell, values) : 0;
  return team_total(mesh->team, sum);
}

void molten_field(const Phases *phases, const double *u, double *molten) {
  const Space *space = phases->space;
  for (const Batch *batch = space->batches; batch < space->batches + space->batch_count; batch++)
    for (size_t p = batch->first_sample; p < batch->first_sample + (size_t)batch->sample_count; p++)
      molten[p] = ramp_share(&phases->ramps[batch->region], u[p]);
}
