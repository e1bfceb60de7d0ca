/* The steps of a run: multiples of the scenario's step, with the data's switching times put in between. */
#ifndef WGHEAT_TIME_SCHEDULE_H
#define WGHEAT_TIME_SCHEDULE_H

#include "formula/events.h"
#include "scenario/problem.h"

typedef struct {
  double start, end;
  double length;               /* end - start, with steps that differ only by rounding made equal */
  double data_start, data_end; /* a hair inside the step at a switch, so that it sees its own side's data */
  bool after_switch;           /* the data jump at its start, or it is the first step */
  bool damped;
} Step;

typedef struct {
  double end, step;
  int grid_count; /* the steps there would be without events */
  bool divides;   /* the step divides the end */
  bool damping;
  int event_count;
  FormulaEvent *events;
  int skipped_kinks; /* table rows that the steps do not land on, because there are more of them than steps */
  int step_count;
} Schedule;

/* A place in a schedule. Starts from zero. */
typedef struct {
  int taken, grid_index, event_index, since_switch;
  double time;
} SchedulePosition;

bool schedule_create(Pool *pool, const Problem *problem, Schedule *schedule, Error *error);

/* The next step, while position->taken is below step_count. */
Step schedule_next(const Schedule *schedule, SchedulePosition *position);

/* The first or the second half of a step. */
Step step_half(const Step *step, int half);

#endif
