/* The heat that crosses the interfaces at the present time, as totals and face by face. */
#ifndef WGHEAT_STUDY_SIMULATION_INTERFACE_RESULTS_H
#define WGHEAT_STUDY_SIMULATION_INTERFACE_RESULTS_H

#include <jansson.h>

#include "output/files/folder.h"
#include "study/simulation/simulation.h"

#define INTERFACE_FLUX_FILE "interface_flux.csv"

/* Whether the problem has interfaces, and the method a flux on them. */
bool interface_results_exist(const Simulation *simulation);

/* Both do nothing unless the results exist. The first sets the member "interfaces" of `results`. */
bool interface_results_add(const Simulation *simulation, json_t *results, Error *error);
bool interface_results_write(const Simulation *simulation, Folder *folder, Error *error);

#endif
