/* Between the results and their assessment: which numbers are reported, and "accuracy" in summary.json. */
#include <string.h>

#include "accuracy/causes.h"
#include "output/files/summary.h"
#include "study/simulation/passes.h"

/* A group's members are objects by name, but for "energy". A region's doses come before its lesions. */
static const struct {
  const char *group, *key;
  ReportedKind kind;
  bool arrhenius;
} NUMBERS[] = {
    {NULL, "minimum", REPORTED_MINIMUM, false},
    {NULL, "maximum", REPORTED_MAXIMUM, false},
    {"regions", "measure", REPORTED_MEASURE, false},
    {"regions", "mean", REPORTED_MEAN, false},
    {"regions", "minimum", REPORTED_MINIMUM, false},
    {"regions", "maximum", REPORTED_MAXIMUM, false},
    {"regions", "peak", REPORTED_PEAK, false},
    {"regions", "molten", REPORTED_MOLTEN, false},
    {"regions", "cem43", REPORTED_DOSE, false},
    {"regions", "damage", REPORTED_DOSE, true},
    {"regions", "lesion_cem43", REPORTED_LESION, false},
    {"regions", "lesion_damage", REPORTED_LESION, true},
    {"probes", "final", REPORTED_PROBE, false},
    {"probes", "minimum", REPORTED_PROBE_MINIMUM, false},
    {"probes", "maximum", REPORTED_PROBE_MAXIMUM, false},
    {"probes", "cem43", REPORTED_PROBE_DOSE, false},
    {"probes", "damage", REPORTED_PROBE_DOSE, true},
    {"controls", "final", REPORTED_CONTROL, false},
    {"electrodes", "voltage", REPORTED_VOLTAGE, false},
    {"electrodes", "current", REPORTED_CURRENT, false},
    {"electrodes", "power", REPORTED_POWER, false},
    {"boundaries", "heat_flow", REPORTED_FLOW, false},
    {"boundaries", "heat", REPORTED_HEAT, false},
    {"energy", "stored", REPORTED_HEAT, false},
    {"energy", "source_flow", REPORTED_FLOW, false},
    {"energy", "source_heat", REPORTED_HEAT, false},
    {"interfaces", "measure", REPORTED_MEASURE, false},
    {"interfaces", "heat_flow", REPORTED_FLOW, false},
    {"interfaces", "released", REPORTED_FLOW, false},
};

static bool list_number(Assessment *assessment, size_t row, const char *name, int owner,
                        const json_t *object) {
  const json_t *value = json_object_get(object, NUMBERS[row].key);
  return !json_is_number(value) ||
         LIST_ADD(&assessment->pool, assessment->reported,
                  (Reported){NUMBERS[row].group, name, NUMBERS[row].key, NUMBERS[row].kind, owner,
                             NUMBERS[row].arrhenius, .value = json_number_value(value)});
}

/* The members of a group are in the problem's order. */
static bool list_numbers(Assessment *assessment, json_t *results) {
  for (size_t row = 0; row < sizeof NUMBERS / sizeof *NUMBERS; row++) {
    const char *group = NUMBERS[row].group, *name;
    json_t *members = group ? json_object_get(results, group) : results, *member;
    int owner = 0;
    if (!group || !strcmp(group, "energy")) {
      TRY(list_number(assessment, row, NULL, -1, members));
      continue;
    }
    json_object_foreach(members, name, member) {
      TRY(list_number(assessment, row, name, strcmp(group, "interfaces") ? owner++ : OWNER_INTERFACE,
                      member));
    }
  }
  return true;
}

bool verdict_assess(const Simulation *simulation, json_t *results, Assessment **assessment, Error *error) {
  *assessment = assessment_create(simulation->watch);
  return (*assessment && list_numbers(*assessment, results) && assessment_estimate(*assessment)) ||
         FAIL_MEMORY(error);
}

static json_t *member_of(json_t *parent, const char *key) {
  if (key && !json_object_get(parent, key))
    json_object_set_new(parent, key, json_object());
  return key ? json_object_get(parent, key) : parent;
}

static bool write_bars(const Assessment *assessment, json_t *accuracy) {
  for (const Reported *it = assessment->reported.items;
       it < assessment->reported.items + assessment->reported.count; it++)
    TRY(!it->key ||
        !json_object_set_new(member_of(member_of(member_of(accuracy, "errors"), it->group), it->name),
                             it->key, summary_number(it->bar)));
  return true;
}

static bool write_check(const Passes *passes, json_t *accuracy) {
  Causes causes = {0};
  double ratio = assessment_ratio(passes->assessment);
  bool unstable = simulation_is_unstable(passes->simulation);
  causes_describe(passes->assessment, passes->at_limit ? passes_unknown_limit(passes) : 0, &causes);
  json_t *texts = json_array();
  bool ok =
      !json_object_set_new(accuracy, "met", json_boolean(ratio <= 1 && !unstable)) &&
      !json_object_set_new(accuracy, "estimate", summary_number(ratio * passes->problem->accuracy.tolerance));
  if (unstable)
    ok &= !json_array_append_new(
        texts,
        json_string("no real body would stay in this steady state; the note says why, and what to change"));
  for (int i = 0; i < causes.count; i++)
    ok &= !json_array_append_new(texts, summary_text(causes.texts[i].message));
  return !json_object_set_new(accuracy, "causes", texts) && ok;
}

bool verdict_write(const Passes *passes, Error *error) {
  const AccuracySettings *settings = &passes->problem->accuracy;
  json_t *accuracy = member_of(passes->results, "accuracy");
  return (!json_object_set_new(accuracy, "tolerance", json_real(settings->tolerance)) &&
          !json_object_set_new(accuracy, "passes", json_integer(passes->number)) &&
          (!passes->assessment || settings->check == CHECK_NO || write_check(passes, accuracy)) &&
          (!passes->assessment || !passes_choose(passes) || write_bars(passes->assessment, accuracy))) ||
         FAIL_MEMORY(error);
}
