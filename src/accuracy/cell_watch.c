/* A look at the field: each cell's error in space, and what it could do to the reported numbers. */
#include "accuracy/watch.h"

/* A layer that is thinner than a cell shows in its gaps only in part. */
static const double UNSEEN_LAYER = 2;

/* The directions in which the cell's polynomial is hardest to follow: the Gram matrix, in the cell's frame,
 * of the derivatives of its highest terms. Looks count by the square of their error. */
static void add_directions(const Space *space, int cell, const double *u, double error, double sum[6]) {
  const Basis *basis = &space->cells[cell].table->basis;
  int d = space->dimension, first = basis_size(d, space->degree - 2), top = basis->lower_size;
  double gram[6] = {0}, trace = 0;
  for (int row = first; row < top; row++) {
    double slope[3];
    for (int b = 0; b < d; b++)
      slope[b] = dense_dot((size_t)(space->size - top),
                           basis->derivative + (b * top + row) * basis->size + top, u + top);
    for (int a = 0; a < d; a++) {
      trace += slope[a] * slope[a];
      for (int b = a; b < d; b++)
        gram[tensor_row(d, a, b)] += slope[a] * slope[b];
    }
  }
  if (trace > 0 && isfinite(error * error / trace))
    dense_axpy(6, error * error / trace, gram, sum);
}

void watch_directions(const Watch *watch, int cell, const double *state, double error) {
  if (watch->directions)
    add_directions(watch->space, cell, state + times(cell, watch->space->size), error,
                   watch->directions[cell]);
}

static void note_cell(Watch *watch, int cell, CellGap gap, Interval values, bool settled, double duration) {
  CellErrors *own = &watch->cells[cell];
  int region = watch->space->mesh->cell_to_region[cell];
  Interval bounds = watch_bounds(watch, region);
  gap.error += own->joule_error;
  double time = watch->stepper->time, error = greater(gap.error, interval_excess(values, bounds));
  double sample = settled ? values.high : lesser(values.high, bounds.high); /* beyond that it sets no peak */
  double doubt = settled ? error : greater(error, UNSEEN_LAYER * gap.error);
  double reach = lesser(values.high + doubt, greater(sample, bounds.high));
  own->error = error;
  own->values = values;
  own->steepest = greater(own->steepest, interval_width(values));
  own->energy_error = gap.energy_error;
  own->energy = gap.energy;
  own->reach_error = reach > own->reach.value ? doubt : own->reach_error;
  worst_note(&own->reach, reach, time);
  worst_note(&own->any, error, time);
  if (settled) {
    worst_note(&own->settled, error, time);
    own->overshoot = greater(own->overshoot, interval_excess(values, bounds));
    own->energy_error_sum += duration * gap.energy_error;
    own->energy_sum += duration * gap.energy;
  }
  if (watch->problem->damage.enabled)
    dose_mean_add(&own->dose, duration, values.high, error);
  watch_directions(watch, cell, watch->stepper->u, error);
  RegionErrors *whole = &watch->regions[region];
  whole->peak_floor = greater(whole->peak_floor, lesser(sample, values.high - doubt));
  whole->peak_sample = greater(whole->peak_sample, lesser(sample, watch->tracker->region_peaks[region]));
  if (values.high + error >= watch->tracker->region_ranges[region].high)
    whole->noise = greater(whole->noise, error);
}

/* On a ridge the reported extreme lies where the polynomial is most wrong, and may be far from any sample. */
static Interval include_extremes(const Watch *watch, int region, int cell, Interval values) {
  for (Sense sense = 0; sense < SENSE_COUNT && stepper_finished(watch->stepper); sense++) {
    const Extreme *found = &watch->tracker->extremes.found[region][sense];
    values = found->cell == cell ? interval_include(values, found->value) : values;
  }
  return values;
}

void watch_cells(Watch *watch, bool settled, double duration) {
  const Space *space = watch->space;
  const CellGap *gaps = gap_meter_read(watch->gaps, watch->stepper->u);
  double *samples = batch_scratch_row(&watch->tracker->scratch, 0, 0), energy = 0;
  if (watch->potential_gaps)
    watch_potential(watch);
  for (int r = 0; r < watch->problem->region_count; r++)
    watch->regions[r].noise *= settled ? 0 : 0.7;
  for (const Batch *batch = space->batches; batch < space->batches + space->batch_count; batch++) {
    batch_sample(batch, cell_values(space, watch->stepper->u), samples);
    for (int c = 0; c < batch->cell_count; c++) {
      Interval values = NO_INTERVAL;
      for (int at = c; at < batch->sample_count; at += batch->cell_count)
        values = interval_include(values, samples[at]);
      values = include_extremes(watch, batch->region, batch->cells[c], values);
      note_cell(watch, batch->cells[c], gaps[batch->cells[c]], values, settled, duration);
      energy += gaps[batch->cells[c]].energy;
    }
  }
  for (int r = 0; r < watch->problem->region_count; r++)
    team_largest(space->mesh->team, 1, &watch->regions[r].noise);
  watch->state.energy = team_total(space->mesh->team, energy);
  watch->state.energy_sum += settled ? duration * watch->state.energy : 0;
  watch->state.settled_time += settled ? duration : 0;
}

void watch_probes(Watch *watch, bool is_given) {
  const Probes *probes = watch->tracker->probes;
  for (int i = 0; i < probes->count; i++) {
    Interval bounds = watch_bounds(watch, probes->spots[i].region);
    double error = 0;
    for (int c = 0; c < probes->spots[i].cell_count && !is_given; c++)
      error = greater(error, point_share(watch->problem) * watch->cells[probes->spots[i].cells[c]].error);
    for (Sense sense = 0; sense < SENSE_COUNT; sense++) {
      double value = sense_sign(sense) * probes->values[i],
             bound = sense == SENSE_HIGH ? bounds.high : -bounds.low;
      watch->probes[i].floors[sense] = greater(watch->probes[i].floors[sense], lesser(value - error, bound));
      worst_note(&watch->probes[i].reaches[sense], lesser(value + error, greater(value, bound)),
                 watch->stepper->time);
    }
  }
}
