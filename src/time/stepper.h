/* Carries a system through a run, one step of the schedule at a time. A steady problem has no steps. */
#ifndef WGHEAT_TIME_STEPPER_H
#define WGHEAT_TIME_STEPPER_H

#include "time/energy_balance.h"
#include "time/feedback/feedback.h"
#include "time/schedule.h"
#include "time/stage.h"

enum { SDIRK_STAGES = 9, PREDICTOR_STATES = 2 };

typedef struct Sundials Sundials;
typedef struct Switching Switching;

/* The states before u, from which nonlinear iterations get their first guess. */
typedef struct {
  int count;
  double times[PREDICTOR_STATES];
  double *states[PREDICTOR_STATES];
} Predictor;

typedef struct {
  Pool pool;
  const Problem *problem;
  System *system;
  SparseOptions sparse_options;
  StageSolver solver;
  Schedule schedule;
  SchedulePosition position;
  EnergyBalance balance;

  double *u;              /* the state; the pointer changes with each step */
  double time;            /* of u */
  double data_time;       /* at which u saw the data: just before `time` if they switch there */
  const double *previous; /* the state before it, perhaps within the same step; valid until `next` is used */
  double previous_time;
  Step step;       /* the latest of the schedule, or piece of one */
  double *heating; /* M u' at that state, on the cells */
  bool heating_known;
  int shortened_steps;
  bool floats;     /* nothing fixes the level of its steady state; see floating.h */
  int added_steps; /* by located switches */
  bool unstable;   /* the steady state, or the one that the run started from; see stability.h */

  double *next;                        /* a whole vector */
  double *change;                      /* cell unknowns, with feedback */
  double *stage_rates;                 /* SDIRK_STAGES rows of the balance's count */
  double *stage_vectors[SDIRK_STAGES]; /* cell unknowns, for sdirk4; the first also for bdf2 */
  Predictor predictor;
  Sundials *sundials;   /* for cvode and ida; otherwise NULL */
  Feedback *feedback;   /* NULL without dials */
  Switching *switching; /* NULL without latches */
} Stepper;

/* Borrows the problem, the system and the plan, which may be NULL. */
bool stepper_create(const Problem *problem, System *system, const StepPlan *plan, Stepper **stepper,
                    Error *error);
void stepper_free(Stepper *stepper);

/* Finds the state at t = 0, with consistent traces; or the steady state. */
bool stepper_start(Stepper *stepper, Error *error);

bool stepper_finished(const Stepper *stepper);
bool stepper_advance(Stepper *stepper, Error *error);

/* After loading, call stepper_resume in place of stepper_start. */
void stepper_archive(Stepper *stepper, Archive *archive);
bool stepper_resume(Stepper *stepper, Error *error);

/* All that taking a step changes but for statistics, so that it can be taken again. */
void stepper_archive_state(Stepper *stepper, Archive *archive);

#endif
