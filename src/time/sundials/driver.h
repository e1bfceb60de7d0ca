/* The adaptive schemes, cvode and ida. The integrator takes internal steps of its own choosing, and the state
 * at each step of the schedule is read from its interpolating polynomial. */
#ifndef WGHEAT_TIME_SUNDIALS_DRIVER_H
#define WGHEAT_TIME_SUNDIALS_DRIVER_H

#include "time/stepper.h"

typedef struct {
  long steps;       /* internal ones that were accepted */
  long rejected;    /* by the error test, or because Newton's iteration failed */
  long evaluations; /* of the residual or the right-hand side */
  long starts;      /* at t = 0, after switches, and after resuming */
} SundialsCounts;

static inline bool scheme_uses_sundials(Scheme scheme) {
  return scheme == SCHEME_CVODE || scheme == SCHEME_IDA;
}

/* Borrows the stepper, whose schedule and solver must be there. *adaptive must be freed even after a failure.
 */
bool sundials_create(Stepper *stepper, Sundials **sundials, Error *error);
void sundials_free(Sundials *sundials);

/* Takes the stepper over the step that follows its position, and leaves the system at the new state. */
bool sundials_step(Sundials *sundials, const Step *step, Error *error);

SundialsCounts sundials_counts(const Sundials *sundials);

/* The integrator's own history is not saved: after loading, it starts afresh from the stepper's state. */
void sundials_archive(Sundials *sundials, Archive *archive);

#endif
