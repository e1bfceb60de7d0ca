#include "scenario/melting.h"

#include <math.h>
#include <stdio.h>

#include "scenario/values.h"

static bool read_range(Problem *problem, const Section *section, Melting *melting, Error *error) {
  List list;
  TRY(value_list(problem, section, KEY_MELTING, &list, error));
  TRY(list.count == 1 ||
      value_check_count(section, KEY_MELTING, &list, 2, "one temperature or T0, T1", error));
  TRY(item_number(problem, section, KEY_MELTING, list.items[0], &melting->from, error) &&
      item_number(problem, section, KEY_MELTING, list.items[list.count - 1], &melting->to, error));
  return (melting->from <= melting->to && isfinite(melting->to - melting->from)) ||
         FAIL_INPUT(error, section_origin(problem, section, KEY_MELTING),
                    "'melting' in %s runs from %g to %g; give the lower temperature first", section->title,
                    melting->from, melting->to);
}

static bool read_keys(Problem *problem, const Section *section, Melting *melting, Error *error) {
  *melting = (Melting){.molten = NAN, .origin = section_origin(problem, section, KEY_MELTING)};
  return value_number(problem, section, KEY_LATENT_HEAT, &melting->latent_heat, error) &&
         value_number(problem, section, KEY_MOLTEN, &melting->molten, error) &&
         (!section->entries[KEY_MELTING] || read_range(problem, section, melting, error));
}

bool melting_check_keys(Problem *problem, const Section *section, Error *error) {
  return read_keys(problem, section, &(Melting){0}, error);
}

bool melting_read(Problem *problem, const Section *section, Region *region, Error *error) {
  Melting *melting = &region->melting;
  TRY(read_keys(problem, section, melting, error));
  if (!section->entries[KEY_MELTING] && !(melting->latent_heat > 0))
    return section_forbid(section, KEY_MOLTEN, "without 'melting'", error);
  TRY(section_require(section, KEY_MELTING, "0", error) &&
      section_require(section, KEY_LATENT_HEAT, "3.3e8", error));
  melting->given = true;
  if (region->has_velocity && melting->latent_heat > 0)
    return FAIL_INPUT(error, region->velocity[0].origin,
                      "%s has a velocity and latent heat, which a flow does not carry; remove one of the two",
                      section->title);
  return melting->from == melting->to ||
         section_forbid(section, KEY_MOLTEN, "with a range of melting, where u decides it", error);
}

void melting_choose_scheme(Problem *problem) {
  const SectionList *regions = &problem->sections->lists[SECTION_REGION];
  problem->melts = section_entry(problem->sections->defaults, KEY_MELTING);
  for (int i = 0; i < regions->names.count; i++)
    problem->melts |= section_entry(regions->items[i], KEY_MELTING) != NULL;
  if (problem->melts && problem->time.transient &&
      !section_entry(sections_single(problem->sections, SECTION_TIME), KEY_SCHEME))
    problem->time.scheme = SCHEME_BDF2;
}

/* The schemes that are refused follow u', and latent heat is taken up while u stands still. */
bool melting_check_scheme(const Problem *problem, Error *error) {
  const TimeSettings *time = &problem->time;
  if (!problem->melts)
    return time->scheme != SCHEME_BDF2 ||
           FAIL_INPUT(error, time->scheme_origin,
                      "bdf2 is the scheme for latent heat, and no region has any; remove 'scheme'");
  if (time->scheme == SCHEME_CVODE || time->scheme == SCHEME_IDA)
    return FAIL_INPUT(error, time->scheme_origin,
                      "%s does not take latent heat; use the default scheme, and `converge` to check it",
                      scheme_name(time->scheme));
  for (int r = 0; r < problem->region_count && time->scheme == SCHEME_SDIRK4; r++)
    if (datum_uses(&problem->regions[r].capacity, USES_T | USES_DAMAGE))
      return FAIL_INPUT(error, time->scheme_origin,
                        "sdirk4 does not take latent heat together with a capacity that changes with t or "
                        "damage; use the default scheme");
  return true;
}

const Formula *melting_capacity(FormulaStore *store, const Melting *melting) {
  if (!(melting->from < melting->to))
    return formula_number(store, 0);
  char text[128];
  const Formula *within = NULL;
  snprintf(text, sizeof text, "u > %.17g and u < %.17g", melting->from, melting->to);
  formula_parse(store, text, NULL, melting->origin, &within, &(Error){0});
  return formula_multiply(store, formula_number(store, melting->latent_heat / (melting->to - melting->from)),
                          within);
}
