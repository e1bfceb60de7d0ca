/* The steps of problem_read and problem_complete, which turn sections into a Problem. */
#ifndef WGHEAT_SCENARIO_READERS_H
#define WGHEAT_SCENARIO_READERS_H

#include "scenario/sections.h"

/* The sections that occur once, but for [blood]. */
bool settings_read(Problem *problem, Error *error);
bool settings_check_dimension(const Problem *problem, Error *error);

/* [accuracy], after the regions. The second chooses the degree, once the data are known. */
bool accuracy_read(Problem *problem, Error *error);
void accuracy_complete(Problem *problem);

bool regions_read(Problem *problem, Error *error);
bool regions_complete(Problem *problem, Error *error);

bool interfaces_read(Problem *problem, Error *error);
bool interfaces_complete(Problem *problem, Error *error);

/* K, also where it is 1. */
const Formula *interface_ratio(const Problem *problem, const Interface *interface);

/* Unless `key` is absent: reads the total, and takes the shape from `density`, which becomes zero. */
bool power_read(Problem *problem, const Section *section, Key key, Key shape_key, Datum *density,
                Power *power, Error *error);

bool boundaries_read(Problem *problem, Error *error);
bool boundaries_complete(Problem *problem, Error *error);

/* The name and the places of any section that selects outer faces by two such keys: in the first phase, and
 * in the second. */
bool boundary_read_places(Problem *problem, const Section *section, Key on, Boundary *boundary, Error *error);
bool boundary_complete_places(Problem *problem, const Section *section, Key where, Boundary *boundary,
                              Error *error);

/* Before the boundaries are read, after that, and in the second phase. */
bool periodic_add_sections(Problem *problem, Error *error);
bool periodic_link(Problem *problem, Error *error);
bool periodic_complete(Problem *problem, const Section *section, Boundary *boundary, Error *error);

bool electrodes_read(Problem *problem, Error *error);
bool electrodes_complete(Problem *problem, Error *error);

bool probes_complete(Problem *problem, Error *error);

/* The first gives the controls their dials, before any formula is parsed. The second follows all other data.
 */
bool controls_declare(Problem *problem, Error *error);
bool controls_complete(Problem *problem, Error *error);

/* Finds the region that `user`, such as "[probe p]", names. */
bool region_find(const Problem *problem, const char *name, const char *user, Origin origin, int *region,
                 Error *error);

/* The degree of a method when none is given. */
int support_default_degree(MethodName method);

/* Refuse what the method does not support: as far as the settings and the dimension tell, and in the data. */
bool support_check_settings(Problem *problem, Error *error);
bool support_check_data(const Problem *problem, Error *error);

#endif
