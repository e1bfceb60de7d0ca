#include "study/simulation/terminal_summary.h"

#include "study/simulation/figures.h"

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

void terminal_summary_sizes(const Job *job, const Simulation *simulation) {
  const Problem *problem = simulation->problem;
  static const char *const REMARKS[] = {"", " (axisymmetric)", " (spherical)"};
  job_say(job, "  %d cells%s, %s of degree %d, %d unknowns", simulation_cells(simulation),
          REMARKS[problem->radial_power], method_name(problem->method.name), problem->method.degree,
          simulation_unknowns(simulation));
  if (simulation->team)
    job_say(job, "  shared among %d ranks", simulation->team->size);
  if (problem->time.transient)
    job_say(job, "  %d steps of %s to t = %g", simulation_step_count(simulation),
            scheme_name(problem->time.scheme), problem->time.end);
  else
    job_say(job, "  steady state");
}

static const char *chosen_parts(const AccuracySettings *accuracy) {
  return !accuracy->chooses_mesh   ? accuracy->chooses_steps ? "the steps" : NULL
         : accuracy->chooses_steps ? "the mesh and the steps"
                                   : "the mesh";
}

void terminal_summary_problem(const Job *job, const Simulation *simulation) {
  const Problem *problem = simulation->problem;
  job_say(job, "%s", problem->title);
  if (chosen_parts(&problem->accuracy))
    job_say(job, "  choosing %s for a tolerance of %g", chosen_parts(&problem->accuracy),
            problem->accuracy.tolerance);
  else
    terminal_summary_sizes(job, simulation);
  terminal_summary_notes(job, simulation);
}

static void say_probes(const Job *job, const Problem *problem, const json_t *results) {
  for (int i = 0; i < problem->probe_count && i < MOST_LINES; i++) {
    const char *name = problem->probes[i].name;
    Error line = {0};
    error_append(&line, "  probe %s: %s", name, results_figure(results, "probes", name, "final", 7).text);
    if (problem->time.transient)
      error_append(&line, " (highest %s)", results_figure(results, "probes", name, "maximum", 7).text);
    if (problem->damage.enabled)
      error_append(&line, ", CEM43 %s min", results_figure(results, "probes", name, "cem43", 4).text);
    if (problem->damage.arrhenius)
      error_append(&line, ", damage %s", results_figure(results, "probes", name, "damage", 4).text);
    job_say(job, "%s", line.message);
  }
}

static void say_controls(const Job *job, const Problem *problem, const json_t *results) {
  for (int i = 0; i < problem->control_count && i < MOST_LINES; i++) {
    const Control *control = &problem->controls[i];
    if (control->dial->kind == DIAL_LATCH)
      job_say(job, "  control %s: %s", control->name, control->dial->value > 0 ? "on" : "off");
    else
      job_say(job, "  control %s: %s", control->name,
              results_figure(results, "controls", control->name, "final", 7).text);
  }
}

static void say_electrodes(const Job *job, const Problem *problem, const json_t *results) {
  for (int e = 0; e < problem->electrode_count && e < MOST_LINES; e++) {
    const char *name = problem->electrodes[e].name;
    job_say(job, "  electrode %s: voltage %s, current %s, power %s", name,
            results_figure(results, "electrodes", name, "voltage", 7).text,
            results_figure(results, "electrodes", name, "current", 7).text,
            results_figure(results, "electrodes", name, "power", 7).text);
  }
}

static void say_peaks(const Job *job, const Problem *problem, const json_t *results) {
  for (int r = 0; problem->time.transient && r < problem->region_count && r < MOST_LINES; r++)
    job_say(job, "  peak in %s: %s", problem->regions[r].name,
            results_figure(results, "regions", problem->regions[r].name, "peak", 7).text);
}

static void say_molten(const Job *job, const Problem *problem, const json_t *results) {
  for (int r = 0, lines = 0; r < problem->region_count && lines < MOST_LINES; r++) {
    const char *name = problem->regions[r].name;
    if (!problem->regions[r].melting.given)
      continue;
    lines++;
    job_say(job, "  molten in %s: %s %s of %.7g", name,
            measure_name(problem->dimension + problem->radial_power),
            results_figure(results, "regions", name, "molten", 7).text,
            results_number(json_object_get(json_object_get(results, "regions"), name), "measure"));
  }
}

static void append_lesion(Error *line, const json_t *results, const char *name, const char *key,
                          const char *criterion) {
  const json_t *region = json_object_get(json_object_get(results, "regions"), name);
  double percent = 100 * results_number(region, key) / results_number(region, "measure");
  int digits = results_find(results, "accuracy.errors") && percent < 99 ? 2 : 3; /* two would give 1e+02 */
  error_append(line, " %s (%.*g%%) %s", results_figure(results, "regions", name, key, 4).text, digits,
               percent, criterion);
}

static void say_lesions(const Job *job, const Problem *problem, const json_t *results) {
  const char *measure = measure_name(problem->dimension + problem->radial_power);
  for (int r = 0; problem->damage.enabled && r < problem->region_count && r < MOST_LINES; r++) {
    const char *name = problem->regions[r].name;
    Error line = {0};
    append_lesion(&line, results, name, "lesion_cem43", "has CEM43 >= 240 min");
    if (problem->damage.arrhenius) {
      error_append(&line, ",");
      append_lesion(&line, results, name, "lesion_damage", "has damage >= 1");
    }
    job_say(job, "  lesion in %s: %s%s", name, measure, line.message);
  }
}

void terminal_summary_verdict(const Job *job, const json_t *results) {
  const json_t *causes = results_find(results, "accuracy.causes");
  Error verdict;
  if (!results_verdict(results, &verdict))
    return;
  if (json_is_true(results_find(results, "accuracy.met"))) {
    job_say(job, "%s", verdict.message);
    return;
  }
  job_say(job, "%s", "");
  job_say(job, "WARNING: %s", verdict.message);
  for (size_t i = 0; i < json_array_size(causes); i++)
    job_say(job, "WARNING: %s.", json_string_value(json_array_get(causes, i)));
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
  if (chosen_parts(&problem->accuracy))
    terminal_summary_sizes(job, simulation);
  job_say(job, "  u from %s to %s%s", results_figure(results, NULL, NULL, "minimum", 7).text,
          results_figure(results, NULL, NULL, "maximum", 7).text,
          problem->time.transient ? " at the end" : "");
  say_peaks(job, problem, results);
  say_probes(job, problem, results);
  say_controls(job, problem, results);
  say_electrodes(job, problem, results);
  say_lesions(job, problem, results);
  say_molten(job, problem, results);
  for (int b = 0; heat && b < problem->boundary_count && b < MOST_LINES; b++)
    job_say(job, "  heat flow in through %s: %s", problem->boundaries[b].name,
            results_figure(results, "boundaries", problem->boundaries[b].name, "heat_flow", 7).text);
  if (problem->has_exact)
    job_say(job, "  errors: L2 %.3e, H1 %.3e", results_number(results, "errors.l2"),
            results_number(results, "errors.h1"));
  if (problem->time.transient && results_find(results, "errors.linf_l2"))
    job_say(job, "  largest over all steps: L2 %.3e, H1 %.3e", simulation->errors.linf_l2,
            simulation->errors.linf_h1);
  if (heat)
    job_say(job, "  energy imbalance %.1e (checks the bookkeeping, not the accuracy)",
            results_number(results, "energy.imbalance"));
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
