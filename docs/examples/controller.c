/* Holds a probe in tissue at a set temperature, by steering a heater through the source callback.
 *
 *   cc controller.c $(pkg-config --cflags --libs wgheat) -o controller
 *   ./controller 43 > control.csv
 *
 * The tissue values are illustrative. */
#include <stdio.h>
#include <stdlib.h>

#include <wgheat/wgheat.h>

static const char SCENARIO[] = "[region *]\n"
                               "conductivity = 0.5\n"
                               "capacity = 4e6\n"
                               "initial = 37\n"
                               "[region tissue]\n"
                               "shape = circle(0, 0, 0.02)\n"
                               "[region heater]\n"
                               "shape = circle(0, 0, 0.005)\n"
                               "[boundary all]\n"
                               "value = 37\n"
                               "[probe sensor]\n"
                               "at = 0, 0\n"
                               "[time]\n"
                               "end = 6000\n"
                               "step = 5\n";

/* Proportional and integral control, with the power between 0 and MOST_POWER. */
static const double GAIN = 1e5;       /* W/m^3 for each degree too cold */
static const double RESET_TIME = 100; /* s */
static const double MOST_POWER = 4e5; /* W/m^3 */

typedef struct {
  double target, integral, power;
} Controller;

static void controller_update(Controller *controller, double temperature, double elapsed) {
  double shortfall = controller->target - temperature;
  double integral = controller->integral + shortfall * elapsed;
  double wanted = GAIN * (shortfall + integral / RESET_TIME);
  controller->power = wanted < 0 ? 0 : wanted > MOST_POWER ? MOST_POWER : wanted;
  if (controller->power == wanted) /* at a limit, integrating would only cause an overshoot */
    controller->integral = integral;
}

static double heater_power(const double point[3], double t, void *context) {
  (void)point;
  (void)t;
  return ((const Controller *)context)->power;
}

static wgheat_status control(wgheat_simulation *simulation, Controller *controller, wgheat_error *error) {
  wgheat_status status = wgheat_simulation_set_source(simulation, "heater", heater_power, controller, error);
  double previous = 0;
  puts("time,temperature,power");
  while (status == WGHEAT_OK) {
    double time = wgheat_simulation_time(simulation), temperature;
    status = wgheat_simulation_result(simulation, "probes.sensor.final", &temperature, error);
    if (status != WGHEAT_OK)
      break;
    controller_update(controller, temperature, time - previous);
    printf("%g,%.4f,%.1f\n", time, temperature, controller->power);
    if (wgheat_simulation_finished(simulation))
      break;
    previous = time;
    status = wgheat_simulation_step(simulation, error);
  }
  return status;
}

int main(int argc, char **argv) {
  char *end = NULL;
  Controller controller = {.target = argc > 1 ? strtod(argv[1], &end) : 43};
  if (argc > 2 || (end && (end == argv[1] || *end))) {
    fputs("usage: controller [TEMPERATURE]\n", stderr);
    return WGHEAT_BAD_INPUT;
  }
  wgheat_scenario *scenario = NULL;
  wgheat_simulation *simulation = NULL;
  wgheat_error error;
  wgheat_status status = wgheat_scenario_from_string(SCENARIO, "controller", &scenario, &error);
  if (status == WGHEAT_OK)
    status = wgheat_simulation_create(scenario, 1, &simulation, &error);
  if (status == WGHEAT_OK)
    status = control(simulation, &controller, &error);
  if (status != WGHEAT_OK)
    fprintf(stderr, "%s\n", error.message);
  wgheat_simulation_free(simulation);
  wgheat_scenario_free(scenario);
  return (int)status;
}
