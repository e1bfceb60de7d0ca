/* [probe NAME]. */
#include "base/text.h"
#include "scenario/readers.h"
#include "scenario/values.h"

static bool read_probe(Problem *problem, const Section *section, Probe *probe, Error *error) {
  if (text_same(section->name, "time"))
    return FAIL_INPUT(error, section->origin,
                      "a probe cannot be called 'time', the first column of probes.csv; rename it");
  const char *form = (const char *[]){"x", "x, y", "x, y, z"}[problem->dimension - 1];
  TRY(section_require(section, KEY_AT, form, error));
  *probe = (Probe){.name = section->name, .origin = section->entries[KEY_AT]->origin, .region = -1};
  List list;
  TRY(value_list(problem, section, KEY_AT, &list, error));
  TRY(value_check_count(section, KEY_AT, &list, problem->dimension, form, error));
  for (int axis = 0; axis < problem->dimension; axis++)
    TRY(item_number(problem, section, KEY_AT, list.items[axis], &probe->at[axis], error));
  const Entry *side = section->entries[KEY_REGION];
  return !side || region_find(problem, side->text, section->title, side->origin, &probe->region, error);
}

bool probes_complete(Problem *problem, Error *error) {
  const SectionList *list = &problem->sections->lists[SECTION_PROBE];
  problem->probes = POOL_NEW(&problem->pool, Probe, list->names.count);
  if (!problem->probes)
    return FAIL_MEMORY(error);
  problem->probe_count = list->names.count;
  for (int i = 0; i < problem->probe_count; i++)
    TRY(read_probe(problem, list->items[i], &problem->probes[i], error));
  return true;
}
