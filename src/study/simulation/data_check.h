/* Comparing levels or integrators cannot show data that all of them miss alike. This asks the formulas. */
#ifndef WGHEAT_STUDY_SIMULATION_DATA_CHECK_H
#define WGHEAT_STUDY_SIMULATION_DATA_CHECK_H

#include <jansson.h>

#include "accuracy/causes.h"
#include "study/simulation/simulation.h"

/* Before the start: has the simulation watched, unless its cells and steps plainly follow all data. */
bool data_check_prepare(Simulation *simulation, Error *error);

/* After the end: the data that are too narrow or too brief for the tolerance. */
bool data_check(const Simulation *simulation, json_t *results, Causes *causes, Error *error);

#endif
