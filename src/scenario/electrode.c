/* [electrode NAME], and which regions conduct. */
#include "scenario/readers.h"
#include "scenario/values.h"

bool electrodes_read(Problem *problem, Error *error) {
  const SectionList *list = &problem->sections->lists[SECTION_ELECTRODE];
  problem->electrodes = POOL_NEW(&problem->pool, Boundary, list->names.count);
  if (!problem->electrodes)
    return FAIL_MEMORY(error);
  problem->electrode_count = list->names.count;
  for (int i = 0; i < problem->electrode_count; i++)
    TRY(boundary_read_places(problem, list->items[i], KEY_ELECTRODE_ON, &problem->electrodes[i], error));
  return true;
}

static bool read_electrode(Problem *problem, const Section *section, Boundary *electrode, Error *error) {
  TRY(boundary_complete_places(problem, section, KEY_ELECTRODE_WHERE, electrode, error));
  return section_require(section, KEY_VOLTAGE, "0", error) &&
         value_datum(problem, section, KEY_VOLTAGE, &electrode->value, error) &&
         (LIST_ADD(&problem->pool, problem->placeless_data, electrode->value) || FAIL_MEMORY(error));
}

bool electrodes_complete(Problem *problem, Error *error) {
  for (int i = 0; i < problem->electrode_count; i++)
    TRY(read_electrode(problem, problem->sections->lists[SECTION_ELECTRODE].items[i], &problem->electrodes[i],
                       error));
  for (const Region *it = problem->regions; it < problem->regions + problem->region_count; it++)
    if (it->electrical_conductivity.formula && !problem->electrode_count)
      return FAIL_INPUT(
          error, it->electrical_conductivity.origin,
          "region '%s' conducts electricity, but no electrode fixes the potential; add [electrode "
          "NAME] sections, each with a 'voltage'",
          it->name);
  return true;
}
