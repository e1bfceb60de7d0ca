/* The library computes with rounding to nearest, subnormal numbers and no traps. The host may have chosen
 * otherwise, for its own thread and for the OpenMP workers that it shares with us. */
#ifndef WGHEAT_BASE_FLOATING_POINT_H
#define WGHEAT_BASE_FLOATING_POINT_H

#include <fenv.h>

static inline void floating_point_enter(fenv_t *host) {
  fegetenv(host);
  fesetenv(FE_DFL_ENV);
}

/* Also drops the exception flags raised since. */
static inline void floating_point_leave(const fenv_t *host) {
  fesetenv(host);
}

#endif
