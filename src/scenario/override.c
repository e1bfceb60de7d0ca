/* Overrides: "section.key=value" and "section.name.key=value". */
#include <string.h>

#include "base/text.h"
#include "base/text_name.h"
#include "scenario/parameters.h"
#include "scenario/sides.h"
#include "scenario/split.h"

typedef struct {
  SectionKind kind;
  char *name; /* of the section; empty for a kind without names */
  char *key;
  Entry entry; /* its text is NULL to remove the key */
} Override;

static bool split_path(char *path, Override *override, Error *error) {
  Origin origin = override->entry.origin;
  char *first_dot = strchr(path, '.'), *last_dot = strrchr(path, '.');
  if (!first_dot)
    return FAIL_INPUT(error, origin,
                      "the key needs its section, as in method.degree=3 or parameters.%.200s=1",
                      text_trim(path));
  *first_dot = *last_dot = '\0';
  TRY(section_kind_find(text_trim(path), origin, &override->kind, error));
  override->key = text_trim(last_dot + 1);
  override->name = first_dot == last_dot ? last_dot : split_unquote(first_dot + 1);
  const char *kind = section_kind_name(override->kind);
  bool named = section_kind_is_named(override->kind);
  if (named != (*override->name != '\0'))
    return FAIL_INPUT(error, origin, "[%s] %s name; write %s%s.%.200s", kind, named ? "needs a" : "takes no",
                      kind, named ? ".NAME" : "", override->key);
  return true;
}

/* A folder that is to be made gets the very bytes that were typed, as with -o. */
static bool keep_folder_bytes(Pool *pool, const char *typed, Override *override, Error *error) {
  const char *equals = strchr(typed, '=');
  if (override->kind != SECTION_OUTPUT || !text_same(override->key, key_rule(KEY_DIRECTORY)->name) ||
      !equals || text_is_utf8(equals))
    return true;
  char *folder = pool_copy_text(pool, equals + 1);
  if (!folder)
    return FAIL_MEMORY(error);
  override->entry.text = split_unquote(folder);
  return true;
}

static bool parse_override(Pool *pool, const char *typed, Override *override, Error *error) {
  char *text;
  TRY(text_decode_name(typed, strlen(typed), "--set", pool, &text, error));
  size_t length = strlen(text), path_length = strcspn(text, "=");
  int shown = split_excerpt(text);
  Origin origin = {pool_format(pool, "--set %.*s%s", shown, text, text[shown] ? "..." : ""), 0};
  if (!origin.file)
    return FAIL_MEMORY(error);
  if (path_length == length)
    return FAIL_INPUT(error, origin, "an override needs '=' and a value, as in method.degree=3");
  text[path_length] = '\0';
  const char *value = split_unquote(text + path_length + 1);
  *override = (Override){.entry = {.text = *value ? value : NULL, .origin = origin}};
  return split_path(text, override, error) && keep_folder_bytes(pool, typed, override, error);
}

static bool set_key(Pool *pool, Section *section, Key key, Entry entry, Error *error) {
  section->entries[key] = NULL;
  if (!entry.text)
    return true;
  Entry *copy = POOL_NEW(pool, Entry, 1);
  if (!copy)
    return FAIL_MEMORY(error);
  *copy = entry;
  section->entries[key] = copy;
  for (Key other; (other = section_conflict(section, key)) != KEY_COUNT;)
    section->entries[other] = NULL;
  return true;
}

static bool refuse_missing(const ProblemSections *sections, SectionKind kind, const char *name, Origin origin,
                           Error *error) {
  error_set(error, ERROR_INPUT, origin, "the scenario has no [%s %.250s]", section_kind_name(kind), name);
  sections_suggest(sections, kind, name, error);
  return false;
}

static bool override_section(ProblemSections *sections, const Override *override, Error *error) {
  Origin origin = override->entry.origin;
  Key key;
  TRY(key_find(override->kind, override->key, origin, &key, error));
  Section *section = sections_find(sections, override->kind, override->name);
  if (!section && !override->entry.text)
    return !*override->name || refuse_missing(sections, override->kind, override->name, origin, error);
  if (!section)
    TRY(sections_add(sections, override->kind, override->name, origin, &section, error));
  return set_key(sections->pool, section, key, override->entry, error);
}

static bool override_interface(ProblemSections *sections, const Override *override, Error *error) {
  Entry entry = override->entry;
  Key key;
  const char *sides[2];
  TRY(key_find(SECTION_INTERFACE, override->key, entry.origin, &key, error));
  TRY(sides_split(sections, override->name, " \t,.", entry.origin, sides, error));
  Section *section = sides_find(sections, sides);
  if (!section) {
    const char *name = pool_format(sections->pool, "%s %s", sides[0], sides[1]);
    if (!name)
      return FAIL_MEMORY(error);
    TRY(sections_add(sections, SECTION_INTERFACE, name, entry.origin, &section, error));
    TRY(sides_assign(sections, sides, error));
  }
  entry.reversed = strcmp(sides[0], section->sides[0]) != 0;
  return set_key(sections->pool, section, key, entry, error);
}

/* A section that only overrides name, and that lacks the key which would make it a new one, is a slip. */
static bool check_created(const ProblemSections *sections, SectionKind kind, Key defining, Error *error) {
  const SectionList *list = &sections->lists[kind];
  for (int i = 0; i < list->names.count; i++) {
    const Section *section = list->items[i];
    if (origin_is_override(section->origin) && !section->entries[defining]) {
      refuse_missing(sections, kind, section->name, section->origin, error);
      error_append(error, " (to add it, set its '%s' too)", key_rule(defining)->name);
      return false;
    }
  }
  return true;
}

static bool settle_sides(ProblemSections *sections, Error *error) {
  const SectionList *list = &sections->lists[SECTION_INTERFACE];
  for (int i = 0; i < list->names.count; i++) {
    const char *sides[2];
    TRY(sides_split(sections, list->items[i]->name, " \t,", list->items[i]->origin, sides, error));
    TRY(sides_assign(sections, sides, error));
  }
  return true;
}

/* Interfaces come last, because the names of all regions must be known to read theirs. */
bool sections_override(ProblemSections *sections, const char *const *overrides, int override_count,
                       Error *error) {
  Override *parsed = POOL_NEW(sections->pool, Override, override_count);
  if (!parsed)
    return FAIL_MEMORY(error);
  for (int i = 0; i < override_count; i++) {
    TRY(parse_override(sections->pool, overrides[i], &parsed[i], error));
    if (parsed[i].kind == SECTION_PARAMETERS)
      TRY(parameters_override(sections, parsed[i].key, parsed[i].entry, error));
    else if (parsed[i].kind != SECTION_INTERFACE)
      TRY(override_section(sections, &parsed[i], error));
  }
  if (!section_entry(sections_single(sections, SECTION_MESH), KEY_FILE))
    TRY(check_created(sections, SECTION_REGION, KEY_SHAPE, error));
  TRY(check_created(sections, SECTION_PROBE, KEY_AT, error));
  TRY(check_created(sections, SECTION_CONTROL, KEY_MEASURE, error));
  TRY(settle_sides(sections, error));
  for (int i = 0; i < override_count; i++)
    if (parsed[i].kind == SECTION_INTERFACE)
      TRY(override_interface(sections, &parsed[i], error));
  return true;
}
