/* Steady states with feedback. The controllers' integrals take backward Euler steps of growing length, each
 * against a body that is already steady, until none has an error left or room to act on it. */
#include "time/feedback/feedback.h"

static const double GROWTH = 10, SHARE_OF_TOLERANCE = 1e-5, ROUNDING = 1e-11;
enum { MOST_GROWTHS = 40, MOST_RELEASES = 50 };

static const Dial *restless_controller(const Feedback *feedback) {
  const Problem *problem = feedback->problem;
  double tolerance = fmax(SHARE_OF_TOLERANCE * problem->accuracy.tolerance, ROUNDING), probes = 0;
  for (int i = 0; i < feedback->count; i++)
    probes = fmax(probes, feedback->dials[i]->kind == DIAL_PROBE ? fabs(feedback->dials[i]->value) : 0);
  for (int c = 0; c < problem->control_count; c++) {
    const Control *control = &problem->controls[c];
    if (control->dial->kind != DIAL_CONTROL)
      continue;
    double target = fabs(value_at_time(control->target.formula, 0));
    if (!controller_rests(control, feedback->states[c], tolerance * (target > 0 ? target : probes)))
      return control->dial;
  }
  return NULL;
}

static bool bring_to_rest(Feedback *feedback, OpenSolve open, Error *error) {
  const Dial *restless = NULL;
  for (int growth = 0; growth < MOST_GROWTHS; growth++) {
    feedback->resting_time = pow(GROWTH, growth);
    TRY(feedback_solve(feedback, 0, open, error));
    feedback_accept(feedback, 0);
    if (!(restless = restless_controller(feedback)))
      return true;
  }
  return FAIL_RUN_AT(
      error, restless->origin,
      "%s cannot bring its measure to its target in a steady state; check that it acts on what it "
      "measures, and the sign of its gains",
      restless->label);
}

/* A controller that rests at a limit keeps no more integral than it needs there. */
static void unwind(Feedback *feedback) {
  for (int c = 0; c < feedback->problem->control_count; c++) {
    const Control *control = &feedback->problem->controls[c];
    if (control->integral != 0)
      feedback->states[c].integral = control->dial->value - control->proportional * feedback->states[c].error;
  }
}

bool feedback_solve_steady(Feedback *feedback, OpenSolve open, Error *error) {
  const Dial *due = NULL;
  for (int release = 0; release < MOST_RELEASES; release++) {
    TRY(!due || feedback_restart(feedback, 0, error));
    TRY(bring_to_rest(feedback, open, error));
    unwind(feedback);
    feedback->resting_time = 0;
    if (!(due = feedback_due_latch(feedback, 0)))
      return true;
  }
  return FAIL_RUN_AT(
      error, due->origin,
      "%s has no steady state: each position leads to the other, so it would switch for ever. %s, or "
      "use a PI controller",
      due->label,
      feedback->problem->time.transient ? "Replace `initial = steady` by a formula" : "Add a [time] section");
}
