/* The errors of a finished run's reported numbers, estimated from what its Watch saw. docs/accuracy.md gives
 * the rules. */
#ifndef WGHEAT_ACCURACY_ASSESSMENT_H
#define WGHEAT_ACCURACY_ASSESSMENT_H

#include "accuracy/watch.h"

typedef enum {
  REPORTED_PROBE, /* at the end */
  REPORTED_PROBE_MINIMUM,
  REPORTED_PROBE_MAXIMUM,
  REPORTED_PROBE_DOSE,
  REPORTED_MINIMUM, /* of a region, or of the body if the owner is -1 */
  REPORTED_MAXIMUM,
  REPORTED_PEAK,
  REPORTED_MEAN,
  REPORTED_DOSE,
  REPORTED_LESION,
  REPORTED_MOLTEN,
  REPORTED_MEASURE,
  REPORTED_HEAT,
  REPORTED_FLOW, /* the owner is a boundary, OWNER_INTERFACE, or -1 */
  REPORTED_CONTROL,
  REPORTED_VOLTAGE, /* these three in the order of ElectrodeQuantity */
  REPORTED_CURRENT,
  REPORTED_POWER,
  /* These are judged too, though no single number shows them. */
  REPORTED_PROBE_HISTORY,
  REPORTED_GRADIENT,
  REPORTED_OVERSHOOT,
  REPORTED_MISFIT, /* of the faces to a `where`; no pass reduces it */
  REPORTED_TIMING, /* of the switches that probes cause */
  REPORTED_COURSE, /* of the field in time */
} ReportedKind;

enum { OWNER_INTERFACE = -2 };

/* An error, and where and when it arises. */
typedef struct {
  double error, time;
  double at[3], width; /* of the cell */
  double region;       /* an index, or -1 */
  double term;         /* the index of the survey's term that is to blame, or -1 */
  double of_potential; /* 1 if the electric potential is to blame */
} Fault;

#define NO_FAULT ((Fault){.region = -1, .term = -1})

static inline Fault fault_at_time(double error, double time) {
  return (Fault){.error = error, .time = time, .region = -1, .term = -1};
}

typedef struct {
  const char *group, *name, *key; /* its place in summary.json; the first two may be NULL */
  ReportedKind kind;
  int owner;      /* a probe, a region or a boundary */
  bool arrhenius; /* which dose */
  double value;
  double allowed; /* the error that meets the tolerance */
  Fault in_space, in_time;
  double in_shape; /* from the shape of curved faces, which no refinement reduces */
  double bar;      /* after adapting; otherwise 0 */
} Reported;

typedef enum { EXTREMUM_PEAK, EXTREMUM_MINIMUM, EXTREMUM_MAXIMUM, EXTREMUM_COUNT } Extremum;

/* What a region's cells are measured against. A minimum is kept as the maximum of -u. */
typedef struct {
  double floors[EXTREMUM_COUNT];  /* the true one is at least this */
  double sampled[EXTREMUM_COUNT]; /* the highest that the looks saw */
  double dose[2];                 /* the largest of each kind */
  double lesion_gain[2]; /* the lesion's error, in allowed errors, for each degree of error at its edge */
} RegionScale;

/* Of a law in u. */
typedef struct {
  double at, width, height;
} Spike;

typedef struct {
  Pool pool;
  const Watch *watch;
  const Problem *problem;
  double span, allowed;     /* of u over the run, and the error in u that meets the tolerance */
  double energy_weights[2]; /* see energy_share */
  double largest_flow, largest_heat;
  double leak; /* the error from heat that rounding has lost, in allowed errors */
  /* By cell: the error that narrow data add, their term, and the cell's share of the error in the gradient.
   */
  double *unseen, *unseen_at_end, *gradient_shares;
  int *unseen_terms;
  double *front_ratios; /* by cell on a melting front: the molten measure's error, in allowed errors */
  RegionScale *regions;
  double *term_gains; /* by term: see data_errors.c */
  Fault brief_data;   /* the worst error from data that the steps do not follow */
  Spike spike;        /* the highest of any source, as a rate of u */
  LIST(Reported) reported;
} Assessment;

/* A cell's energy at the end and its sum over the run, relative to the body's. */
static inline double energy_share(const Assessment *assessment, double at_end, double sum) {
  return assessment->energy_weights[0] * at_end + assessment->energy_weights[1] * sum;
}

/* Borrows the watch. NULL when memory runs out. */
Assessment *assessment_create(const Watch *watch);
void assessment_free(Assessment *assessment);

/* Once the numbers of the results are listed in `reported`, fills in their errors. Ranks call it together.
 * False when memory runs out. */
bool assessment_estimate(Assessment *assessment);

/* In allowed errors: the larger of its bar and its estimate; and the largest of that among all. */
double reported_ratio(const Reported *reported);
double assessment_ratio(const Assessment *assessment);

/* The part of a cell's error that may be in its region's extreme. */
double extremum_error(const Assessment *assessment, int cell, Extremum which);

/* A fault of this size in a cell. */
Fault fault_in_cell(const Assessment *assessment, int cell, double error, double time);

/* Gives every rank the largest of their faults. */
Fault fault_of_team(const Assessment *assessment, Fault fault);

/* data_errors.c */
bool data_errors_in_space(Assessment *assessment);
bool data_errors_in_time(Assessment *assessment);
/* The error that the data's course adds to a step over these times. */
Fault data_error_of_step(const Assessment *assessment, Interval times);

/* law_errors.c */
bool law_errors_find(Assessment *assessment);
/* The error of a step over which u changes by this much. */
double law_error_of_step(const Assessment *assessment, double length, double change);

/* potential_errors.c */
void estimate_electrode(const Assessment *assessment, Reported *reported);

/* timing_errors.c */
/* Adds to each number's errors what the lag of located switches does to it. */
void estimate_timing(const Assessment *assessment);
/* The most that it does to u, through the errors in space or in time; and the probe that is most to blame. */
double timing_error(const Assessment *assessment, bool in_space);
int timing_probe(const Assessment *assessment);
/* How many times the lag magnifies an error in the gradient; at least 1. */
double timing_weight_of_gradient(const Watch *watch);

/* molten_errors.c */
void estimate_molten(Assessment *assessment, Reported *reported);

/* dose_errors.c */
const Kinetics *dose_of_kind(const Dose *dose, bool arrhenius);
/* By how much the logarithm of a dose's rate grows with each degree, at this u. */
double dose_slope(const Kinetics *dose, double u);
void estimate_dose(Assessment *assessment, Reported *reported);
/* The largest error that the doses and lesions allow in a cell; infinite if it decides none of them. */
double dose_allowance(const Assessment *assessment, int cell, bool has_probe);
/* The same for a step in which the body is this hot. */
double dose_step_allowance(const Assessment *assessment, double hottest);

#define LARGEST_RATIO 1e12 /* stands for an error where none is allowed */

#endif
