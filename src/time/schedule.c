#include "time/schedule.h"

#include <math.h>

#include "base/limits.h"

static const double NUDGE = 1e-13;     /* relative: well above the rounding of a switching time */
static const double SLIVER = 1e-6;     /* of a step: an event this near to a grid time takes its place */
static const double SAME_TIME = 1e-12; /* relative */
enum { DAMPED_STEPS = 2 };

static int list_region(const Region *region, const Formula **list) {
  int count = 0;
  for (int a = 0; a < 3; a++) {
    list[count++] = region->velocity[a].formula;
    for (int b = a; b < 3; b++)
      list[count++] = region->conductivity[a][b].formula;
  }
  const Datum *others[] = {&region->capacity, &region->sink, &region->supply, &region->exact};
  for (int i = 0; i < 4; i++)
    list[count++] = others[i]->formula;
  return count;
}

static bool find_events(Pool *pool, const Problem *problem, Schedule *schedule, Error *error) {
  const Formula **list =
      POOL_NEW(pool, const Formula *,
               13 * problem->region_count + 3 * (problem->interface_count + problem->boundary_count));
  if (!list)
    return FAIL_MEMORY(error);
  int count = 0;
  for (int i = 0; i < problem->region_count; i++)
    count += list_region(&problem->regions[i], list + count);
  for (int i = 0; i < problem->interface_count; i++) {
    list[count++] = problem->interfaces[i].jump.formula;
    list[count++] = problem->interfaces[i].flux_jump.formula;
    list[count++] = problem->interfaces[i].conductance.formula;
  }
  for (int i = 0; i < problem->boundary_count; i++) {
    list[count++] = problem->boundaries[i].value.formula;
    list[count++] = problem->boundaries[i].transfer.formula;
    list[count++] = problem->boundaries[i].supply.formula;
  }
  return formula_find_events(list, count, schedule->end, fmin(schedule->step, schedule->end),
                             problem->time.origin, pool, &schedule->events, &schedule->event_count, error);
}

/* Landing on each row of a densely logged table would override the user's step. */
static void drop_dense_kinks(Schedule *schedule) {
  int kinks = 0, kept = 0;
  for (int i = 0; i < schedule->event_count; i++)
    kinks += !schedule->events[i].jumps;
  if (kinks <= schedule->grid_count || kinks <= 20)
    return;
  for (int i = 0; i < schedule->event_count; i++)
    if (schedule->events[i].jumps)
      schedule->events[kept++] = schedule->events[i];
  schedule->event_count = kept;
  schedule->skipped_kinks = kinks;
}

bool schedule_create(Pool *pool, const Problem *problem, Schedule *schedule, Error *error) {
  const TimeSettings *time = &problem->time;
  double count = time->end / time->step;
  *schedule = (Schedule){.end = time->end, .step = time->step, .damping = time->damped};
  if (!(count <= LIMIT_STEPS + 0.5))
    return FAIL_INPUT(error, time->origin, "%.3g steps are more than the limit of %d; lengthen the step",
                      count, LIMIT_STEPS);
  schedule->divides = count >= 0.5 && fabs(count - round(count)) < SLIVER;
  schedule->grid_count = (int)(schedule->divides ? round(count) : ceil(count));
  if (schedule->divides)
    schedule->step = time->end / schedule->grid_count;
  TRY(find_events(pool, problem, schedule, error));
  drop_dense_kinks(schedule);
  for (SchedulePosition position = {0}; position.grid_index < schedule->grid_count; schedule->step_count++)
    schedule_next(schedule, &position);
  return true;
}

/* end n / N is the double nearest to a decimal time such as 0.3, which n step need not be. */
static double grid_time(const Schedule *schedule, int index) {
  if (index == schedule->grid_count)
    return schedule->end;
  return schedule->divides ? schedule->end * index / schedule->grid_count : schedule->step * index;
}

/* Keeps 36 bits, so that equal lengths at different times share a factorization. */
static double rounded_length(double length) {
  int exponent;
  double fraction = frexp(length, &exponent);
  return ldexp(round(ldexp(fraction, 36)), exponent - 36);
}

/* Where a step from the position ends, and what the data do there. */
typedef struct {
  double time, data_time;
  bool on_grid, switches;
} Stop;

/* The next event before the grid time that is worth a stop, or NULL. A kink near a stop is not. */
static const FormulaEvent *next_event(const Schedule *schedule, SchedulePosition *position, double grid) {
  double sliver = SLIVER * fmin(schedule->step, schedule->end);
  for (; position->event_index < schedule->event_count; position->event_index++) {
    const FormulaEvent *event = &schedule->events[position->event_index];
    if (event->time > grid + sliver)
      return NULL;
    if (event->jumps ? event->time > position->time * (1 + 4 * NUDGE)
                     : event->time > position->time + sliver && event->time < grid - sliver)
      return &schedule->events[position->event_index++];
  }
  return NULL;
}

static Stop next_stop(const Schedule *schedule, SchedulePosition *position) {
  double grid = grid_time(schedule, position->grid_index + 1);
  bool last = position->grid_index + 1 == schedule->grid_count;
  const FormulaEvent *event = next_event(schedule, position, grid);
  if (!event)
    return (Stop){grid, grid, true, false};
  Stop stop = {event->time, event->time * (event->jumps ? 1 - NUDGE : 1), false, event->jumps};
  if (fabs(event->time - grid) <= NUDGE / 4 * grid || (last && event->time >= grid * (1 - 4 * NUDGE)))
    stop.time = grid;
  stop.on_grid = last ? stop.time == grid : stop.time >= grid - SLIVER * schedule->step;
  return stop;
}

Step schedule_next(const Schedule *schedule, SchedulePosition *position) {
  double start = position->time;
  Stop stop = next_stop(schedule, position);
  Step step = {start,
               stop.time,
               stop.time - start,
               start,
               stop.data_time,
               position->since_switch == 0,
               schedule->damping && position->since_switch < DAMPED_STEPS};
  bool whole = fabs(step.length - schedule->step) <= SAME_TIME * stop.time &&
               fabs(step.length / schedule->step - 1) < SLIVER;
  step.length = whole ? schedule->step : rounded_length(step.length);
  if (step.after_switch)
    step.data_start = start > 0 ? start * (1 + NUDGE) : 1e-100;
  position->taken++;
  position->grid_index += stop.on_grid;
  position->since_switch = stop.switches ? 0 : position->since_switch + 1;
  position->time = stop.time;
  return step;
}

Step step_half(const Step *step, int half) {
  Step part = *step;
  double middle = (step->start + step->end) / 2;
  part.length /= 2;
  if (half) {
    part.start = part.data_start = middle;
    part.after_switch = false;
  } else {
    part.end = part.data_end = middle;
  }
  return part;
}
