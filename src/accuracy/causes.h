/* Why a run misses its tolerance, in the user's terms: what is not resolved, where and when, and what to
 * change. */
#ifndef WGHEAT_ACCURACY_CAUSES_H
#define WGHEAT_ACCURACY_CAUSES_H

#include "accuracy/assessment.h"

enum { MOST_CAUSES = 6 };

/* Only the messages are used. */
typedef struct {
  bool omits_advice; /* set by the caller, if the advice for a run does not hold */
  int count;
  Error texts[MOST_CAUSES];
} Causes;

/* `limit` is the number of unknowns at which refinement stopped, or 0. */
void causes_describe(const Assessment *assessment, double limit, Causes *causes);

/* Only those from data that the cells or the steps do not follow, whatever else is unresolved. */
void causes_from_data(const Assessment *assessment, Causes *causes);

#endif
