#include "study/simulation/results.h"

#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "measure/dose_level.h"
#include "measure/molten.h"
#include "measure/regions.h"
#include "output/files/summary.h"
#include "study/simulation/interface_results.h"
#include "time/sundials/driver.h"

/* Jansson's setters take over their value and refuse NULL, so failures are only gathered, in `ok`. */
typedef struct {
  Simulation *simulation;
  bool ok;
} Writer;

static void set(Writer *writer, json_t *object, const char *key, json_t *value) {
  writer->ok &= json_object_set_new(object, key, value) == 0;
}

static void set_number(Writer *writer, json_t *object, const char *key, double value) {
  set(writer, object, key, summary_number(value));
}

static json_t *add_object(Writer *writer, json_t *parent, const char *key) {
  set(writer, parent, key, json_object());
  return json_object_get(parent, key);
}

json_t *results_integrator(const Stepper *stepper) {
  SundialsCounts counts = sundials_counts(stepper->sundials);
  return json_pack("{sfsIsIsIsIsi}", "tolerance", stepper->problem->time.tolerance, "internal_steps",
                   (json_int_t)counts.steps, "rejected_steps", (json_int_t)counts.rejected, "evaluations",
                   (json_int_t)counts.evaluations, "starts", (json_int_t)counts.starts, "factorizations",
                   stepper->solver.factors.count);
}

static double largest_diameter(const Mesh *mesh) {
  double h = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    h = fmax(h, cell_diameter(mesh, cell));
  team_largest(mesh->team, 1, &h);
  return h;
}

static void add_counts(Writer *writer, json_t *root) {
  const Simulation *simulation = writer->simulation;
  const Problem *problem = simulation->problem;
  const Stepper *stepper = simulation->stepper;
  set(writer, root, "format", json_integer(RESULTS_FORMAT));
  set(writer, root, "title", json_string(problem->title));
  set(writer, root, "method", json_string(method_name(problem->method.name)));
  set(writer, root, "degree", json_integer(problem->method.degree));
  set(writer, root, "dimension", json_integer(problem->dimension));
  set(writer, root, "cells", json_integer(simulation_cells(simulation)));
  set_number(writer, root, "largest_diameter", largest_diameter(simulation->mesh));
  set(writer, root, "unknowns", json_integer(simulation_unknowns(simulation)));
  if (problem->time.transient)
    set(writer, root, "scheme", json_string(scheme_name(problem->time.scheme)));
  set_number(writer, root, "time", simulation->time);
  set(writer, root, "steps", json_integer(simulation_steps_taken(simulation)));
  set(writer, root, "factorizations", json_integer(stepper ? stepper->solver.factors.count : 1));
  set(writer, root, "iterations", json_integer(stepper ? stepper->solver.iterations : 0));
  set(writer, root, "shortened_steps", json_integer(stepper ? stepper->shortened_steps : 0));
  if (stepper && stepper->sundials)
    set(writer, root, "adaptive", results_integrator(stepper));
  set(writer, root, "solver", json_string(simulation_solver_name(simulation)));
  if (stepper && problem->method.solver != SOLVER_PETSC) /* which does not tell */
    set_number(writer, root, "solve_bytes", stepper->solver.factors.traffic);
  if (stepper && problem->method.solver != SOLVER_PETSC && simulation_solver_iterations(simulation))
    set(writer, root, "solver_iterations", json_integer(simulation_solver_iterations(simulation)));
  set(writer, root, "threads", json_integer(simulation->threads));
}

/* A steady problem has only the place, which is that of its maximum. */
static void add_peak(Writer *writer, json_t *region, int r) {
  const Tracker *tracker = &writer->simulation->tracker;
  bool transient = writer->simulation->problem->time.transient;
  double at[3];
  if (transient)
    set_number(writer, region, "peak", tracker->region_peaks[r]);
  if (tracker_peak_place(tracker, r, at)) {
    json_t *list = json_array();
    for (int a = 0; a < tracker->space->dimension; a++)
      writer->ok &= json_array_append_new(list, summary_number(at[a])) == 0;
    set(writer, region, "peak_at", list);
  }
  if (transient && !isnan(tracker->summits[r].time))
    set_number(writer, region, "peak_time", tracker->summits[r].time);
}

static void add_largest_doses(Writer *writer, json_t *regions, const char *key, const Kinetics *dose,
                              double *largest) {
  const Problem *problem = writer->simulation->problem;
  if (!dose->total)
    return;
  dose_level_largest(&writer->simulation->tracker, dose, largest);
  for (int r = 0; r < problem->region_count; r++)
    set_number(writer, json_object_get(regions, problem->regions[r].name), key, largest[r]);
}

static void add_regions(Writer *writer, json_t *parent) {
  const Simulation *simulation = writer->simulation;
  const Problem *problem = simulation->problem;
  const Tracker *tracker = &simulation->tracker;
  Pool pool = {0};
  RegionIntegrals *integrals = POOL_NEW(&pool, RegionIntegrals, problem->region_count);
  double *largest = POOL_NEW(&pool, double, problem->region_count);
  if (pool.failed) {
    writer->ok = false;
    pool_free(&pool);
    return;
  }
  regions_integrate(tracker, simulation->solution.values, integrals);
  for (int r = 0; r < problem->region_count; r++) {
    json_t *region = add_object(writer, parent, problem->regions[r].name);
    set_number(writer, region, "measure", integrals[r].measure);
    set_number(writer, region, "mean", integrals[r].integral / integrals[r].measure);
    set_number(writer, region, "minimum", tracker->region_ranges[r].low);
    set_number(writer, region, "maximum", tracker->region_ranges[r].high);
    add_peak(writer, region, r);
    if (problem->regions[r].melting.given)
      set_number(writer, region, "molten",
                 molten_measure(system_phases(simulation->system), r, simulation->solution.values));
    if (tracker->dose.cem43.total)
      set_number(writer, region, "lesion_cem43", integrals[r].lesion_cem43);
    if (tracker->dose.damage.total)
      set_number(writer, region, "lesion_damage", integrals[r].lesion_damage);
  }
  add_largest_doses(writer, parent, "cem43", &tracker->dose.cem43, largest);
  add_largest_doses(writer, parent, "damage", &tracker->dose.damage, largest);
  pool_free(&pool);
}

static void add_probes(Writer *writer, json_t *parent) {
  const Probes *probes = &writer->simulation->probes;
  for (int i = 0; i < probes->count; i++) {
    json_t *probe = add_object(writer, parent, writer->simulation->problem->probes[i].name);
    set_number(writer, probe, "final", probes->values[i]);
    set_number(writer, probe, "minimum", probes->minima[i]);
    set_number(writer, probe, "maximum", probes->dose.peak[i]);
    if (probes->dose.cem43.total)
      set_number(writer, probe, "cem43", probes->dose.cem43.total[i]);
    if (probes->dose.damage.total)
      set_number(writer, probe, "damage", probes->dose.damage.total[i]);
  }
}

static void add_controls(Writer *writer, json_t *root) {
  const Problem *problem = writer->simulation->problem;
  json_t *controls = problem->control_count ? add_object(writer, root, "controls") : NULL;
  for (const Control *it = problem->controls; it < problem->controls + problem->control_count; it++)
    set_number(writer, add_object(writer, controls, it->name), "final", it->dial->value);
}

static void add_electrodes(Writer *writer, json_t *root) {
  const Problem *problem = writer->simulation->problem;
  json_t *electrodes = problem->electrode_count ? add_object(writer, root, "electrodes") : NULL;
  for (int e = 0; e < problem->electrode_count; e++) {
    json_t *electrode = add_object(writer, electrodes, problem->electrodes[e].name);
    for (ElectrodeQuantity quantity = 0; quantity < ELECTRODE_QUANTITIES; quantity++)
      set_number(writer, electrode, electrode_quantity_name(quantity),
                 joule_electrode(system_joule(writer->simulation->system), e, quantity));
  }
}

static void add_heat(Writer *writer, json_t *root) {
  const Problem *problem = writer->simulation->problem;
  const double *rates = writer->simulation->solution.heat;
  const EnergyBalance *balance = problem->time.transient ? &writer->simulation->stepper->balance : NULL;
  json_t *boundaries = add_object(writer, root, "boundaries"), *energy = add_object(writer, root, "energy");
  for (int b = 0; b < problem->boundary_count; b++) {
    json_t *boundary = add_object(writer, boundaries, problem->boundaries[b].name);
    set_number(writer, boundary, "heat_flow", rates[HEAT_BOUNDARIES + b]);
    if (balance)
      set_number(writer, boundary, "heat", balance->totals[HEAT_BOUNDARIES + b]);
  }
  Energy now = simulation_energy(writer->simulation);
  set_number(writer, energy, "stored", now.stored);
  set_number(writer, energy, "imbalance", now.imbalance);
  set_number(writer, energy, "source_flow", now.source_flow);
  if (balance)
    set_number(writer, energy, "source_heat", balance->totals[HEAT_VOLUME] + balance->totals[HEAT_INTERFACE]);
}

json_t *results_create(Simulation *simulation, bool thorough, Error *error) {
  Norms norms = simulation->steady.norms; /* a method may have some that need no exact solution */
  if (simulation->problem->has_exact && !simulation_norms(simulation, thorough, &norms, error))
    return NULL;
  json_t *root = json_object();
  Writer writer = {simulation, true};
  add_counts(&writer, root);
  set_number(&writer, root, "minimum", simulation->tracker.range.low);
  set_number(&writer, root, "maximum", simulation->tracker.range.high);
  add_regions(&writer, add_object(&writer, root, "regions"));
  add_probes(&writer, add_object(&writer, root, "probes"));
  add_controls(&writer, root);
  add_electrodes(&writer, root);
  if (simulation->solution.heat)
    add_heat(&writer, root);
  json_t *errors = norms.count ? add_object(&writer, root, "errors") : NULL;
  for (int i = 0; i < norms.count; i++)
    set_number(&writer, errors, norms.list[i].key, norms.list[i].value);
  set(&writer, root, "notes", results_notes(simulation));
  if ((writer.ok || FAIL_MEMORY(error)) && interface_results_add(simulation, root, error) &&
      results_set_timings(root, simulation, error))
    return root;
  json_decref(root);
  return NULL;
}

bool results_set_timings(json_t *results, const Simulation *simulation, Error *error) {
  const Timings *t = &simulation->timings;
  double factor = simulation_factor_seconds(simulation);
  json_t *seconds =
      json_pack("{sfsfsfsfsfsfsfsfsfsf}", "total", clock_seconds() - t->started, "mesh", t->mesh, "assemble",
                t->assemble, "factor", factor, "step", t->step, "load",
                simulation->stepper ? simulation->stepper->solver.load_seconds : 0.0, "measure", t->measure,
                "check", t->check, "output", t->output, "earlier_passes", t->earlier_passes);
  return json_object_set_new(results, "seconds", seconds) == 0 || FAIL_MEMORY(error);
}

/* The depth of the recursion is that of the results, which is three. */
const json_t *results_find(const json_t *results, const char *key) {
  const json_t *found = json_object_get(results, key);
  for (const char *dot = strchr(key, '.'); dot && !found; dot = strchr(dot + 1, '.')) {
    const json_t *part = json_object_getn(results, key, (size_t)(dot - key));
    found = part ? results_find(part, dot + 1) : NULL;
  }
  return found;
}

double results_number(const json_t *results, const char *key) {
  const json_t *value = results_find(results, key);
  return json_is_number(value) ? json_number_value(value) : NAN;
}

static bool is_discontinuous_at(const Problem *problem, int region) {
  for (int i = 0; i < problem->interface_count; i++) {
    const Interface *interface = &problem->interfaces[i];
    if (interface->listed && (interface->regions[0] == region || interface->regions[1] == region) &&
        (interface->conductance.formula || interface->partition.formula ||
         !formula_is_zero(interface->jump.formula)))
      return true;
  }
  return false;
}

/* Whether the datum jumps on reaching t = 0, as pulse(0, 1) does. Some hundred vertices are tried. */
static bool switches_at_start(const Simulation *simulation, const Datum *datum) {
  if (!datum->formula || !(formula_uses(datum->formula) & USES_T))
    return false;
  const Mesh *mesh = simulation->mesh;
  for (int vertex = 0; vertex < mesh->vertex_count; vertex += 1 + mesh->vertex_count / 256) {
    double variables[VARIABLE_COUNT] = {0}, values[3];
    memcpy(&variables[VARIABLE_X], mesh->coordinates + 3 * (size_t)vertex, 3 * sizeof(double));
    for (int back = 0; back < 3; back++) {
      variables[VARIABLE_T] = -1e-12 * back * simulation->problem->time.end;
      values[back] = formula_value(datum->formula, variables);
    }
    if (fabs(values[0] - values[1]) > 1e3 * fabs(values[1] - values[2]) + 1e-9 * fabs(values[0]))
      return true;
  }
  return false;
}

static void note_if_switched_on(const Simulation *simulation, const Datum *datum, json_t *notes) {
  if (switches_at_start(simulation, datum))
    json_array_append_new(notes, json_sprintf("%s switches at t = 0, and `initial = steady` sees it already "
                                              "switched; to start from rest, multiply the pulse by (t > 0)",
                                              datum->label));
}

static void note_heated_start(const Simulation *simulation, json_t *notes) {
  const Problem *problem = simulation->problem;
  bool starts_steady = false;
  for (int r = 0; r < problem->region_count; r++)
    starts_steady |= problem->time.transient && problem->regions[r].starts_steady;
  for (int r = 0; starts_steady && r < problem->region_count; r++) {
    note_if_switched_on(simulation, &problem->regions[r].supply, notes);
    note_if_switched_on(simulation, &problem->regions[r].power.total, notes);
  }
  for (int e = 0; starts_steady && e < problem->electrode_count; e++)
    note_if_switched_on(simulation, &problem->electrodes[e].value, notes);
  for (int b = 0; starts_steady && b < problem->boundary_count; b++) {
    const Boundary *boundary = &problem->boundaries[b];
    note_if_switched_on(simulation, boundary->value.formula ? &boundary->value : &boundary->supply, notes);
    note_if_switched_on(simulation, &boundary->power.total, notes);
  }
}

static void note_unstable_state(const Simulation *simulation, json_t *notes) {
  bool transient = simulation->problem->time.transient;
  if (simulation_is_unstable(simulation))
    json_array_append_new(
        notes, json_sprintf("the steady state%s is unstable: heating grows with u faster than it is carried "
                            "away, so a real body would run away from this state. Lower that growth or cool "
                            "more, or %s",
                            transient ? " of `initial = steady`" : "",
                            transient ? "give `initial` a formula"
                                      : "add a [time] section to see where u goes; a nonlinear problem may "
                                        "also have a stable state near another `initial`"));
}

static void note_melting(const Simulation *simulation, json_t *notes) {
  const Problem *problem = simulation->problem;
  if (problem->melts && problem->time.transient && problem->time.scheme == SCHEME_CRANK_NICOLSON)
    json_array_append_new(notes, json_string("crank-nicolson rings behind a melting front; without `scheme` "
                                             "the run takes bdf2, which does not"));
  for (int r = 0; problem->melts && r < problem->region_count; r++) {
    const Ramp *ramp = &system_phases(simulation->system)->ramps[r];
    bool molten = ramp_share(ramp, problem->regions[r].melting.to) > 0;
    if (ramp->is_assumed)
      json_array_append_new(notes, json_sprintf("region '%s' starts at its melting point and can only %s, so "
                                                "it starts %s; `molten` can say otherwise",
                                                problem->regions[r].name, molten ? "cool" : "warm",
                                                molten ? "molten" : "solid"));
  }
}

json_t *results_problem_notes(const Simulation *simulation) {
  const Problem *problem = simulation->problem;
  json_t *notes = json_array();
  for (int i = 0; i < simulation->mesh->note_count; i++)
    json_array_append_new(notes, summary_text(simulation->mesh->notes[i]));
  for (int i = 0; i < problem->probe_count; i++) {
    const PointValue *spot = &simulation->probes.spots[i];
    if (spot->on_interface && is_discontinuous_at(problem, spot->region))
      json_array_append_new(
          notes, json_sprintf("probe '%s' lies on an interface and reads the side of '%s'; give it "
                              "a `region` to choose",
                              problem->probes[i].name, problem->regions[spot->region].name));
  }
  if (simulation->team && problem_mesh_is_open(problem))
    json_array_append_new(
        notes, json_sprintf("across ranks the mesh is not refined for the tolerance, only checked; "
                            "run without mpirun to have it chosen, or %s",
                            problem->accuracy.size_is_given ? "make it finer by hand" : "set its `size`"));
  note_heated_start(simulation, notes);
  if (simulation->stepper && simulation->stepper->floats)
    json_array_append_new(notes,
                          json_string("nothing fixes the level of the periodic steady state, so u is given "
                                      "the mean of `initial`, 0 by default, weighted by the capacity"));
  if (problem->electrode_count == 1)
    json_array_append_new(
        notes, json_string("with one electrode no current flows; add another for it to return by"));
  note_melting(simulation, notes);
  if (problem->method.stabilizer_is_idle)
    json_array_append_new(notes, json_sprintf("the stabilization in [method] has no effect on the method %s",
                                              method_name(problem->method.name)));
  if (simulation->stepper && simulation->stepper->schedule.skipped_kinks)
    json_array_append_new(
        notes, json_sprintf("the data bend at %d times, more than there are steps, and are read only "
                            "at the steps; shorten the step to follow them",
                            simulation->stepper->schedule.skipped_kinks));
  return notes;
}

static void note_early_overshoot(const Simulation *simulation, json_t *notes) {
  const AccuracySettings *accuracy = &simulation->problem->accuracy;
  const WatchState *state =
      simulation->watch && accuracy->check != CHECK_NO ? &simulation->watch->state : NULL;
  if (state &&
      state->early_overshoot.value >
          accuracy->tolerance * fmax(interval_width(state->span), 1e-6 * interval_magnitude(state->span)))
    json_array_append_new(
        notes,
        json_sprintf(
            "at t = %.3g a layer that a jump in the data has just started is thinner than the cells, and u "
            "leaves the range that its data permit by %.2g; that sets no peak, but early snapshots show it",
            state->early_overshoot.time, state->early_overshoot.value));
}

json_t *results_solution_notes(const Simulation *simulation) {
  json_t *notes = json_array();
  note_unstable_state(simulation, notes);
  note_early_overshoot(simulation, notes);
  for (int i = 0; simulation->steady.mesh && i < simulation->steady.mesh->note_count; i++)
    json_array_append_new(notes, summary_text(simulation->steady.mesh->notes[i]));
  if (simulation->stepper && simulation->stepper->solver.held_solves)
    json_array_append_new(
        notes, json_sprintf("u stayed at a jump of the data in %d solves, which are right only to about 1e-3 "
                            "of u; smooth the jump with tanh for a faster and closer answer",
                            simulation->stepper->solver.held_solves));
  return notes;
}

json_t *results_notes(const Simulation *simulation) {
  json_t *notes = results_problem_notes(simulation), *later = results_solution_notes(simulation);
  json_array_extend(notes, later);
  json_decref(later);
  return notes;
}
