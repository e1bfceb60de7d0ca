/* `periodic`: two boundaries that are one surface. The second is a section of its own, or gets one. */
#include "scenario/readers.h"
#include "scenario/values.h"

static const Section *section_at(const Problem *problem, int index) {
  return problem->sections->lists[SECTION_BOUNDARY].items[index];
}

/* NULL when memory runs out. */
static const char *partner_name(Problem *problem, const Section *section) {
  char *text = pool_copy_text(&problem->pool, section->entries[KEY_PERIODIC]->text);
  return text ? split_unquote(text) : NULL;
}

bool periodic_add_sections(Problem *problem, Error *error) {
  ProblemSections *sections = problem->sections;
  for (int i = 0; i < sections->lists[SECTION_BOUNDARY].names.count; i++) {
    const Entry *entry = section_at(problem, i)->entries[KEY_PERIODIC];
    const char *name = entry ? partner_name(problem, section_at(problem, i)) : NULL;
    if (entry && !name)
      return FAIL_MEMORY(error);
    if (!entry || sections_find(sections, SECTION_BOUNDARY, name))
      continue;
    Section *partner;
    TRY(sections_add(sections, SECTION_BOUNDARY, name, entry->origin, &partner, error));
    partner->entries[KEY_ON] = entry;
  }
  return true;
}

static bool check_partner(const Problem *problem, int here, int there, Error *error) {
  const Section *section = section_at(problem, here), *partner = section_at(problem, there);
  Origin origin = section->entries[KEY_PERIODIC]->origin;
  if (here == there)
    return FAIL_INPUT(error, origin, "%s is paired with itself; name the opposite place", section->title);
  if (problem->boundaries[there].periodic == PERIODIC_THERE)
    return FAIL_INPUT(error, origin, "%s is already paired with %s; a place has one partner", partner->title,
                      section_at(problem, problem->boundaries[there].partner)->title);
  for (Key key = 0; key < KEY_COUNT; key++)
    if (partner->entries[key] && key != KEY_ON && key != KEY_WHERE)
      return FAIL_INPUT(error, partner->entries[key]->origin,
                        "%s is paired with %s, whose 'periodic' decides all that happens there; remove '%s'",
                        partner->title, section->title, key_rule(key)->name);
  return true;
}

bool periodic_link(Problem *problem, Error *error) {
  for (int here = 0, pairs = 0; here < problem->boundary_count; here++) {
    const Section *section = section_at(problem, here);
    if (!section->entries[KEY_PERIODIC])
      continue;
    const char *name = partner_name(problem, section);
    if (!name)
      return FAIL_MEMORY(error);
    int there = names_find(&problem->sections->lists[SECTION_BOUNDARY].names, name);
    if (there < 0 || ++pairs > MOST_PERIODIC_PAIRS)
      return FAIL_INPUT(error, section->entries[KEY_PERIODIC]->origin,
                        there < 0
                            ? "several sections have this name but for its letter case; type one exactly"
                            : "there are too many periodic pairs; join places with one shift in 'on'");
    TRY(check_partner(problem, here, there, error));
    problem->boundaries[here].periodic = PERIODIC_HERE;
    problem->boundaries[here].partner = there;
    problem->boundaries[here].periodic_origin = section->entries[KEY_PERIODIC]->origin;
    problem->boundaries[there].periodic = PERIODIC_THERE;
    problem->boundaries[there].partner = here;
  }
  return true;
}

bool periodic_complete(Problem *problem, const Section *section, Boundary *boundary, Error *error) {
  if (boundary->periodic != PERIODIC_HERE)
    return section_forbid(section, KEY_PERIODIC_JUMP, "without 'periodic'", error);
  return value_datum_or(problem, section, KEY_PERIODIC_JUMP, 0, &boundary->jump, error);
}

const Boundary *problem_first_periodic(const Problem *problem) {
  for (const Boundary *it = problem->boundaries; it < problem->boundaries + problem->boundary_count; it++)
    if (it->periodic == PERIODIC_HERE)
      return it;
  return NULL;
}
