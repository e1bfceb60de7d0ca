#include "scenario/sides.h"

#include <stdio.h>
#include <string.h>

#include "scenario/split.h"

enum { TEXT_SIZE = 512 };

/* One way to cut a name in two. */
typedef struct {
  char sides[2][TEXT_SIZE];
  int known; /* how many of the sides have a section */
} Cut;

static void copy_side(const char *start, size_t length, char side[TEXT_SIZE]) {
  snprintf(side, TEXT_SIZE, "%.*s", (int)length, start);
  const char *bare = split_unquote(side);
  memmove(side, bare, strlen(bare) + 1);
}

static bool is_known(const ProblemSections *sections, const char *side) {
  return names_find(&sections->lists[SECTION_REGION].names, side) >= 0;
}

/* Moves *at to the end of the next run of separators outside quotes, and cuts there. */
static bool next_cut(const ProblemSections *sections, const char *name, const char *separators,
                     const char **at, Cut *cut) {
  while (**at && !strchr(separators, **at)) {
    const char *end = split_quotation_end(name, *at);
    *at = end ? end : *at + 1;
  }
  copy_side(name, (size_t)(*at - name), cut->sides[0]);
  *at += strspn(*at, separators);
  copy_side(*at, strlen(*at), cut->sides[1]);
  cut->known = is_known(sections, cut->sides[0]) + is_known(sections, cut->sides[1]);
  return **at;
}

static bool refuse_unknown(const ProblemSections *sections, const Cut *cut, Origin origin, Error *error) {
  const char *side = cut->sides[is_known(sections, cut->sides[0])];
  const Names *regions = &sections->lists[SECTION_REGION].names;
  error_set(error, ERROR_INPUT, origin, "the interface names '%s', which is not a region", side);
  names_suggest(error, side, regions->names, regions->count);
  return false;
}

static bool keep_cut(const ProblemSections *sections, const Cut *cut, Origin origin, const char *sides[2],
                     Error *error) {
  const Names *regions = &sections->lists[SECTION_REGION].names;
  for (int side = 0; side < 2; side++) {
    int region = names_find(regions, cut->sides[side]);
    sides[side] = region >= 0 ? regions->names[region] : pool_copy_text(sections->pool, cut->sides[side]);
    if (!sides[side])
      return FAIL_MEMORY(error);
  }
  if (strcmp(sides[0], sides[1]) == 0)
    return FAIL_INPUT(error, origin, "the interface names '%s' twice; name two different regions", sides[0]);
  return true;
}

bool sides_split(const ProblemSections *sections, const char *name, const char *separators, Origin origin,
                 const char *sides[2], Error *error) {
  Cut cut, best = {.known = -1};
  bool tied = false;
  for (const char *at = name; at < name + TEXT_SIZE && next_cut(sections, name, separators, &at, &cut);) {
    if (!*cut.sides[0] || !*cut.sides[1] || cut.known < best.known)
      continue;
    tied = cut.known == best.known;
    best = cut;
  }
  if (best.known < 0)
    return FAIL_INPUT(error, origin, "an interface needs the names of two regions, as in [interface A B]");
  if (best.known < 2 && !section_entry(sections_single(sections, SECTION_MESH), KEY_FILE))
    return refuse_unknown(sections, &best, origin, error);
  if (tied)
    return FAIL_INPUT(error, origin,
                      "the interface '%.250s' is ambiguous; quote its regions, as in \"%s\" \"%s\"", name,
                      best.sides[0], best.sides[1]);
  return keep_cut(sections, &best, origin, sides, error);
}

/* The same text for both orders. */
static const char *pair_name(const char *const sides[2], char name[2 * TEXT_SIZE]) {
  int first = strcmp(sides[0], sides[1]) > 0;
  snprintf(name, 2 * (size_t)TEXT_SIZE, "%s\n%s", sides[first], sides[!first]);
  return name;
}

Section *sides_find(const ProblemSections *sections, const char *const sides[2]) {
  char name[2 * TEXT_SIZE];
  int number = names_find_exact(&sections->side_pairs, pair_name(sides, name));
  return number < 0 ? NULL : sections->lists[SECTION_INTERFACE].items[number];
}

bool sides_assign(ProblemSections *sections, const char *const sides[2], Error *error) {
  Section *section = sections->lists[SECTION_INTERFACE].items[sections->side_pairs.count];
  const Section *earlier = sides_find(sections, sides);
  if (earlier)
    return FAIL_INPUT(error, section->origin, "%s repeats %s on line %d; merge the two sections",
                      section->title, earlier->title, earlier->origin.line);
  section->sides[0] = sides[0];
  section->sides[1] = sides[1];
  char name[2 * TEXT_SIZE];
  const char *copy = pool_copy_text(sections->pool, pair_name(sides, name));
  return (copy && names_add(&sections->side_pairs, sections->pool, copy)) || FAIL_MEMORY(error);
}
