/* The sections and keys of a scenario. docs/scenarios.md describes them. */
#ifndef WGHEAT_SCENARIO_KEYS_H
#define WGHEAT_SCENARIO_KEYS_H

#include "base/error.h"

typedef enum {
  SECTION_PROBLEM,
  SECTION_PARAMETERS,
  SECTION_MESH,
  SECTION_BLOOD,
  SECTION_REGION,
  SECTION_INTERFACE,
  SECTION_BOUNDARY,
  SECTION_TIME,
  SECTION_METHOD,
  SECTION_OUTPUT,
  SECTION_PROBE,
  SECTION_DAMAGE,
  SECTION_ACCURACY,
  SECTION_CONTROL,
  SECTION_ELECTRODE,
  SECTION_COUNT
} SectionKind;

typedef enum {
  KEY_TITLE,
  KEY_COORDINATES,
  KEY_TEMPERATURE_UNIT,
  KEY_FORMAT,
  KEY_ORDERS,

  KEY_MESH_SIZE,
  KEY_FILE,
  KEY_SCALE,
  KEY_GRID,
  KEY_REFINE,
  KEY_CELLS,
  KEY_SNAP,

  KEY_BLOOD_DENSITY,
  KEY_BLOOD_SPECIFIC_HEAT,
  KEY_BLOOD_TEMPERATURE,

  KEY_SHAPE,
  KEY_REGION_SIZE,
  KEY_CONDUCTIVITY,
  KEY_CAPACITY,
  KEY_DENSITY,
  KEY_SPECIFIC_HEAT,
  KEY_SOURCE,
  KEY_REGION_POWER,
  KEY_REACTION,
  KEY_PERFUSION,
  KEY_VELOCITY,
  KEY_ELECTRICAL_CONDUCTIVITY,
  KEY_LATENT_HEAT,
  KEY_MELTING,
  KEY_MOLTEN,
  KEY_INITIAL,
  KEY_EXACT,

  KEY_JUMP,
  KEY_FLUX_JUMP,
  KEY_CONDUCTANCE,
  KEY_PARTITION,

  KEY_ELECTRODE_ON,
  KEY_ELECTRODE_WHERE,
  KEY_VOLTAGE,

  KEY_ON,
  KEY_WHERE,
  KEY_VALUE,
  KEY_FLUX,
  KEY_TOTAL_FLUX,
  KEY_BOUNDARY_POWER,
  KEY_TRANSFER,
  KEY_EMISSIVITY,
  KEY_AMBIENT,
  KEY_PERIODIC,
  KEY_PERIODIC_JUMP,

  KEY_END,
  KEY_STEP,
  KEY_STEPS,
  KEY_SCHEME,
  KEY_TOLERANCE,
  KEY_STARTUP,

  KEY_NAME,
  KEY_DEGREE,
  KEY_STABILIZATION,
  KEY_STABILIZATION_WEIGHT,
  KEY_SOLVER,

  KEY_DIRECTORY,
  KEY_EVERY,
  KEY_SNAPSHOTS,
  KEY_ERRORS,
  KEY_REPORT,
  KEY_PICTURE,
  KEY_CHECKPOINT,

  KEY_AT,
  KEY_REGION,

  KEY_MEASURE,
  KEY_TARGET,
  KEY_PROPORTIONAL,
  KEY_INTEGRAL,
  KEY_MINIMUM,
  KEY_MAXIMUM,
  KEY_ON_BELOW,
  KEY_OFF_ABOVE,

  KEY_FREQUENCY_FACTOR,
  KEY_ACTIVATION_ENERGY,

  KEY_ACCURACY_TOLERANCE,
  KEY_ADAPT,
  KEY_CHECK,
  KEY_LIMIT,
  KEY_COUNT
} Key;

/* What a constant value must satisfy, besides being finite. */
typedef enum { RANGE_ANY, RANGE_POSITIVE, RANGE_NOT_NEGATIVE, RANGE_FRACTION } Range;

typedef struct {
  const char *name;
  SectionKind section;
  unsigned variables; /* that its formula may use */
  Range range;
  int alternative; /* keys of one section with different nonzero values exclude each other */
  bool is_text;    /* free text or a path, in which nothing is an operator */
} KeyRule;

const KeyRule *key_rule(Key key);
bool keys_conflict(Key a, Key b);
bool key_find(SectionKind section, const char *word, Origin origin, Key *key, Error *error);

const char *section_kind_name(SectionKind kind);
bool section_kind_is_named(SectionKind kind);
bool section_kind_find(const char *word, Origin origin, SectionKind *kind, Error *error);

#endif
