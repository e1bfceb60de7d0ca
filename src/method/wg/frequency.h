/* How often a term has to be rebuilt. */
#ifndef WGHEAT_METHOD_WG_FREQUENCY_H
#define WGHEAT_METHOD_WG_FREQUENCY_H

#include "method/coefficients.h"

typedef enum { ONCE, EACH_TIME, EACH_ITERATION } Frequency;

static inline Frequency frequency_of(unsigned uses) {
  return uses & USES_U ? EACH_ITERATION : uses & USES_STATE ? EACH_TIME : ONCE;
}

#endif
