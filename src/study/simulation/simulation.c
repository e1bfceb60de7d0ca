#include "study/simulation/simulation.h"

#include "accuracy/bounds.h"
#include "base/clock.h"
#include "base/parallel.h"
#include "mesh/create.h"
#include "mesh/fingerprint.h"
#include "mesh/partition.h"
#include "method/mib/mib.h"
#include "method/pdwg/pdwg.h"
#include "study/ranks/ranks.h"
#include "study/simulation/feasible.h"
#include "time/stability.h"

/* With fewer cell unknowns than this for each thread, a step's loops last under a millisecond. Threads then
 * gain little on an idle machine and lose tenfold on a busy one, where they wait for each other's turn. */
enum { UNKNOWNS_A_THREAD = 250000 };

static int choose_threads(const Simulation *simulation) {
  size_t unknowns = times(simulation->mesh->cell_count,
                          basis_size(simulation->mesh->dimension, simulation->problem->method.degree));
  size_t wanted = unknowns / UNKNOWNS_A_THREAD, available = (size_t)parallel_available_threads();
  return (int)(wanted < 1 ? 1 : wanted < available ? wanted : available);
}

bool simulation_prepare_locator(Simulation *simulation, Error *error) {
  if (!simulation->locator)
    simulation->locator = mesh_locator_create(&simulation->pool, simulation->solution.space->mesh);
  return simulation->locator || FAIL_MEMORY(error);
}

static bool create_measures(Simulation *simulation, Error *error) {
  Pool *pool = &simulation->pool;
  const Problem *problem = simulation->problem;
  const Space *space = simulation->solution.space;
  TRY((!problem->probe_count || simulation_prepare_locator(simulation, error)) &&
      probes_locate(pool, problem, space, simulation->locator, &simulation->probes, error));
  TRY(!problem->has_exact || error_meter_create(pool, problem, space, &simulation->errors, error));
  return tracker_create(pool, problem, space, &simulation->probes, &simulation->tracker) ||
         FAIL_MEMORY(error);
}

static bool solve_at_once(Simulation *simulation, SteadyMethod *method, Error *error) {
  const Problem *problem = simulation->problem;
  TRY(method(problem, simulation->mesh, simulation->threads, &simulation->steady, error));
  simulation->solution = simulation->steady.solution;
  simulation->steady.unstable = stability_solution_is_unstable(problem, &simulation->solution);
  return create_measures(simulation, error);
}

static double read_probe(const void *context, int probe, const double *u) {
  const Probes *probes = context;
  return team_total(probes->space->mesh->team, point_value_read(&probes->spots[probe], probes->space, u));
}

static bool discretise(Simulation *simulation, const StepPlan *plan, Error *error) {
  const Problem *problem = simulation->problem;
  if (problem->method.name == METHOD_PDWG)
    return solve_at_once(simulation, pdwg_solve, error);

  if (problem->method.name == METHOD_MIB)
    return solve_at_once(simulation, mib_solve, error);

  TRY(system_create(problem, simulation->mesh, simulation->threads, &simulation->system, error));
  simulation->solution.space = system_space(simulation->system);
  simulation->bounds = maximum_principle_bounds(problem, simulation->mesh);
  TRY(system_choose_phases(simulation->system, simulation->bounds, error));
  simulation->solution.orders = system_orders(simulation->system);
  TRY(create_measures(simulation, error) &&
      stepper_create(problem, simulation->system, plan, &simulation->stepper, error));
  if (simulation->stepper->feedback)
    simulation->stepper->feedback->probes = (ProbeReader){read_probe, &simulation->probes};
  return true;
}

double simulation_factor_seconds(const Simulation *simulation) {
  return simulation->stepper ? simulation->stepper->solver.factors.seconds
                             : simulation->steady.factor_seconds;
}

bool simulation_watch(Simulation *simulation, Error *error) {
  return !simulation->stepper ||
         ((simulation->watch = POOL_NEW(&simulation->pool, Watch, 1)) &&
          watch_create(&simulation->pool, simulation->problem, simulation->stepper, &simulation->tracker,
                       &simulation->bounds, simulation->watch)) ||
         FAIL_MEMORY(error);
}

bool simulation_make_mesh(Problem *problem, Team *team, Mesh **mesh, Error *error) {
  return (!team || ranks_check_problem(problem, error)) && mesh_create_part(problem, team, mesh, error);
}

static bool build(Simulation *simulation, const SimulationSetup *setup, Error *error) {
  Timings *timings = &simulation->timings;
  TRY(feasible_check(simulation->problem, simulation->mesh, error));
  timings->started = setup->started;
  timings->mesh = clock_seconds() - timings->started;
  simulation->threads = setup->threads > 0 ? setup->threads
                        : simulation->team ? 1
                                           : choose_threads(simulation);
  TRY(discretise(simulation, setup->plan, error) && (!setup->watched || simulation_watch(simulation, error)));
  timings->assemble =
      clock_seconds() - timings->started - timings->mesh - simulation_factor_seconds(simulation);
  return true;
}

bool simulation_create_on(const SimulationSetup *setup, Simulation **result, Error *error) {
  Simulation *simulation = POOL_OWNER(Simulation);
  if (!simulation)
    return FAIL_MEMORY(error);
  simulation->problem = setup->problem;
  simulation->mesh = setup->mesh;
  simulation->team = setup->mesh->team;
  if (!build(simulation, setup, error)) {
    simulation_free(simulation);
    return false;
  }
  *result = simulation;
  return true;
}

bool simulation_create(Problem *problem, int threads, Simulation **simulation, Error *error) {
  Mesh *mesh = NULL;
  SimulationSetup setup = {.problem = problem, .threads = threads, .started = clock_seconds()};
  if (!simulation_make_mesh(problem, NULL, &mesh, error) || !(setup.mesh = mesh) ||
      !simulation_create_on(&setup, simulation, error)) {
    mesh_free(mesh);
    problem_free(problem);
    return false;
  }
  (*simulation)->own_problem = problem;
  (*simulation)->own_mesh = mesh;
  return true;
}

bool simulation_load(const ScenarioSource *source, int threads, Simulation **simulation, Error *error) {
  Problem *problem = NULL;
  return problem_read(source, &problem, error) && simulation_create(problem, threads, simulation, error);
}

void simulation_free(Simulation *simulation) {
  if (!simulation)
    return;
  stepper_free(simulation->stepper);
  system_free(simulation->system);
  space_free(simulation->steady.space);
  mesh_free(simulation->steady.mesh);
  pool_free(&simulation->steady.pool);
  mesh_free(simulation->own_mesh);
  problem_free(simulation->own_problem);
  pool_free(&simulation->pool);
}

/* Takes over the stepper's state, and measures it as the end of a step of this length. */
static bool observe(Simulation *simulation, double length, Error *error) {
  double start = clock_seconds();
  const Stepper *stepper = simulation->stepper;
  if (stepper) {
    simulation->solution.values = stepper->u;
    simulation->solution.heat = stepper->balance.rates;
    simulation->time = stepper->time;
    simulation->data_time = stepper->data_time;
  }
  const double *values = simulation->solution.values;
  if (simulation->problem->time.transient && !simulation_steps_taken(simulation))
    TRY(tracker_start(&simulation->tracker, values, error));
  else
    tracker_update(&simulation->tracker, values,
                   (Moment){simulation_steps_taken(simulation), simulation->time, length,
                            simulation_finished(simulation),
                            length > 0 && !stepper->step.settled ? &simulation->bounds.high : NULL});
  if (simulation->problem->has_exact && simulation->problem->output.errors_every_step)
    TRY(error_meter_update(&simulation->errors, values, simulation->data_time, error));
  simulation->timings.measure += clock_seconds() - start;
  return true;
}

static bool move(Simulation *simulation, bool (*action)(Stepper *, Error *), Error *error) {
  double start = clock_seconds(), factoring = simulation_factor_seconds(simulation);
  TRY(!simulation->stepper || action(simulation->stepper, error));
  simulation->timings.step += clock_seconds() - start - (simulation_factor_seconds(simulation) - factoring);
  return true;
}

static bool watch(Simulation *simulation, bool at_start, Error *error) {
  double start = clock_seconds();
  if (simulation->watch && at_start)
    watch_start(simulation->watch);
  else if (simulation->watch && simulation->watch->state.is_whole)
    TRY(watch_step(simulation->watch, &simulation->stepper->step, error));
  simulation->timings.check += clock_seconds() - start;
  return true;
}

bool simulation_start(Simulation *simulation, Error *error) {
  TRY(move(simulation, stepper_start, error) && observe(simulation, 0, error));
  return watch(simulation, true, error);
}

bool simulation_resume(Simulation *simulation, Error *error) {
  return move(simulation, stepper_resume, error) && observe(simulation, 0, error);
}

bool simulation_advance(Simulation *simulation, Error *error) {
  TRY(move(simulation, stepper_advance, error) &&
      observe(simulation, simulation->stepper->time - simulation->time, error));
  return watch(simulation, false, error);
}

bool simulation_finished(const Simulation *simulation) {
  return !simulation->stepper || stepper_finished(simulation->stepper);
}

void simulation_archive(Simulation *simulation, Archive *archive) {
  stepper_archive(simulation->stepper, archive);
  tracker_archive(&simulation->tracker, archive);
  error_meter_archive(&simulation->errors, archive);
  if (simulation->watch && archive->version >= 2)
    watch_archive(simulation->watch, archive);
}

Energy simulation_energy(const Simulation *simulation) {
  const Problem *problem = simulation->problem;
  const double *rates = simulation->solution.heat;
  double source_flow = rates[HEAT_VOLUME] + rates[HEAT_INTERFACE];
  if (!problem->time.transient)
    return (Energy){0, steady_imbalance(HEAT_BOUNDARIES + problem->boundary_count, rates), source_flow};
  const EnergyBalance *balance = &simulation->stepper->balance;
  return (Energy){balance->stored, energy_balance_imbalance(balance), source_flow};
}

bool simulation_is_unstable(const Simulation *simulation) {
  return simulation->stepper ? simulation->stepper->unstable : simulation->steady.unstable;
}

int simulation_cells(const Simulation *simulation) {
  return mesh_whole_cell_count(simulation->mesh);
}

int simulation_unknowns(const Simulation *simulation) {
  return simulation->stepper
             ? sparse_statistics(simulation->stepper->solver.factors.condenser->solver)->unknowns
             : simulation->steady.unknowns;
}

int simulation_steps_taken(const Simulation *simulation) {
  return simulation->stepper ? simulation->stepper->position.taken + simulation->stepper->added_steps : 0;
}

int simulation_step_count(const Simulation *simulation) {
  return simulation->stepper ? simulation->stepper->schedule.step_count + simulation->stepper->added_steps
                             : 0;
}

const char *simulation_solver_name(const Simulation *simulation) {
  return simulation->stepper ? sparse_solver_name(simulation->stepper->solver.factors.condenser->solver)
                             : simulation->steady.solver;
}

long simulation_solver_iterations(const Simulation *simulation) {
  const Stepper *stepper = simulation->stepper;
  return stepper ? sparse_statistics(stepper->solver.factors.condenser->solver)->iterations : 0;
}

Fingerprint simulation_fingerprint(const Simulation *simulation) {
  const Mesh *mesh = simulation->mesh;
  uint64_t hash = problem_fingerprint(simulation->problem), current = mesh_fingerprint(mesh, hash);
  if (mesh->part)
    return (Fingerprint){current,
                         mesh->part->released_fingerprint ? mesh->part->released_fingerprint : current};
  return (Fingerprint){current, mesh_released_fingerprint(mesh, hash)};
}
