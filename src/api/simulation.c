#include "study/simulation/passes.h"

#include "api/call.h"
#include "study/simulation/results.h"

struct wgheat_simulation {
  Pool pool;
  Passes *passes;
  Simulation *inner; /* their last */
  json_t *results;   /* at the present time; NULL until asked for */
  bool broken;
};

static bool create(const wgheat_scenario *scenario, int threads, wgheat_simulation **simulation,
                   Error *error) {
  TRY(REQUIRE(simulation, error));
  *simulation = NULL;
  TRY(REQUIRE(scenario, error) && call_check_threads(threads, error));
  ScenarioSource source = scenario_source(scenario);
  wgheat_simulation *own = POOL_OWNER(wgheat_simulation);
  if (!own)
    return FAIL_MEMORY(error);
  if (!passes_create(&source, threads, NULL, CHOOSE_UNLESS_AUTO_MESH, &own->passes, error) ||
      !passes_choose_silently(own->passes, NULL, NULL, error) ||
      !simulation_start(own->inner = own->passes->simulation, error)) {
    wgheat_simulation_free(own);
    return false;
  }
  *simulation = own;
  return true;
}

wgheat_status wgheat_simulation_create(const wgheat_scenario *scenario, int threads,
                                       wgheat_simulation **simulation, wgheat_error *error) {
  Call call;
  call_begin(&call);
  return call_end(&call, create(scenario, threads, simulation, &call.error), error);
}

void wgheat_simulation_free(wgheat_simulation *simulation) {
  if (!simulation)
    return;
  json_decref(simulation->results);
  passes_free(simulation->passes);
  pool_free(&simulation->pool);
}

static bool is_usable(const wgheat_simulation *simulation, Error *error) {
  return REQUIRE(simulation, error) &&
         (!simulation->broken || FAIL_RUN(error, "an earlier step failed; the simulation can only be freed"));
}

static bool step(wgheat_simulation *simulation, Error *error) {
  TRY(is_usable(simulation, error));
  if (simulation_finished(simulation->inner))
    return FAIL_INPUT(error, NO_ORIGIN,
                      "the simulation has finished; to go further, set time.end before creating it");
  json_decref(simulation->results);
  simulation->results = NULL;
  simulation->broken = !simulation_advance(simulation->inner, error);
  return !simulation->broken;
}

wgheat_status wgheat_simulation_step(wgheat_simulation *simulation, wgheat_error *error) {
  Call call;
  call_begin(&call);
  return call_end(&call, step(simulation, &call.error), error);
}

int wgheat_simulation_finished(const wgheat_simulation *simulation) {
  return !simulation || simulation->broken || simulation_finished(simulation->inner);
}

double wgheat_simulation_time(const wgheat_simulation *simulation) {
  return simulation ? simulation->inner->time : 0;
}

static bool find_region(const Problem *problem, const char *name, int *region, Error *error) {
  for (*region = 0; *region < problem->region_count; ++*region)
    if (!strcmp(problem->regions[*region].name, name))
      return true;
  error_set(error, ERROR_INPUT, NO_ORIGIN, "there is no region '%s'; the regions are", name);
  for (int r = 0; r < problem->region_count; r++)
    error_append(error, "%s '%s'", r ? "," : "", problem->regions[r].name);
  return false;
}

wgheat_status wgheat_simulation_sample(wgheat_simulation *simulation, const double point[3],
                                       const char *region, double *value, double flux[3],
                                       wgheat_error *error) {
  Call call;
  call_begin(&call);
  int index = MESH_NONE;
  double unwanted;
  bool ok = is_usable(simulation, &call.error) && REQUIRE(point, &call.error) &&
            (!region || find_region(simulation->inner->problem, region, &index, &call.error)) &&
            simulation_sample(simulation->inner, point, index, value ? value : &unwanted, flux, &call.error);
  return call_end(&call, ok, error);
}

static bool find_result(wgheat_simulation *simulation, const char *key, double *value, Error *error) {
  TRY(is_usable(simulation, error) && REQUIRE(key, error) && REQUIRE(value, error));
  if (!simulation->results && simulation_finished(simulation->inner)) {
    TRY(passes_judge(simulation->passes, false, &(bool){0}, error));
    simulation->results = json_incref(simulation->passes->results);
  }
  if (!simulation->results)
    TRY(simulation->results = results_create(simulation->inner, false, error));
  const json_t *found = results_find(simulation->results, key);
  if (!json_is_number(found) && !json_is_boolean(found))
    return FAIL_INPUT(error, NO_ORIGIN,
                      "there is no number '%s' among the results; the keys are those of "
                      "summary.json, such as 'maximum' or 'probes.NAME.final'",
                      key);
  *value = json_is_true(found) ? 1 : json_number_value(found);
  return true;
}

wgheat_status wgheat_simulation_result(wgheat_simulation *simulation, const char *key, double *value,
                                       wgheat_error *error) {
  Call call;
  call_begin(&call);
  return call_end(&call, find_result(simulation, key, value, &call.error), error);
}

static bool set_source(wgheat_simulation *simulation, const char *region, wgheat_source *source,
                       void *context, Error *error) {
  int index;
  TRY(is_usable(simulation, error) && REQUIRE(region, error));
  TRY(find_region(simulation->inner->problem, region, &index, error));
  if (!simulation->inner->problem->time.transient)
    return FAIL_INPUT(error, NO_ORIGIN,
                      "a source function needs a [time] section: a steady problem is solved already");
  simulation->inner->bounds = (Interval){-INFINITY, INFINITY}; /* the maximum principle knows nothing of it */
  /* Nor did the earlier passes, which therefore give no error bars. What they chose is now only checked. */
  AccuracySettings *accuracy = &simulation->passes->problem->accuracy;
  accuracy->chooses_mesh = accuracy->chooses_steps = false;
  system_set_source(simulation->inner->system, index, source, context);
  return true;
}

wgheat_status wgheat_simulation_set_source(wgheat_simulation *simulation, const char *region,
                                           wgheat_source *source, void *context, wgheat_error *error) {
  Call call;
  call_begin(&call);
  return call_end(&call, set_source(simulation, region, source, context, &call.error), error);
}
