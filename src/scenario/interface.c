/* [interface A B], and the interfaces that have no section. */
#include <stdio.h>

#include "scenario/exact.h"
#include "scenario/readers.h"
#include "scenario/values.h"

static bool append_interface(Problem *problem, Interface interface, Error *error) {
  Interface *interfaces =
      pool_reserve(&problem->pool, problem->interfaces, &problem->sections->interface_capacity,
                   (size_t)problem->interface_count + 1, sizeof *interfaces);
  if (!interfaces)
    return FAIL_MEMORY(error);
  problem->interfaces = interfaces;
  interfaces[problem->interface_count++] = interface;
  return true;
}

bool interfaces_read(Problem *problem, Error *error) {
  const SectionList *list = &problem->sections->lists[SECTION_INTERFACE];
  for (int i = 0; i < list->names.count; i++) {
    const Section *section = list->items[i];
    Interface interface = {.regions = {-1, -1},
                           .names = {section->sides[0], section->sides[1]},
                           .origin = section->origin,
                           .listed = true};
    TRY(append_interface(problem, interface, error));
  }
  return true;
}

/* An override may name B first. Seen from there the normal changes sign, u_a and u_b change
 * places, and the law u_B - K' u_A = jump' has K = 1 / K'. */
static const Formula *reverse(FormulaStore *store, Key key, const Formula *formula, const Formula *ratio) {
  static const Variable ODD[] = {VARIABLE_NX, VARIABLE_NY, VARIABLE_NZ, VARIABLE_ACROSS};
  const Formula *zero = formula_number(store, 0);
  for (size_t i = 0; i < sizeof ODD / sizeof *ODD; i++)
    formula = formula_substitute(store, formula, ODD[i],
                                 formula_subtract(store, zero, formula_variable(store, ODD[i])));
  if (key == KEY_JUMP)
    return formula_subtract(store, zero, formula_multiply(store, formula, ratio));
  if (key == KEY_PARTITION)
    return formula_divide(store, formula_number(store, 1), formula);
  return key == KEY_CONDUCTANCE ? formula_divide(store, formula, ratio) : formula;
}

static bool read_datum(Problem *problem, const Section *section, Key key, const Interface *interface,
                       Datum *datum, Error *error) {
  TRY(value_datum_or(problem, section, key, 0, datum, error));
  const Entry *entry = section->entries[key];
  return !entry || !entry->reversed ||
         datum_set(datum,
                   reverse(problem->formulas, key, datum->formula, interface_ratio(problem, interface)),
                   error);
}

const Formula *interface_ratio(const Problem *problem, const Interface *interface) {
  return interface->partition.formula ? interface->partition.formula : formula_number(problem->formulas, 1);
}

static bool read_data(Problem *problem, const Section *section, Interface *interface, Error *error) {
  if (section->entries[KEY_PARTITION])
    TRY(read_datum(problem, section, KEY_PARTITION, interface, &interface->partition, error));
  TRY(read_datum(problem, section, KEY_JUMP, interface, &interface->jump, error));
  TRY(read_datum(problem, section, KEY_FLUX_JUMP, interface, &interface->flux_jump, error));
  if (section->entries[KEY_CONDUCTANCE])
    TRY(read_datum(problem, section, KEY_CONDUCTANCE, interface, &interface->conductance, error));
  if (problem->has_exact) {
    TRY(section->entries[KEY_JUMP] || exact_derive_jump(problem, interface, error));
    return section->entries[KEY_FLUX_JUMP] || exact_derive_flux_jump(problem, interface, error);
  }
  if (section->entries[KEY_JUMP] && section->entries[KEY_CONDUCTANCE])
    return FAIL_INPUT(error, interface->jump.origin,
                      "'jump' conflicts with 'conductance' in %s, which itself decides the jump; keep one",
                      section->title);
  return true;
}

enum { PAIR_SIZE = 32 };

static const char *pair_name(int region, int other, char name[PAIR_SIZE]) {
  snprintf(name, PAIR_SIZE, "%d %d", region < other ? region : other, region < other ? other : region);
  return name;
}

int problem_interface(const Problem *problem, int region, int other) {
  char name[PAIR_SIZE];
  return names_find_exact(&problem->sections->region_pairs, pair_name(region, other, name));
}

static bool add_pair(Problem *problem, const Interface *interface, Error *error) {
  char name[PAIR_SIZE];
  const char *copy =
      pool_copy_text(&problem->pool, pair_name(interface->regions[0], interface->regions[1], name));
  return (copy && names_add(&problem->sections->region_pairs, &problem->pool, copy)) || FAIL_MEMORY(error);
}

static bool link_regions(Problem *problem, const Section *section, Interface *interface, Error *error) {
  int *regions = interface->regions;
  for (int side = 0; side < 2; side++) {
    TRY(region_find(problem, section->sides[side], section->title, section->origin, &regions[side], error));
    interface->names[side] = problem->regions[regions[side]].name;
  }
  if (regions[0] == regions[1])
    return FAIL_INPUT(error, section->origin, "%s names one region twice; name two", section->title);
  if (problem_interface(problem, regions[0], regions[1]) >= 0)
    return FAIL_INPUT(error, section->origin, "%s repeats an earlier interface; merge the two sections",
                      section->title);
  return add_pair(problem, interface, error);
}

bool interfaces_complete(Problem *problem, Error *error) {
  for (int i = 0; i < problem->interface_count; i++) {
    const Section *section = problem->sections->lists[SECTION_INTERFACE].items[i];
    TRY(link_regions(problem, section, &problem->interfaces[i], error));
    TRY(read_data(problem, section, &problem->interfaces[i], error));
  }
  return true;
}

bool problem_add_interface(Problem *problem, int region, int other, Error *error) {
  if (!problem->sections->complete)
    return FAIL_RUN(error, "interfaces are known only once the problem is complete");
  if (problem_interface(problem, region, other) >= 0)
    return true;
  const Region *a = &problem->regions[region], *b = &problem->regions[other];
  Interface interface = {.regions = {region, other}, .names = {a->name, b->name}, .origin = b->origin};
  Section empty = {.kind = SECTION_INTERFACE, .origin = b->origin};
  empty.title = pool_format(&problem->pool, "[interface %s %s]", a->name, b->name);
  if (!empty.title)
    return FAIL_MEMORY(error);
  return read_data(problem, &empty, &interface, error) && append_interface(problem, interface, error) &&
         add_pair(problem, &interface, error);
}
