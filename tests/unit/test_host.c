/* A host program finds its process as it left it, and may fork. Check gives each test a process of its own.
 */
#include <dlfcn.h>
#include <fenv.h>
#include <math.h>
#include <metis.h>
#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/turn.h"
#include "support/process_state.h"
#include "support/writers.h"
#include "wgheat/wgheat.h"

#ifdef __SANITIZE_ADDRESS__
#define SANITIZED true
#else
#define SANITIZED false
#endif

enum { CUBE_DIVISIONS = 7, HOST_THREADS = 3, HANG_SECONDS = 120 };

/* Every problem has the solution 1 + x, and so the mean 1.5. */
#define MEDIUM "[region a]\nconductivity = 1\nexact = 1 + x\n"
#define DISC "[mesh]\nsize = 0.1\n" MEDIUM "shape = circle(0.5, 0, 0.5)\n"
#define BOX "[mesh]\nsize = 0.5\n" MEDIUM "shape = box(0, 0, 0, 1, 1, 1)\n"
#define GRID "[mesh]\ngrid = 12, 12\n" MEDIUM "shape = rectangle(0, 0, 1, 1)\n"
/* Large enough for METIS. */
#define CUBE_FILE "[method]\nsolver = cholmod\n[mesh]\nfile = cube.msh\n" MEDIUM
#define IN_TIME "[time]\nend = 1\nsteps = 2\n"

static void write_cube(void) {
  SampleGrid grid = writers_grid(3, CUBE_DIVISIONS);
  const int side = CUBE_DIVISIONS + 1;
  FILE *file = fopen("cube.msh", "w");
  ck_assert_ptr_nonnull(file);
  fprintf(file, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n3 1 \"a\"\n$EndPhysicalNames\n");
  fprintf(file, "$Nodes\n%d\n", side * side * side);
  for (int node = 0; node < side * side * side; node++) {
    int i = node % side, j = node / side % side, k = node / side / side;
    fprintf(file, "%d %.17g %.17g %.17g\n", node + 1, i / (side - 1.0), j / (side - 1.0), k / (side - 1.0));
  }
  fprintf(file, "$EndNodes\n$Elements\n%zu", grid.piece_count);
  for (size_t piece = 0; piece < grid.piece_count; piece++) {
    fprintf(file, "\n%zu 4 2 1 1", piece + 1);
    for (size_t corner = 0; corner < 4; corner++) {
      const double *x = grid.points + 3 * (size_t)grid.piece_points[4 * piece + corner];
      fprintf(file, " %ld",
              1 + lround(x[0] / 2 * CUBE_DIVISIONS) +
                  side * (lround(x[1] * CUBE_DIVISIONS) + side * lround(x[2] * CUBE_DIVISIONS)));
    }
  }
  fprintf(file, "\n$EndElements\n");
  fclose(file);
}

/* The mean at the end, or 0. Asserts nothing, so that any thread or child may call it. */
static double solve(const char *text, int threads) {
  wgheat_scenario *scenario = NULL;
  wgheat_simulation *simulation = NULL;
  wgheat_error error;
  double mean = 0;
  bool failed = wgheat_scenario_from_string(text, NULL, &scenario, &error) ||
                wgheat_simulation_create(scenario, threads, &simulation, &error);
  while (!failed && !wgheat_simulation_finished(simulation))
    failed = wgheat_simulation_step(simulation, &error);
  if (failed || wgheat_simulation_result(simulation, "regions.a.mean", &mean, &error))
    fprintf(stderr, "%s\n", error.message);
  wgheat_simulation_free(simulation);
  wgheat_scenario_free(scenario);
  return mean;
}

/* By comparisons alone, which raise no floating-point flag. */
static bool solves(const char *text, int threads) {
  double mean = solve(text, threads);
  return mean > 1.499999 && mean < 1.500001;
}

static bool runs(const char *text, int (*progress)(double, void *), void *context) {
  wgheat_scenario *scenario = NULL;
  wgheat_options options = {
      .size = sizeof options, .directory = "run", .progress = progress, .context = context};
  bool ok = !wgheat_scenario_from_string(text, NULL, &scenario, NULL) &&
            !wgheat_command("run", scenario, &options, NULL);
  wgheat_scenario_free(scenario);
  return ok;
}

static void *solve_in_thread(void *text) {
  return solves(text, 1) ? text : NULL;
}

static bool threads_solve(const char *const texts[HOST_THREADS]) {
  pthread_t threads[HOST_THREADS];
  for (int i = 0; i < HOST_THREADS; i++)
    ck_assert_int_eq(pthread_create(&threads[i], NULL, solve_in_thread, (void *)texts[i]), 0);
  bool ok = true;
  for (int i = 0; i < HOST_THREADS; i++) {
    void *solved;
    ok &= !pthread_join(threads[i], &solved) && solved;
  }
  return ok;
}

static atomic_int dissections;

/* Stands in for the library's, to show that the tests reach it. */
int METIS_NodeND(idx_t *nvtxs, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *options, idx_t *perm,
                 idx_t *iperm) {
  dissections++;
  __typeof__(METIS_NodeND) *real = dlsym(dlopen("libmetis.so", RTLD_LAZY), "METIS_NodeND");
  return real(nvtxs, xadj, adjncy, vwgt, options, perm, iperm);
}

static volatile sig_atomic_t terminations;

static void count_termination(int number, siginfo_t *details, void *context) {
  (void)context;
  terminations += details->si_signo == number;
}

static void handle_terminations(void) {
  struct sigaction action = {.sa_sigaction = count_termination, .sa_flags = SA_SIGINFO | SA_RESTART};
  sigaddset(&action.sa_mask, SIGINT);
  sigaction(SIGTERM, &action, NULL);
}

/* Settings that differ from the defaults, so that a reset shows as well as a change. */
static void act_as_a_host(bool has_python_path) {
  handle_terminations();
  sigset_t blocked;
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGUSR1);
  pthread_sigmask(SIG_BLOCK, &blocked, NULL);
  ck_assert_int_eq(mkdir("home", 0700), 0);
  writers_write("home/.gmsh-tmp", "mine", 4);
  setenv("HOME", "home", 1);
  setenv("XDG_CACHE_HOME", "cache", 1); /* for Fontconfig, where the system has no cache of fonts */
  has_python_path ? setenv("PYTHONPATH", "mine", 1) : unsetenv("PYTHONPATH");
  umask(027);
  omp_set_num_threads(5);
  void *blas = dlopen("libopenblas.so.0", RTLD_LAZY | RTLD_GLOBAL);
  if (blas)
    ((void (*)(int))dlsym(blas, "openblas_set_num_threads"))(2);
  feclearexcept(FE_ALL_EXCEPT);
}

enum { USE_PLANE, USE_SOLID, USE_FILE, USE_RUN, USE_THREADS, USE_MIXED_THREADS, USE_COUNT };

static bool use(int kind) {
  switch (kind) {
  case USE_PLANE:
    return solves(DISC IN_TIME, 1) && solves(DISC IN_TIME "scheme = cvode\n", 1);
  case USE_SOLID:
    return solves(BOX, 1);
  case USE_FILE:
    return solves(CUBE_FILE, 3) && dissections > 0;
  case USE_RUN:
    return runs(DISC IN_TIME "[output]\npicture = yes\n", NULL, NULL);
  case USE_THREADS:
    return threads_solve((const char *[]){CUBE_FILE, CUBE_FILE, CUBE_FILE});
  default:
    return threads_solve((const char *[]){CUBE_FILE, DISC, BOX});
  }
}

// NOLINTBEGIN(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp): the host's generator is under test
START_TEST(the_process_is_left_as_it_was) {
  write_cube();
  act_as_a_host(_i % 2);
  srand(42);
  long sequence[] = {rand(), rand(), random()};
  srand(42);
  ck_assert_int_eq(rand(), sequence[0]);
  char *before = process_state();
  ck_assert(use(_i));
  process_state_assert_same(before);
  ck_assert_int_eq(rand(), sequence[1]);
  ck_assert_int_eq(random(), sequence[2]);
  raise(SIGTERM);
  ck_assert_int_eq(terminations, 1);
}

START_TEST(a_turn_draws_as_a_new_process_does) {
  srand(1);
  int first = rand();
  Turn turn;
  turn_begin(&turn);
  ck_assert_int_eq(rand(), first);
  turn_end(&turn);
}
// NOLINTEND(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp)

/* What METIS does when a SIGTERM reaches it, as one does here during the first call. */
static int lose_a_signal(void *calls) {
  signal(SIGTERM, SIG_IGN);
  return ++*(int *)calls == 1 ? METIS_ERROR : METIS_OK;
}

START_TEST(a_signal_that_metis_took_reaches_the_host) {
  int calls = 0;
  handle_terminations();
  ck_assert_int_eq(turn_call_metis(lose_a_signal, &calls), METIS_OK);
  ck_assert_int_eq(calls, 2);
  ck_assert_int_eq(terminations, 1);
}

/* The branch that is not taken divides by zero. */
START_TEST(the_hosts_rounding_and_traps_change_nothing) {
  const char *text = GRID "source = if(x < 2, sin(x), 1 / (x - x))\n" IN_TIME;
  double plain = solve(text, 2);
  ck_assert(plain > 1);
#pragma omp parallel num_threads(2)
  {
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
  }
  ck_assert(solve(text, 2) == plain);
  int upward = 0, threads = 0;
#pragma omp parallel num_threads(2) reduction(+ : upward, threads)
  {
    upward += fegetround() == FE_UPWARD;
    threads++;
    fesetenv(FE_DFL_ENV);
  }
  ck_assert_int_eq(upward, threads);
}

static bool child_solves(const char *text, bool forks_again) {
  pid_t child = fork();
  if (child == 0) {
    signal(SIGALRM, SIG_DFL);
    alarm(HANG_SECONDS);
    _exit(!solves(text, 2) || (forks_again && !child_solves(text, false)));
  }
  int status;
  return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

START_TEST(children_use_threads_after_their_parent) {
  const char *text = GRID "[method]\nsolver = cholmod\n";
  ck_assert(solves(text, 2));
  ck_assert(child_solves(text, true));
  ck_assert(solves(text, 2));
}

static atomic_bool finished;

static void *solve_until_finished(void *text) {
  bool ok = true;
  while (ok && !finished)
    ok = solves(text, 1);
  return ok ? text : NULL;
}

START_TEST(a_fork_may_come_while_another_thread_meshes) {
  const char *text = BOX "[method]\ndegree = 1\nsolver = cholmod\n";
  pthread_t thread;
  void *solved;
  ck_assert(solves(text, 1));
  ck_assert_int_eq(pthread_create(&thread, NULL, solve_until_finished, (void *)text), 0);
  for (int i = 0; i < 4; i++)
    ck_assert(child_solves(text, false));
  finished = true;
  ck_assert(!pthread_join(thread, &solved) && solved);
}

static int fork_an_idle_child(double fraction, void *context) {
  (void)fraction;
  pid_t *child = context;
  if (!*child && (*child = fork()) == 0) {
    sleep(HANG_SECONDS);
    _exit(0);
  }
  return 0;
}

START_TEST(a_child_does_not_keep_the_folder_locked) {
  pid_t child = 0;
  ck_assert(runs(GRID IN_TIME, fork_an_idle_child, &child));
  ck_assert_int_gt(child, 0);
  bool ran_again = runs(GRID IN_TIME, NULL, NULL);
  kill(child, SIGKILL);
  waitpid(child, NULL, 0);
  ck_assert(ran_again);
}

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = writers_suite_create("host", &tests);
  tcase_add_loop_test(tests, the_process_is_left_as_it_was, 0, USE_COUNT);
  tcase_add_test(tests, a_turn_draws_as_a_new_process_does);
  tcase_add_test(tests, a_signal_that_metis_took_reaches_the_host);
  tcase_add_test(tests, the_hosts_rounding_and_traps_change_nothing);
  tcase_add_test(tests, children_use_threads_after_their_parent);
  if (!SANITIZED) /* the sanitizer's own allocator may be locked in the child */
    tcase_add_test(tests, a_fork_may_come_while_another_thread_meshes);
  tcase_add_test(tests, a_child_does_not_keep_the_folder_locked);
  return suite;
}
