#include "time/schedule.h"

#include <math.h>

#include "base/limits.h"

static const double NUDGE = 1e-13;     /* relative: well above the rounding of a switching time */
static const double SLIVER = 1e-6;     /* of a step: an event this near to a grid time takes its place */
static const double SAME_TIME = 1e-12; /* relative */
static const double NEAR = 0.9;        /* of a step */
/* By dimension: thin layers cost far more in a solid. */
static const double FIRST_INSTANTS[3] = {0.05, 0.05, 0.2};
enum { DAMPED_STEPS = 2, FIRST_STEPS = 2 };

static int list_region(const Region *region, const Formula **list) {
  int count = 0;
  for (int a = 0; a < 3; a++) {
    list[count++] = region->velocity[a].formula;
    for (int b = a; b < 3; b++)
      list[count++] = region->conductivity[a][b].formula;
  }
  const Datum *others[] = {&region->capacity,
                           &region->sink,
                           &region->supply,
                           &region->exact,
                           &region->power.total,
                           &region->power.shape,
                           &region->electrical_conductivity};
  for (size_t i = 0; i < sizeof others / sizeof(Datum *); i++)
    list[count++] = others[i]->formula;
  return count;
}

bool schedule_find_events(Pool *pool, const Problem *problem, FormulaEvent **events, int *event_count,
                          Error *error) {
  const Formula **list = POOL_NEW(pool, const Formula *,
                                  problem->placeless_data.count + 16 * problem->region_count +
                                      3 * problem->interface_count + 6 * problem->boundary_count);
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
    list[count++] = problem->boundaries[i].jump.formula;
    list[count++] = problem->boundaries[i].transfer.formula;
    list[count++] = problem->boundaries[i].supply.formula;
    list[count++] = problem->boundaries[i].power.total.formula;
    list[count++] = problem->boundaries[i].power.shape.formula;
  }
  for (int i = 0; i < problem->placeless_data.count; i++)
    list[count++] = problem->placeless_data.items[i].formula;
  const TimeSettings *time = &problem->time;
  double count_of_steps = round(time->end / time->step);
  double step =
      fabs(time->end / time->step - count_of_steps) < SLIVER ? time->end / count_of_steps : time->step;
  return formula_find_events(list, count, time->end, fmin(step, time->end), time->origin, pool, events,
                             event_count, error);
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

bool schedule_create(Pool *pool, const Problem *problem, const StepPlan *plan, Schedule *schedule,
                     Error *error) {
  const TimeSettings *time = &problem->time;
  double count = time->end / time->step;
  *schedule = (Schedule){.end = time->end,
                         .step = time->step,
                         .damping = time->damped,
                         .first_instants = FIRST_INSTANTS[problem->dimension - 1],
                         .carries_loads = time->scheme == SCHEME_CRANK_NICOLSON,
                         .plan = plan};
  if (plan) {
    schedule->step_count = schedule->grid_count = plan->count;
    return true;
  }
  if (!(count <= LIMIT_STEPS + 0.5))
    return FAIL_INPUT(error, time->origin, "%.3g steps are more than the limit of %d; lengthen the step",
                      count, LIMIT_STEPS);
  schedule->divides = count >= 0.5 && fabs(count - round(count)) < SLIVER;
  schedule->grid_count = (int)(schedule->divides ? round(count) : ceil(count));
  if (schedule->divides)
    schedule->step = time->end / schedule->grid_count;
  TRY(schedule_find_events(pool, problem, &schedule->events, &schedule->event_count, error));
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

double step_rounded_length(double length) {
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
  if (schedule->plan) {
    PlannedStep planned = schedule->plan->items[position->taken];
    return (Stop){planned.end, planned.end * (planned.switches ? 1 - NUDGE : 1), true, planned.switches};
  }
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

static double length_of(const Schedule *schedule, const SchedulePosition *position, double end) {
  double length = end - position->time;
  if (schedule->plan)
    return schedule->plan->items[position->taken].length;
  bool whole = fabs(length - schedule->step) <= SAME_TIME * end && fabs(length / schedule->step - 1) < SLIVER;
  return whole ? schedule->step : step_rounded_length(length);
}

static Step advance(const Schedule *schedule, SchedulePosition *position) {
  double start = position->time;
  Stop stop = next_stop(schedule, position);
  Step step = {.start = start,
               .end = stop.time,
               .length = length_of(schedule, position, stop.time),
               .index = position->taken,
               .data_start = start,
               .data_end = stop.data_time,
               .after_switch = position->since_switch == 0,
               .damped = schedule->damping && position->since_switch < DAMPED_STEPS};
  step.calms = schedule->plan && schedule->plan->items[position->taken].calms;
  if (step.after_switch)
    step.data_start = start > 0 ? start * (1 + NUDGE) : 1e-100;
  position->taken++;
  position->grid_index += stop.on_grid;
  position->since_switch = stop.switches ? 0 : position->since_switch + 1;
  position->time = stop.time;
  step.before_switch = stop.switches || position->grid_index == schedule->grid_count;
  return step;
}

static double next_switch(const Schedule *schedule, SchedulePosition position) {
  while (!advance(schedule, &position).before_switch)
    continue;
  return position.time;
}

static bool switch_is_near(const Schedule *schedule, SchedulePosition position, const Step *step) {
  bool switches = step->before_switch;
  while (!switches && position.time < step->end + NEAR * step->length)
    switches = advance(schedule, &position).before_switch;
  return position.time < step->end + NEAR * step->length;
}

Step schedule_next(const Schedule *schedule, SchedulePosition *position) {
  bool is_early = position->since_switch < FIRST_STEPS;
  if (position->since_switch == 0)
    position->settling_time =
        position->time + schedule->first_instants * (next_switch(schedule, *position) - position->time);
  Step step = advance(schedule, position);
  step.cut_short = is_early && switch_is_near(schedule, *position, &step);
  step.settled = step.before_switch || step.cut_short || (!is_early && step.end >= position->settling_time);
  if (schedule->carries_loads && !step.before_switch) {
    SchedulePosition further = *position;
    Step following = advance(schedule, &further);
    step.reach = following.damped || following.calms ? 0 : following.length / 2;
  }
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
    part.before_switch = false;
    part.reach = 0;
  }
  return part;
}
