/* The few lines that tell a person what was solved and how it came out. */
#ifndef WGHEAT_STUDY_SIMULATION_TERMINAL_SUMMARY_H
#define WGHEAT_STUDY_SIMULATION_TERMINAL_SUMMARY_H

#include "study/job.h"
#include "study/simulation/results.h"

/* The notes that are known before solving, and those known only after. */
void terminal_summary_notes(const Job *job, const Simulation *simulation);
void terminal_summary_solution_notes(const Job *job, const Simulation *simulation);

static inline const char *measure_name(int dimension) {
  return dimension == 3 ? "volume" : dimension == 2 ? "area" : "length";
}

void terminal_summary_sizes(const Job *job, const Simulation *simulation);
void terminal_summary_problem(const Job *job, const Simulation *simulation);
void terminal_summary_results(const Job *job, const Simulation *simulation, const json_t *results);

/* Last of all, so that it is not overlooked. */
void terminal_summary_verdict(const Job *job, const json_t *results);

/* `statistics` is from results_integrator. */
void terminal_summary_integrator(const Job *job, Scheme scheme, const json_t *statistics);

#endif
