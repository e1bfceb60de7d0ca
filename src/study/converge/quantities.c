/* The numbers that a user reads off, taken from each level's results. */
#include <float.h>
#include <math.h>

#include "study/converge/converge.h"

typedef enum { IF_PRESENT, IF_TRANSIENT, IF_STEADY } Condition;

typedef struct {
  const char *key; /* NULL ends a list */
  Unit unit;
  Condition condition;
} Member;

/* A lesion is where a dose passes a threshold, and has its rounding. */
static const struct {
  const char *name, *kind;
  Member members[8];
} GROUPS[] = {
    {"probes",
     "probe",
     {{"final", UNIT_U, IF_PRESENT},
      {"maximum", UNIT_U, IF_TRANSIENT},
      {"cem43", UNIT_DOSE, IF_PRESENT},
      {"damage", UNIT_DOSE, IF_PRESENT}}},
    {"controls", "control", {{"final", UNIT_OWN, IF_PRESENT}}},
    {"electrodes", "electrode", {{"current", UNIT_OWN, IF_PRESENT}}},
    {"boundaries", "boundary", {{"heat_flow", UNIT_FLOW, IF_PRESENT}}},
    {"regions",
     "region",
     {{"maximum", UNIT_U, IF_STEADY},
      {"peak", UNIT_U, IF_PRESENT},
      {"molten", UNIT_DOSE, IF_PRESENT},
      {"cem43", UNIT_DOSE, IF_PRESENT},
      {"damage", UNIT_DOSE, IF_PRESENT},
      {"lesion_cem43", UNIT_DOSE, IF_PRESENT},
      {"lesion_damage", UNIT_DOSE, IF_PRESENT}}},
};

static const double DOSE_GAIN = 100; /* a dose is exponential in u, which magnifies its rounding */

static double rounding_noise(const Study *study, int level, Unit unit, double value) {
  const Level *at = &study->levels[level];
  if (unit == UNIT_FLOW)
    return at->round_off * fabs(value) + 10 * DBL_EPSILON * study->simulation->solution.heat[HEAT_GROSS];
  return at->round_off * (unit == UNIT_U ? at->size.maximum : DOSE_GAIN * fabs(value));
}

static bool append(Study *study, Quantity quantity) {
  Quantity *quantities = pool_reserve(&study->pool, study->quantities, &study->quantity_capacity,
                                      (size_t)study->quantity_count + 1, sizeof quantity);
  TRY(quantities);
  study->quantities = quantities;
  TRY(quantity.name = pool_copy_text(&study->pool, quantity.name));
  quantities[study->quantity_count++] = quantity;
  return true;
}

static bool list_quantities(Study *study) {
  Condition unmet = study->plan.transient ? IF_STEADY : IF_TRANSIENT;
  for (size_t g = 0; g < sizeof GROUPS / sizeof *GROUPS; g++) {
    json_t *group = json_object_get(study->results, GROUPS[g].name), *owner;
    const char *name;
    json_object_foreach(group, name, owner) {
      for (const Member *member = GROUPS[g].members; member->key; member++)
        if (member->condition != unmet && json_object_get(owner, member->key))
          TRY(append(study, (Quantity){.group = GROUPS[g].name,
                                       .name = name,
                                       .key = member->key,
                                       .kind = GROUPS[g].kind,
                                       .unit = member->unit}));
    }
  }
  return true;
}

bool study_note_quantities(Study *study, int level, Error *error) {
  TRY(level || list_quantities(study) || FAIL_MEMORY(error));
  for (int i = 0; i < study->quantity_count; i++) {
    Quantity *q = &study->quantities[i];
    const json_t *value =
        json_object_get(json_object_get(json_object_get(study->results, q->group), q->name), q->key);
    q->values[level] = json_is_number(value) ? json_number_value(value) : NAN;
    q->noise = rounding_noise(study, level, q->unit, q->values[level]);
  }
  return true;
}
