/* What the adaptive driver and its two integrators share.
 *
 * An integrator's clock reads zero at its latest start, so that the very short steps after a late switch are
 * not lost in the rounding of t. Times on that clock are called `elapsed`. */
#ifndef WGHEAT_TIME_SUNDIALS_ADAPTIVE_PARTS_H
#define WGHEAT_TIME_SUNDIALS_ADAPTIVE_PARTS_H

#include "time/sundials.h"
#include "time/sundials/adaptive.h"

/* Each function may leave a half-made integrator behind when it fails; it is then freed as usual. */
typedef struct {
  bool (*create)(Adaptive *adaptive, Error *error);
  void (*free)(void *integrator);
  /* From the stepper's u, whose traces are consistent, and u' on the cells. */
  bool (*start)(Adaptive *adaptive, const double *slope, double first_step, Error *error);
  /* One internal step that ends no later than `stop`. Sets `reached`. Returns NULL, or why it failed. */
  const char *(*step)(Adaptive *adaptive, double stop);
  /* Whole vectors at a time within the latest internal step, with the system loaded there. `slope` is asked
   * for only when the capacity varies, and is otherwise NULL. */
  bool (*state)(Adaptive *adaptive, double elapsed, double *u, double *slope, Error *error);
  /* Since the latest start. */
  long (*rejected)(void *integrator);
} Integrator;

extern const Integrator cvode_integrator, ida_integrator;

/* What the tolerance is relative to. */
typedef struct {
  double change;    /* the largest of any cell unknown, seen or foreseen */
  double rounding;  /* relative to |u|: below this, errors cannot be told from noise */
  double *first;    /* the cell unknowns from which changes are measured */
  Condensed *trial; /* M / step + A; NULL before the first step */
} ErrorScale;

struct Adaptive {
  Pool pool;
  Stepper *stepper;
  const CellMatrices *matrices;
  const Integrator *methods;
  void *integrator;
  SUNContext context;
  AdaptiveCounts counts;
  ErrorScale scale;
  double *mass_inverses;        /* laid out as M */
  double *state, *slope, *load; /* whole vectors of scratch */

  bool running;
  double origin;               /* the time of the latest start */
  double reached;              /* elapsed at the end of the latest internal step */
  double stop;                 /* the time that the integrator must not pass */
  double data_start, data_end; /* the data are read within these times */
  double *outside_load;        /* with a source callback: F as the latest step left it; otherwise NULL */

  Error fault;       /* from a function that SUNDIALS called; of kind ERROR_NONE if there was none */
  int fault_retries; /* within this step of the schedule */
};

/* adaptive_model.c */

/* The time at which to read the data: on this side of the switches at both ends. */
double adaptive_data_time(const Adaptive *adaptive, double elapsed);

/* What a callback returns to SUNDIALS after it has filled `fault`. */
int adaptive_fault(Adaptive *adaptive);

/* condensed_factor, entered in the stepper's statistics. */
bool adaptive_factor(Adaptive *adaptive, double sigma, Condensed **condensed, Error *error);

/* Inverts M as it is now; and slope = M^-1 heating on the cells. */
bool adaptive_invert_mass(Adaptive *adaptive, Error *error);
void adaptive_slope(const Adaptive *adaptive, const double *heating, double *slope);

/* adaptive_scale.c */

/* Widens the scale by the change that the data promise over a step. */
bool adaptive_foresee(Adaptive *adaptive, const Step *step, Error *error);

/* A first internal step for the stepper's state with this slope. */
double adaptive_first_step(Adaptive *adaptive, const Step *step, const double *slope);

/* SUNDIALS' error weights; the context is the Adaptive. */
int adaptive_weights(N_Vector y, N_Vector weights, void *context);

/* Limits that both integrators are given. Data that jump with u need many tries to get past. */
enum { MOST_STEP_FAILURES = 40, MOST_NEWTON_ITERATIONS = 5 };

#define CAUSE_ERROR_TEST "no step is short enough to meet the tolerance"
#define CAUSE_NEWTON "Newton's iteration does not converge, however short the step"
#define CAUSE_ACCURACY "the tolerance asks for more digits than there are"
#define CAUSE_OTHER "SUNDIALS gave up"

#endif
