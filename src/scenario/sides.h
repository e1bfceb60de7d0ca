/* Finding the two regions in the name of an interface, although their own names may hold blanks. */
#ifndef WGHEAT_SCENARIO_SIDES_H
#define WGHEAT_SCENARIO_SIDES_H

#include "scenario/sections.h"

/* Cuts `name` at one of `separators`. A side that has a section gets that section's name. With a mesh file
 * a side may be a group without a section. */
bool sides_split(const ProblemSections *sections, const char *name, const char *separators, Origin origin,
                 const char *sides[2], Error *error);

/* The interface section between two sides, in either order, or NULL. */
Section *sides_find(const ProblemSections *sections, const char *const sides[2]);

/* Gives its sides to the first interface section that has none yet. */
bool sides_assign(ProblemSections *sections, const char *const sides[2], Error *error);

#endif
