/* Gmsh, METIS and Cairo draw from rand(), the first two seed it, and METIS takes over SIGTERM and SIGABRT.
 * These belong to the whole process, so threads use the three libraries in turns, and each turn leaves the
 * host's generator, handlers and signal mask as it found them. */
#ifndef WGHEAT_BASE_TURN_H
#define WGHEAT_BASE_TURN_H

#include <signal.h>
#include <stdint.h>

typedef struct {
  int32_t generator[32]; /* the size of rand()'s own state, so that a seed gives the same numbers */
  char *host_generator;
  struct sigaction on_terminate, on_abort;
  sigset_t mask;
} Turn;

/* Waits for other threads' turns. rand() then runs as in a new process. Turns do not nest. */
void turn_begin(Turn *turn);
void turn_end(const Turn *turn);

/* Runs one call of METIS in a turn, and returns its status. METIS gives up at a SIGTERM that was meant for
 * the host, so the signal is sent again and the call repeated. METIS_ERROR means that they kept coming. */
int turn_call_metis(int (*call)(void *context), void *context);

#endif
