/* The error in time of the heat flows. Crank-Nicolson leaves very stiff parts of a solution alternating from
 * step to step. That ringing may be far too small to show in u, and yet spoil a flow. */
#include "accuracy/watch.h"

#include "method/wg/interface_flux.h"

/* Ringing of amplitude a bends by 4 a over two steps, and a smooth error of a by 8 a. */
static const double RINGING_FACTOR = 2;

/* Returns whether it rings. */
static bool follow(const Watch *watch, const Step *step, FlowErrors *flow, double value) {
  double slope = (value - flow->value) / step->length, turn = slope - flow->slope;
  double error = step_error_of_change(watch, value - flow->value, fabs(turn) * step_bend_factor(watch, step));
  bool rings = turn * flow->turn < 0 && watch->state.since_switch >= FLOW_STEPS;
  *flow = (FlowErrors){value, slope, turn, rings ? RINGING_FACTOR * error : error,
                       greater(flow->largest, fabs(value))};
  return rings;
}

static double follow_flow(Watch *watch, const Step *step, FlowErrors *flow, double value) {
  if (follow(watch, step, flow, value) && stepper_finished(watch->stepper))
    watch->state.ringing = greater(watch->state.ringing, flow->error);
  return flow->error;
}

/* A controller's output stands for a flow, and a high gain makes it as restless. */
static void follow_controls(Watch *watch, const Step *step) {
  for (int c = 0; c < watch->problem->control_count; c++) {
    FlowErrors *own = &watch->controls[c];
    follow(watch, step, own, watch->problem->controls[c].dial->value);
    if (watch->steps && own->error > 0)
      watch->steps[step->index].controls =
          greater(watch->steps[step->index].controls, own->error / own->largest);
  }
}

static bool flow_is_given(const Boundary *boundary) {
  return !boundary->value.formula && !boundary->periodic && formula_is_zero(boundary->transfer.formula) &&
         !(formula_uses(boundary->supply.formula) & USES_U);
}

/* These flows are reported only at the end, and cost a pass over the faces. */
static bool follow_interfaces(Watch *watch, const Step *step, Error *error) {
  const Problem *problem = watch->problem;
  Pool pool = {0};
  InterfaceFlux flux;
  double *totals = POOL_NEW(&pool, double, problem->interface_count);
  bool ok = interface_flux_find(&pool, watch->stepper->system, watch->stepper->u, &flux, error) &&
            (totals || FAIL_MEMORY(error));
  for (int i = 0; ok && i < flux.count; i++)
    totals[flux.faces[i].interface] += flux.faces[i].leaving;
  watch->state.interface_flows = 0;
  for (int i = 0; ok && i < problem->interface_count; i++)
    watch->state.interface_flows =
        greater(watch->state.interface_flows,
                follow_flow(watch, step, &watch->flows[problem->boundary_count + i], totals[i]));
  team_largest(watch->space->mesh->team, 1, &watch->state.interface_flows);
  pool_free(&pool);
  return ok;
}

bool watch_flows(Watch *watch, const Step *step, Error *error) {
  const Problem *problem = watch->problem;
  const Stepper *stepper = watch->stepper;
  TRY(!problem->interface_count || stepper->schedule.step_count - stepper->position.taken >= FLOW_STEPS ||
      follow_interfaces(watch, step, error));
  double largest = stepper_finished(stepper) ? watch->state.interface_flows : 0;
  for (int i = 0; i < problem->boundary_count; i++)
    if (!flow_is_given(&problem->boundaries[i]))
      largest = greater(
          largest, follow_flow(watch, step, &watch->flows[i], stepper->balance.rates[HEAT_BOUNDARIES + i]));
  if (watch->steps)
    watch->steps[step->index].flows = greater(watch->steps[step->index].flows, largest);
  follow_controls(watch, step);
  return true;
}
