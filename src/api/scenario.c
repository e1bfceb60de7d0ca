#include <string.h>

#include "api/call.h"
#include "base/limits.h"
#include "base/text.h"

struct wgheat_scenario {
  Pool pool;
  char *file, *bytes;
  size_t size;
  const char **overrides;
  size_t override_count, override_capacity;
};

ScenarioSource scenario_source(const wgheat_scenario *scenario) {
  return (ScenarioSource){scenario->file, scenario->bytes, scenario->size, scenario->overrides,
                          (int)scenario->override_count};
}

/* With `text` NULL, reads the file. */
static bool fill(wgheat_scenario *own, const char *file, const char *text, Error *error) {
  if (!own || !(own->file = pool_copy_text(&own->pool, file)))
    return FAIL_MEMORY(error);
  if (!text)
    return text_read_bytes(file, "scenario", LIMIT_SCENARIO_BYTES, (Origin){file, 0}, &own->pool, &own->bytes,
                           &own->size, error);
  own->size = strlen(text);
  return (own->bytes = pool_copy_text(&own->pool, text)) || FAIL_MEMORY(error);
}

static bool clear_result(wgheat_scenario **scenario, Error *error) {
  TRY(REQUIRE(scenario, error));
  *scenario = NULL;
  return true;
}

static bool create(const char *file, const char *text, wgheat_scenario **scenario, Error *error) {
  *scenario = POOL_OWNER(wgheat_scenario);
  if (fill(*scenario, file, text, error))
    return true;
  wgheat_scenario_free(*scenario);
  *scenario = NULL;
  return false;
}

wgheat_status wgheat_scenario_from_file(const char *path, wgheat_scenario **scenario, wgheat_error *error) {
  Call call;
  call_begin(&call);
  bool ok = clear_result(scenario, &call.error) && REQUIRE(path, &call.error) &&
            create(path, NULL, scenario, &call.error);
  return call_end(&call, ok, error);
}

wgheat_status wgheat_scenario_from_string(const char *text, const char *name, wgheat_scenario **scenario,
                                          wgheat_error *error) {
  Call call;
  call_begin(&call);
  bool ok = clear_result(scenario, &call.error) && REQUIRE(text, &call.error) &&
            create(name ? name : "scenario", text, scenario, &call.error);
  return call_end(&call, ok, error);
}

static bool add_override(wgheat_scenario *scenario, const char *key, const char *value, Error *error) {
  TRY(REQUIRE(scenario, error) && REQUIRE(key, error) && REQUIRE(value, error));
  const char *override = pool_format(&scenario->pool, "%s=%s", key, value);
  const char **grown = pool_reserve(&scenario->pool, scenario->overrides, &scenario->override_capacity,
                                    scenario->override_count + 1, sizeof *grown);
  scenario->overrides = grown ? grown : scenario->overrides;
  if (!override || !grown)
    return FAIL_MEMORY(error);
  grown[scenario->override_count++] = override;
  return true;
}

wgheat_status wgheat_scenario_set(wgheat_scenario *scenario, const char *key, const char *value,
                                  wgheat_error *error) {
  Call call;
  call_begin(&call);
  return call_end(&call, add_override(scenario, key, value, &call.error), error);
}

void wgheat_scenario_free(wgheat_scenario *scenario) {
  if (scenario)
    pool_free(&scenario->pool);
}
