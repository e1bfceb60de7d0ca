/* A conductivity that depends on u, kept usable where a polynomial overshoots at a steep front. The law is
 * then read at a value that the body never has, and may well be negative there. */
#include <math.h>

#include "method/wg/parts.h"

/* An overshoot may lower the conductivity to this part of its value at the nearest u that the body has. */
static const double LEAST_PART = 0.25;

static void widen(System *system, double value) {
  system->least_mean = value < system->least_mean ? value : system->least_mean;
  system->greatest_mean = value > system->greatest_mean ? value : system->greatest_mean;
}

void conductivity_find_range(System *system, const double *u) {
  system->least_mean = system->greatest_mean = u[0];
  for (int cell = 0; cell < system->mesh->cell_count; cell++)
    widen(system, u[times(cell, system->space->size)]);
  for (int i = 0; i < system->boundary_face_count; i++) {
    int face = system->boundary_faces[i], lift = system->face_lift[face];
    if (system->face_trace[2 * (size_t)face] == NO_TRACE)
      widen(system, lift < 0 ? 0 : system->lift_values[times(lift, system->space->face_size)]);
  }
}

const double *conductivity_run(const System *system, int index, PointState state, int thread, Error *error) {
  const Batch *batch = &system->space->batches[index];
  const Evaluator *law = &system->conductivity.by_region[batch->region];
  double least = system->least_mean, greatest = system->greatest_mean;
  if (law->uses & USES_U && law->count == 1)
    dense_widen_range((size_t)batch->point_count, state.u, &least, &greatest);
  if (least == system->least_mean && greatest == system->greatest_mean)
    return coefficient_run_positive(&system->conductivity, index, state, thread, error);
  double *row = scratch_row(system, thread, SCRATCH_FREE + 1);
  for (int q = 0; q < batch->point_count; q++)
    row[q] = fmin(fmax(state.u[q], system->least_mean), system->greatest_mean);
  double *values = coefficient_run_positive(&system->conductivity, index,
                                            (PointState){state.t, row, state.damage}, thread, error);
  if (!values)
    return NULL;
  dense_copy((size_t)batch->point_count, values, row);
  values = cell_data_run(&system->conductivity, index, state, thread, error);
  for (int q = 0; values && q < batch->point_count; q++)
    values[q] = fmax(values[q], LEAST_PART * row[q]);
  return values;
}
