/* A simulation's results at its present time, as the JSON of summary.json. */
#ifndef WGHEAT_STUDY_SIMULATION_RESULTS_H
#define WGHEAT_STUDY_SIMULATION_RESULTS_H

#include <jansson.h>

#include "study/simulation/simulation.h"

enum { RESULTS_FORMAT = 1 };

/* A new reference, or NULL on failure. `thorough` is as for simulation_norms. */
json_t *results_create(Simulation *simulation, bool thorough, Error *error);

/* The statistics of a stepper with cvode or ida: a new object, or NULL. */
json_t *results_integrator(const Stepper *stepper);

/* Brings `seconds` up to date; the last thing before writing. */
bool results_set_timings(json_t *results, const Simulation *simulation, Error *error);

/* The value at a dotted key such as "probes.centre.final", or NULL. Names may hold dots themselves. */
const json_t *results_find(const json_t *results, const char *key);

/* The number at a dotted key, or NAN. */
double results_number(const json_t *results, const char *key);

/* What the user should know about how the problem was taken: a new array of strings, or NULL. */
json_t *results_notes(const Simulation *simulation);

/* Its two parts: what is known before solving, and what only after. */
json_t *results_problem_notes(const Simulation *simulation);
json_t *results_solution_notes(const Simulation *simulation);

#endif
