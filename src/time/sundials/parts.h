/* What the adaptive driver and its two integrators share.
 *
 * An integrator's clock reads zero at its latest start, so that the very short steps after a late switch are
 * not lost in the rounding of t. Times on that clock are called `elapsed`. */
#ifndef WGHEAT_TIME_SUNDIALS_PARTS_H
#define WGHEAT_TIME_SUNDIALS_PARTS_H

#include <sundials/sundials_linearsolver.h>

#include "time/sundials/context.h"
#include "time/sundials/driver.h"

/* Each function may leave a half-made integrator behind when it fails; it is then freed as usual. */
typedef struct {
  bool (*create)(Sundials *sundials, Error *error);
  void (*free)(void *integrator);
  /* From the stepper's u, whose traces are consistent, and u' on the cells. */
  bool (*start)(Sundials *sundials, const double *slope, double first_step, Error *error);
  /* One internal step that ends no later than `stop`. Sets `reached`. Returns NULL, or why it failed. */
  const char *(*step)(Sundials *sundials, double stop);
  /* Whole vectors at a time within the latest internal step, with the system loaded there. `slope` is asked
   * for only when the capacity varies, and is otherwise NULL. */
  bool (*state)(Sundials *sundials, double elapsed, double *u, double *slope, Error *error);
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

struct Sundials {
  Pool pool;
  Stepper *stepper;
  const CellMatrices *matrices;
  const Integrator *methods;
  void *integrator;
  SUNContext context;
  SundialsCounts counts;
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

/* model.c */

/* The time at which to read the data: on this side of the switches at both ends. */
double sundials_data_time(const Sundials *sundials, double elapsed);

/* What a callback returns to SUNDIALS after it has filled `fault`. */
int sundials_fault(Sundials *sundials);

/* condensed_factor, entered in the stepper's statistics. */
bool sundials_factor(Sundials *sundials, double sigma, Condensed **condensed, Error *error);

/* A linear solver that needs no matrix from SUNDIALS; its content is `sundials`. NULL when memory runs out.
 */
SUNLinearSolver sundials_own_solver(Sundials *sundials, int (*solve)(SUNLinearSolver, SUNMatrix, N_Vector,
                                                                     N_Vector, sunrealtype));

/* Inverts M as it is now; and slope = M^-1 heating on the cells. */
bool sundials_invert_mass(Sundials *sundials, Error *error);
void sundials_slope(const Sundials *sundials, const double *heating, double *slope);

/* scale.c */

/* Widens the scale by the change that the data promise over a step. */
bool sundials_foresee(Sundials *sundials, const Step *step, Error *error);

/* A first internal step for the stepper's state with this slope. */
double sundials_first_step(Sundials *sundials, const Step *step, const double *slope);

/* SUNDIALS' error weights; the context is the Adaptive. */
int sundials_weights(N_Vector y, N_Vector weights, void *context);

/* Limits that both integrators are given. Data that jump with u need many tries to get past. */
enum { MOST_STEP_FAILURES = 40, MOST_NEWTON_ITERATIONS = 5 };

#define CAUSE_ERROR_TEST "no step is short enough to meet the tolerance"
#define CAUSE_NEWTON "Newton's iteration does not converge, however short the step"
#define CAUSE_ACCURACY "the tolerance asks for more digits than there are"
#define CAUSE_OTHER "SUNDIALS gave up"

#endif
