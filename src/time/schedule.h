/* The steps of a run: those of a plan, or else multiples of the scenario's step, with the data's switching
 * times put in between. */
#ifndef WGHEAT_TIME_SCHEDULE_H
#define WGHEAT_TIME_SCHEDULE_H

#include "base/list.h"
#include "formula/events.h"
#include "scenario/problem.h"

typedef struct {
  double start, end;
  double length;               /* end - start, with steps that differ only by rounding made equal */
  double data_start, data_end; /* a hair inside the step at a switch, so that it sees its own side's data */
  bool after_switch;           /* the data jump at its start, or it is the first step */
  bool before_switch;          /* they jump at its end, or it is the last step */
  bool located;                /* and that switch is none of the schedule: a probe has caused it */
  int index;                   /* in the schedule; a located switch cuts a step into pieces */
  bool damped;
  bool calms; /* sdirk4 takes it, which ends any ringing without the lag of a damped step */
  /* It ends after the first instants that follow a switch: a share of the time to the next one, and two steps
   * at least. A jump in the data starts a layer of no thickness, which no mesh or step resolves at first. */
  bool settled;
  bool cut_short; /* one of the first two, and no whole step follows it before a switch or the end */
  double
      reach; /* how far beyond its end the load at its end stands for: Crank-Nicolson uses that load again */
} Step;

typedef struct {
  double end, length;
  bool switches; /* at its end */
  bool calms;
} PlannedStep;

typedef LIST(PlannedStep) StepPlan;

typedef struct {
  double end, step;
  int grid_count; /* the steps there would be without events */
  bool divides;   /* the step divides the end */
  bool damping;
  double first_instants; /* their share of the time between two switches */
  bool carries_loads;    /* the scheme is Crank-Nicolson */
  const StepPlan *plan;  /* or NULL */
  int event_count;
  FormulaEvent *events;
  int skipped_kinks; /* table rows that the steps do not land on, because there are more of them than steps */
  int step_count;
} Schedule;

/* A place in a schedule. Starts from zero. */
typedef struct {
  int taken, grid_index, event_index, since_switch;
  double time, settling_time;
} SchedulePosition;

/* Where the data jump or bend, in order. The array belongs to `pool`. */
bool schedule_find_events(Pool *pool, const Problem *problem, FormulaEvent **events, int *count,
                          Error *error);

/* Borrows the plan, which may be NULL. */
bool schedule_create(Pool *pool, const Problem *problem, const StepPlan *plan, Schedule *schedule,
                     Error *error);

/* The next step, while position->taken is below step_count. */
Step schedule_next(const Schedule *schedule, SchedulePosition *position);

/* Keeps 36 bits, so that equal lengths at different times share a factorization. */
double step_rounded_length(double length);

/* The first or the second half of a step. */
Step step_half(const Step *step, int half);

#endif
