#include <math.h>

#include "time/sundials/adaptive_parts.h"

enum { MOST_INTERNAL_STEPS = 100000 }; /* within one step of the schedule */

bool adaptive_create(Stepper *stepper, Adaptive **result, Error *error) {
  Adaptive *adaptive = *result = POOL_OWNER(Adaptive);
  if (!adaptive)
    return FAIL_MEMORY(error);
  Pool *pool = &adaptive->pool;
  const CellMatrices *m = adaptive->matrices = stepper->solver.matrices;
  adaptive->stepper = stepper;
  adaptive->methods = stepper->problem->time.scheme == SCHEME_IDA ? &ida_integrator : &cvode_integrator;
  adaptive->scale.first = POOL_NEW(pool, double, cell_unknown_count(m));
  adaptive->state = POOL_NEW(pool, double, unknown_count(m));
  adaptive->slope = POOL_NEW(pool, double, unknown_count(m));
  adaptive->load = POOL_NEW(pool, double, unknown_count(m));
  if (pool->failed || !sundials_context_create(&adaptive->context))
    return FAIL_MEMORY(error);
  return adaptive->methods->create(adaptive, error);
}

void adaptive_free(Adaptive *adaptive) {
  if (!adaptive)
    return;
  if (adaptive->integrator)
    adaptive->methods->free(adaptive->integrator);
  if (adaptive->context)
    SUNContext_Free(&adaptive->context);
  condensed_free(adaptive->scale.trial);
  pool_free(&adaptive->pool);
}

AdaptiveCounts adaptive_counts(const Adaptive *adaptive) {
  return adaptive->counts;
}

void adaptive_archive(Adaptive *adaptive, Archive *archive) {
  archive_long(archive, &adaptive->counts.steps);
  archive_long(archive, &adaptive->counts.rejected);
  archive_long(archive, &adaptive->counts.evaluations);
  archive_long(archive, &adaptive->counts.starts);
  archive_double(archive, &adaptive->scale.change);
}

/* The integrator may run ahead of the schedule as far as the next switch or table row. A source callback may
 * change after any step, so then it may not run ahead at all. */
static void find_stop(Adaptive *adaptive) {
  const Stepper *stepper = adaptive->stepper;
  SchedulePosition position = stepper->position;
  Step step = schedule_next(&stepper->schedule, &position);
  while (!adaptive->outside_load && position.event_index == stepper->position.event_index &&
         position.taken < stepper->schedule.step_count)
    step = schedule_next(&stepper->schedule, &position);
  adaptive->stop = step.end;
  adaptive->data_end = step.data_end;
}

/* A source callback that now gives another load than at the end of the latest step has switched. */
static bool watch_outside_source(Adaptive *adaptive, Error *error) {
  const Stepper *stepper = adaptive->stepper;
  size_t count = unknown_count(adaptive->matrices);
  if (!adaptive->outside_load) {
    adaptive->running = false;
    return (adaptive->outside_load = POOL_NEW(&adaptive->pool, double, count)) || FAIL_MEMORY(error);
  }
  TRY(system_load(stepper->system, stepper->data_time, stepper->u, adaptive->load, error));
  for (size_t i = 0; i < count; i++)
    adaptive->running &= adaptive->load[i] == adaptive->outside_load[i];
  return true;
}

/* The traces follow the data on this side of the step's start, and then M u' = F - A u. */
static bool start(Adaptive *adaptive, const Step *step, Error *error) {
  Stepper *stepper = adaptive->stepper;
  double t = step->data_start;
  adaptive->origin = adaptive->stop = step->start;
  adaptive->data_start = t;
  adaptive->reached = 0;
  adaptive->counts.starts++;
  TRY(stage_settle_traces(&stepper->solver, t, stepper->u, adaptive->load, error));
  TRY(stage_residual(&stepper->solver, t, stepper->u, adaptive->load, error));
  TRY(system_update_mass(stepper->system, t, stepper->u, error) && adaptive_invert_mass(adaptive, error));
  dense_zero(unknown_count(adaptive->matrices), adaptive->slope);
  adaptive_slope(adaptive, adaptive->load, adaptive->slope);
  return adaptive->methods->start(adaptive, adaptive->slope,
                                  adaptive_first_step(adaptive, step, adaptive->slope), error);
}

static bool report_failure(const Adaptive *adaptive, const char *cause, Error *error) {
  const TimeSettings *time = &adaptive->stepper->problem->time;
  if (adaptive->fault.kind != ERROR_NONE) {
    *error = adaptive->fault;
    return false;
  }
  return FAIL_RUN_AT(
      error, time->scheme_origin,
      "%s cannot get past t = %.10g: %s. Look for heating that runs away, or for data that "
      "jump with u or sweep across the mesh; or loosen the tolerance (%g), or use a fixed step",
      scheme_name(time->scheme), adaptive->origin + adaptive->reached, cause, time->tolerance);
}

static bool take_internal_step(Adaptive *adaptive, Error *error) {
  double before = adaptive->reached;
  long rejected = adaptive->methods->rejected(adaptive->integrator);
  adaptive->fault.kind = ERROR_NONE;
  const char *cause = adaptive->methods->step(adaptive, adaptive->stop - adaptive->origin);
  adaptive->counts.rejected += adaptive->methods->rejected(adaptive->integrator) - rejected;
  if (!cause && !(adaptive->reached > before))
    cause = "the step has shrunk to the rounding of t";
  adaptive->counts.steps += !cause;
  return !cause || report_failure(adaptive, cause, error);
}

/* A capacity that depends on u alone has an enthalpy. Any other that varies takes up the integral of M u'. */
static bool has_enthalpy(const System *system) {
  return system_capacity_uses(system) == USES_U;
}

/* Enters part of the latest internal step in the balance, by the two-point Gauss rule. */
static bool account(Adaptive *adaptive, double from, double to, Error *error) {
  Stepper *stepper = adaptive->stepper;
  System *system = stepper->system;
  double half = (to - from) / 2, *u = adaptive->state;
  double *slope = system_capacity_uses(system) && !has_enthalpy(system) ? adaptive->slope : NULL;
  for (int side = -1; side <= 1; side += 2) {
    double elapsed = from + half * (1 + side / sqrt(3));
    TRY(adaptive->methods->state(adaptive, elapsed, u, slope, error));
    system_heat_rates(system, u, stepper->stage_rates);
    energy_balance_add(&stepper->balance, half, stepper->stage_rates);
    if (slope) {
      TRY(system_storage(system, adaptive_data_time(adaptive, elapsed), u, u, slope, adaptive->load, error));
      stepper->balance.stored += half * system_total(system, adaptive->load);
    }
  }
  return true;
}

/* Lets damage, and the enthalpy, follow the integrator to a time within its latest step. `next` holds the
 * state where they were left. */
static bool follow(Adaptive *adaptive, double elapsed, Error *error) {
  Stepper *stepper = adaptive->stepper;
  double *from = stepper->next, *to = adaptive->state, *change = adaptive->slope;
  TRY(adaptive->methods->state(adaptive, elapsed, to, NULL, error));
  if (has_enthalpy(stepper->system)) {
    for (size_t i = 0; i < cell_unknown_count(adaptive->matrices); i++)
      change[i] = to[i] - from[i];
    TRY(system_storage(stepper->system, stepper->time, from, to, change, adaptive->load, error));
    stepper->balance.stored += system_total(stepper->system, adaptive->load);
  }
  system_accept(stepper->system, adaptive->origin + elapsed, to);
  dense_copy(unknown_count(adaptive->matrices), to, from);
  return true;
}

/* Leaves the state at the step's end in `next`. */
static bool integrate(Adaptive *adaptive, const Step *step, Error *error) {
  Stepper *stepper = adaptive->stepper;
  double done = step->start - adaptive->origin, end = step->end - adaptive->origin;
  dense_copy(unknown_count(adaptive->matrices), stepper->u, stepper->next);
  adaptive->fault_retries = 0;
  for (int taken = 0; done < end; taken++) {
    if (taken == MOST_INTERNAL_STEPS)
      return report_failure(adaptive, "100,000 internal steps do not reach the next step's end", error);
    TRY(adaptive->reached > done || take_internal_step(adaptive, error));
    double next = fmin(adaptive->reached, end);
    TRY(account(adaptive, done, next, error));
    if (next == end || system_varies(stepper->system))
      TRY(follow(adaptive, next, error));
    done = next;
  }
  return true;
}

static bool take_step(Adaptive *adaptive, const Step *step, Error *error) {
  Stepper *stepper = adaptive->stepper;
  TRY(!system_has_outside_source(stepper->system) || watch_outside_source(adaptive, error));
  TRY(adaptive_foresee(adaptive, step, error));
  TRY((adaptive->running && !step->after_switch) || start(adaptive, step, error));
  if (adaptive->stop <= step->start)
    find_stop(adaptive);
  TRY(integrate(adaptive, step, error));
  double *load = adaptive->outside_load ? adaptive->outside_load : adaptive->load;
  TRY(system_load(stepper->system, step->data_end, stepper->next, load, error));
  dense_copy(unknown_count(adaptive->matrices), stepper->next, stepper->u);
  system_heat_rates(stepper->system, stepper->u, stepper->balance.rates);
  stepper->time = step->end;
  stepper->data_time = step->data_end;
  return true;
}

bool adaptive_step(Adaptive *adaptive, const Step *step, Error *error) {
  return adaptive->running = take_step(adaptive, step, error);
}
