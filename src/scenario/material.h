/* The coefficients and data of one region. */
#ifndef WGHEAT_SCENARIO_MATERIAL_H
#define WGHEAT_SCENARIO_MATERIAL_H

#include "scenario/sections.h"

/* [blood]. Both formulas are NULL without the section. */
typedef struct {
  const Formula *capacity, *temperature;
} Blood;

bool blood_read(Problem *problem, Blood *blood, Error *error);

/* `section` already includes what the region inherits from [region *]. */
bool material_read(Problem *problem, const Section *section, const Blood *blood, Region *region,
                   Error *error);

/* Checks each key of a section on its own, for [region *], whose keys no region may inherit. */
bool material_check_keys(Problem *problem, const Section *section, Error *error);

#endif
