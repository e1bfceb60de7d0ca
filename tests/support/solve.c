#include "support/solve.h"

#include <math.h>

#include "support/test.h"

bool test_solve_try(const char *text, const char *const *overrides, int threads, Simulation **simulation,
                    Error *error) {
  ScenarioSource source = {"test.ini", text, strlen(text), overrides, 0};
  while (overrides && overrides[source.override_count])
    source.override_count++;
  *simulation = NULL;
  TRY(simulation_load(&source, threads, simulation, error) && simulation_start(*simulation, error));
  while (!simulation_finished(*simulation))
    TRY(simulation_advance(*simulation, error));
  return true;
}

Simulation *test_solve(const char *text, const char *const *overrides) {
  Error error;
  Simulation *simulation;
  ASSERT_OK(test_solve_try(text, overrides, 1, &simulation, &error));
  return simulation;
}

double test_result(Simulation *simulation, const char *key) {
  Error error;
  json_t *results = results_create(simulation, strcmp(key, "errors.energy") == 0, &error);
  ASSERT_OK(results != NULL);
  double value = results_number(results, key);
  json_decref(results);
  ck_assert_msg(isfinite(value), "the results have no number %s", key);
  return value;
}

double test_solve_for(const char *text, const char *const *overrides, const char *key) {
  Simulation *simulation = test_solve(text, overrides);
  double value = test_result(simulation, key);
  simulation_free(simulation);
  return value;
}

double test_order(Simulation *coarse, Simulation *fine, const char *key) {
  return log2(test_result(coarse, key) / test_result(fine, key));
}
