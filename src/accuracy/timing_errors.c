/* The errors that come from the times of located switches. An error e in a probe that passes its level at the
 * rate r moves the switch by e / r. Nothing takes such a lag back, so those of all switches add up; and what
 * is late by the lag is wrong by the lag times its own rate. */
#include "accuracy/assessment.h"

#include "time/feedback/switching.h"

/* A probe's error in time at a switch, over the mean of its steps' errors since the one before. That mean is
 * weighted by the time since then, for the errors in the layer that a switch starts soon fade. Fitted to a
 * plate's true lags. */
static const double LASTING_FACTOR = 4;
/* Of the relative error in the gradient, times the span: what a probe has of errors elsewhere. */
static const double SPREAD_SHARE = 0.1;

static void add_lags(Watch *watch) {
  TimingState *timing = &watch->state.timing;
  double interval = watch->stepper->time - timing->last_switch;
  const double *delays = switching_delays(watch->stepper->switching);
  for (int i = 0; i < watch->problem->probe_count; i++) {
    const PointValue *spot = &watch->tracker->probes->spots[i];
    double from_cell =
        delays[i] * POINT_SHARE *
        team_greatest(watch->space->mesh->team, spot->cell_count ? watch->cells[spot->cells[0]].error : 0);
    timing->delay += delays[i];
    timing->lags[0] += delays[i] * LASTING_FACTOR * watch->signals[i].lasting / (interval * interval / 2);
    timing->lags[1] += from_cell;
    timing->probe = from_cell > timing->largest_from_cell ? i : timing->probe;
    timing->largest_from_cell = greater(timing->largest_from_cell, from_cell);
    watch->signals[i].lasting = 0;
  }
  timing->last_switch = watch->stepper->time;
}

void watch_timing(Watch *watch, const Step *step) {
  TimingState *timing = &watch->state.timing;
  double rate = stepper_finished(watch->stepper) ? watch->state.field_rate : 0;
  for (Signal *probe = watch->signals; probe < watch->signals + watch->problem->probe_count; probe++) {
    probe->lasting += probe->latest * step->length * (step->end - timing->last_switch);
    rate = greater(rate, fabs(probe->slope));
  }
  if (step->settled && timing->delay > 0) {
    timing->gain = greater(timing->gain, timing->delay * rate);
    for (int in_space = 0; in_space < 2; in_space++)
      worst_note(&timing->worst[in_space], timing->lags[in_space] * rate, step->end);
  }
  if (step->located)
    add_lags(watch);
  double lag = timing->lags[0] + timing->lags[1];
  if (stepper_finished(watch->stepper) && lag > 0) {
    double distance = switching_distance(watch->stepper, lag);
    timing->doubt_at_end = distance < lag ? 1 / greater(distance, lag / LARGEST_RATIO) : 0;
  }
}

double timing_weight_of_gradient(const Watch *watch) {
  return greater(1, lesser(SPREAD_SHARE * watch->state.timing.gain, 1 / watch->problem->accuracy.tolerance));
}

/* A run that ends within the lag of a switch may end on its wrong side, with other heat flows altogether. */
double timing_error(const Assessment *assessment, bool in_space) {
  const TimingState *timing = &assessment->watch->state.timing;
  return greater(timing->worst[in_space].value,
                 assessment->allowed * timing->lags[in_space] * timing->doubt_at_end);
}

int timing_probe(const Assessment *assessment) {
  double probe = assessment->watch->state.timing.probe;
  return probe > 0 && probe < assessment->problem->probe_count ? (int)probe : 0;
}

static double rate_of(const Assessment *assessment, const Reported *reported) {
  const Watch *watch = assessment->watch;
  const EnergyBalance *balance = &watch->stepper->balance;
  double flows = 0;
  switch (reported->kind) {
  case REPORTED_PROBE:
    return fabs(watch->signals[reported->owner].slope);
  case REPORTED_MINIMUM:
  case REPORTED_MAXIMUM:
  case REPORTED_MEAN:
    return watch->state.field_rate;
  case REPORTED_FLOW:
    return reported->owner >= 0 ? fabs(watch->flows[reported->owner].slope) : 0;
  case REPORTED_HEAT:
    for (int i = 0; i < balance->count; i++)
      flows = greater(flows, i == HEAT_GROSS ? 0 : fabs(balance->rates[i]));
    return flows;
  default:
    return 0;
  }
}

static void add_fault(Fault *fault, Fault other) {
  double sum = fault->error + other.error;
  *fault = other.error > fault->error ? other : *fault;
  fault->error = sum;
}

/* Ranks list different numbers, so they agree on the place only once. */
void estimate_timing(const Assessment *assessment) {
  const TimingState *timing = &assessment->watch->state.timing;
  if (!(timing->delay > 0))
    return;
  const PointValue *spot = &assessment->watch->tracker->probes->spots[timing_probe(assessment)];
  Fault place = fault_of_team(
      assessment,
      spot->cell_count ? fault_in_cell(assessment, spot->cells[0], 1, timing->last_switch) : NO_FAULT);
  for (Reported *it = assessment->reported.items;
       it < assessment->reported.items + assessment->reported.count; it++) {
    double errors[2];
    for (int in_space = 0; in_space < 2; in_space++)
      errors[in_space] = it->kind == REPORTED_TIMING ? timing_error(assessment, in_space)
                                                     : timing->lags[in_space] * rate_of(assessment, it);
    place.error = errors[1];
    add_fault(&it->in_time, fault_at_time(errors[0], timing->last_switch));
    add_fault(&it->in_space, place);
  }
}
