/* A user's program from the time of release 0.1.0. It calls every function of that header, and sets every
 * option. It writes into the working directory, and exits 1 at the first surprise. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wgheat.h"

/* The method is exact for this solution, whose derived source is 1 - 2 * 3. */
static const char PLATE[] = "[mesh]\ngrid = 2, 2\n"
                            "[region plate]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 3\n"
                            "exact = x^2 + t\n"
                            "[time]\nend = 1\nsteps = 4\n"
                            "[probe p]\nat = 0.25, 0.5\n";
static const char INSULATED[] = "[mesh]\ngrid = 2, 2\n"
                                "[region plate]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
                                "[time]\nend = 1\nsteps = 4\n";
static const double ROUND_OFF = 1e-9;

static void expect(int holds, const char *claim, int line, const wgheat_error *error) {
  if (holds)
    return;
  fprintf(stderr, "client.c:%d: %s does not hold. %s\n", line, claim, error->message);
  exit(1);
}

#define EXPECT(claim) expect(claim, #claim, __LINE__, error)
#define EXPECT_OK(call) EXPECT((call) == WGHEAT_OK)
#define EXPECT_NEAR(value, expected) EXPECT(fabs((value) - (expected)) < ROUND_OFF)

static void step_and_sample(const wgheat_scenario *scenario, wgheat_error *error) {
  wgheat_simulation *simulation;
  double value, flux[3], inside[3] = {0.75, 0.4, 0}, outside[3] = {2, 0, 0};
  int steps = 0;
  EXPECT_OK(wgheat_simulation_create(scenario, 1, &simulation, error));
  for (; !wgheat_simulation_finished(simulation); steps++) {
    EXPECT_NEAR(wgheat_simulation_time(simulation), steps / 4.0);
    EXPECT_OK(wgheat_simulation_step(simulation, error));
  }
  EXPECT(steps == 4);
  EXPECT_OK(wgheat_simulation_sample(simulation, inside, "plate", &value, flux, error));
  EXPECT_NEAR(value, 0.75 * 0.75 + 1);
  EXPECT_NEAR(flux[0], -3 * 2 * 0.75);
  EXPECT_NEAR(flux[1], 0);
  EXPECT_OK(wgheat_simulation_result(simulation, "probes.p.final", &value, error));
  EXPECT_NEAR(value, 0.25 * 0.25 + 1);
  EXPECT(wgheat_simulation_sample(simulation, outside, NULL, &value, NULL, error) == WGHEAT_BAD_INPUT);
  EXPECT(*error->message);
  wgheat_simulation_free(simulation);
}

static double heater(const double point[3], double t, void *power) {
  (void)t;
  return *(double *)power * point[0];
}

/* The heater runs for two steps of 1/4, and x has the mean 1/2. */
static void steer_a_source(wgheat_error *error) {
  wgheat_scenario *scenario;
  wgheat_simulation *simulation;
  double power = 12, mean;
  EXPECT_OK(wgheat_scenario_from_string(INSULATED, NULL, &scenario, error));
  EXPECT_OK(wgheat_scenario_set(scenario, "region.plate.initial", "10", error));
  EXPECT_OK(wgheat_simulation_create(scenario, 0, &simulation, error));
  wgheat_scenario_free(scenario);
  for (int step = 0; step < 4; step++) {
    EXPECT_OK(wgheat_simulation_set_source(simulation, "plate", step < 2 ? heater : NULL, &power, error));
    EXPECT_OK(wgheat_simulation_step(simulation, error));
  }
  EXPECT_OK(wgheat_simulation_result(simulation, "regions.plate.mean", &mean, error));
  EXPECT_NEAR(mean, 10 + power / 4);
  wgheat_simulation_free(simulation);
}

typedef struct {
  double stop_at;
  int resumed;
} Watch;

static void say(const char *line, void *watch) {
  ((Watch *)watch)->resumed |= strstr(line, "resuming at") != NULL;
}

static int progress(double fraction, void *watch) {
  return fraction >= ((Watch *)watch)->stop_at;
}

/* A library that read past the options' `size` would find bytes that are no default. */
static wgheat_status command(const char *name, const wgheat_scenario *scenario, wgheat_options options,
                             wgheat_error *error) {
  struct {
    wgheat_options options;
    unsigned char beyond[256];
  } padded;
  memset(&padded, 0xa5, sizeof padded);
  padded.options = options;
  padded.options.size = sizeof options;
  padded.options.directory = name;
  return wgheat_command(name, scenario, &padded.options, error);
}

static void run_commands(wgheat_scenario *scenario, wgheat_error *error) {
  Watch watch = {0.5, 0};
  wgheat_options run = {.threads = 1, .say = say, .progress = progress, .context = &watch};
  EXPECT_OK(wgheat_command("check", scenario, NULL, NULL));
  EXPECT(command("run", scenario, run, error) == WGHEAT_INTERRUPTED);
  watch.stop_at = 2;
  run.resume = 1;
  EXPECT_OK(command("run", scenario, run, error));
  EXPECT(watch.resumed);
  EXPECT(command("run", scenario, (wgheat_options){.petsc_options = "-ksp_type cg"}, error) ==
         WGHEAT_BAD_INPUT);
  EXPECT_OK(command("crosscheck", scenario, (wgheat_options){.integrator = "ida"}, error));
  EXPECT_OK(wgheat_scenario_set(scenario, "region.plate.exact", "sin(x + y) * (1 + t)", error));
  EXPECT_OK(command("converge", scenario, (wgheat_options){.levels = 3, .refinement = "space"}, error));
}

int main(void) {
  wgheat_error error[1] = {{""}};
  wgheat_scenario *scenario;
  FILE *file = fopen("plate.ini", "w");
  EXPECT(file && fputs(PLATE, file) >= 0 && !fclose(file));
  EXPECT(wgheat_scenario_from_file("absent.ini", &scenario, error) == WGHEAT_BAD_INPUT && !scenario);
  EXPECT_OK(wgheat_scenario_from_file("plate.ini", &scenario, error));
  step_and_sample(scenario, error);
  steer_a_source(error);
  run_commands(scenario, error);
  wgheat_scenario_free(scenario);
  puts(wgheat_version());
  return 0;
}
