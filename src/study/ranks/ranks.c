#include "study/ranks/ranks.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "linalg/sparse/petsc.h"

/* How many processes a launcher says it has started: 0 without one, and 1 if only MPI can tell. */
static long launched_count(void) {
  const char *count = getenv("OMPI_COMM_WORLD_SIZE");
  count = count ? count : getenv("PMI_SIZE");
  return count ? strtol(count, NULL, 10) : getenv("PMIX_RANK") != NULL;
}

static bool check_other_solver(const Problem *problem, const char *petsc_options, Error *error) {
  Origin origin = problem->method.solver_origin;
  if (launched_count() > 1)
    return FAIL_INPUT(error, origin,
                      "started on %ld ranks, which only the solver petsc can share a run among; add "
                      "--set method.solver=petsc, or run without mpirun",
                      launched_count());
  return !petsc_options ||
         FAIL_INPUT(error, origin,
                    "the options '%s' are for PETSc; add --set method.solver=petsc, or remove them",
                    petsc_options);
}

/* Ranks that chose different solvers would wait for each other for ever. */
static bool check_same_options(Team *team, const char *petsc_options, Error *error) {
  uint64_t own = 0;
  for (const char *letter = petsc_options; letter && *letter; letter++)
    own = own * 0x100000001b3U + (unsigned char)*letter;
  uint64_t first = own;
  TRY(team_broadcast(team, &first, sizeof first, error));
  return first == own ||
         FAIL_INPUT(error, NO_ORIGIN, "rank %d has other PETSc options than rank 0; give all ranks the same",
                    team_rank(team));
}

static bool open_team(const Problem *problem, const char *petsc_options, Team **team, Error *error) {
  if (problem->method.solver != SOLVER_PETSC)
    return check_other_solver(problem, petsc_options, error);
  const PetscPlugin *plugin = petsc_plugin_load(problem->method.solver_origin, error);
  return plugin && plugin->open_team(petsc_options, team, error) &&
         check_same_options(*team, petsc_options, error);
}

static bool check_command(const char *name, const Team *team, Error *error) {
  return !team || !strcmp(name, "run") || !strcmp(name, "check") ||
         FAIL_INPUT(error, NO_ORIGIN, "the command %s is not supported across ranks; run it without mpirun",
                    name);
}

bool ranks_perform(const char *name, bool (*command)(const Job *, Error *), Job *job,
                   const char *petsc_options, Error *error) {
  if (!launched_count() && !petsc_options)
    return command(job, error);
  Problem *problem = NULL;
  Team *team = NULL;
  bool ok = problem_read(&job->source, &problem, error) && open_team(problem, petsc_options, &team, error);
  problem_free(problem);
  job->team = team_size(team) > 1 ? team : NULL;
  ok = team_agree(job->team, ok && check_command(name, job->team, error) && command(job, error), error);
  if (!team_leads(team))
    error->message[0] = '\0';
  team_close(team);
  return ok;
}

bool ranks_check_problem(const Problem *problem, Error *error) {
  MethodName method = problem->method.name;
  Scheme scheme = problem->time.scheme;
  if (method == METHOD_PDWG || method == METHOD_MIB)
    return FAIL_INPUT(error, problem->method.origin,
                      "the method %s is not supported across ranks; use wg, or run without mpirun",
                      method_name(method));
  if (problem_first_periodic(problem))
    return FAIL_INPUT(error, problem_first_periodic(problem)->periodic_origin,
                      "periodic boundaries are not supported across ranks; run without mpirun");
  if (problem->electrode_count)
    return FAIL_INPUT(error, problem->electrodes[0].origin,
                      "Joule heating ([electrode]) is not supported across ranks; run without mpirun");
  if (problem->time.transient && (scheme == SCHEME_CVODE || scheme == SCHEME_IDA))
    return FAIL_INPUT(error, problem->time.scheme_origin,
                      "the scheme %s is not supported across ranks; use crank-nicolson, backward-euler or "
                      "sdirk4, or run without mpirun",
                      scheme_name(scheme));
  return true;
}

static bool add_by_rank(Team *team, json_t *results, const char *key, long long own, Error *error) {
  long long *all = calloc((size_t)team_size(team), sizeof *all);
  json_t *list = json_array();
  bool ok = (all || FAIL_MEMORY(error)) && team_gather(team, &own, sizeof own, all, error);
  for (int rank = 0; ok && rank < team_size(team); rank++)
    ok = !json_array_append_new(list, json_integer(all[rank])) || FAIL_MEMORY(error);
  free(all);
  return (!json_object_set_new(results, key, list) || FAIL_MEMORY(error)) && ok;
}

static json_t *describe_solver(const Stepper *stepper) {
  const SparseStatistics *statistics = sparse_statistics(stepper->solver.factors.condenser->solver);
  return json_pack("{sssIsI}", "method", statistics->method, "solves", (json_int_t)statistics->solves,
                   "iterations", (json_int_t)statistics->iterations);
}

bool ranks_describe(const Simulation *simulation, long long meshing_bytes, json_t *results, Error *error) {
  Team *team = simulation->team;
  if (json_object_set_new(results, "ranks", json_integer(team_size(team))))
    return FAIL_MEMORY(error);
  if (simulation->problem->method.solver != SOLVER_PETSC)
    return true;
  if (simulation->stepper && json_object_set_new(results, "petsc", describe_solver(simulation->stepper)))
    return FAIL_MEMORY(error);
  return add_by_rank(team, results, "rank_cells", simulation->mesh->cell_count, error) &&
         add_by_rank(team, results, "rank_memory", limits_peak_bytes(), error) &&
         add_by_rank(team, results, "rank_meshing_memory", meshing_bytes, error);
}
