/* The error that an internal step may make: the tolerance times the largest change of u. That is free of the
 * unit and of the zero of u, where a tolerance relative to u itself would be too loose at 300 K and could not
 * be met at 0. Since nothing has changed yet at the start, the change is also foreseen by trial steps. */
#include <float.h>
#include <math.h>

#include "time/sundials/parts.h"

enum { SURVEYED_STEPS = 16 };
static const double NOISE_MARGIN = 30;
static const double LEAST_ERROR = 1e-140; /* its inverse can still be squared */
static const double OFF_BEAT = 0.618034;  /* of a step: where periodic data are unlikely to vanish */

static double cell_magnitude(const Sundials *sundials, const double *x) {
  return dense_largest(cell_unknown_count(sundials->matrices), x);
}

/* One linearised backward Euler step from the present state, with the data at time t. Data that fail there
 * are reported when the integrator gets to them. */
static void try_step(Sundials *sundials, const Step *step, double t) {
  const Stepper *stepper = sundials->stepper;
  Error ignored;
  if (!stage_residual(&stepper->solver, t, stepper->u, sundials->load, &ignored) ||
      !condensed_solve(sundials->scale.trial, sundials->load, &ignored))
    return;
  double change = cell_magnitude(sundials, sundials->load) * step->length / stepper->schedule.step;
  if (isfinite(change))
    sundials->scale.change = fmax(sundials->scale.change, change);
}

/* Without a look at the whole run, the first faint tail of a smooth pulse would be followed to every digit.
 */
static void survey(Sundials *sundials) {
  const Schedule *schedule = &sundials->stepper->schedule;
  int stride = 1 + schedule->step_count / SURVEYED_STEPS;
  for (SchedulePosition position = sundials->stepper->position; position.taken < schedule->step_count;) {
    Step step = schedule_next(schedule, &position);
    if (position.taken % stride == 0)
      try_step(sundials, &step, step.start + OFF_BEAT * step.length);
  }
}

/* A (c 1) - c A 1 is pure rounding. What a step makes of it grows with the contrast and the mesh. */
static bool measure_rounding(Sundials *sundials, Error *error) {
  const CellMatrices *m = sundials->matrices;
  size_t count = unknown_count(m), cells = cell_unknown_count(m);
  double *ones = sundials->state, *noise = sundials->load;
  dense_zero(count, ones);
  dense_zero(count, noise);
  for (size_t i = 0; i < count; i += (size_t)(i < cells ? m->cell_size : m->trace_size))
    ones[i] = 1;
  cell_matrices_subtract_product(m, ones, noise);
  for (size_t i = 0; i < count; i++) {
    ones[i] *= OFF_BEAT;
    noise[i] *= -OFF_BEAT;
  }
  cell_matrices_subtract_product(m, ones, noise);
  TRY(condensed_solve(sundials->scale.trial, noise, error));
  sundials->scale.rounding = NOISE_MARGIN * (DBL_EPSILON + cell_magnitude(sundials, noise));
  return true;
}

static bool prepare(Sundials *sundials, const Step *step, Error *error) {
  Stepper *stepper = sundials->stepper;
  dense_copy(cell_unknown_count(sundials->matrices), stepper->u, sundials->scale.first);
  TRY(system_load(stepper->system, step->data_start, stepper->u, sundials->load, error));
  TRY(system_update_mass(stepper->system, step->data_start, stepper->u, error));
  TRY(sundials_factor(sundials, 1 / stepper->schedule.step, &sundials->scale.trial, error));
  TRY(measure_rounding(sundials, error));
  /* A callback knows only the present. */
  if (!system_has_outside_source(stepper->system) && !stepper->position.taken)
    survey(sundials);
  return true;
}

/* The trial matrix is that of the first state, and would mislead once a system that varies has moved on. */
bool sundials_foresee(Sundials *sundials, const Step *step, Error *error) {
  const Stepper *stepper = sundials->stepper;
  ErrorScale *scale = &sundials->scale;
  TRY(scale->trial || prepare(sundials, step, error));
  bool moved = scale->change > 1e3 * scale->rounding * cell_magnitude(sundials, stepper->u);
  if (moved && stepper->position.taken && (system_varies(stepper->system) || !step->after_switch))
    return true;
  try_step(sundials, step, step->start + OFF_BEAT * step->length);
  try_step(sundials, step, step->data_end);
  return true;
}

static double allowed_error(Sundials *sundials, const double *u) {
  ErrorScale *scale = &sundials->scale;
  double change = scale->change;
#pragma omp simd reduction(max : change)
  for (size_t i = 0; i < cell_unknown_count(sundials->matrices); i++)
    change = fabs(u[i] - scale->first[i]) > change ? fabs(u[i] - scale->first[i]) : change;
  scale->change = change;
  return sundials->stepper->problem->time.tolerance * change +
         scale->rounding * fmax(change, cell_magnitude(sundials, u)) + LEAST_ERROR;
}

/* The first step has order one. Over a time scale T its error is about change (h / T)^2. */
double sundials_first_step(Sundials *sundials, const Step *step, const double *slope) {
  double allowed = allowed_error(sundials, sundials->stepper->u);
  double change = fmax(sundials->scale.change, allowed), speed = cell_magnitude(sundials, slope);
  double time_scale = speed * step->length > change ? change / speed : step->length;
  return time_scale * sqrt(allowed / change) / 2;
}

int sundials_weights(N_Vector y, N_Vector weights, void *context) {
  double allowed = allowed_error(context, N_VGetArrayPointer(y));
  N_VConst(1 / allowed, weights);
  return isfinite(allowed) ? 0 : -1;
}
