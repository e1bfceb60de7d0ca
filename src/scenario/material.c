#include "scenario/material.h"

#include "base/text.h"
#include "scenario/exact.h"
#include "scenario/melting.h"
#include "scenario/readers.h"
#include "scenario/values.h"

bool blood_read(Problem *problem, Blood *blood, Error *error) {
  *blood = (Blood){0};
  const Section *section = sections_single(problem->sections, SECTION_BLOOD);
  if (!section)
    return true;
  TRY(section_require(section, KEY_BLOOD_DENSITY, "1060", error));
  TRY(section_require(section, KEY_BLOOD_SPECIFIC_HEAT, "3770", error));
  TRY(section_require(section, KEY_BLOOD_TEMPERATURE, problem->kelvin_offset != 0 ? "37" : "310.15", error));
  Datum density = {0}, specific_heat = {0}, temperature = {0};
  TRY(value_datum(problem, section, KEY_BLOOD_DENSITY, &density, error));
  TRY(value_datum(problem, section, KEY_BLOOD_SPECIFIC_HEAT, &specific_heat, error));
  TRY(value_datum(problem, section, KEY_BLOOD_TEMPERATURE, &temperature, error));
  TRY(datum_set(&density, formula_multiply(problem->formulas, density.formula, specific_heat.formula),
                error));
  problem->blood_temperature = temperature.formula;
  *blood = (Blood){density.formula, temperature.formula};
  return true;
}

/* Elimination meets only positive pivots. Where an entry is not constant, the diagonal alone is judged. */
static bool may_be_positive_definite(const Region *region, int dimension) {
  double k[3][3] = {{0}};
  bool constant = true;
  for (int i = 0; i < dimension; i++)
    for (int j = 0; j < dimension; j++) {
      const Formula *entry = region->conductivity[i][j].formula;
      constant &= !formula_uses(entry);
      k[i][j] = formula_uses(entry) ? 1 : formula_value(entry, NULL);
    }
  for (int pivot = 0; pivot < dimension; pivot++) {
    if (!(k[pivot][pivot] > 0))
      return false;
    for (int i = pivot + 1; constant && i < dimension; i++)
      for (int j = pivot + 1; j < dimension; j++)
        k[i][j] -= k[i][pivot] / k[pivot][pivot] * k[pivot][j];
  }
  return true;
}

static bool is_multiple_of_identity(const Region *region, int dimension) {
  for (int i = 0; i < dimension; i++)
    for (int j = i; j < dimension; j++) {
      const Formula *entry = region->conductivity[i][j].formula;
      if (i == j ? entry != region->conductivity[0][0].formula : !formula_is_zero(entry))
        return false;
    }
  return true;
}

static bool read_tensor(Problem *problem, const Section *section, const List *list, Region *region,
                        Error *error) {
  int dimension = problem->dimension, item = 0;
  static const char *const FORMS[] = {"one value in 1D", "one value or kxx, kxy, kyy",
                                      "one value or kxx, kxy, kxz, kyy, kyz, kzz"};
  const char *form = FORMS[dimension - 1];
  TRY(value_check_count(section, KEY_CONDUCTIVITY, list, dimension * (dimension + 1) / 2, form, error));
  for (int i = 0; i < dimension; i++)
    for (int j = i; j < dimension; j++) {
      TRY(item_datum(problem, section, KEY_CONDUCTIVITY, list->items[item++], &region->conductivity[i][j],
                     error));
      region->conductivity[j][i] = region->conductivity[i][j];
    }
  const Datum *first = &region->conductivity[0][0];
  return may_be_positive_definite(region, dimension) ||
         FAIL_INPUT(error, first->origin, "%s is not positive definite; check the order of its entries: %s",
                    first->label, form);
}

static bool read_conductivity(Problem *problem, const Section *section, Region *region, Error *error) {
  Datum zero, scalar = {0};
  List list;
  TRY(datum_default(problem, section, KEY_CONDUCTIVITY, 0, &zero, error));
  for (int i = 0; i < 9; i++)
    region->conductivity[i / 3][i % 3] = zero;
  TRY(value_list(problem, section, KEY_CONDUCTIVITY, &list, error));
  if (list.count > 1) {
    TRY(read_tensor(problem, section, &list, region, error));
  } else {
    TRY(value_datum(problem, section, KEY_CONDUCTIVITY, &scalar, error));
    for (int i = 0; i < problem->dimension; i++)
      region->conductivity[i][i] = scalar;
  }
  region->isotropic = is_multiple_of_identity(region, problem->dimension);
  return true;
}

static bool read_capacity(Problem *problem, const Section *section, Region *region, Error *error) {
  TRY(value_datum_or(problem, section, KEY_CAPACITY, 1, &region->capacity, error));
  if (!section->entries[KEY_DENSITY] && !section->entries[KEY_SPECIFIC_HEAT])
    return true;
  TRY(section_require(section, KEY_DENSITY, "1000", error));
  TRY(section_require(section, KEY_SPECIFIC_HEAT, "4180", error));
  Datum density = {0}, specific_heat = {0};
  TRY(value_datum(problem, section, KEY_DENSITY, &density, error));
  TRY(value_datum(problem, section, KEY_SPECIFIC_HEAT, &specific_heat, error));
  region->capacity.origin = formula_uses(density.formula) ? density.origin : specific_heat.origin;
  return datum_set(&region->capacity,
                   formula_multiply(problem->formulas, density.formula, specific_heat.formula), error);
}

static bool read_velocity(Problem *problem, const Section *section, Region *region, Error *error) {
  TRY(datum_default(problem, section, KEY_VELOCITY, 0, &region->velocity[0], error));
  region->velocity[1] = region->velocity[2] = region->velocity[0];
  if (!section->entries[KEY_VELOCITY])
    return true;
  List list;
  const char *form = (const char *[]){"vx", "vx, vy", "vx, vy, vz"}[problem->dimension - 1];
  TRY(value_list(problem, section, KEY_VELOCITY, &list, error));
  TRY(value_check_count(section, KEY_VELOCITY, &list, problem->dimension, form, error));
  for (int axis = 0; axis < problem->dimension; axis++) {
    TRY(item_datum(problem, section, KEY_VELOCITY, list.items[axis], &region->velocity[axis], error));
    region->has_velocity |= !formula_is_zero(region->velocity[axis].formula);
  }
  return true;
}

/* Adds a share of the Pennes term to the datum of `key`, and names it for messages. */
static bool add_perfusion(Problem *problem, const Section *section, Key key, const Formula *share,
                          Datum *datum, Error *error) {
  if (section->entries[key]) {
    datum->label =
        pool_format(&problem->pool, "the %s or perfusion of %s", key_rule(key)->name, section->title);
  } else {
    datum->label = pool_format(&problem->pool, "the perfusion of %s", section->title);
    datum->origin = section->entries[KEY_PERFUSION]->origin;
  }
  if (!datum->label)
    return FAIL_MEMORY(error);
  return datum_set(datum, formula_add(problem->formulas, datum->formula, share), error);
}

static bool source_is_given(const Section *section) {
  return section->entries[KEY_SOURCE] || section->entries[KEY_REGION_POWER];
}

static bool read_sink_and_supply(Problem *problem, const Section *section, const Blood *blood, Region *region,
                                 Error *error) {
  FormulaStore *store = problem->formulas;
  TRY(value_datum_or(problem, section, KEY_REACTION, 0, &region->sink, error));
  TRY(value_datum_or(problem, section, KEY_SOURCE, 0, &region->supply, error));
  TRY(power_read(problem, section, KEY_REGION_POWER, KEY_SOURCE, &region->supply, &region->power, error));
  TRY(value_datum_or(problem, section, KEY_PERFUSION, 0, &region->perfusion, error));
  if (formula_is_zero(region->perfusion.formula))
    return true;
  if (!blood->capacity)
    return FAIL_INPUT(
        error, region->perfusion.origin,
        "perfusion needs a [blood] section; add one with density, specific_heat and temperature");
  const Formula *rate = formula_multiply(store, blood->capacity, region->perfusion.formula);
  TRY(add_perfusion(problem, section, KEY_REACTION, rate, &region->sink, error));
  if (section->entries[KEY_EXACT] && !source_is_given(section))
    return true; /* the whole supply is derived */
  return add_perfusion(problem, section, KEY_SOURCE, formula_multiply(store, rate, blood->temperature),
                       &region->supply, error);
}

static bool read_initial(Problem *problem, const Section *section, Region *region, Error *error) {
  const Entry *entry = section->entries[KEY_INITIAL];
  region->starts_steady = entry && text_same(entry->text, "steady");
  if (region->starts_steady)
    return datum_default(problem, section, KEY_INITIAL, 0, &region->initial, error);
  return value_datum_or(problem, section, KEY_INITIAL, 0, &region->initial, error);
}

/* The potential has no closed form, so neither has the source that would offset its heat. */
static bool read_electrical(Problem *problem, const Section *section, Region *region, Error *error) {
  Datum *sigma = &region->electrical_conductivity;
  TRY(value_datum(problem, section, KEY_ELECTRICAL_CONDUCTIVITY, sigma, error));
  if (formula_is_zero(sigma->formula))
    sigma->formula = NULL;
  return !sigma->formula || !section->entries[KEY_EXACT] || section->entries[KEY_SOURCE] ||
         FAIL_INPUT(
             error, sigma->origin,
             "%s has Joule heating, so its source cannot be derived from 'exact'; write out the 'source' "
             "that is needed besides, even if it is 0",
             section->title);
}

bool material_read(Problem *problem, const Section *section, const Blood *blood, Region *region,
                   Error *error) {
  TRY(section_require(section, KEY_CONDUCTIVITY, "0.5", error));
  TRY(read_conductivity(problem, section, region, error));
  TRY(read_capacity(problem, section, region, error));
  TRY(read_velocity(problem, section, region, error));
  TRY(melting_read(problem, section, region, error));
  TRY(read_sink_and_supply(problem, section, blood, region, error));
  TRY(read_electrical(problem, section, region, error));
  TRY(read_initial(problem, section, region, error));
  TRY(value_datum(problem, section, KEY_EXACT, &region->exact, error));
  if (!region->exact.formula)
    return true;
  TRY(exact_derive_gradient(problem, region, error));
  TRY(source_is_given(section) || exact_derive_supply(problem, region, error));
  return section->entries[KEY_INITIAL] || exact_derive_initial(problem, region, error);
}

bool material_check_keys(Problem *problem, const Section *section, Error *error) {
  static const Key SCALARS[] = {
      KEY_REGION_SIZE, KEY_CAPACITY,  KEY_DENSITY, KEY_SPECIFIC_HEAT, KEY_SOURCE,
      KEY_REACTION,    KEY_PERFUSION, KEY_EXACT,   KEY_REGION_POWER,  KEY_ELECTRICAL_CONDUCTIVITY};
  Region scratch = {0};
  for (size_t i = 0; i < sizeof SCALARS / sizeof *SCALARS; i++)
    TRY(value_datum(problem, section, SCALARS[i], &scratch.supply, error));
  TRY(!section->entries[KEY_CONDUCTIVITY] || read_conductivity(problem, section, &scratch, error));
  return melting_check_keys(problem, section, error) && read_velocity(problem, section, &scratch, error) &&
         read_initial(problem, section, &scratch, error);
}
