/* Gathers, during a run, the local errors from which the errors of the reported numbers are estimated.
 *
 * In the first instants after a switch, an error counts only where it reaches a reported number: a probe, a
 * peak or a dose. */
#ifndef WGHEAT_ACCURACY_WATCH_H
#define WGHEAT_ACCURACY_WATCH_H

#include "measure/tracker.h"
#include "method/coefficients.h"
#include "method/gaps.h"
#include "time/stepper.h"

/* The largest of something over the run, and when it came. */
typedef struct {
  double value, time;
} Worst;

static inline void worst_note(Worst *worst, double value, double time) {
  if (value > worst->value)
    *worst = (Worst){value, time};
}

/* The mean of an error over time, weighted by the rate at which u gives a dose. */
typedef struct {
  double sum, weight, hottest; /* the weights are relative to the rate at `hottest` */
} DoseMean;

void dose_mean_add(DoseMean *mean, double duration, double u, double error);
double dose_mean_error(const DoseMean *mean);

/* What the looks at the field have seen of one cell. */
typedef struct {
  Worst settled;      /* the error, outside the first instants */
  Worst any;          /* the error at any time */
  Worst reach;        /* the highest that the true u may have been */
  double reach_error; /* the error then */
  double overshoot;   /* the farthest beyond the bounds */
  double steepest;    /* the widest range of u within it */
  double error;       /* at the latest look, like the two below */
  Interval values;
  double energy_error, energy;
  double energy_error_sum, energy_sum; /* over time, outside the first instants */
  DoseMean dose;
} CellErrors;

typedef struct {
  double peak_floor;  /* the true peak is at least this */
  double peak_sample; /* the highest sample of any look */
  double noise;       /* by how much errors in space have lately been able to move its maximum */
} RegionErrors;

/* A number that is followed from step to step: a probe, a region's maximum, or a heat flow. */
typedef struct {
  double value, slope;
  double latest;                   /* the error in time at the latest step */
  Worst worst;                     /* at any step */
  double top, top_time, top_error; /* its highest value, when, and the error then */
  DoseMean dose;
} Signal;

/* One step, kept when the steps are chosen. */
typedef struct {
  double field;   /* the error in the field; negative in the first instants */
  double signals; /* the largest in a probe or a maximum */
  double flows;   /* the largest in a heat flow */
  double hottest;
} StepErrors;

/* All that a checkpoint keeps besides the arrays. It holds doubles alone. */
typedef struct {
  double taken, since_switch, last_length;
  double looks, look_time, change_since_look, settled_time;
  double energy, energy_sum; /* of the field, as for CellErrors */
  Interval span;             /* of u over the run */
  Worst early_overshoot;     /* likewise, in the first instants */
  Worst overshoot;           /* beyond the maximum principle's bounds */
  Worst field;               /* the error in time of the field, outside the first instants */
  double field_latest, drift;
  double is_whole; /* 1 if the watch has seen the run from its start */
} WatchState;

typedef struct {
  const Problem *problem;
  const Stepper *stepper;
  const Tracker *tracker;
  const Space *space;
  const Interval *bounds; /* of the maximum principle */
  WatchState state;

  GapMeter *gaps;
  CellErrors *cells;
  double (*directions)[6]; /* when the mesh is chosen: see cell_watch.c */
  RegionErrors *regions;

  double *last, *slope;      /* cell unknowns */
  double speed, diffusivity; /* of the flow that carries errors along, if there is one */
  int signal_count;
  Signal *signals;     /* the probes, then the regions, then the boundaries */
  double *first_means; /* when the steps are chosen: see step_watch.c */
  StepErrors *steps;
} Watch;

/* Borrows all four. Returns false when memory runs out. */
bool watch_create(Pool *pool, const Problem *problem, const Stepper *stepper, const Tracker *tracker,
                  const Interval *bounds, Watch *watch);

/* After the tracker has taken in the first state, or that at the end of a step. */
void watch_start(Watch *watch);
void watch_step(Watch *watch, const Step *step);

void watch_archive(Watch *watch, Archive *archive);

static inline const Signal *watch_region_signal(const Watch *watch, int region) {
  return &watch->signals[watch->problem->probe_count + region];
}

static inline const Signal *watch_flow_signal(const Watch *watch, int boundary) {
  return watch_region_signal(watch, watch->problem->region_count + boundary);
}

/* cell_watch.c: takes a look at the present state, which stands for this long a time. */
void watch_cells(Watch *watch, bool settled, double duration);

/* step_watch.c */
void watch_first_state(Watch *watch);
void watch_time_error(Watch *watch, const Step *step, bool settled);

#endif
