/* The keys of a region that melts. */
#ifndef WGHEAT_SCENARIO_MELTING_H
#define WGHEAT_SCENARIO_MELTING_H

#include "scenario/sections.h"

/* After the region's capacity and velocity. */
bool melting_read(Problem *problem, const Section *section, Region *region, Error *error);

/* Checks each of the keys on its own, for [region *]. */
bool melting_check_keys(Problem *problem, const Section *section, Error *error);

/* In the first phase: finds whether anything melts, which decides the default scheme. */
void melting_choose_scheme(Problem *problem);

/* In the second: refuses a scheme that does not fit. */
bool melting_check_scheme(const Problem *problem, Error *error);

/* What latent heat adds to the capacity within a range of melting, as a formula of u. */
const Formula *melting_capacity(FormulaStore *store, const Melting *melting);

#endif
