/* A conductivity that depends on u, kept usable where a polynomial overshoots at a steep front. The law is
 * then read at a value that the body never has, and may well be negative there. */
#include <math.h>

#include "method/wg/parts.h"

/* An overshoot may lower the conductivity to this part of its value at the nearest u that the body has. */
static const double LEAST_PART = 0.25;

static void widen(Instant *instant, double value) {
  instant->least_mean = value < instant->least_mean ? value : instant->least_mean;
  instant->greatest_mean = value > instant->greatest_mean ? value : instant->greatest_mean;
}

void conductivity_find_range(System *system, const double *u) {
  system->instant.least_mean = system->instant.greatest_mean = u[0];
  for (int cell = 0; cell < system->operators.mesh->cell_count; cell++)
    widen(&system->instant, u[times(cell, system->operators.space->size)]);
  for (int i = 0; i < system->faces.boundary_face_count; i++) {
    int face = system->faces.boundary_faces[i], lift = system->faces.face_lift[face];
    if (system->faces.face_trace[2 * (size_t)face] == NO_TRACE)
      widen(&system->instant,
            lift < 0 ? 0 : system->instant.lift_values[times(lift, system->operators.space->face_size)]);
  }
  double ends[2] = {-system->instant.least_mean, system->instant.greatest_mean};
  team_largest(system->operators.mesh->team, 2, ends);
  system->instant.least_mean = -ends[0];
  system->instant.greatest_mean = ends[1];
}

static double *guarded_run(const CellTerms *cells, const Operators *operators, const Instant *instant,
                           int index, PointState state, int thread, Error *error) {
  const Batch *batch = &operators->space->batches[index];
  const Evaluator *law = &cells->conductivity.by_region[batch->region];
  double least = instant->least_mean, greatest = instant->greatest_mean;
  if (law->uses & USES_U && law->count == 1)
    dense_widen_range((size_t)batch->point_count, state.u, &least, &greatest);
  if (least == instant->least_mean && greatest == instant->greatest_mean)
    return coefficient_run_positive(&cells->conductivity, index, state, thread, error);
  double *row = scratch_row(operators, thread, SCRATCH_FREE + 1);
  for (int q = 0; q < batch->point_count; q++)
    row[q] = lesser(greater(state.u[q], instant->least_mean), instant->greatest_mean);
  double *values = coefficient_run_positive(&cells->conductivity, index,
                                            (PointState){state.t, row, state.damage}, thread, error);
  if (!values)
    return NULL;
  dense_copy((size_t)batch->point_count, values, row);
  values = cell_data_run(&cells->conductivity, index, state, thread, error);
  for (int q = 0; values && q < batch->point_count; q++)
    values[q] = greater(values[q], LEAST_PART * row[q]);
  return values;
}

double *conductivity_run(const CellTerms *cells, const Operators *operators, const Instant *instant,
                         int index, PointState state, int thread, Error *error) {
  state = blending_state(&cells->blended_conductivity, index, state, thread);
  double *values = guarded_run(cells, operators, instant, index, state, thread, error);
  return blending_apply(&cells->blended_conductivity, index, state, values, thread, error);
}
