#include "linalg/sparse/blas.h"

#include <dlfcn.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>

#include "base/fork_gate.h"
#include "base/library.h"

enum { OPENBLAS_PTHREADS = 1 };
static const double THREAD_FLOPS = 2e9; /* the least that is worth another thread */

int blas_threads_for(double flops, int threads) {
  return (int)fmax(1, fmin(threads, flops / THREAD_FLOPS));
}

/* As it loads, OpenBLAS starts a spinning thread for each processor that the caller may run on. Narrowing
 * this thread's affinity for that moment touches nothing shared, as setting the environment would. */
void *blas_user_open(const char *file) {
  cpu_set_t allowed, one;
  int processor = sched_getcpu();
  bool narrowed = processor >= 0 && !sched_getaffinity(0, sizeof allowed, &allowed);
  if (narrowed) {
    CPU_ZERO(&one);
    CPU_SET((size_t)processor, &one);
    narrowed = !sched_setaffinity(0, sizeof one, &one);
  }
  void *library = library_open(file);
  if (narrowed)
    sched_setaffinity(0, sizeof allowed, &allowed);
  return library;
}

/* 0 if the BLAS is not OpenBLAS. */
static int openblas_get(void *library, const char *name) {
  int (*get)(void) = (int (*)(void))dlsym(library, name);
  return get ? get() : 0;
}

static void openblas_set_threads(void *library, int threads) {
  void (*set)(int) = (void (*)(int))dlsym(library, "openblas_set_num_threads");
  if (set)
    set(threads);
}

/* OpenBLAS has one count for the process. Factorizations that overlap share the least that they ask for, and
 * the last to end puts back the host's. */
static struct {
  pthread_mutex_t lock;
  int users, host_threads;
} openblas = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void openblas_join(void *library, int threads) {
  pthread_mutex_lock(&openblas.lock);
  int present = openblas_get(library, "openblas_get_num_threads");
  bool first = !openblas.users++;
  if (first)
    openblas.host_threads = present;
  if (first || threads < present)
    openblas_set_threads(library, threads);
  pthread_mutex_unlock(&openblas.lock);
}

static void openblas_leave(void *library) {
  pthread_mutex_lock(&openblas.lock);
  if (!--openblas.users)
    openblas_set_threads(library, openblas.host_threads);
  pthread_mutex_unlock(&openblas.lock);
}

/* Sets this thread's count, and returns the former one. */
static int mkl_swap_threads(void *library, int threads) {
  int (*swap)(int) = (int (*)(int))dlsym(library, "MKL_Set_Num_Threads_Local");
  return swap ? swap(threads) : 0;
}

/* CHOLMOD's loops name their own thread count, so only forbidding teams stops them. A BLAS on OpenMP must
 * then not count on a team either. */
ThreadSettings blas_threads_limit(void *library, int threads) {
  fork_gate_hold();
  ThreadSettings before = {omp_get_max_threads(), omp_get_max_active_levels(), mkl_swap_threads(library, 1)};
  bool own_threads = openblas_get(library, "openblas_get_parallel") == OPENBLAS_PTHREADS;
  openblas_join(library, own_threads ? threads : 1);
  omp_set_num_threads(1);
  omp_set_max_active_levels(0);
  return before;
}

void blas_threads_restore(void *library, ThreadSettings before) {
  openblas_leave(library);
  mkl_swap_threads(library, before.mkl_threads);
  omp_set_num_threads(before.openmp_threads);
  omp_set_max_active_levels(before.openmp_levels);
  fork_gate_release();
}
