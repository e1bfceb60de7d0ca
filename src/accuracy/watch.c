#include "accuracy/watch.h"

static const double NEW_FIELD = 0.15; /* of the span: a change that calls for another look */

/* A look costs about half a step, so their number is bounded by a share of the steps. */
enum { FREE_LOOKS = 6, STEPS_A_LOOK = 10, STEPS_A_LOOK_CHOOSING = 3 };

/* Doses about double with each degree. */
void dose_mean_add(DoseMean *mean, double duration, double u, double error) {
  double factor = exp2(-fabs(u - mean->hottest));
  if (u > mean->hottest || mean->weight == 0)
    *mean = (DoseMean){mean->sum * factor, mean->weight * factor, u};
  else
    duration *= factor;
  mean->sum += duration * error;
  mean->weight += duration;
}

double dose_mean_error(const DoseMean *mean) {
  return mean->weight > 0 ? mean->sum / mean->weight : 0;
}

static void find_flow(Watch *watch) {
  const Problem *problem = watch->problem;
  const Space *space = watch->space;
  double level = system_survey(watch->stepper->system)->level, fastest[2] = {0, -INFINITY};
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    const Region *region = &problem->regions[space->mesh->cell_to_region[cell]];
    if (!region->has_velocity)
      continue;
    Point at = space_cell_centre(space, cell), velocity;
    double variables[VARIABLE_COUNT] = {at.at[0], at.at[1], at.at[2], [VARIABLE_T] = problem->time.end / M_E};
    double capacity = typical_coefficient(&region->capacity, space, cell, level);
    for (int a = 0; a < 3; a++)
      velocity.at[a] = formula_value(region->velocity[a].formula, variables) / capacity;
    fastest[0] = fmax(fastest[0], point_length(velocity));
    fastest[1] = fmax(fastest[1], -typical_conductivity(problem->regions, space, cell, level) / capacity);
  }
  team_largest(space->mesh->team, 2, fastest);
  watch->speed = fastest[0];
  watch->diffusivity = -fastest[1];
}

bool watch_create(Pool *pool, const Problem *problem, const Stepper *stepper, const Tracker *tracker,
                  const Interval *bounds, Watch *watch) {
  const Space *space = system_space(stepper->system);
  int cell_count = space->mesh->cell_count;
  size_t followed = problem->time.transient ? times(cell_count, space->size) : 0;
  *watch = (Watch){.problem = problem,
                   .stepper = stepper,
                   .tracker = tracker,
                   .space = space,
                   .bounds = bounds,
                   .gaps = gap_meter_create(pool, stepper->system),
                   .growth = growth_bound_create(pool, problem, space->mesh),
                   .cells = POOL_NEW(pool, CellErrors, cell_count),
                   .regions = POOL_NEW(pool, RegionErrors, problem->region_count),
                   .probes = POOL_NEW(pool, ProbeErrors, problem->probe_count),
                   .last = POOL_NEW(pool, double, followed),
                   .slope = POOL_NEW(pool, double, followed),
                   .flows = POOL_NEW(pool, FlowErrors, problem->boundary_count + problem->interface_count),
                   .controls = POOL_NEW(pool, FlowErrors, problem->control_count),
                   .signal_count = problem->probe_count + problem->region_count};
  watch->signals = POOL_NEW(pool, Signal, watch->signal_count);
  if (problem->accuracy.chooses_mesh)
    watch->directions = pool_array(pool, (size_t)cell_count, sizeof *watch->directions);
  if (problem->accuracy.chooses_steps) {
    watch->steps = POOL_NEW(pool, StepErrors, stepper->schedule.step_count);
    watch->first_means = POOL_NEW(pool, double, 2 * problem->region_count);
  }
  find_flow(watch);
  return !pool->failed && watch_prepare_potential(pool, watch);
}

static bool starts_steady(const Problem *problem) {
  bool all = true;
  for (int r = 0; r < problem->region_count; r++)
    all &= problem->regions[r].starts_steady;
  return all || !problem->time.transient;
}

static void note_range(Watch *watch, bool settled) {
  for (int r = 0; r < watch->problem->region_count; r++) {
    Interval range = watch->tracker->region_ranges[r], bounds = watch_bounds(watch, r);
    if (!(range.low <= range.high))
      continue;
    worst_note(settled ? &watch->state.overshoot : &watch->state.early_overshoot,
               interval_excess(range, bounds), watch->stepper->time);
    range = (Interval){greater(range.low, bounds.low), lesser(range.high, bounds.high)};
    watch->state.span = interval_join(watch->state.span, range);
  }
}

void watch_start(Watch *watch) {
  bool solved = starts_steady(watch->problem);
  watch->state = (WatchState){.span = NO_INTERVAL, .is_whole = 1};
  note_range(watch, solved);
  for (int r = 0; r < watch->problem->region_count; r++)
    watch->regions[r].peak_floor = watch->regions[r].peak_sample =
        solved ? -INFINITY : watch->tracker->region_ranges[r].high;
  for (int cell = 0; cell < watch->space->mesh->cell_count; cell++)
    watch->cells[cell].reach.value = -INFINITY;
  if (solved)
    watch_cells(watch, true, 0);
  for (int i = 0; i < watch->problem->probe_count; i++)
    watch->probes[i] = (ProbeErrors){{-INFINITY, -INFINITY}, {{-INFINITY, 0}, {-INFINITY, 0}}};
  watch_electrodes(watch);
  watch_probes(watch, !solved);
  if (watch->problem->time.transient)
    watch_first_state(watch);
}

/* Layers start at a switch and thicken, so looks come at the steps 1, 2, 4... after it, and before the next.
 * A melting front needs one in each place that it passes. */
static bool look_is_due(const Watch *watch, const Step *step) {
  const WatchState *state = &watch->state;
  unsigned since = (unsigned)state->since_switch;
  double share = watch->problem->accuracy.chooses_mesh ? STEPS_A_LOOK_CHOOSING : STEPS_A_LOOK;
  bool wanted = step->before_switch || watch->problem->melts || !(since & (since - 1)) || since == 3 ||
                state->change_since_look > NEW_FIELD * interval_width(state->span);
  double spare = FREE_LOOKS + state->taken / share - state->looks;
  return stepper_finished(watch->stepper) || (wanted && spare > (step->before_switch ? 0 : 1));
}

bool watch_step(Watch *watch, const Step *step, Error *error) {
  WatchState *state = &watch->state;
  bool settled = step->settled;
  state->taken++;
  state->since_switch = step->after_switch ? 1 : state->since_switch + 1;
  note_range(watch, settled);
  watch_time_error(watch, step, settled);
  TRY(watch_flows(watch, step, error));
  state->last_length = step->length;
  if (look_is_due(watch, step)) {
    watch_cells(watch, settled, step->end - state->look_time);
    state->looks++;
    state->look_time = step->end;
    state->change_since_look = 0;
  }
  watch_electrodes(watch);
  watch_probes(watch, false);
  if (watch->stepper->switching)
    watch_timing(watch, step);
  return true;
}

static void archive_records(Archive *archive, void *records, int count, size_t size) {
  if (records)
    archive_lasting_doubles(archive, records, (size_t)count * size / sizeof(double));
}

void watch_archive(Watch *watch, Archive *archive) {
  int cell_count = watch->space->mesh->cell_count, region_count = watch->problem->region_count;
  archive_records(archive, &watch->state, 1, sizeof watch->state);
  archive_require(archive, watch->state.since_switch >= 0 &&
                               watch->state.since_switch <=
                                   watch->stepper->position.taken + watch->stepper->added_steps);
  archive_records(archive, watch->cells, cell_count, sizeof *watch->cells);
  archive_records(archive, watch->directions, cell_count, sizeof *watch->directions);
  archive_records(archive, watch->regions, region_count, sizeof *watch->regions);
  archive_records(archive, watch->probes, watch->problem->probe_count, sizeof *watch->probes);
  archive_lasting_doubles(archive, watch->last, times(cell_count, watch->space->size));
  archive_lasting_doubles(archive, watch->slope, times(cell_count, watch->space->size));
  archive_records(archive, watch->signals, watch->signal_count, sizeof *watch->signals);
  archive_records(archive, watch->flows, watch->problem->boundary_count + watch->problem->interface_count,
                  sizeof *watch->flows);
  archive_records(archive, watch->controls, watch->problem->control_count, sizeof *watch->controls);
  archive_records(archive, watch->first_means, 2 * region_count, sizeof(double));
  archive_records(archive, watch->steps, watch->stepper->schedule.step_count, sizeof *watch->steps);
}
