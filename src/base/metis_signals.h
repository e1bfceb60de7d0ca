/* While it runs, METIS takes SIGTERM and SIGABRT for its own errors, and it puts back only the handlers:
 * not their flags, nor the mask. A SIGTERM from outside makes it return METIS_ERROR. */
#ifndef WGHEAT_BASE_METIS_SIGNALS_H
#define WGHEAT_BASE_METIS_SIGNALS_H

#include <signal.h>
#include <stddef.h>

typedef struct {
  struct sigaction on_terminate, on_abort;
  sigset_t mask;
} MetisSignals;

static inline void metis_signals_save(MetisSignals *saved) {
  sigaction(SIGTERM, NULL, &saved->on_terminate);
  sigaction(SIGABRT, NULL, &saved->on_abort);
  pthread_sigmask(SIG_SETMASK, NULL, &saved->mask);
}

static inline void metis_signals_restore(const MetisSignals *saved) {
  sigaction(SIGTERM, &saved->on_terminate, NULL);
  sigaction(SIGABRT, &saved->on_abort, NULL);
  pthread_sigmask(SIG_SETMASK, &saved->mask, NULL);
}

#endif
