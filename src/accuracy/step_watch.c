/* The error in time, from second differences of the states. Over a step h, u strays from its chord by
 * h^2 |u''| / 8, and that is also about the error that Crank-Nicolson gathers while a disturbance decays. */
#include "accuracy/watch.h"

#include "base/simd.h"

static const double PEAK_OVER_COEFFICIENT =
    1.5;                                     /* a polynomial's largest value, over its largest coefficient */
static const double FIRST_STEP_FACTOR = 2.5; /* its error, over what the next two steps show */
static const double ROOT_REACH = 2.4;  /* 1 / (sqrt(2) - 1): from the second step of sqrt(t) back to 0 */
static const double NOISE_SHARE = 0.3; /* of a cell's error in space, that looks like one in time */
static const double MOST_GAIN_OVER_GROWTH = 3; /* conduction takes the rest */
static const double FIRST_ORDER_SHARE = 0.2;   /* of a step's change: what backward Euler lags by */

static const double BDF2_FACTOR = 4; /* its error, over that of Crank-Nicolson */

static bool has_high_order(Scheme scheme) {
  return scheme > SCHEME_BACKWARD_EULER && scheme != SCHEME_BDF2;
}

static double second_order_factor(Scheme scheme) {
  return scheme == SCHEME_BDF2 ? BDF2_FACTOR : 1;
}

/* How slopes on steps of these lengths turn into the error of the second. */
double step_bend_factor(const Watch *watch, const Step *step) {
  return step->length * step->length / (4 * (watch->state.last_length + step->length));
}

/* u may jump with the data, so a difference that reaches back to a switch does not count. */
double step_error_of_change(const Watch *watch, double change, double bend) {
  double since = watch->state.since_switch,
         error = since > 2 ? bend * (since == 3 ? FIRST_STEP_FACTOR : 1) : 0;
  bool lags = watch->problem->time.scheme == SCHEME_BACKWARD_EULER && since > 1;
  return lags ? greater(error, FIRST_ORDER_SHARE * fabs(change)) : error;
}

typedef struct {
  double change, turn; /* the largest of any unknown: over the step, and in its slope */
} Motion;

VECTOR_KERNEL static Motion follow_field(size_t count, const double *u, double length, double *last,
                                         double *slope) {
  double change = 0, turn = 0, rate = 1 / length;
#pragma omp simd reduction(max : change, turn)
  for (size_t i = 0; i < count; i++) {
    double step = u[i] - last[i], bend = fabs(step * rate - slope[i]);
    change = fabs(step) > change ? fabs(step) : change;
    turn = bend > turn ? bend : turn;
    slope[i] = step * rate;
    last[i] = u[i];
  }
  return (Motion){change, turn};
}

/* A step that is alone between two switches has only the state halfway through a damped start to go by. */
static double field_error(Watch *watch, const Step *step, double *change) {
  const Stepper *stepper = watch->stepper;
  size_t count = times(watch->space->mesh->cell_count, watch->space->size);
  double length = step->length, last_length = watch->state.last_length;
  bool alone = step->after_switch && step->before_switch,
       has_middle = alone && stepper->previous_time > step->start;
  if (has_middle) {
    follow_field(count, stepper->previous, last_length = stepper->previous_time - step->start, watch->last,
                 watch->slope);
    length = step->end - stepper->previous_time;
  }
  Motion motion = follow_field(count, stepper->u, length, watch->last, watch->slope);
  team_largest(watch->space->mesh->team, 2, (double *)&motion);
  *change = PEAK_OVER_COEFFICIENT * motion.change;
  if (step->after_switch && !has_middle)
    return *change / 8;
  double error =
      PEAK_OVER_COEFFICIENT * motion.turn * step->length * step->length / (4 * (last_length + length));
  return watch->problem->time.scheme == SCHEME_BACKWARD_EULER ? greater(error, FIRST_ORDER_SHARE * *change)
                                                              : error;
}

/* A flow carries a disturbance of frequency w on without letting it decay, and each step adds (w h)^3 / 12 of
 * it to a lag. That lasts until it has left the body or has diffused. */
static double add_drift(Watch *watch, const Step *step, double error, double change) {
  const Mesh *mesh = watch->space->mesh;
  Scheme scheme = watch->problem->time.scheme;
  if (!(watch->speed > 0 && change > 0) || has_high_order(scheme))
    return error;
  double phase = lesser(8 * error / change, 1), wavenumber = phase / (step->length * watch->speed);
  double extent = point_distance(point_load(mesh->lower), point_load(mesh->upper));
  double decay = watch->speed / extent + watch->diffusivity * wavenumber * wavenumber;
  watch->state.drift =
      watch->state.drift * exp(-decay * step->length) +
      error * (scheme == SCHEME_BACKWARD_EULER ? 1 : second_order_factor(scheme) * phase / 2);
  return greater(error, watch->state.drift);
}

/* A step that is cut short by a switch has little error of its own, but keeps most of that before it. */
static double error_left(const Watch *watch, const Step *step, double before, double own) {
  bool is_shorter = !step->after_switch && step->length < watch->state.last_length;
  return is_shorter ? greater(own, before * (1 - step->length / watch->state.last_length)) : own;
}

/* Over a step, a disturbance that grows by exp(x) is wrong by x / 2 of its change under backward Euler, by
 * half that in two half steps, and by x^2 / 12 under Crank-Nicolson. Such errors then grow and fade as u'
 * does. */
static void add_growth(Watch *watch, const Step *step, double error, double change) {
  WatchState *state = &watch->state;
  Scheme scheme = watch->problem->time.scheme;
  double most = step->length *
                growth_bound_rate(watch->growth, (Interval){step->start, step->end}, watch->tracker->range);
  double pace = change / step->length, last_pace = state->pace;
  state->pace = pace;
  if (step->after_switch || !(pace > 0 && last_pace > 0) || has_high_order(scheme))
    return;
  double x = lesser(most, log(pace / last_pace) * 2 * step->length / (step->length + state->last_length));
  double phase = lesser(lesser(most, 8 * error / change), 1);
  double share = scheme == SCHEME_BACKWARD_EULER ? phase / 2
                 : step->damped                  ? greater(x, 0) / 2 /* for the step before it too */
                                                 : second_order_factor(scheme) * phase * phase / 12;
  state->grown = state->grown * exp(x) + share * change;
  state->exponent += lesser(most, MOST_GAIN_OVER_GROWTH * greater(x, 0));
  worst_note(&state->most_grown, state->grown, step->end);
}

static double signal_value(const Watch *watch, int index) {
  int region = index - watch->problem->probe_count;
  double value =
      region < 0 ? watch->tracker->probes->values[index] : watch->tracker->region_ranges[region].high;
  return isfinite(value) ? value : 0;
}

/* The error in space of a probe or a maximum wavers from step to step, and no shorter step would cure that.
 */
static double signal_noise(const Watch *watch, int index) {
  const Problem *problem = watch->problem;
  int region = index - problem->probe_count;
  if (region >= 0)
    return watch->regions[region].noise;
  const PointValue *spot = &watch->tracker->probes->spots[index];
  double noise = spot->cell_count ? NOISE_SHARE * watch->cells[spot->cells[0]].error : 0;
  team_largest(watch->space->mesh->team, 1, &noise);
  return noise;
}

/* The first two steps after a switch count for doses, and where the next switch comes at once. Returns the
 * error that counts. */
static double follow_signal(const Watch *watch, const Step *step, int index, double field) {
  Signal *signal = &watch->signals[index];
  double value = signal_value(watch, index);
  double since = watch->state.since_switch, last_length = watch->state.last_length;
  double slope = (value - signal->value) / step->length;
  double bend = since > 1 ? fabs(slope - signal->slope) * step_bend_factor(watch, step) : 0;
  bend = greater(bend / 30, bend - signal_noise(watch, index));
  double error = step_error_of_change(watch, value - signal->value, bend);
  if (step->cut_short)
    error = greater(error, lesser(field, since > 1 ? bend : INFINITY));
  if (since == 2 && slope * signal->slope < 0) /* it has turned already, perhaps from much further out */
    error = greater(error, ROOT_REACH * (fabs(value - signal->value) - signal_noise(watch, index)));
  if (watch->problem->damage.enabled)
    dose_mean_add(&signal->dose,
                  since == 2                         ? last_length + step->length
                  : since > 1 || step->before_switch ? step->length
                                                     : 0,
                  greater(value, signal->value), since == 2 ? lesser(bend, 1) : error);
  bool near_top = greater(value, signal->value) + error >= signal->top;
  signal->top_error = value > signal->top + signal->top_error ? error
                      : near_top                              ? greater(signal->top_error, error)
                                                              : signal->top_error;
  signal->top_time = value > signal->top ? step->end : signal->top_time;
  signal->top = greater(signal->top, value);
  signal->value = value;
  signal->slope = slope;
  signal->latest = error_left(watch, step, signal->latest, error);
  worst_note(&signal->worst, error, step->end);
  return error;
}

static void find_means(const Watch *watch, double *means) {
  const Space *space = watch->space;
  const Mesh *mesh = space->mesh;
  for (int r = 0, cell = 0; r < watch->problem->region_count; r++) {
    double sums[2] = {0};
    for (; cell < mesh->cell_count && mesh->cell_to_region[cell] == r; cell++) {
      sums[0] += space->cells[cell].measure * watch->stepper->u[times(cell, space->size)];
      sums[1] += space->cells[cell].measure;
    }
    team_sum(mesh->team, 2, sums);
    means[r] = sums[1] > 0 ? sums[0] / sums[1] : 0;
  }
}

/* A hot foil that cools within the first step gives its neighbour a peak that no later state shows. So the
 * fall of a region's mean over that step counts as its error, as far as it is not plainly a steady one. */
static double hidden_cooling(const Watch *watch) {
  int count = watch->problem->region_count;
  double *start = watch->first_means, *after = start + count, fall = 0;
  find_means(watch, after);
  for (int r = 0; r < count && count > 1; r++)
    fall = greater(fall, start[r] - after[r]);
  return fall / 20;
}

void watch_first_state(Watch *watch) {
  dense_copy(times(watch->space->mesh->cell_count, watch->space->size), watch->stepper->u, watch->last);
  for (int i = 0; i < watch->signal_count; i++)
    watch->signals[i].top = watch->signals[i].value = signal_value(watch, i);
  if (watch->first_means)
    find_means(watch, watch->first_means);
}

/* A step that is taken in pieces has the largest errors of any. */
static void keep_errors(Watch *watch, const Step *step, StepErrors errors) {
  StepErrors *kept = &watch->steps[step->index];
  bool is_whole = step->length == watch->stepper->schedule.plan->items[step->index].length;
  if (kept->piece > 0) {
    errors.field = greater(errors.field, kept->field);
    errors.signals = greater(errors.signals, kept->signals);
    errors.change = greater(errors.change, kept->change);
    errors.hottest = greater(errors.hottest, kept->hottest);
  }
  errors.flows = kept->flows;
  errors.controls = kept->controls;
  errors.piece = is_whole ? 0 : greater(kept->piece, step->length);
  errors.is_cut_by_switch = kept->is_cut_by_switch > 0 || step->located;
  *kept = errors;
}

void watch_time_error(Watch *watch, const Step *step, bool settled) {
  const Problem *problem = watch->problem;
  WatchState *state = &watch->state;
  double change, field = field_error(watch, step, &change);
  add_growth(watch, step, field, change);
  field = settled ? add_drift(watch, step, field, change) : field;
  state->field_latest = error_left(watch, step, state->field_latest, field);
  state->change_since_look += change;
  if (settled) {
    worst_note(&state->field, field, step->end);
    state->widest_length = change > state->widest_change.value ? step->length : state->widest_length;
    worst_note(&state->widest_change, change, step->end);
    state->field_rate = change / PEAK_OVER_COEFFICIENT / step->length;
  }
  StepErrors errors = {
      .field = settled ? field : -1, .hottest = watch->tracker->range.high, .change = settled ? change : 0};
  for (int i = 0; i < watch->signal_count; i++) {
    double error = follow_signal(watch, step, i, field);
    errors.signals = i < problem->probe_count || !settled ? greater(errors.signals, error) : errors.signals;
  }
  if (!watch->steps)
    return;
  errors.signals = step->start > 0 ? errors.signals : greater(errors.signals, hidden_cooling(watch));
  keep_errors(watch, step, errors);
}
