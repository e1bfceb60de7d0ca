/* What a scenario says, before it is interpreted: sections that hold a text for each key. */
#ifndef WGHEAT_SCENARIO_SECTIONS_H
#define WGHEAT_SCENARIO_SECTIONS_H

#include "scenario/keys.h"
#include "scenario/names.h"
#include "scenario/problem.h"

typedef struct {
  const char *text; /* of a parameter, NULL once an override has removed it */
  Origin origin;
  bool reversed; /* from an override that names an interface's sides in the other order */
} Entry;

typedef struct {
  SectionKind kind;
  const char *name;     /* empty for a kind without names */
  const char *title;    /* such as "[region tumour]" */
  const char *sides[2]; /* an interface's regions */
  Origin origin;
  const Entry *entries[KEY_COUNT]; /* NULL where not given */
} Section;

/* The sections of one kind, in the order of the file and numbered like their names. */
typedef struct {
  Names names;
  Section **items;
  size_t capacity;
} SectionList;

typedef struct {
  Entry entry;
  bool added;             /* by an override, and not in the file */
  bool used;              /* by some formula */
  const Formula *formula; /* set by parameters_resolve */
} Parameter;

struct ProblemSections {
  Pool *pool;
  SectionList lists[SECTION_COUNT];
  Section *defaults; /* [region *], which is in no list; or NULL */

  Names parameter_names;
  Parameter *parameters;
  size_t parameter_capacity;
  FormulaScope scope;
  FormulaStore *store;
  Control *controls; /* the problem's, which formulas name */

  Names side_pairs;   /* of the interface sections */
  Names region_pairs; /* numbered like the problem's interfaces */
  size_t region_capacity, interface_capacity;
  bool complete;
};

/* An override's origin has no line. */
static inline bool origin_is_override(Origin origin) {
  return origin.line == 0;
}

/* Appends a section, or refuses its name. The name is copied. */
bool sections_add(ProblemSections *sections, SectionKind kind, const char *name, Origin origin,
                  Section **section, Error *error);

/* The section of this name, in any letter case if that is unique; or NULL. */
Section *sections_find(const ProblemSections *sections, SectionKind kind, const char *name);

/* The one section of a kind without names, or NULL. */
const Section *sections_single(const ProblemSections *sections, SectionKind kind);

/* Ends an error with the nearest name among the file's sections of one kind, if any is near. */
void sections_suggest(const ProblemSections *sections, SectionKind kind, const char *word, Error *error);

void sections_free(ProblemSections *sections);

/* A key's entry, or NULL. `section` may be NULL. */
const Entry *section_entry(const Section *section, Key key);

/* The origin of a key's entry, or else of the section, or else of the scenario. */
Origin section_origin(const Problem *problem, const Section *section, Key key);

/* A given key that excludes `key`, or KEY_COUNT. */
Key section_conflict(const Section *section, Key key);

/* Fails unless the key is given. `example` is a value for the message. */
bool section_require(const Section *section, Key key, const char *example, Error *error);

/* Fails if the key is given, since it would have no effect `reason`, such as "without [time]". */
bool section_forbid(const Section *section, Key key, const char *reason, Error *error);

/* Fills `sections` from a scenario's text. */
bool sections_read(ProblemSections *sections, const char *text, const char *file, Error *error);

/* Applies the overrides, and settles the sides of every interface section. */
bool sections_override(ProblemSections *sections, const char *const *overrides, int override_count,
                       Error *error);

#endif
