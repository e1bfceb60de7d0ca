#include <math.h>

#include "time/sundials/parts.h"

enum { MOST_INTERNAL_STEPS = 100000 }; /* within one step of the schedule */

bool sundials_create(Stepper *stepper, Sundials **result, Error *error) {
  Sundials *sundials = *result = POOL_OWNER(Sundials);
  if (!sundials)
    return FAIL_MEMORY(error);
  Pool *pool = &sundials->pool;
  const CellMatrices *m = sundials->matrices = stepper->solver.matrices;
  sundials->stepper = stepper;
  sundials->methods = stepper->problem->time.scheme == SCHEME_IDA ? &ida_integrator : &cvode_integrator;
  sundials->scale.first = POOL_NEW(pool, double, cell_unknown_count(m));
  sundials->state = POOL_NEW(pool, double, unknown_count(m));
  sundials->slope = POOL_NEW(pool, double, unknown_count(m));
  sundials->load = POOL_NEW(pool, double, unknown_count(m));
  if (pool->failed || !sundials_context_create(&sundials->context))
    return FAIL_MEMORY(error);
  return sundials->methods->create(sundials, error);
}

void sundials_free(Sundials *sundials) {
  if (!sundials)
    return;
  if (sundials->integrator)
    sundials->methods->free(sundials->integrator);
  if (sundials->context)
    SUNContext_Free(&sundials->context);
  condensed_free(sundials->scale.trial);
  pool_free(&sundials->pool);
}

SundialsCounts sundials_counts(const Sundials *sundials) {
  return sundials->counts;
}

void sundials_archive(Sundials *sundials, Archive *archive) {
  archive_long(archive, &sundials->counts.steps);
  archive_long(archive, &sundials->counts.rejected);
  archive_long(archive, &sundials->counts.evaluations);
  archive_long(archive, &sundials->counts.starts);
  archive_double(archive, &sundials->scale.change);
}

/* The integrator may run ahead of the schedule as far as the next switch or table row. A source callback may
 * change after any step, and a plan's short steps mark brief data, so then it may not run ahead at all. */
static void find_stop(Sundials *sundials) {
  const Stepper *stepper = sundials->stepper;
  SchedulePosition position = stepper->position;
  Step step = schedule_next(&stepper->schedule, &position);
  while (!sundials->outside_load && !stepper->schedule.plan &&
         position.event_index == stepper->position.event_index &&
         position.taken < stepper->schedule.step_count)
    step = schedule_next(&stepper->schedule, &position);
  sundials->stop = step.end;
  sundials->data_end = step.data_end;
}

/* A source callback that now gives another load than at the end of the latest step has switched. */
static bool watch_outside_source(Sundials *sundials, Error *error) {
  const Stepper *stepper = sundials->stepper;
  size_t count = unknown_count(sundials->matrices);
  if (!sundials->outside_load) {
    sundials->running = false;
    return (sundials->outside_load = POOL_NEW(&sundials->pool, double, count)) || FAIL_MEMORY(error);
  }
  TRY(system_load(stepper->system, stepper->data_time, stepper->u, sundials->load, error));
  for (size_t i = 0; i < count; i++)
    sundials->running &= sundials->load[i] == sundials->outside_load[i];
  return true;
}

/* The traces follow the data on this side of the step's start, and then M u' = F - A u. */
static bool start(Sundials *sundials, const Step *step, Error *error) {
  Stepper *stepper = sundials->stepper;
  double t = step->data_start;
  sundials->origin = sundials->stop = step->start;
  sundials->data_start = t;
  sundials->reached = 0;
  sundials->counts.starts++;
  TRY(stage_settle_traces(&stepper->solver, t, stepper->u, sundials->load, error));
  TRY(stage_residual(&stepper->solver, t, stepper->u, sundials->load, error));
  TRY(system_update_mass(stepper->system, t, stepper->u, error) && sundials_invert_mass(sundials, error));
  dense_zero(unknown_count(sundials->matrices), sundials->slope);
  sundials_slope(sundials, sundials->load, sundials->slope);
  return sundials->methods->start(sundials, sundials->slope,
                                  sundials_first_step(sundials, step, sundials->slope), error);
}

static bool report_failure(const Sundials *sundials, const char *cause, Error *error) {
  const TimeSettings *time = &sundials->stepper->problem->time;
  if (sundials->fault.kind != ERROR_NONE) {
    *error = sundials->fault;
    return false;
  }
  return FAIL_RUN_AT(
      error, time->scheme_origin,
      "%s cannot get past t = %.10g: %s. Look for heating that runs away, or for data that "
      "jump with u or sweep across the mesh; or loosen the tolerance (%g), or use a fixed step",
      scheme_name(time->scheme), sundials->origin + sundials->reached, cause, time->tolerance);
}

static bool take_internal_step(Sundials *sundials, Error *error) {
  double before = sundials->reached;
  long rejected = sundials->methods->rejected(sundials->integrator);
  sundials->fault.kind = ERROR_NONE;
  const char *cause = sundials->methods->step(sundials, sundials->stop - sundials->origin);
  sundials->counts.rejected += sundials->methods->rejected(sundials->integrator) - rejected;
  if (!cause && !(sundials->reached > before))
    cause = "the step has shrunk to the rounding of t";
  sundials->counts.steps += !cause;
  return !cause || report_failure(sundials, cause, error);
}

/* A capacity that depends on u alone has an enthalpy. Any other that varies takes up the integral of M u'. */
static bool has_enthalpy(const System *system) {
  return system_capacity_uses(system) == USES_U;
}

/* Enters part of the latest internal step in the balance, by the two-point Gauss rule. */
static bool account(Sundials *sundials, double from, double to, Error *error) {
  Stepper *stepper = sundials->stepper;
  System *system = stepper->system;
  double half = (to - from) / 2, *u = sundials->state;
  double *slope = system_capacity_uses(system) && !has_enthalpy(system) ? sundials->slope : NULL;
  for (int side = -1; side <= 1; side += 2) {
    double elapsed = from + half * (1 + side / sqrt(3));
    TRY(sundials->methods->state(sundials, elapsed, u, slope, error));
    system_heat_rates(system, u, stepper->stage_rates);
    energy_balance_add(&stepper->balance, half, stepper->stage_rates);
    if (slope) {
      TRY(system_storage(system, sundials_data_time(sundials, elapsed), u, u, slope, sundials->load, error));
      stepper->balance.stored += half * system_total(system, sundials->load);
    }
  }
  return true;
}

/* Lets damage, and the enthalpy, follow the integrator to a time within its latest step. `next` holds the
 * state where they were left. */
static bool follow(Sundials *sundials, double elapsed, Error *error) {
  Stepper *stepper = sundials->stepper;
  double *from = stepper->next, *to = sundials->state, *change = sundials->slope;
  TRY(sundials->methods->state(sundials, elapsed, to, NULL, error));
  if (has_enthalpy(stepper->system)) {
    for (size_t i = 0; i < cell_unknown_count(sundials->matrices); i++)
      change[i] = to[i] - from[i];
    TRY(system_storage(stepper->system, stepper->time, from, to, change, sundials->load, error));
    stepper->balance.stored += system_total(stepper->system, sundials->load);
  }
  system_accept(stepper->system, sundials->origin + elapsed, to);
  dense_copy(unknown_count(sundials->matrices), to, from);
  return true;
}

/* Leaves the state at the step's end in `next`. */
static bool integrate(Sundials *sundials, const Step *step, Error *error) {
  Stepper *stepper = sundials->stepper;
  double done = step->start - sundials->origin, end = step->end - sundials->origin;
  dense_copy(unknown_count(sundials->matrices), stepper->u, stepper->next);
  sundials->fault_retries = 0;
  for (int taken = 0; done < end; taken++) {
    if (taken == MOST_INTERNAL_STEPS)
      return report_failure(sundials, "100,000 internal steps do not reach the next step's end", error);
    TRY(sundials->reached > done || take_internal_step(sundials, error));
    double next = fmin(sundials->reached, end);
    TRY(account(sundials, done, next, error));
    if (next == end || system_varies(stepper->system))
      TRY(follow(sundials, next, error));
    done = next;
  }
  return true;
}

static bool take_step(Sundials *sundials, const Step *step, Error *error) {
  Stepper *stepper = sundials->stepper;
  TRY(!system_has_outside_source(stepper->system) || watch_outside_source(sundials, error));
  TRY(sundials_foresee(sundials, step, error));
  TRY((sundials->running && !step->after_switch) || start(sundials, step, error));
  if (sundials->stop <= step->start)
    find_stop(sundials);
  TRY(integrate(sundials, step, error));
  double *load = sundials->outside_load ? sundials->outside_load : sundials->load;
  TRY(system_load_lagging(stepper->system, step->data_end, stepper->next, load, error));
  dense_copy(unknown_count(sundials->matrices), stepper->next, stepper->u);
  system_heat_rates(stepper->system, stepper->u, stepper->balance.rates);
  stepper->time = step->end;
  stepper->data_time = step->data_end;
  return true;
}

bool sundials_step(Sundials *sundials, const Step *step, Error *error) {
  return sundials->running = take_step(sundials, step, error);
}
