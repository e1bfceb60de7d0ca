/* [parameters]: named formulas, which may use each other in any order. */
#ifndef WGHEAT_SCENARIO_PARAMETERS_H
#define WGHEAT_SCENARIO_PARAMETERS_H

#include "scenario/sections.h"

/* Fails unless formulas could use this name for a `kind` of thing, such as "parameter". */
bool parameters_check_name(const char *name, const char *kind, Origin origin, Error *error);

/* Adds a parameter, or refuses its name. The name is copied. */
bool parameters_add(ProblemSections *sections, const char *name, Entry entry, Error *error);

/* Changes, adds or (for an entry without text) removes a parameter. */
bool parameters_override(ProblemSections *sections, const char *name, Entry entry, Error *error);

/* Parses every parameter, and sets up the sections' scope with tables relative to `directory`. */
bool parameters_resolve(ProblemSections *sections, FormulaStore *store, const char *directory, Error *error);

/* Once all formulas are parsed: refuses a parameter that an override added and nothing uses. */
bool parameters_check_used(const ProblemSections *sections, Error *error);

#endif
