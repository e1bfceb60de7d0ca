/* The public API, through its header alone, against closed forms. */
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/writers.h"
#include "wgheat/wgheat.h"

#define OK(call) ck_assert_msg((call) == WGHEAT_OK, "%s", error.message)
#define REFUSED(call, text)                                                                                  \
  do {                                                                                                       \
    ck_assert_int_eq((call), WGHEAT_BAD_INPUT);                                                              \
    ck_assert_msg(strstr(error.message, text), "'%s' lacks '%s'", error.message, text);                      \
  } while (0)

#define HALVES                                                                                               \
  "[mesh]\ngrid = 4, 2\n"                                                                                    \
  "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\ncapacity = 2.5\n"                            \
  "[region b]\nshape = rectangle(1, 0, 2, 1)\nconductivity = 4\ncapacity = 2.5\n"

/* Resistances 1, 1/2 and 1/4 in series under a drop of 7: the flux is 4, and u falls from 3 to 1 at x = 1. */
static const char WALL[] = HALVES "[interface a b]\nconductance = 2\n"
                                  "[boundary left]\nvalue = 7\n[boundary right]\nvalue = 0\n";

/* Insulated, so the energy stored is the energy delivered. */
static const char BOX[] = HALVES "[time]\nend = 2\nstep = 0.25\n";

/* u = exp(-k pi^2 t) sin(pi x), on a mesh from Gmsh. */
static const char DECAY[] = "[parameters]\nk = 0.5\n[mesh]\nsize = 0.125\n[method]\ndegree = 4\n"
                            "[region bar]\nshape = rectangle(0, 0, 1, 0.25)\nconductivity = k\n"
                            "initial = sin(pi*x)\n[boundary ends]\non = left, right\nvalue = 0\n"
                            "[probe mid.point]\nat = 0.5, 0.1\n"
                            "[time]\nend = 0.2\nsteps = 100\nstartup = plain\n";

static double decay_peak(double k, double t) {
  return exp(-k * M_PI * M_PI * t);
}

/* `key` may be NULL. */
static wgheat_simulation *start(const char *text, const char *key, const char *value) {
  wgheat_error error;
  wgheat_scenario *scenario;
  wgheat_simulation *simulation;
  OK(wgheat_scenario_from_string(text, NULL, &scenario, &error));
  if (key)
    OK(wgheat_scenario_set(scenario, key, value, &error));
  OK(wgheat_simulation_create(scenario, 1, &simulation, &error));
  wgheat_scenario_free(scenario);
  return simulation;
}

static double result(wgheat_simulation *simulation, const char *key) {
  wgheat_error error;
  double value;
  OK(wgheat_simulation_result(simulation, key, &value, &error));
  return value;
}

static void step(wgheat_simulation *simulation) {
  wgheat_error error;
  OK(wgheat_simulation_step(simulation, &error));
}

static double final_peak(const char *k) {
  wgheat_simulation *simulation = start(DECAY, "parameters.k", k);
  while (!wgheat_simulation_finished(simulation))
    step(simulation);
  double peak = result(simulation, "probes.mid.point.final");
  wgheat_simulation_free(simulation);
  return peak;
}

START_TEST(steps_follow_the_decay) {
  wgheat_error error;
  wgheat_simulation *simulation = start(DECAY, NULL, NULL);
  for (int i = 1; i <= 100; i++) {
    ck_assert(!wgheat_simulation_finished(simulation));
    step(simulation);
    double t = wgheat_simulation_time(simulation), peak = decay_peak(0.5, t), u, flux[3];
    ck_assert_double_eq_tol(t, 0.002 * i, 1e-14);
    ck_assert_double_eq_tol(result(simulation, "probes.mid.point.final"), peak, 1e-5);
    OK(wgheat_simulation_sample(simulation, (double[]){0.3, 0.2, 99}, NULL, &u, flux, &error));
    ck_assert_double_eq_tol(u, peak * sin(0.3 * M_PI), 1e-5);
    ck_assert_double_eq_tol(flux[0], -0.5 * M_PI * peak * cos(0.3 * M_PI), 1e-3);
  }
  ck_assert(wgheat_simulation_finished(simulation));
  ck_assert_double_eq(result(simulation, "steps"), 100);
  REFUSED(wgheat_simulation_step(simulation, &error), "finished");
  wgheat_simulation_free(simulation);
}
END_TEST

START_TEST(sample_picks_a_side) {
  wgheat_error error;
  wgheat_simulation *simulation = start(WALL, NULL, NULL);
  ck_assert(wgheat_simulation_finished(simulation));
  for (int side = 0; side < 2; side++) {
    double u, flux[3] = {NAN, NAN, NAN};
    OK(wgheat_simulation_sample(simulation, (double[]){1, 0.3, 0}, side ? "b" : "a", &u, flux, &error));
    ck_assert_double_eq_tol(u, side ? 1 : 3, 1e-10);
    for (int axis = 0; axis < 3; axis++)
      ck_assert_double_eq_tol(flux[axis], axis ? 0 : 4, 1e-10);
  }
  OK(wgheat_simulation_sample(simulation, (double[]){1, 0.3, 0}, NULL, NULL, NULL, &error));
  ck_assert_double_eq_tol(result(simulation, "boundaries.left.heat_flow"), 4, 1e-10);
  ck_assert_double_eq_tol(result(simulation, "regions.a.mean"), 5, 1e-10);
  wgheat_simulation_free(simulation);
}
END_TEST

/* The table is found beside the file, or beside the name given to the string. The last override wins. */
START_TEST(file_and_string_anchor_paths) {
  wgheat_error error;
  wgheat_scenario *scenario;
  wgheat_simulation *simulation;
  writers_write("out/wall.ini", WALL, strlen(WALL));
  writers_write("out/hot.csv", "0,14\n2,42\n", 10);
  OK(_i ? wgheat_scenario_from_file("out/wall.ini", &scenario, &error)
        : wgheat_scenario_from_string(WALL, "out/other.ini", &scenario, &error));
  OK(wgheat_scenario_set(scenario, "boundary.left.value", "1", &error));
  OK(wgheat_scenario_set(scenario, "boundary.left.value", "table(\"hot.csv\", x + 1)", &error));
  OK(wgheat_simulation_create(scenario, 0, &simulation, &error));
  ck_assert_double_eq_tol(result(simulation, "boundaries.left.heat_flow"), 16, 1e-9);
  wgheat_simulation_free(simulation);
  wgheat_scenario_free(scenario);
}
END_TEST

static double ramp(const double point[3], double t, void *context) {
  (void)t;
  return *(double *)context * point[0];
}

static const char *const SCHEMES[] = {"crank-nicolson", "backward-euler", "sdirk4", "cvode", "ida"};

/* The integral of x over region b is 1.5. The callback comes at the second step and goes before the last. */
START_TEST(callback_delivers_its_energy) {
  wgheat_error error;
  wgheat_simulation *simulation = start(BOX, "time.scheme", SCHEMES[_i]);
  double powers[] = {0, 8, 8, 0, -3, 20, 1, 0}, power = 99, delivered = 0;
  for (int i = 0; i < COUNT(powers); i++) {
    if (i == 1 || i == 7)
      OK(wgheat_simulation_set_source(simulation, "b", i == 1 ? ramp : NULL, &power, &error));
    power = i == 0 || i == 7 ? 99 : powers[i];
    step(simulation);
    delivered += powers[i] * 1.5 * 0.25;
    double means = result(simulation, "regions.a.mean") + result(simulation, "regions.b.mean");
    ck_assert_double_eq_tol(2.5 * means, delivered, _i < 3 ? 1e-10 : 1e-4);
    ck_assert_double_eq_tol(result(simulation, "energy.stored"), delivered, _i < 3 ? 1e-10 : 1e-4);
  }
  wgheat_simulation_free(simulation);
}
END_TEST

static double clock_source(const double point[3], double t, void *context) {
  (void)point;
  return pthread_equal(pthread_self(), *(pthread_t *)context) ? t : NAN;
}

/* Source t adds t^2 / 2 to the region's own 3 t, and is called from no other thread. */
START_TEST(callback_adds_to_the_source_on_the_callers_thread) {
  wgheat_error error;
  wgheat_scenario *scenario;
  wgheat_simulation *simulation;
  pthread_t self = pthread_self();
  OK(wgheat_scenario_from_string(BOX, NULL, &scenario, &error));
  OK(wgheat_scenario_set(scenario, "region.a.source", "3", &error));
  OK(wgheat_scenario_set(scenario, "mesh.grid", "40, 20", &error));
  OK(wgheat_scenario_set(scenario, "time.startup", "plain", &error));
  OK(wgheat_simulation_create(scenario, 2, &simulation, &error));
  OK(wgheat_simulation_set_source(simulation, "a", clock_source, &self, &error));
  while (!wgheat_simulation_finished(simulation))
    step(simulation);
  ck_assert_double_eq_tol(result(simulation, "energy.stored"), 8, 1e-9);
  wgheat_simulation_free(simulation);
  wgheat_scenario_free(scenario);
}
END_TEST

START_TEST(callback_that_is_not_finite_fails_the_step) {
  wgheat_error error;
  wgheat_simulation *simulation = start(BOX, "time.scheme", SCHEMES[_i]);
  double power = NAN, value;
  OK(wgheat_simulation_set_source(simulation, "a", ramp, &power, &error));
  ck_assert_int_eq(wgheat_simulation_step(simulation, &error), WGHEAT_FAILED);
  ck_assert(wgheat_simulation_finished(simulation));
  ck_assert_int_eq(wgheat_simulation_result(simulation, "maximum", &value, &error), WGHEAT_FAILED);
  wgheat_simulation_free(simulation);
}
END_TEST

START_TEST(null_arguments_are_refused) {
  wgheat_error error;
  wgheat_scenario *scenario = (void *)&error;
  wgheat_simulation *simulation = (void *)&error;
  double point[3] = {0}, value;
  REFUSED(wgheat_scenario_from_file(NULL, &scenario, &error), "path");
  ck_assert_ptr_null(scenario);
  scenario = (void *)&error;
  REFUSED(wgheat_scenario_from_string(NULL, NULL, &scenario, &error), "text");
  ck_assert_ptr_null(scenario);
  REFUSED(wgheat_scenario_from_string(WALL, NULL, NULL, &error), "scenario");
  REFUSED(wgheat_scenario_set(NULL, "a.b", "1", &error), "scenario");
  REFUSED(wgheat_simulation_create(NULL, 1, &simulation, &error), "scenario");
  ck_assert_ptr_null(simulation);
  REFUSED(wgheat_simulation_step(NULL, &error), "simulation");
  REFUSED(wgheat_simulation_sample(NULL, point, NULL, &value, NULL, &error), "simulation");
  REFUSED(wgheat_simulation_result(NULL, "maximum", &value, &error), "simulation");
  REFUSED(wgheat_simulation_set_source(NULL, "a", ramp, NULL, &error), "simulation");
  REFUSED(wgheat_command("run", NULL, NULL, &error), "scenario");
  ck_assert_int_eq(wgheat_simulation_step(NULL, NULL), WGHEAT_BAD_INPUT);
  ck_assert(wgheat_simulation_finished(NULL));
  wgheat_simulation_free(NULL);
  wgheat_scenario_free(NULL);
}
END_TEST

START_TEST(wrong_scenarios_are_refused) {
  wgheat_error error;
  wgheat_scenario *scenario;
  wgheat_simulation *simulation;
  REFUSED(wgheat_scenario_from_file("absent.ini", &scenario, &error), "absent.ini");
  OK(wgheat_scenario_from_string("[region a]\nconductivty = 1\n", "typed", &scenario, &error));
  REFUSED(wgheat_simulation_create(scenario, 1, &simulation, &error), "typed:2:");
  wgheat_scenario_free(scenario);
  OK(wgheat_scenario_from_string(WALL, NULL, &scenario, &error));
  REFUSED(wgheat_scenario_set(scenario, NULL, "1", &error), "key");
  REFUSED(wgheat_scenario_set(scenario, "mesh.size", NULL, &error), "value");
  REFUSED(wgheat_simulation_create(scenario, 1, NULL, &error), "simulation");
  REFUSED(wgheat_command("solve", scenario, NULL, &error), "solve");
  REFUSED(wgheat_command("run", scenario, &(wgheat_options){0}, &error), "size");
  for (int threads = -1; threads < 2000000; threads += 1000001) {
    REFUSED(wgheat_simulation_create(scenario, threads, &simulation, &error), "threads");
    wgheat_options options = {.size = sizeof options, .threads = threads};
    REFUSED(wgheat_command("check", scenario, &options, &error), "threads");
  }
  OK(wgheat_scenario_set(scenario, "region.a.colour", "red", &error));
  REFUSED(wgheat_simulation_create(scenario, 1, &simulation, &error), "colour");
  wgheat_scenario_free(scenario);
}
END_TEST

START_TEST(wrong_queries_leave_the_simulation_usable) {
  wgheat_error error;
  wgheat_simulation *simulation = start(WALL, NULL, NULL);
  double value, outside[][3] = {{3, 0.5}, {NAN, 0.5}, {0.5, INFINITY}};
  for (int i = 0; i < COUNT(outside); i++)
    REFUSED(wgheat_simulation_sample(simulation, outside[i], NULL, &value, NULL, &error), "");
  REFUSED(wgheat_simulation_sample(simulation, (double[]){0.5, 0.5, 0}, "b", &value, NULL, &error), "");
  REFUSED(wgheat_simulation_sample(simulation, (double[]){1, 1, 0}, "c", &value, NULL, &error), "'a', 'b'");
  REFUSED(wgheat_simulation_sample(simulation, NULL, NULL, &value, NULL, &error), "point");
  const char *keys[] = {"", ".", "regions", "regions.a.mean.more", "solver"};
  for (int i = 0; i < COUNT(keys); i++)
    REFUSED(wgheat_simulation_result(simulation, keys[i], &value, &error), "no number");
  REFUSED(wgheat_simulation_result(simulation, "maximum", NULL, &error), "value");
  REFUSED(wgheat_simulation_set_source(simulation, "a", ramp, &value, &error), "[time]");
  OK(wgheat_simulation_result(simulation, "maximum", &value, &error));
  ck_assert_double_eq_tol(value, 7, 1e-10);
  ck_assert_str_eq(error.message, "");
  wgheat_simulation_free(simulation);
}
END_TEST

START_TEST(interleaved_simulations_are_independent) {
  wgheat_simulation *slow = start(DECAY, NULL, NULL), *fast = start(DECAY, "parameters.k", "1");
  while (!wgheat_simulation_finished(slow)) {
    step(slow);
    step(fast);
  }
  ck_assert_double_eq(result(slow, "probes.mid.point.final"), final_peak("0.5"));
  ck_assert_double_eq_tol(result(fast, "probes.mid.point.final"), decay_peak(1, 0.2), 2e-5);
  wgheat_simulation_free(slow);
  wgheat_simulation_free(fast);
}
END_TEST

typedef struct {
  const char *k;
  double peak;
} Work;

static void *work(void *context) {
  Work *own = context;
  own->peak = final_peak(own->k);
  return NULL;
}

START_TEST(threads_are_independent) {
  Work works[] = {{"0.5", 0}, {"1", 0}};
  pthread_t threads[2];
  for (int i = 0; i < 2; i++)
    ck_assert_int_eq(pthread_create(&threads[i], NULL, work, &works[i]), 0);
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], NULL);
  for (int i = 0; i < 2; i++)
    ck_assert_double_eq(works[i].peak, final_peak(works[i].k));
}
END_TEST

static wgheat_status command(const char *name, const char *text, wgheat_options options) {
  wgheat_error error;
  wgheat_scenario *scenario;
  options.size = sizeof options;
  options.directory = "results";
  OK(wgheat_scenario_from_string(text, NULL, &scenario, &error));
  wgheat_status status = wgheat_command(name, scenario, &options, &error);
  wgheat_scenario_free(scenario);
  return status;
}

/* The locale is compiled here, since few machines have one ready. */
START_TEST(decimal_comma_locale_changes_nothing) {
  ck_assert_int_eq(system("localedef -i de_DE -f ISO-8859-1 ./comma"), 0);
  setenv("LOCPATH", ".", 1);
  ck_assert_ptr_nonnull(setlocale(LC_ALL, "comma"));
  ck_assert_double_eq_tol(final_peak("0.75"), decay_peak(0.75, 0.2), 2e-5);
  ck_assert_int_eq(command("run", DECAY, (wgheat_options){0}), WGHEAT_OK);
  ck_assert_ptr_nonnull(strstr(writers_read("results/probes.csv", NULL), "\n0.2,0.3727"));
  ck_assert_ptr_nonnull(strstr(writers_read("results/summary.json", NULL), "0.3727"));
  ck_assert_str_eq(pool_format(&test_pool, "%.1f", 0.5), "0,5");
}
END_TEST

START_TEST(nothing_is_printed) {
  fflush(NULL);
  int saved[] = {dup(STDOUT_FILENO), dup(STDERR_FILENO)};
  FILE *sink = fopen("printed", "w");
  ck_assert(sink && dup2(fileno(sink), STDOUT_FILENO) >= 0 && dup2(fileno(sink), STDERR_FILENO) >= 0);
  final_peak("1");
  const char *names[] = {"check", "run", "crosscheck", "converge"};
  for (int i = 0; i < COUNT(names); i++) {
    ck_assert_int_ne(command(names[i], DECAY, (wgheat_options){.levels = 3, .refinement = "time"}),
                     WGHEAT_BAD_INPUT);
    ck_assert_int_eq(command(names[i], "[nonsense]", (wgheat_options){0}), WGHEAT_BAD_INPUT);
  }
  fflush(NULL);
  ck_assert(dup2(saved[0], STDOUT_FILENO) >= 0 && dup2(saved[1], STDERR_FILENO) >= 0 && !fclose(sink));
  ck_assert_str_eq(writers_read("printed", NULL), "");
}
END_TEST

/* Release 0.1.0's options end before `as_given`, and what follows them in memory is not the caller's word. */
START_TEST(options_are_read_up_to_their_size) {
  const char *text = "[mesh]\ngrid = 2, 2\n[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
                     "exact = sin(x + y + 3*t)\n[time]\nend = 1\nsteps = 4\n[output]\nreport = no\n";
  wgheat_options options = {
      .size = sizeof options, .directory = "results", .levels = 3, .refinement = "space", .as_given = 1};
  wgheat_error error;
  wgheat_scenario *scenario;
  OK(wgheat_scenario_from_string(text, NULL, &scenario, &error));
  ck_assert_int_ne(wgheat_command("converge", scenario, &options, &error), WGHEAT_OK);
  options.size = offsetof(wgheat_options, as_given);
  OK(wgheat_command("converge", scenario, &options, &error));
  wgheat_scenario_free(scenario);
}
END_TEST

static int stop_halfway(double fraction, void *context) {
  (void)context;
  return fraction >= 0.5;
}

static void notice_resuming(const char *line, void *context) {
  *(bool *)context |= strstr(line, "resuming at t = 0.1") != NULL;
}

START_TEST(progress_stops_a_run_that_then_resumes) {
  bool resumed = false;
  ck_assert_int_eq(command("run", DECAY, (wgheat_options){.progress = stop_halfway}), WGHEAT_INTERRUPTED);
  ck_assert_int_ne(access("results/summary.json", F_OK), 0);
  wgheat_options options = {.resume = 1, .say = notice_resuming, .context = &resumed};
  ck_assert_int_eq(command("run", DECAY, options), WGHEAT_OK);
  ck_assert(resumed);
  ck_assert_ptr_nonnull(strstr(writers_read("results/probes.csv", NULL), "\n0.2,0.3727"));
}
END_TEST

Suite *test_suite(void) {
  TCase *tests;
  Suite *suite = writers_suite_create("api", &tests);
  tcase_add_test(tests, steps_follow_the_decay);
  tcase_add_test(tests, sample_picks_a_side);
  tcase_add_loop_test(tests, file_and_string_anchor_paths, 0, 2);
  tcase_add_loop_test(tests, callback_delivers_its_energy, 0, COUNT(SCHEMES));
  tcase_add_test(tests, callback_adds_to_the_source_on_the_callers_thread);
  tcase_add_loop_test(tests, callback_that_is_not_finite_fails_the_step, 0, COUNT(SCHEMES));
  tcase_add_test(tests, null_arguments_are_refused);
  tcase_add_test(tests, wrong_scenarios_are_refused);
  tcase_add_test(tests, wrong_queries_leave_the_simulation_usable);
  tcase_add_test(tests, interleaved_simulations_are_independent);
  tcase_add_test(tests, threads_are_independent);
  tcase_add_test(tests, decimal_comma_locale_changes_nothing);
  tcase_add_test(tests, nothing_is_printed);
  tcase_add_test(tests, options_are_read_up_to_their_size);
  tcase_add_test(tests, progress_stops_a_run_that_then_resumes);
  return suite;
}
