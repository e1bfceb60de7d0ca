/* One problem, meshed, discretised and measured at every step. It writes nothing. */
#ifndef WGHEAT_STUDY_SIMULATION_SIMULATION_H
#define WGHEAT_STUDY_SIMULATION_SIMULATION_H

#include "accuracy/watch.h"
#include "measure/errors.h"
#include "measure/probes.h"
#include "measure/tracker.h"
#include "method/steady_method.h"
#include "time/stepper.h"

typedef struct {
  double started; /* by clock_seconds */
  double earlier_passes, mesh, assemble, step, measure, check, output;
} Timings;

typedef struct {
  uint64_t current;  /* changes with anything that decides the results, the mesh included */
  uint64_t released; /* as release 0.1.0 wrote it into its checkpoints and summaries */
} Fingerprint;

typedef struct {
  Pool pool;
  const Problem *problem;
  const Mesh *mesh;
  Problem *own_problem; /* these two unless they are borrowed */
  Mesh *own_mesh;
  int threads;
  Team *team; /* NULL, or the ranks that share the mesh; `mesh` is then this rank's part */

  /* The weak Galerkin elements have a system and a stepper; the other methods have `steady`. */
  System *system;
  Stepper *stepper;
  SteadyResult steady;

  Solution solution; /* its gradient is current only after simulation_find_gradient */
  double *gradient;
  double time, data_time;

  MeshLocator *locator; /* on the solution's mesh; NULL until needed */
  Probes probes;
  Tracker tracker;
  ErrorMeter errors; /* when the problem has an exact solution */
  Interval bounds;   /* of the maximum principle, for a system */
  Watch *watch;      /* NULL unless its accuracy is watched */
  Timings timings;
} Simulation;

/* Completes the problem, and meshes it. With a team, that gives this rank's part. */
bool simulation_make_mesh(Problem *problem, Team *team, Mesh **mesh, Error *error);

/* All of it is borrowed. If the mesh is a part, all ranks of its team make the same
 * calls on their simulations, and every measure is that of the whole body. */
typedef struct {
  const Problem *problem;
  const Mesh *mesh;
  const StepPlan *plan; /* NULL for the scenario's own steps */
  int threads;          /* 0 chooses by the problem's size */
  bool watched;
  double started; /* by clock_seconds */
} SimulationSetup;

bool simulation_create_on(const SimulationSetup *setup, Simulation **simulation, Error *error);

/* Meshes and assembles, which finds all bad input. Takes over the problem, also on failure.
 * `threads` may be 0, to choose by the problem's size. */
bool simulation_create(Problem *problem, int threads, Simulation **simulation, Error *error);

/* problem_read, then simulation_create. */
bool simulation_load(const ScenarioSource *source, int threads, Simulation **simulation, Error *error);
void simulation_free(Simulation *simulation);

/* Before the start: has the simulation watched, if its method allows. */
bool simulation_watch(Simulation *simulation, Error *error);

/* Finds and measures the state at t = 0, or the steady state. */
bool simulation_start(Simulation *simulation, Error *error);
bool simulation_finished(const Simulation *simulation);
bool simulation_advance(Simulation *simulation, Error *error);

/* For a transient problem. After loading, call simulation_resume in place of simulation_start. */
void simulation_archive(Simulation *simulation, Archive *archive);
bool simulation_resume(Simulation *simulation, Error *error);

bool simulation_find_gradient(Simulation *simulation, Error *error);

/* Every error norm at the present time, with the largest over all steps if those were measured. The energy
 * norm costs as much as assembly, and is left out unless `thorough`. Needs an exact solution. */
bool simulation_norms(Simulation *simulation, bool thorough, Norms *norms, Error *error);

/* u and, unless NULL, the conducted flux at a point. `region` may be MESH_NONE. Outside is an ERROR_INPUT. */
bool simulation_sample(Simulation *simulation, const double point[3], int region, double *u, double flux[3],
                       Error *error);

/* Makes simulation->locator. */
bool simulation_prepare_locator(Simulation *simulation, Error *error);

/* Whether the steady state, or the one that the run started from, is unstable. */
bool simulation_is_unstable(const Simulation *simulation);

int simulation_cells(const Simulation *simulation);
int simulation_unknowns(const Simulation *simulation);
int simulation_steps_taken(const Simulation *simulation);
int simulation_step_count(const Simulation *simulation);
const char *simulation_solver_name(const Simulation *simulation);
long simulation_solver_iterations(const Simulation *simulation);
double simulation_factor_seconds(const Simulation *simulation);

typedef struct {
  double stored, imbalance, source_flow;
} Energy;

/* At the present time. Needs solution.heat. */
Energy simulation_energy(const Simulation *simulation);

Fingerprint simulation_fingerprint(const Simulation *simulation);

#endif
