/* The list of regions: their shapes, and what they inherit from [region *]. */
#include <string.h>

#include "base/limits.h"
#include "scenario/material.h"
#include "scenario/readers.h"
#include "scenario/values.h"

/* A region's own key beats the default, and also the defaults that it excludes. */
static Section inherit(const ProblemSections *sections, int region) {
  const Section *own = sections->lists[SECTION_REGION].items[region];
  Section merged = *own;
  for (Key key = KEY_SHAPE; sections->defaults && key <= KEY_EXACT; key++)
    if (!own->entries[key] && section_conflict(own, key) == KEY_COUNT)
      merged.entries[key] = sections->defaults->entries[key];
  return merged;
}

static bool read_shape(Problem *problem, const Section *section, Region *region, Error *error) {
  if (!section->entries[KEY_SHAPE])
    return FAIL_INPUT(error, section->origin,
                      "%s lacks 'shape'; add a line such as 'shape = rectangle(0, 0, 1, 1)', or a mesh file",
                      section->title);
  TRY(shape_parse(&problem->pool, problem->formulas, section->entries[KEY_SHAPE]->text,
                  &problem->sections->scope, region->shape_origin, &region->shape, error));
  if (problem->dimension && problem->dimension != region->shape->dimension)
    return FAIL_INPUT(error, region->shape_origin,
                      "the shape of %s is %dD, but that of [region %s] is %dD; use shapes of one dimension",
                      section->title, region->shape->dimension, problem->regions[0].name, problem->dimension);
  problem->dimension = region->shape->dimension;
  if (problem->mesh.grid[0])
    return section_forbid(section, KEY_REGION_SIZE, "on a grid", error);
  return value_size(problem, section, KEY_REGION_SIZE, &region->size, &region->varying_size, error);
}

/* Appends the region of the first section that has none yet. */
static bool append_region(Problem *problem, Error *error) {
  Region *regions = pool_reserve(&problem->pool, problem->regions, &problem->sections->region_capacity,
                                 (size_t)problem->region_count + 1, sizeof *regions);
  if (!regions)
    return FAIL_MEMORY(error);
  problem->regions = regions;
  Section section = inherit(problem->sections, problem->region_count);
  Region *region = &regions[problem->region_count++];
  *region = (Region){.name = section.name,
                     .origin = section.origin,
                     .solubility = 1,
                     .shape_origin = section_origin(problem, &section, KEY_SHAPE),
                     .size_origin = section_origin(problem, &section, KEY_REGION_SIZE)};
  if (!problem->mesh.file)
    return read_shape(problem, &section, region, error);
  if (section.entries[KEY_SHAPE])
    return FAIL_INPUT(error, region->shape_origin,
                      "%s has a shape, but [mesh] names a file; remove one of the two", section.title);
  return section_forbid(&section, KEY_REGION_SIZE, "on a mesh file", error);
}

/* Each region parses the defaults anew. */
static bool check_inherited_length(const Problem *problem, int region_count, Error *error) {
  const Section *defaults = problem->sections->defaults;
  size_t length = 0;
  for (Key key = KEY_SHAPE; key <= KEY_EXACT; key++)
    length += section_entry(defaults, key) ? strlen(defaults->entries[key]->text) : 0;
  return length * (size_t)region_count <= 4 * LIMIT_SCENARIO_BYTES ||
         FAIL_INPUT(error, section_origin(problem, defaults, KEY_SHAPE),
                    "[region *] is too long to repeat in %d regions; move its formulas to [parameters]",
                    region_count);
}

bool regions_read(Problem *problem, Error *error) {
  const Section *defaults = problem->sections->defaults;
  int count = problem->sections->lists[SECTION_REGION].names.count;
  if (section_entry(defaults, KEY_SHAPE))
    return FAIL_INPUT(error, defaults->entries[KEY_SHAPE]->origin,
                      "[region *] holds defaults and cannot have a shape; give the region a name");
  if (count == 0 && !problem->mesh.file)
    return FAIL_INPUT(error, section_origin(problem, defaults, KEY_SHAPE),
                      "the scenario has no region; add [region NAME] with a shape and a conductivity");
  if (problem->mesh.file)
    TRY(section_forbid(defaults, KEY_REGION_SIZE, "on a mesh file", error));
  TRY(check_inherited_length(problem, count, error));
  while (problem->region_count < count)
    TRY(append_region(problem, error));
  return true;
}

bool problem_add_region(Problem *problem, const char *name, int *region, Error *error) {
  ProblemSections *sections = problem->sections;
  *region = names_find_exact(&sections->lists[SECTION_REGION].names, name);
  if (*region >= 0)
    return true;
  if (sections->complete || !problem->mesh.file)
    return FAIL_RUN(error, "the region '%s' can be added only to an incomplete problem with a mesh file",
                    name);
  if (!section_entry(sections->defaults, KEY_CONDUCTIVITY))
    return FAIL_INPUT(error, problem->mesh.origin,
                      "nothing describes the mesh's region '%s'; add [region %s] or [region *], with a "
                      "conductivity",
                      name, name);
  if (!*name || strcmp(name, "*") == 0)
    return FAIL_INPUT(error, problem->mesh.origin, "'%s' cannot name a region; rename the mesh's group",
                      name);
  Section *section;
  TRY(sections_add(sections, SECTION_REGION, name, sections->defaults->origin, &section, error));
  *region = problem->region_count;
  return append_region(problem, error);
}

int problem_find_region(const Problem *problem, const char *name) {
  return names_find(&problem->sections->lists[SECTION_REGION].names, name);
}

bool region_find(const Problem *problem, const char *name, const char *user, Origin origin, int *region,
                 Error *error) {
  const Names *names = &problem->sections->lists[SECTION_REGION].names;
  *region = problem_find_region(problem, name);
  if (*region >= 0)
    return true;
  error_set(error, ERROR_INPUT, origin, "%s names '%.250s', which is not a region", user, name);
  names_suggest(error, name, names->names, names->count);
  return false;
}

static bool check_exact(Problem *problem, Error *error) {
  const Region *with = NULL, *without = NULL;
  for (int i = problem->region_count - 1; i >= 0; i--)
    *(problem->regions[i].exact.formula ? &with : &without) = &problem->regions[i];
  problem->has_exact = with != NULL;
  if (with && without)
    return FAIL_INPUT(error, without->origin,
                      "[region %s] lacks 'exact', which [region %s] has; give it in every region or in none",
                      without->name, with->name);
  return true;
}

/* `inherited` tells which keys some region has from [region *]. */
static bool check_effects(const Problem *problem, const bool *inherited, Error *error) {
  const Section *defaults = problem->sections->defaults;
  for (Key key = KEY_SHAPE; key <= KEY_EXACT; key++)
    if (section_entry(defaults, key) && origin_is_override(defaults->entries[key]->origin) && !inherited[key])
      return section_forbid(defaults, key, "since every region has its own", error);
  return true;
}

bool regions_complete(Problem *problem, Error *error) {
  const Section *defaults = problem->sections->defaults;
  if (problem->region_count == 0)
    return FAIL_INPUT(error, problem->mesh.origin, "the scenario has no region; add [region *]");
  TRY(check_inherited_length(problem, problem->region_count, error));
  Blood blood;
  TRY(blood_read(problem, &blood, error));
  TRY(!defaults || material_check_keys(problem, defaults, error));
  bool inherited[KEY_COUNT] = {0};
  for (int i = 0; i < problem->region_count; i++) {
    Section section = inherit(problem->sections, i);
    TRY(material_read(problem, &section, &blood, &problem->regions[i], error));
    for (Key key = KEY_SHAPE; key <= KEY_EXACT; key++)
      inherited[key] |= section.entries[key] == section_entry(defaults, key);
  }
  return check_exact(problem, error) && check_effects(problem, inherited, error);
}
