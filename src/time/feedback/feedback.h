/* Turns the problem's dials as a run goes: probes follow u, controls and drives follow the probes, and
 * latches are held between switches. See formula/dial.h. */
#ifndef WGHEAT_TIME_FEEDBACK_FEEDBACK_H
#define WGHEAT_TIME_FEEDBACK_FEEDBACK_H

#include "method/system.h"
#include "time/feedback/controller.h"

typedef struct {
  double (*read)(const void *context, int probe, const double *u);
  const void *context;
} ProbeReader;

/* The values of all dials at one time, in the problem's order. */
typedef struct {
  double time; /* NAN if there are none */
  double *values;
} DialValues;

typedef struct Loop Loop;

typedef struct {
  const Problem *problem;
  System *system;
  ProbeReader probes; /* the stepper's owner sets this */
  int count, drive_count, latch_count;
  Dial *const *dials;

  DialValues accepted, earlier; /* the latter only if no switch lies between them */
  ControllerState *states;      /* by control: as accepted, */
  ControllerState *trials;      /* and as the dials now have it */
  double end_weight;   /* of the error at a step's end in its integral: 1/2, or 1 in a step that damps */
  double resting_time; /* on the way to a steady state, the time that each solve stands for; else 0 */
  Loop *loop;
} Feedback;

/* Leaves *feedback NULL for a problem without dials, and refuses what cannot have them. */
bool feedback_create(Pool *pool, const Problem *problem, System *system, Feedback **feedback, Error *error);

/* Sets all dials for the state at t = 0, and accepts them. */
bool feedback_start(Feedback *feedback, const double *u, Error *error);

/* Lets the latches go, and brings the accepted dials to a time just after a switch. */
bool feedback_restart(Feedback *feedback, double t, Error *error);

/* Takes the dials as they stand for those at the end of a step. */
void feedback_accept(Feedback *feedback, double t);

/* Puts the accepted values back on the dials. */
void feedback_revert(const Feedback *feedback);

void feedback_read_probes(const Feedback *feedback, const double *u);

/* Sets the controllers' dials at time t from the probes' dials. */
void feedback_find_controls(const Feedback *feedback, double t);

/* Fails unless every dial is finite. */
bool feedback_check(const Feedback *feedback, double t, Error *error);

/* The first latch whose law now has another value than it holds, or NULL. */
const Dial *feedback_due_latch(const Feedback *feedback, double t);

void feedback_archive(Feedback *feedback, Archive *archive);

static inline double value_at_time(const Formula *formula, double t) {
  return formula_value(formula, (double[VARIABLE_COUNT]){[VARIABLE_T] = t});
}

/* loop.c. One implicit solve with the dials as they stand, which leaves its answer in `u`. */
typedef struct {
  bool (*solve)(void *context, Error *error);
  void *context;
  const double *u;
} OpenSolve;

Loop *loop_create(Pool *pool, const Feedback *feedback);
void loop_archive(Loop *loop, Archive *archive);

/* Repeats the solve until the drives agree with the probes of its answer at time t. */
bool feedback_solve(Feedback *feedback, double t, OpenSolve open, Error *error);

/* rest.c: the same for a steady state, in which controllers have come to rest and latches stay. Accepts it.
 */
bool feedback_solve_steady(Feedback *feedback, OpenSolve open, Error *error);

#endif
