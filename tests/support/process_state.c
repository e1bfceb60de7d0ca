#include "support/process_state.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <fenv.h>
#include <fts.h>
#include <limits.h>
#include <locale.h>
#include <omp.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/test.h"

enum { MOST_DESCRIPTORS = 256 };

static void print_signals(FILE *out) {
  const int chosen = SA_SIGINFO | SA_RESTART | SA_NODEFER | SA_ONSTACK | (int)SA_RESETHAND;
  sigset_t mask;
  pthread_sigmask(SIG_SETMASK, NULL, &mask);
  for (int number = 1; number < NSIG; number++) {
    struct sigaction action;
    if (!sigaction(number, NULL, &action))
      fprintf(out, "signal %d: handler %p, flags %x, holds back SIGINT %d, blocked %d\n", number,
              (void *)action.sa_handler, action.sa_flags & chosen, sigismember(&action.sa_mask, SIGINT),
              sigismember(&mask, number));
  }
}

static void print_limits(FILE *out) {
  for (int resource = 0; resource < RLIM_NLIMITS; resource++) {
    struct rlimit limit;
    getrlimit(resource, &limit);
    fprintf(out, "limit %d: %ju of %ju\n", resource, (uintmax_t)limit.rlim_cur, (uintmax_t)limit.rlim_max);
  }
}

static void print_threading(FILE *out) {
  cpu_set_t allowed;
  sched_getaffinity(0, sizeof allowed, &allowed);
  fprintf(out, "processors: %d\n", CPU_COUNT(&allowed));
  fprintf(out, "OpenMP: %d threads, %d levels, dynamic %d\n", omp_get_max_threads(),
          omp_get_max_active_levels(), omp_get_dynamic());
  int (*blas_threads)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
  fprintf(out, "the host's OpenBLAS: %d threads\n", blas_threads ? blas_threads() : 0);
}

static void print_files(FILE *out) {
  char folder[PATH_MAX];
  mode_t mask = umask(0);
  umask(mask);
  fprintf(out, "working folder: %s\numask: %o\n", getcwd(folder, sizeof folder), mask);
  for (int descriptor = 0; descriptor < MOST_DESCRIPTORS; descriptor++)
    fprintf(out, "descriptor %d: flags %d\n", descriptor, fcntl(descriptor, F_GETFL));
  FTS *walk = fts_open((char *[]){getenv("HOME"), NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL);
  ck_assert_ptr_nonnull(walk);
  for (const FTSENT *entry; (entry = fts_read(walk));)
    fprintf(out, "file %s\n", entry->fts_path);
  fts_close(walk);
}

char *process_state(void) {
  char *text;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  ck_assert_ptr_nonnull(out);
  fprintf(out, "floating point: rounding %d, traps %x, flags %x\n", fegetround(), fegetexcept(),
          fetestexcept(FE_ALL_EXCEPT));
  fprintf(out, "locale: %s, the thread's %p\n", setlocale(LC_ALL, NULL), (void *)uselocale((locale_t)0));
  print_signals(out);
  print_limits(out);
  print_threading(out);
  print_files(out);
  for (char **variable = environ; *variable; variable++)
    fprintf(out, "variable %s\n", *variable);
  fclose(out);
  return text;
}

void process_state_assert_same(char *before) {
  char *after = process_state(), *rest[] = {before, after};
  while (rest[0] && rest[1]) {
    const char *was = strsep(&rest[0], "\n"), *is = strsep(&rest[1], "\n");
    ck_assert_msg(strcmp(was, is) == 0, "'%.300s' has become '%.300s'", was, is);
  }
  free(before);
  free(after);
}
