#include "base/fork_gate.h"

#include <omp.h>
#include <pthread.h>

/* Holders read and a fork writes. It goes ahead of new holders, or busy threads would keep it waiting. */
static pthread_rwlock_t gate = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

static _Thread_local int holds;
static _Thread_local int handlers_run; /* in the present fork; they are registered several times */

/* A holder's own fork, which can only be another library starting a program, must not wait for itself. */
static void before_fork(void) {
  if (holds || handlers_run++)
    return;
  pthread_rwlock_wrlock(&gate);
  omp_pause_resource_all(omp_pause_soft); /* the next parallel loop starts new workers */
}

static void after_fork_in_parent(void) {
  if (!holds && !--handlers_run)
    pthread_rwlock_unlock(&gate);
}

/* The child cannot unlock: its thread has another identity, and the lock counts waiters that are gone. */
static void after_fork_in_child(void) {
  if (!holds && !--handlers_run)
    gate = (pthread_rwlock_t)PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
}

void fork_gate_put_first(void) {
  pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

void fork_gate_install(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, fork_gate_put_first);
}

void fork_gate_hold(void) {
  if (!holds++)
    pthread_rwlock_rdlock(&gate);
}

void fork_gate_release(void) {
  if (!--holds)
    pthread_rwlock_unlock(&gate);
}
