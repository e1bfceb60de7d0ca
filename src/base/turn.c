#include "base/turn.h"

#include <metis.h>
#include <pthread.h>
#include <stdlib.h>

#include "base/fork_gate.h"

enum { METIS_ATTEMPTS = 8 };

static pthread_mutex_t turn_lock = PTHREAD_MUTEX_INITIALIZER;

/* rand() and random() share one generator, which initstate() and setstate() exchange whole. */
void turn_begin(Turn *turn) {
  fork_gate_hold();
  pthread_mutex_lock(&turn_lock);
  turn->host_generator = initstate(1, (char *)turn->generator, sizeof turn->generator);
  sigaction(SIGTERM, NULL, &turn->on_terminate);
  sigaction(SIGABRT, NULL, &turn->on_abort);
  pthread_sigmask(SIG_SETMASK, NULL, &turn->mask);
}

/* METIS itself puts back the handlers, but not their flags. */
static void restore_signals(const Turn *turn) {
  sigaction(SIGTERM, &turn->on_terminate, NULL);
  sigaction(SIGABRT, &turn->on_abort, NULL);
  pthread_sigmask(SIG_SETMASK, &turn->mask, NULL);
}

static void give_way(const Turn *turn) {
  setstate(turn->host_generator);
  pthread_mutex_unlock(&turn_lock);
  fork_gate_release();
}

void turn_end(const Turn *turn) {
  restore_signals(turn);
  give_way(turn);
}

int turn_call_metis(int (*call)(void *context), void *context) {
  int status = METIS_ERROR;
  for (int attempt = 0; attempt < METIS_ATTEMPTS && status == METIS_ERROR; attempt++) {
    Turn turn;
    turn_begin(&turn);
    status = call(context);
    restore_signals(&turn);
    if (status == METIS_ERROR)
      raise(SIGTERM); /* within the turn, or another thread's METIS might take it */
    give_way(&turn);
  }
  return status;
}
