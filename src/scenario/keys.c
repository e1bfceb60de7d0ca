#include "scenario/keys.h"

#include "base/text.h"
#include "formula/formula.h"
#include "scenario/names.h"

static const char *const SECTION_NAMES[SECTION_COUNT] = {
    [SECTION_PROBLEM] = "problem",     [SECTION_PARAMETERS] = "parameters",
    [SECTION_MESH] = "mesh",           [SECTION_BLOOD] = "blood",
    [SECTION_REGION] = "region",       [SECTION_INTERFACE] = "interface",
    [SECTION_BOUNDARY] = "boundary",   [SECTION_TIME] = "time",
    [SECTION_METHOD] = "method",       [SECTION_OUTPUT] = "output",
    [SECTION_PROBE] = "probe",         [SECTION_DAMAGE] = "damage",
    [SECTION_ACCURACY] = "accuracy",   [SECTION_CONTROL] = "control",
    [SECTION_ELECTRODE] = "electrode",
};

enum {
  FIELD = USES_POSITION | USES_T,
  MATERIAL = FIELD | USES_U | USES_DAMAGE,
  FACE_FIELD = FIELD | USES_NORMAL,
  FACE_LAW = FACE_FIELD | USES_U,
  INTERFACE_LAW = FACE_LAW | USES_ACROSS,
};

static const KeyRule RULES[KEY_COUNT] = {
    [KEY_TITLE] = {"title", SECTION_PROBLEM, .is_text = true},
    [KEY_COORDINATES] = {"coordinates", .section = SECTION_PROBLEM},
    [KEY_TEMPERATURE_UNIT] = {"temperature_unit", .section = SECTION_PROBLEM},
    [KEY_FORMAT] = {"format", .section = SECTION_PROBLEM},
    [KEY_ORDERS] = {"orders", .section = SECTION_PROBLEM},

    [KEY_MESH_SIZE] = {"size", SECTION_MESH, USES_POSITION, .range = RANGE_POSITIVE, .alternative = 1},
    [KEY_FILE] = {"file", SECTION_MESH, .alternative = 2, .is_text = true},
    [KEY_SCALE] = {"scale", SECTION_MESH, .range = RANGE_POSITIVE},
    [KEY_GRID] = {"grid", SECTION_MESH, .alternative = 3},
    [KEY_REFINE] = {"refine", .section = SECTION_MESH},
    [KEY_CELLS] = {"cells", .section = SECTION_MESH},
    [KEY_SNAP] = {"snap", SECTION_MESH, .range = RANGE_POSITIVE},

    [KEY_BLOOD_DENSITY] = {"density", SECTION_BLOOD, .range = RANGE_POSITIVE},
    [KEY_BLOOD_SPECIFIC_HEAT] = {"specific_heat", SECTION_BLOOD, .range = RANGE_POSITIVE},
    [KEY_BLOOD_TEMPERATURE] = {"temperature", SECTION_BLOOD, .variables = FIELD},

    [KEY_SHAPE] = {"shape", .section = SECTION_REGION},
    [KEY_REGION_SIZE] = {"size", SECTION_REGION, USES_POSITION, .range = RANGE_POSITIVE},
    [KEY_CONDUCTIVITY] = {"conductivity", SECTION_REGION, MATERIAL, .range = RANGE_POSITIVE},
    [KEY_CAPACITY] = {"capacity", SECTION_REGION, MATERIAL, RANGE_POSITIVE, .alternative = 1},
    [KEY_DENSITY] = {"density", SECTION_REGION, MATERIAL, RANGE_POSITIVE, .alternative = 2},
    [KEY_SPECIFIC_HEAT] = {"specific_heat", SECTION_REGION, MATERIAL, RANGE_POSITIVE, .alternative = 2},
    [KEY_SOURCE] = {"source", SECTION_REGION, .variables = MATERIAL},
    [KEY_REGION_POWER] = {"power", SECTION_REGION, .variables = USES_T},
    [KEY_REACTION] = {"reaction", SECTION_REGION, .variables = MATERIAL},
    [KEY_PERFUSION] = {"perfusion", SECTION_REGION, MATERIAL, .range = RANGE_NOT_NEGATIVE},
    [KEY_VELOCITY] = {"velocity", SECTION_REGION, .variables = FIELD},
    [KEY_ELECTRICAL_CONDUCTIVITY] = {"electrical_conductivity", SECTION_REGION, MATERIAL,
                                     .range = RANGE_NOT_NEGATIVE},
    [KEY_LATENT_HEAT] = {"latent_heat", SECTION_REGION, .range = RANGE_NOT_NEGATIVE},
    [KEY_MELTING] = {"melting", .section = SECTION_REGION},
    [KEY_MOLTEN] = {"molten", SECTION_REGION, .range = RANGE_FRACTION},
    [KEY_INITIAL] = {"initial", SECTION_REGION, .variables = FIELD},
    [KEY_EXACT] = {"exact", SECTION_REGION, .variables = FIELD},

    [KEY_JUMP] = {"jump", SECTION_INTERFACE, .variables = FACE_FIELD},
    [KEY_FLUX_JUMP] = {"flux_jump", SECTION_INTERFACE, .variables = INTERFACE_LAW},
    [KEY_CONDUCTANCE] = {"conductance", SECTION_INTERFACE, INTERFACE_LAW, .range = RANGE_POSITIVE},
    [KEY_PARTITION] = {"partition", SECTION_INTERFACE, .range = RANGE_POSITIVE},

    [KEY_ELECTRODE_ON] = {"on", .section = SECTION_ELECTRODE},
    [KEY_ELECTRODE_WHERE] = {"where", SECTION_ELECTRODE, .variables = USES_POSITION | USES_NORMAL},
    [KEY_VOLTAGE] = {"voltage", SECTION_ELECTRODE, .variables = USES_T},

    [KEY_ON] = {"on", .section = SECTION_BOUNDARY},
    [KEY_WHERE] = {"where", SECTION_BOUNDARY, .variables = USES_POSITION | USES_NORMAL},
    [KEY_VALUE] = {"value", SECTION_BOUNDARY, FACE_FIELD, .alternative = 1},
    [KEY_FLUX] = {"flux", SECTION_BOUNDARY, FACE_LAW, .alternative = 2},
    [KEY_TOTAL_FLUX] = {"total_flux", SECTION_BOUNDARY, FACE_LAW, .alternative = 2},
    [KEY_BOUNDARY_POWER] = {"power", SECTION_BOUNDARY, USES_T, .alternative = 2},
    [KEY_TRANSFER] = {"transfer", SECTION_BOUNDARY, FACE_LAW, RANGE_NOT_NEGATIVE, .alternative = 2},
    [KEY_EMISSIVITY] = {"emissivity", SECTION_BOUNDARY, FACE_LAW, RANGE_FRACTION, .alternative = 2},
    [KEY_AMBIENT] = {"ambient", SECTION_BOUNDARY, FACE_LAW, .alternative = 2},
    [KEY_PERIODIC] = {"periodic", SECTION_BOUNDARY, .alternative = 3},
    [KEY_PERIODIC_JUMP] = {"jump", SECTION_BOUNDARY, FACE_FIELD, .alternative = 3},

    [KEY_END] = {"end", SECTION_TIME, .range = RANGE_POSITIVE},
    [KEY_STEP] = {"step", SECTION_TIME, .range = RANGE_POSITIVE, .alternative = 1},
    [KEY_STEPS] = {"steps", SECTION_TIME, .alternative = 2},
    [KEY_SCHEME] = {"scheme", .section = SECTION_TIME},
    [KEY_TOLERANCE] = {"tolerance", SECTION_TIME, .range = RANGE_POSITIVE},
    [KEY_STARTUP] = {"startup", .section = SECTION_TIME},

    [KEY_NAME] = {"name", .section = SECTION_METHOD},
    [KEY_DEGREE] = {"degree", .section = SECTION_METHOD},
    [KEY_STABILIZATION] = {"stabilization", SECTION_METHOD, .range = RANGE_POSITIVE},
    [KEY_STABILIZATION_WEIGHT] = {"stabilization_weight", .section = SECTION_METHOD},
    [KEY_SOLVER] = {"solver", .section = SECTION_METHOD},

    [KEY_DIRECTORY] = {"directory", SECTION_OUTPUT, .is_text = true},
    [KEY_EVERY] = {"every", SECTION_OUTPUT, .range = RANGE_POSITIVE},
    [KEY_SNAPSHOTS] = {"snapshots", .section = SECTION_OUTPUT},
    [KEY_ERRORS] = {"errors", .section = SECTION_OUTPUT},
    [KEY_REPORT] = {"report", .section = SECTION_OUTPUT},
    [KEY_PICTURE] = {"picture", .section = SECTION_OUTPUT},
    [KEY_CHECKPOINT] = {"checkpoint", SECTION_OUTPUT, .range = RANGE_NOT_NEGATIVE},

    [KEY_AT] = {"at", .section = SECTION_PROBE},
    [KEY_REGION] = {"region", SECTION_PROBE, .is_text = true},

    [KEY_MEASURE] = {"measure", SECTION_CONTROL, .variables = USES_T},
    [KEY_TARGET] = {"target", SECTION_CONTROL, USES_T, .alternative = 1},
    [KEY_PROPORTIONAL] = {"proportional", SECTION_CONTROL, .alternative = 1},
    [KEY_INTEGRAL] = {"integral", SECTION_CONTROL, .alternative = 1},
    [KEY_MINIMUM] = {"minimum", SECTION_CONTROL, .alternative = 1},
    [KEY_MAXIMUM] = {"maximum", SECTION_CONTROL, .alternative = 1},
    [KEY_ON_BELOW] = {"on_below", SECTION_CONTROL, USES_T, .alternative = 2},
    [KEY_OFF_ABOVE] = {"off_above", SECTION_CONTROL, USES_T, .alternative = 2},

    [KEY_FREQUENCY_FACTOR] = {"frequency_factor", SECTION_DAMAGE, .range = RANGE_POSITIVE},
    [KEY_ACTIVATION_ENERGY] = {"activation_energy", SECTION_DAMAGE, .range = RANGE_POSITIVE},

    [KEY_ACCURACY_TOLERANCE] = {"tolerance", SECTION_ACCURACY, .range = RANGE_POSITIVE},
    [KEY_ADAPT] = {"adapt", .section = SECTION_ACCURACY},
    [KEY_CHECK] = {"check", .section = SECTION_ACCURACY},
    [KEY_LIMIT] = {"limit", SECTION_ACCURACY, .range = RANGE_POSITIVE},
};

const KeyRule *key_rule(Key key) {
  return &RULES[key];
}

bool keys_conflict(Key a, Key b) {
  const KeyRule *first = &RULES[a], *second = &RULES[b];
  return first->section == second->section && first->alternative && second->alternative &&
         first->alternative != second->alternative;
}

bool key_find(SectionKind section, const char *word, Origin origin, Key *key, Error *error) {
  const char *names[KEY_COUNT];
  int name_count = 0;
  const char *home = NULL;
  for (Key candidate = 0; candidate < KEY_COUNT; candidate++) {
    const KeyRule *rule = &RULES[candidate];
    if (rule->section == section)
      names[name_count++] = rule->name;
    if (!text_same(word, rule->name))
      continue;
    *key = candidate;
    if (rule->section == section)
      return true;
    home = SECTION_NAMES[rule->section];
  }
  error_set(error, ERROR_INPUT, origin, "unknown key '%.200s' in [%s]", word, SECTION_NAMES[section]);
  if (home)
    error_append(error, " (it is a key of [%s])", home);
  names_suggest(error, word, names, name_count);
  return false;
}

const char *section_kind_name(SectionKind kind) {
  return SECTION_NAMES[kind];
}

bool section_kind_is_named(SectionKind kind) {
  return kind == SECTION_REGION || kind == SECTION_INTERFACE || kind == SECTION_BOUNDARY ||
         kind == SECTION_PROBE || kind == SECTION_CONTROL || kind == SECTION_ELECTRODE;
}

bool section_kind_find(const char *word, Origin origin, SectionKind *kind, Error *error) {
  for (*kind = 0; *kind < SECTION_COUNT; ++*kind)
    if (text_same(word, SECTION_NAMES[*kind]))
      return true;
  error_set(error, ERROR_INPUT, origin, "unknown section '%.200s'", word);
  names_suggest(error, word, SECTION_NAMES, SECTION_COUNT);
  return false;
}
