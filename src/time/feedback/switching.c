#include "time/feedback/switching.h"

#include "base/limits.h"
#include "time/step.h"

static const double SHARE_OF_TOLERANCE = 1e-3; /* of a piece: how late a switch may be found */
static const double SHORTEST = 1e-11;          /* relative to the time */
static const double SLIGHT = 1e-6;             /* relative: the step of a difference quotient */
/* Damped steps as long as a cycle would shrink it, and make any thermostat chatter. */
static const double LEAST_PIECES = 8;
enum { DAMPED_PIECES = 2, TRUSTED_TRIALS = 5, MOST_TRIALS = 80, PACED_RETURNS = 16 };
enum { BEFORE, AFTER, SPARE, SAMPLES };

/* These two hold doubles alone, for the archive. */
typedef struct {
  double changed, former;      /* when it last changed, and from which value */
  double returns, paced_since; /* to a former value, since that time */
} LatchRecord;

typedef struct {
  double pieces;         /* since the latest switch if that was located, and else -1 */
  double time, interval; /* of that switch, and since its latch had changed before */
  double count;
} SwitchRecord;

struct Switching {
  Pool pool;
  const Feedback *feedback;
  SwitchRecord latest;
  LatchRecord *latches;        /* by dial */
  double *delays;              /* by probe */
  Archive start;               /* the stepper at the start of the piece */
  DialValues samples[SAMPLES]; /* the switch lies between the first two */
};

Switching *switching_create(const Feedback *feedback) {
  Switching *switching = POOL_OWNER(Switching);
  if (!switching)
    return NULL;
  switching->feedback = feedback;
  switching->latest.pieces = -1;
  switching->latches = POOL_NEW(&switching->pool, LatchRecord, feedback->count);
  switching->delays = POOL_NEW(&switching->pool, double, feedback->problem->probe_count);
  for (int i = 0; i < SAMPLES; i++)
    switching->samples[i].values = POOL_NEW(&switching->pool, double, feedback->count);
  if (!switching->pool.failed)
    return switching;
  switching_free(switching);
  return NULL;
}

void switching_free(Switching *switching) {
  if (!switching)
    return;
  archive_free(&switching->start);
  pool_free(&switching->pool);
}

static void keep_sample(Switching *switching, int which, DialValues dials) {
  switching->samples[which].time = dials.time;
  dense_copy((size_t)switching->feedback->count, dials.values, switching->samples[which].values);
}

/* Sets the probes and controllers by the polynomial through the samples. */
static void interpolate(const Switching *switching, double t) {
  const DialValues *samples = switching->samples;
  int count = isnan(samples[SPARE].time) ? SPARE : SAMPLES;
  double weights[SAMPLES] = {1, 1, 1};
  for (int k = 0; k < count; k++)
    for (int other = 0; other < count; other++)
      weights[k] *= other == k ? 1 : (t - samples[other].time) / (samples[k].time - samples[other].time);
  for (int i = 0; i < switching->feedback->count; i++) {
    Dial *dial = switching->feedback->dials[i];
    if (dial->law)
      continue;
    dial->value = samples[BEFORE].values[i];
    for (int k = AFTER; k < count; k++)
      dial->value += weights[k] * (samples[k].values[i] - samples[BEFORE].values[i]);
  }
}

/* When a latch falls due by that polynomial, or else the later of the times. */
static double first_due(const Switching *switching, Interval times) {
  for (double middle; (middle = interval_middle(times)) > times.low && middle < times.high &&
                      interval_width(times) > SHORTEST / 16 * times.high;) {
    interpolate(switching, middle);
    *(feedback_due_latch(switching->feedback, middle) ? &times.high : &times.low) = middle;
  }
  feedback_revert(switching->feedback);
  return times.high;
}

static void shorten(Step *step, double end, double length) {
  step->end = step->data_end = end;
  step->length = length;
  step->before_switch = false;
  step->reach = step->reach > 0 ? length / 2 : 0;
}

/* After a located switch, pieces are halvings of the schedule's step, which share their factorizations. */
static void shape_piece(const Stepper *stepper, Step *step) {
  SwitchRecord *latest = &stepper->switching->latest;
  double rung = step->length;
  if (stepper->time > step->start) {
    step->start = step->data_start = stepper->time;
    step->length = step_rounded_length(step->end - step->start);
    step->after_switch = false;
  } else if (step->after_switch && latest->pieces != 0) {
    latest->pieces = -1;
  }
  if (latest->pieces < 0)
    return;
  while (rung >
         fmax(fmax(latest->interval, step->start - latest->time) / LEAST_PIECES, 4 * SHORTEST * step->end))
    rung /= 2;
  if (step->length > 1.5 * rung)
    shorten(step, step->start + rung, rung);
  else if (fabs(step->length / rung - 1) < SLIGHT)
    step->length = rung;
  step->after_switch |= latest->pieces == 0;
  step->damped |= stepper->schedule.damping && latest->pieces < DAMPED_PIECES;
  step->cut_short = step->before_switch && latest->pieces < DAMPED_PIECES;
  step->settled = step->before_switch ||
                  (latest->pieces >= DAMPED_PIECES &&
                   step->end >= latest->time + stepper->schedule.first_instants * latest->interval);
}

static bool retake(Stepper *stepper, const Step *whole, double end, Step *step, Error *error) {
  Archive *start = &stepper->switching->start;
  start->loading = true;
  start->position = 0;
  stepper_archive_state(stepper, start);
  for (int halves = 1; halves <= 2 && step->length != whole->length; halves++)
    factors_drop(&stepper->solver.factors,
                 scheme_sigma(stepper->problem->time.scheme, step->length / halves));
  *step = *whole;
  if (end < whole->data_end)
    shorten(step, end, step_rounded_length(end - step->start));
  step->reach = 0;
  return step_take(stepper, step, error);
}

/* Comes with the stepper at the end of *step, where a latch is due, and leaves it at the end of the shortest
 * piece for which that holds. */
static bool locate(Stepper *stepper, Step *step, Error *error) {
  Switching *switching = stepper->switching;
  const DialValues *samples = switching->samples;
  Step whole = *step;
  double slack =
      fmax(SHARE_OF_TOLERANCE * stepper->problem->accuracy.tolerance * step->length, SHORTEST * step->end);
  int present = AFTER;
  keep_sample(switching, AFTER, stepper->feedback->accepted);
  for (int trial = 0; trial < MOST_TRIALS; trial++) {
    Interval times = {samples[BEFORE].time, samples[AFTER].time};
    double end = first_due(switching, times) + slack;
    if (end + slack >= times.high)
      break;
    if (trial >= TRUSTED_TRIALS && trial % 2)
      end = interval_middle(times);
    TRY(retake(stepper, &whole, end, step, error));
    present = feedback_due_latch(stepper->feedback, end) ? AFTER : BEFORE;
    keep_sample(switching, SPARE, samples[present]);
    keep_sample(switching, present, stepper->feedback->accepted);
  }
  return present == AFTER || retake(stepper, &whole, samples[AFTER].time, step, error);
}

/* The margin moves with each probe, and with time; the delay is the ratio of the two slopes. */
static void find_delays(const Switching *switching, const Dial *latch, double span) {
  const Feedback *feedback = switching->feedback;
  double t = feedback->accepted.time, margin = value_at_time(latch->margin, t);
  interpolate(switching, t - span);
  double speed = fabs(margin - value_at_time(latch->margin, t - span)) / span;
  for (int i = 0; i < feedback->count; i++) {
    Dial *probe = feedback->dials[i];
    if (probe->kind != DIAL_PROBE)
      continue;
    feedback_revert(feedback);
    double nudge = SLIGHT * fmax(fabs(probe->value), 1), *delay = &switching->delays[probe->owner];
    probe->value += nudge;
    feedback_find_controls(feedback, t);
    double slope = fabs(value_at_time(latch->margin, t) - margin) / nudge;
    *delay = fmax(*delay, slope > 0 ? fmin(slope / speed, 1e100) : 0);
  }
  feedback_revert(feedback);
}

static bool check_pace(const Problem *problem, const Dial *latch, LatchRecord *record, double t,
                       Error *error) {
  double interval = (t - record->paced_since) / PACED_RETURNS;
  record->returns = 0;
  record->paced_since = t;
  return problem->time.end - t <= LIMIT_LOCATED_SWITCHES * interval ||
         FAIL_RUN_AT(
             error, latch->origin,
             "%s chatters: near t = %.6g it switches every %.2g, which would be more than %d times in the "
             "run. Use a [control] with a wider gap from 'on_below' to 'off_above', or a PI controller",
             latch->label, t, interval, LIMIT_LOCATED_SWITCHES);
}

static bool note_switch(Switching *switching, double span, Error *error) {
  const Feedback *feedback = switching->feedback;
  double t = feedback->accepted.time;
  switching->latest = (SwitchRecord){0, t, t, switching->latest.count + 1};
  dense_zero((size_t)feedback->problem->probe_count, switching->delays);
  for (int i = 0; i < feedback->count; i++) {
    const Dial *latch = feedback->dials[i];
    LatchRecord *record = &switching->latches[i];
    if (latch->kind != DIAL_LATCH || value_at_time(latch->law, t) == latch->value)
      continue;
    if (switching->latest.count > LIMIT_SWITCHES)
      return FAIL_RUN_AT(error, latch->origin, "%s has switched more than %d times by t = %.6g; smooth it",
                         latch->label, LIMIT_SWITCHES, t);
    find_delays(switching, latch, span);
    switching->latest.interval = fmin(switching->latest.interval, t - record->changed);
    record->returns += value_at_time(latch->law, t) == record->former;
    record->changed = t;
    record->former = latch->value;
    TRY(record->returns < PACED_RETURNS || check_pace(feedback->problem, latch, record, t, error));
  }
  return true;
}

bool switching_take_piece(Stepper *stepper, Step *step, Error *error) {
  Switching *switching = stepper->switching;
  Feedback *feedback = stepper->feedback;
  shape_piece(stepper, step);
  TRY(!step->after_switch || feedback_restart(feedback, step->data_start, error));
  keep_sample(switching, BEFORE, feedback->accepted);
  keep_sample(switching, SPARE, feedback->earlier);
  archive_reset(&switching->start);
  stepper_archive_state(stepper, &switching->start);
  TRY((archive_complete(&switching->start) || FAIL_MEMORY(error)) && step_take(stepper, step, error));
  switching->latest.pieces += switching->latest.pieces >= 0;
  if (!feedback_due_latch(feedback, step->data_end))
    return true;
  double span = sqrt(SLIGHT) * step->length;
  TRY(locate(stepper, step, error));
  step->cut_short |= step->after_switch || step->damped;
  step->located = step->before_switch = step->settled = true;
  return note_switch(switching, span, error);
}

const double *switching_delays(const Switching *switching) {
  return switching->delays;
}

double switching_distance(const Stepper *stepper, double horizon) {
  Switching *switching = stepper->switching;
  const Feedback *feedback = stepper->feedback;
  double now = feedback->accepted.time;
  if (switching->latest.count > 0)
    horizon = fmin(horizon, now - switching->latest.time);
  if (isnan(feedback->earlier.time) || !(horizon > 0))
    return horizon;
  keep_sample(switching, BEFORE, feedback->earlier);
  keep_sample(switching, AFTER, feedback->accepted);
  switching->samples[SPARE].time = NAN;
  double due = first_due(switching, (Interval){now, now + horizon});
  return due < now + horizon ? due - now : horizon;
}

void switching_archive(Switching *switching, Archive *archive) {
  archive_doubles(archive, (double *)&switching->latest, sizeof switching->latest / sizeof(double));
  archive_doubles(archive, (double *)switching->latches,
                  (size_t)switching->feedback->count * sizeof *switching->latches / sizeof(double));
}
