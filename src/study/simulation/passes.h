/* Chooses what a scenario leaves open, in passes over the whole run. Each pass is a Simulation on one mesh
 * and one plan of steps; its errors say where the next needs finer ones. A scenario that fixes both has one
 * pass, which is only checked. */
#ifndef WGHEAT_STUDY_SIMULATION_PASSES_H
#define WGHEAT_STUDY_SIMULATION_PASSES_H

#include <jansson.h>

#include "accuracy/bars.h"
#include "mesh/refine/bisection.h"
#include "study/simulation/simulation.h"

/* What may be chosen, if the scenario leaves it open. */
typedef enum { CHOOSE_NOTHING, CHOOSE_UNLESS_AUTO_MESH, CHOOSE_ALL } Choices;

/* Ranks that choose nothing also divide the whole fine mesh, as release 0.1.0 did. These bits of their
 * fingerprint say so. */
enum { DIVIDED_AS_RELEASED = 0xFFFF };

typedef struct {
  Pool pool;
  int threads;
  Team *team;
  double started; /* by clock_seconds */
  Problem *problem;
  Fingerprint fingerprint;
  long long meshing_bytes; /* the peak of memory when the first mesh was made; only for solver = petsc */

  Mesh *first;          /* as the scenario gives it; with a team, this rank's part */
  Bisection *bisection; /* these three only when the mesh is chosen */
  Mesh *mesh;
  int *cell_to_leaf;
  StepPlan plan; /* empty unless the steps are chosen */

  /* The present pass. */
  Simulation *simulation;
  int number;       /* from 1 */
  bool may_be_last; /* the one before was near enough to the tolerance */
  bool is_last;     /* nothing can be refined further */
  bool at_limit;
  json_t *results;        /* these two from passes_judge */
  Assessment *assessment; /* NULL if nothing is checked */
  double ratio;           /* its largest error in what is chosen, in allowed errors */

  EarlierPasses earlier;
  double targets[2];  /* that the present pass was refined for: in time, and in space */
  int highest_degree; /* that they may be raised to */
  int failures, stalls;
} Passes;

/* Reads, meshes and assembles the first pass, which finds all bad input. *passes must be freed even after a
 * failure. `team` may be NULL. */
bool passes_create(const ScenarioSource *source, int threads, Team *team, Choices choices, Passes **passes,
                   Error *error);
void passes_free(Passes *passes);

static inline bool passes_choose(const Passes *passes) {
  return passes->problem->accuracy.chooses_mesh || passes->problem->accuracy.chooses_steps;
}

/* Once the simulation has finished: makes its results, with their accuracy, and says whether they are final.
 * `thorough` is as for results_create. */
bool passes_judge(Passes *passes, bool thorough, bool *final, Error *error);

/* Otherwise this replaces the simulation by that of the next pass. */
bool passes_refine(Passes *passes, Error *error);

/* A pass that may not be the last has failed with `error`. If finer cells or steps might help, or only the
 * last pass should report it, this replaces the simulation; if not, it fails. */
bool passes_recover(Passes *passes, Error *error);

/* Solves pass after pass without writing anything, and leaves a new simulation like the final one, not yet
 * started. `between_steps` may be NULL, or stop it by failing. */
bool passes_choose_silently(Passes *passes, bool (*between_steps)(const void *context, Error *error),
                            const void *context, Error *error);

/* The mesh and the steps of the present pass, and what is kept of earlier ones. After loading, call
 * passes_rebuild. */
void passes_archive(Passes *passes, Archive *archive);
bool passes_rebuild(Passes *passes, Error *error);

/* next_mesh.c: refines for one of the targets, given each cell's ratio, which it overwrites. False when
 * memory runs out. */
bool passes_refine_mesh(Passes *passes, double *ratios, Interval targets, bool *changed);

/* work_limits.c */
double passes_unknown_limit(const Passes *passes);
int passes_most_leaves(const Passes *passes, int degree);
/* The same for a mesh with needles, whose faces have more unknowns. */
int passes_most_needles(const Passes *passes, int degree);
int passes_most_steps(const Passes *passes);

/* verdict.c: sets passes->assessment from the results, and adds "accuracy" to them once the bars are set. */
bool verdict_assess(const Simulation *simulation, json_t *results, Assessment **assessment, Error *error);
bool verdict_write(const Passes *passes, Error *error);

#endif
