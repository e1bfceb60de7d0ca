#include "time/feedback/controller.h"

static double share_within_step(double share) {
  return fmin(fmax(share, 0), 1);
}

/* How much of a positive `growth` I takes up, if P + I has this much `room` below the limit at first and P
 * rises evenly by `rise`. That is exact for a constant rate, so meeting or leaving a limit costs no order. */
static double growth_below_limit(double growth, double room, double rise) {
  if (rise >= 0)
    return growth * share_within_step(room / (rise + growth));
  return fmin(growth * (1 - share_within_step(room / rise)), fmax(0, room - rise));
}

ControllerState controller_advance(const Control *control, ControllerState from, double error,
                                   double gathered) {
  Interval range = control->dial->range;
  double growth = control->integral * gathered, rise = control->proportional * (error - from.error);
  double before = control->proportional * from.error + from.integral;
  if (growth > 0)
    growth = growth_below_limit(growth, range.high - before, rise);
  else if (growth < 0)
    growth = -growth_below_limit(-growth, before - range.low, -rise);
  return (ControllerState){error, from.integral + growth};
}

double controller_output(const Control *control, ControllerState state) {
  double free = control->proportional * state.error + state.integral;
  return isnan(free) ? free : fmin(fmax(free, control->dial->range.low), control->dial->range.high);
}

bool controller_rests(const Control *control, ControllerState state, double negligible) {
  double push = control->integral * state.error, output = controller_output(control, state);
  double limit = push > 0 ? control->dial->range.high : control->dial->range.low;
  double rounding = 1e-12 * (fabs(state.integral) + fabs(output));
  return push == 0 || fabs(state.error) <= negligible || fabs(output - limit) <= rounding;
}
