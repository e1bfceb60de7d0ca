#include "time/feedback/feedback.h"

static bool check_support(const Problem *problem, Error *error) {
  const Dial *first = problem_first_feedback(problem);
  Scheme scheme = problem->time.scheme;
  if (problem->time.transient && (scheme == SCHEME_CVODE || scheme == SCHEME_IDA))
    return FAIL_INPUT(
        error, first->origin,
        "controls, and formulas that read probes, are not supported by cvode and ida, and so not by "
        "crosscheck; use crank-nicolson, backward-euler or sdirk4, and `converge --in time`");
  return true;
}

bool feedback_create(Pool *pool, const Problem *problem, System *system, Feedback **result, Error *error) {
  int count = problem->dials.count;
  if (!count)
    return true;
  TRY(check_support(problem, error));
  Feedback *feedback = *result = POOL_NEW(pool, Feedback, 1);
  if (!feedback)
    return FAIL_MEMORY(error);
  *feedback = (Feedback){.problem = problem,
                         .system = system,
                         .count = count,
                         .dials = problem->dials.items,
                         .accepted = {0, POOL_NEW(pool, double, count)},
                         .earlier = {NAN, POOL_NEW(pool, double, count)},
                         .states = POOL_NEW(pool, ControllerState, problem->control_count),
                         .trials = POOL_NEW(pool, ControllerState, problem->control_count)};
  for (int i = 0; i < count; i++) {
    feedback->drive_count += feedback->dials[i]->kind == DIAL_DRIVE;
    feedback->latch_count += feedback->dials[i]->kind == DIAL_LATCH;
  }
  feedback->loop = loop_create(pool, feedback);
  return !pool->failed || FAIL_MEMORY(error);
}

void feedback_read_probes(const Feedback *feedback, const double *u) {
  for (int i = 0; i < feedback->count; i++)
    if (feedback->dials[i]->kind == DIAL_PROBE)
      feedback->dials[i]->value =
          feedback->probes.read(feedback->probes.context, feedback->dials[i]->owner, u);
}

/* `elapsed` is the time since the accepted state. On the way to a steady state, e has no past. */
static void find_control(const Feedback *feedback, Dial *dial, double t, double elapsed) {
  const Control *control = &feedback->problem->controls[dial->owner];
  ControllerState from = feedback->states[dial->owner], *to = &feedback->trials[dial->owner];
  double error = value_at_time(control->target.formula, t) - value_at_time(control->measure.formula, t);
  if (feedback->resting_time > 0)
    from.error = error;
  *to = controller_advance(control, from, error,
                           elapsed * (from.error + feedback->end_weight * (error - from.error)));
  dial->value = controller_output(control, *to);
}

void feedback_find_controls(const Feedback *feedback, double t) {
  double elapsed = feedback->resting_time > 0 ? feedback->resting_time : t - feedback->accepted.time;
  for (int i = 0; i < feedback->count; i++)
    if (feedback->dials[i]->kind == DIAL_CONTROL)
      find_control(feedback, feedback->dials[i], t, elapsed);
}

bool feedback_check(const Feedback *feedback, double t, Error *error) {
  for (int i = 0; i < feedback->count; i++) {
    const Dial *dial = feedback->dials[i];
    if (dial->kind != DIAL_PROBE && !isfinite(dial->value))
      return FAIL_RUN_AT(
          error, dial->origin,
          "%s is not finite at t = %.10g, for what the probes read then; look for an overflow, a "
          "division by zero, or a root or logarithm of a negative number",
          dial->label, t);
  }
  return true;
}

const Dial *feedback_due_latch(const Feedback *feedback, double t) {
  for (int i = 0; i < feedback->count; i++) {
    const Dial *dial = feedback->dials[i];
    if (dial->kind == DIAL_LATCH && value_at_time(dial->law, t) != dial->value)
      return dial;
  }
  return NULL;
}

void feedback_accept(Feedback *feedback, double t) {
  DialValues spare = feedback->earlier;
  feedback->earlier = feedback->accepted;
  feedback->accepted = (DialValues){t, spare.values};
  for (int i = 0; i < feedback->count; i++)
    feedback->accepted.values[i] = feedback->dials[i]->value;
  for (int c = 0; c < feedback->problem->control_count; c++)
    feedback->states[c] = feedback->trials[c];
}

void feedback_revert(const Feedback *feedback) {
  for (int i = 0; i < feedback->count; i++)
    feedback->dials[i]->value = feedback->accepted.values[i];
  system_forget_load(feedback->system);
}

/* Each dial comes after those that it reads, so one sweep does unless a thermostat's levels have crossed. */
bool feedback_restart(Feedback *feedback, double t, Error *error) {
  for (int i = 0; i < feedback->count; i++) {
    Dial *dial = feedback->dials[i];
    if (dial->kind == DIAL_CONTROL)
      find_control(feedback, dial, t, 0);
    else if (dial->law)
      dial->value = value_at_time(dial->law, t);
  }
  TRY(feedback_check(feedback, t, error));
  const Dial *restless = feedback_due_latch(feedback, t);
  if (restless)
    return FAIL_RUN_AT(error, restless->origin,
                       "%s is both on and off at t = %.10g; keep 'on_below' below 'off_above'",
                       restless->label, t);
  feedback_accept(feedback, t);
  feedback->earlier.time = NAN;
  system_forget_load(feedback->system);
  return true;
}

/* A thermostat that starts between its levels stays as it was accepted: off, or as in the steady state. */
bool feedback_start(Feedback *feedback, const double *u, Error *error) {
  feedback_revert(feedback);
  feedback_read_probes(feedback, u);
  return feedback_restart(feedback, 0, error);
}

void feedback_archive(Feedback *feedback, Archive *archive) {
  DialValues *kept[] = {&feedback->accepted, &feedback->earlier};
  for (int i = 0; i < 2; i++) {
    archive_double(archive, &kept[i]->time);
    archive_doubles(archive, kept[i]->values, (size_t)feedback->count);
  }
  archive_doubles(archive, (double *)feedback->states, 2 * (size_t)feedback->problem->control_count);
  loop_archive(feedback->loop, archive);
  if (archive->loading)
    feedback_revert(feedback);
}
