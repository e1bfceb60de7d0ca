#include "study/simulation/terminal_summary.h"

enum { MOST_LINES = 12 }; /* of one kind; the files have the rest */

/* Takes over the array. */
static void say_notes(const Job *job, json_t *notes) {
  for (size_t i = 0; i < json_array_size(notes); i++)
    job_say(job, "  note: %s", json_string_value(json_array_get(notes, i)));
  json_decref(notes);
}

void terminal_summary_notes(const Job *job, const Simulation *simulation) {
  say_notes(job, results_problem_notes(simulation));
}

void terminal_summary_solution_notes(const Job *job, const Simulation *simulation) {
  say_notes(job, results_solution_notes(simulation));
}

void terminal_summary_problem(const Job *job, const Simulation *simulation) {
  const Problem *problem = simulation->problem;
  job_say(job, "%s", problem->title);
  job_say(job, "  %d cells%s, %s of degree %d, %d unknowns", simulation_cells(simulation),
          problem->axisymmetric ? " (axisymmetric)" : "", method_name(problem->method.name),
          problem->method.degree, simulation_unknowns(simulation));
  if (simulation->team)
    job_say(job, "  shared among %d ranks", simulation->team->size);
  if (problem->time.transient)
    job_say(job, "  %d steps of %s to t = %g", simulation_step_count(simulation),
            scheme_name(problem->time.scheme), problem->time.end);
  else
    job_say(job, "  steady state");
  terminal_summary_notes(job, simulation);
}

static void say_probes(const Job *job, const Simulation *simulation) {
  const Probes *probes = &simulation->probes;
  for (int i = 0; i < probes->count && i < MOST_LINES; i++) {
    Error line = {0};
    error_append(&line, "  probe %s: %.7g", simulation->problem->probes[i].name, probes->values[i]);
    if (simulation->problem->time.transient)
      error_append(&line, " (highest %.7g)", probes->dose.peak[i]);
    if (probes->dose.cem43.total)
      error_append(&line, ", CEM43 %.4g min", probes->dose.cem43.total[i]);
    if (probes->dose.damage.total)
      error_append(&line, ", damage %.4g", probes->dose.damage.total[i]);
    job_say(job, "%s", line.message);
  }
}

static void append_lesion(Error *line, const json_t *region, const char *key, const char *criterion) {
  double lesion = results_number(region, key);
  error_append(line, " %.4g (%.3g%%) %s", lesion, 100 * lesion / results_number(region, "measure"),
               criterion);
}

static void say_lesions(const Job *job, const Problem *problem, const json_t *results) {
  const char *measure = problem->dimension == 3 || problem->axisymmetric ? "volume" : "area";
  for (int r = 0; problem->damage.enabled && r < problem->region_count && r < MOST_LINES; r++) {
    const json_t *region = json_object_get(json_object_get(results, "regions"), problem->regions[r].name);
    Error line = {0};
    append_lesion(&line, region, "lesion_cem43", "has CEM43 >= 240 min");
    if (problem->damage.arrhenius) {
      error_append(&line, ",");
      append_lesion(&line, region, "lesion_damage", "has damage >= 1");
    }
    job_say(job, "  lesion in %s: %s%s", problem->regions[r].name, measure, line.message);
  }
}

void terminal_summary_integrator(const Job *job, Scheme scheme, const json_t *statistics) {
  job_say(job, "  %s at tolerance %g: %.0f internal steps, %.0f rejected, %.0f evaluations",
          scheme_name(scheme), results_number(statistics, "tolerance"),
          results_number(statistics, "internal_steps"), results_number(statistics, "rejected_steps"),
          results_number(statistics, "evaluations"));
}

void terminal_summary_results(const Job *job, const Simulation *simulation, const json_t *results) {
  const Problem *problem = simulation->problem;
  const double *heat = simulation->solution.heat;
  job_say(job, "  u from %.7g to %.7g%s", simulation->tracker.range.low, simulation->tracker.range.high,
          problem->time.transient ? " at the end" : "");
  say_probes(job, simulation);
  say_lesions(job, problem, results);
  for (int b = 0; heat && b < problem->boundary_count && b < MOST_LINES; b++)
    job_say(job, "  heat flow in through %s: %.7g", problem->boundaries[b].name, heat[HEAT_BOUNDARIES + b]);
  if (problem->has_exact)
    job_say(job, "  errors: L2 %.3e, H1 %.3e", results_number(results, "errors.l2"),
            results_number(results, "errors.h1"));
  if (problem->time.transient && results_find(results, "errors.linf_l2"))
    job_say(job, "  largest over all steps: L2 %.3e, H1 %.3e", simulation->errors.linf_l2,
            simulation->errors.linf_h1);
  if (heat)
    job_say(job, "  energy imbalance %.1e", results_number(results, "energy.imbalance"));
  if (results_find(results, "adaptive"))
    terminal_summary_integrator(job, problem->time.scheme, results_find(results, "adaptive"));
  else if (results_number(results, "iterations") > 0)
    job_say(job, "  %.0f iterations, %.0f shortened steps", results_number(results, "iterations"),
            results_number(results, "shortened_steps"));
  double factorizations = results_number(results, "factorizations");
  job_say(job, "  %.0f factorization%s by %s, %.2f s in all", factorizations, factorizations == 1 ? "" : "s",
          simulation_solver_name(simulation), results_number(results, "seconds.total"));
  terminal_summary_solution_notes(job, simulation);
}
