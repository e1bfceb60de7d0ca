#include "scenario/sections.h"

#include <string.h>

enum { LONGEST_NAME = 250, MOST_SECTIONS = 100000 };

static bool is_defaults(SectionKind kind, const char *name) {
  return kind == SECTION_REGION && strcmp(name, "*") == 0;
}

static bool check_name(SectionKind kind, const char *name, Origin origin, Error *error) {
  const char *word = section_kind_name(kind);
  if (strlen(name) > LONGEST_NAME)
    return FAIL_INPUT(error, origin, "the name of this %s is longer than %d bytes; shorten it", word,
                      LONGEST_NAME);
  if (section_kind_is_named(kind) && !*name)
    return FAIL_INPUT(error, origin, "[%s] needs a name; write [%s %s]", word, word,
                      kind == SECTION_INTERFACE ? "A B" : "NAME");
  if (!section_kind_is_named(kind) && *name)
    return FAIL_INPUT(error, origin, "[%s] takes no name; remove '%s'", word, name);
  return true;
}

static bool append(ProblemSections *sections, Section *section) {
  if (is_defaults(section->kind, section->name)) {
    sections->defaults = section;
    return true;
  }
  SectionList *list = &sections->lists[section->kind];
  size_t count = (size_t)list->names.count;
  Section **items = pool_reserve(sections->pool, list->items, &list->capacity, count + 1, sizeof(Section *));
  TRY(items);
  list->items = items;
  items[count] = section;
  return names_add(&list->names, sections->pool, section->name);
}

bool sections_add(ProblemSections *sections, SectionKind kind, const char *name, Origin origin,
                  Section **section, Error *error) {
  TRY(check_name(kind, name, origin, error));
  const SectionList *list = &sections->lists[kind];
  int number = names_find_exact(&list->names, name);
  const Section *earlier = number >= 0 ? list->items[number] : NULL;
  if (is_defaults(kind, name))
    earlier = sections->defaults;
  if (earlier)
    return FAIL_INPUT(error, origin, "%s is repeated, first on line %d; merge the two sections%s",
                      earlier->title, earlier->origin.line, *name ? " or rename one" : "");
  if (list->names.count == MOST_SECTIONS)
    return FAIL_INPUT(error, origin, "more than %d [%s] sections; use fewer", MOST_SECTIONS,
                      section_kind_name(kind));
  Section *added = POOL_NEW(sections->pool, Section, 1);
  const char *copy = pool_copy_text(sections->pool, name);
  const char *title =
      pool_format(sections->pool, "[%s%s%s]", section_kind_name(kind), *name ? " " : "", name);
  if (!added || !copy || !title)
    return FAIL_MEMORY(error);
  *added = (Section){.kind = kind, .name = copy, .title = title, .origin = origin};
  *section = added;
  return append(sections, added) || FAIL_MEMORY(error);
}

Section *sections_find(const ProblemSections *sections, SectionKind kind, const char *name) {
  if (is_defaults(kind, name))
    return sections->defaults;
  int number = names_find(&sections->lists[kind].names, name);
  return number < 0 ? NULL : sections->lists[kind].items[number];
}

const Section *sections_single(const ProblemSections *sections, SectionKind kind) {
  return sections->lists[kind].names.count ? sections->lists[kind].items[0] : NULL;
}

void sections_suggest(const ProblemSections *sections, SectionKind kind, const char *word, Error *error) {
  const SectionList *list = &sections->lists[kind];
  int in_file = 0;
  while (in_file < list->names.count && !origin_is_override(list->items[in_file]->origin))
    in_file++;
  names_suggest(error, word, list->names.names, in_file);
}

void sections_free(ProblemSections *sections) {
  if (!sections)
    return;
  for (int kind = 0; kind < SECTION_COUNT; kind++)
    names_free(&sections->lists[kind].names);
  names_free(&sections->parameter_names);
  names_free(&sections->side_pairs);
  names_free(&sections->region_pairs);
}

const Entry *section_entry(const Section *section, Key key) {
  return section ? section->entries[key] : NULL;
}

Origin section_origin(const Problem *problem, const Section *section, Key key) {
  if (!section)
    return (Origin){problem->file, 0};
  return section->entries[key] ? section->entries[key]->origin : section->origin;
}

Key section_conflict(const Section *section, Key key) {
  Key other = 0;
  while (other < KEY_COUNT && !(section->entries[other] && keys_conflict(key, other)))
    other++;
  return other;
}

bool section_require(const Section *section, Key key, const char *example, Error *error) {
  const char *name = key_rule(key)->name;
  return section->entries[key] ||
         FAIL_INPUT(error, section->origin, "%s lacks '%s'; add a line such as '%s = %s'", section->title,
                    name, name, example);
}

bool section_forbid(const Section *section, Key key, const char *reason, Error *error) {
  const Entry *entry = section_entry(section, key);
  return !entry || FAIL_INPUT(error, entry->origin, "'%s' in %s has no effect %s; remove it",
                              key_rule(key)->name, section->title, reason);
}
