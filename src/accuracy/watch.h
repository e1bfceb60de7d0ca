/* Gathers, during a run, the local errors from which the errors of the reported numbers are estimated.
 *
 * In the first instants after a switch, an error counts only where it reaches a reported number: a probe, a
 * peak or a dose. */
#ifndef WGHEAT_ACCURACY_WATCH_H
#define WGHEAT_ACCURACY_WATCH_H

#include "accuracy/growth.h"
#include "measure/tracker.h"
#include "method/coefficients.h"
#include "method/gaps.h"
#include "method/joule/joule.h"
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
  double potential_error, power_share; /* the largest, both relative to the electrical power */
  double joule_error; /* in u, from heat that the potential misplaces within it; at the latest look */
  DoseMean dose;
} CellErrors;

typedef struct {
  double peak_floor;  /* the true peak is at least this */
  double peak_sample; /* the highest sample of any look */
  double noise;       /* by how much errors in space have lately been able to move its maximum */
} RegionErrors;

/* A number that is followed from step to step: a probe, or a region's maximum. */
typedef struct {
  double value, slope;
  double latest;                   /* the error in time at the latest step */
  Worst worst;                     /* at any step */
  double top, top_time, top_error; /* its highest value, when, and the error then */
  double lasting;                  /* see timing_errors.c */
  DoseMean dose;
} Signal;

/* Given the errors in space, a probe's true maximum lies between these, and so does its true minimum,
 * negated. */
typedef struct {
  double floors[SENSE_COUNT];
  Worst reaches[SENSE_COUNT];
} ProbeErrors;

typedef struct {
  double value, slope, turn;
  double error;   /* in time, at the latest step */
  double largest; /* magnitude so far */
} FlowErrors;

/* One step, kept when the steps are chosen. */
typedef struct {
  double field;    /* the error in the field; negative in the first instants */
  double signals;  /* the largest in a probe or a maximum */
  double flows;    /* the largest in a heat flow */
  double controls; /* the largest in a controller's output, relative to that */
  double hottest;
  double change; /* the largest in u; 0 in the first instants */
  double piece;  /* the length of its longest piece, if it was cut into any; else 0 */
  double is_cut_by_switch;
} StepErrors;

/* See timing_errors.c. Pairs are for the errors in time, and in space. */
typedef struct {
  double delay; /* the lag for an error of 1 in the probes */
  double lags[2];
  double gain;    /* the largest error in u that an error of 1 in the probes has led to */
  Worst worst[2]; /* in u */
  double last_switch;
  double probe, largest_from_cell; /* the one whose cell has added the most to the lag */
  double doubt_at_end;             /* 1 over the time from the end to a switch, if that is within the lag */
} TimingState;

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
  double pace, grown; /* the largest |u'| of the latest step, and the error that has grown with it */
  Worst most_grown;
  Worst widest_change; /* of u in one step, outside the first instants */
  double widest_length;
  double exponent;   /* about the integral of the rate of gain, while u' grew */
  double field_rate; /* the fastest that u changed anywhere, in the latest step outside the first instants */
  TimingState timing;
  double electrodes[ELECTRODE_QUANTITIES]; /* the largest magnitude of each so far */
  double interface_flows;                  /* the largest error in time of any */
  double ringing;                          /* the largest of any flow, at the end */
  double is_whole;                         /* 1 if the watch has seen the run from its start */
} WatchState;

typedef struct {
  const Problem *problem;
  const Stepper *stepper;
  const Tracker *tracker;
  const Space *space;
  const Interval *bounds; /* of the maximum principle, for u / solubility */
  WatchState state;

  GapMeter *gaps, *potential_gaps; /* the second is NULL without electrodes */
  GrowthBound *growth;
  CellErrors *cells;
  double (*directions)[6]; /* when the mesh is chosen: see cell_watch.c */
  RegionErrors *regions;
  ProbeErrors *probes;

  double *last, *slope;      /* cell unknowns */
  double speed, diffusivity; /* of the flow that carries errors along, if there is one */
  int signal_count;
  Signal *signals;   /* the probes, then the regions */
  FlowErrors *flows; /* the boundaries, then the interfaces */
  FlowErrors *controls;
  double *first_means; /* when the steps are chosen: see step_watch.c */
  StepErrors *steps;
} Watch;

/* Borrows all four. Returns false when memory runs out. */
bool watch_create(Pool *pool, const Problem *problem, const Stepper *stepper, const Tracker *tracker,
                  const Interval *bounds, Watch *watch);

/* After the tracker has taken in the first state, or that at the end of a step. */
void watch_start(Watch *watch);
bool watch_step(Watch *watch, const Step *step, Error *error);

void watch_archive(Watch *watch, Archive *archive);

static inline Interval watch_bounds(const Watch *watch, int region) {
  double solubility = watch->problem->regions[region].solubility;
  return (Interval){solubility * watch->bounds->low, solubility * watch->bounds->high};
}

static inline const Signal *watch_region_signal(const Watch *watch, int region) {
  return &watch->signals[watch->problem->probe_count + region];
}

/* cell_watch.c: takes a look at the present state, which stands for this long a time. */
void watch_cells(Watch *watch, bool settled, double duration);

/* Notes the directions in which a cell needs refining, for a state that has this error there. */
void watch_directions(const Watch *watch, int cell, const double *state, double error);

/* After every step, with the errors of the latest look; or with none, if the state is the given one. */
void watch_probes(Watch *watch, bool is_given);

/* Of the largest error in a cell, the share that a given point in it is likely to have. */
#define POINT_SHARE 0.6

/* The same, of an error that the gaps gave. */
static inline double point_share(const Problem *problem) {
  return POINT_SHARE / gap_corner_factor(problem);
}

/* step_watch.c */
void watch_first_state(Watch *watch);
void watch_time_error(Watch *watch, const Step *step, bool settled);
/* How the change in a number's slope, since the step before, turns into its bend. */
double step_bend_factor(const Watch *watch, const Step *step);
double step_error_of_change(const Watch *watch, double change, double bend);

/* flow_watch.c. The states after the last FLOW_STEPS steps tell ringing from a bend. */
enum { FLOW_STEPS = 4 };
bool watch_flows(Watch *watch, const Step *step, Error *error);

/* potential_errors.c: the first is false when memory runs out; the second is part of a look. */
bool watch_prepare_potential(Pool *pool, Watch *watch);
void watch_potential(Watch *watch);
void watch_electrodes(Watch *watch);

/* timing_errors.c */
void watch_timing(Watch *watch, const Step *step);

#endif
