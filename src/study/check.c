/* The command `check`: reads, meshes and assembles a problem, and describes it as `run` would start it. */
#include "measure/regions.h"
#include "study/simulation/passes.h"
#include "study/simulation/terminal_summary.h"

static void say_groups(const Job *job, const Mesh *mesh) {
  for (const MeshGroup *group = mesh->groups; group < mesh->groups + mesh->group_count; group++)
    job_say(job, "  group %d%s%s: dimension %d, %d elements, %s %.10g", group->number, group->name ? " " : "",
            group->name ? group->name : "", group->dimension, group->element_count,
            measure_name(group->dimension), group->measure);
}

static bool say_regions(Pool *pool, const Job *job, const Simulation *simulation) {
  const Problem *problem = simulation->problem;
  const Mesh *mesh = simulation->solution.space->mesh;
  RegionIntegrals *integrals = POOL_NEW(pool, RegionIntegrals, problem->region_count);
  double *cells = POOL_NEW(pool, double, problem->region_count);
  TRY(!pool->failed);
  regions_integrate(&simulation->tracker, NULL, integrals);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    cells[mesh->cell_to_region[cell]]++;
  team_sum(job->team, problem->region_count, cells);
  for (int r = 0; r < problem->region_count; r++)
    job_say(job, "  region %s: %.0f cells, %s %.10g", problem->regions[r].name, cells[r],
            measure_name(mesh->dimension + problem->radial_power), integrals[r].measure);
  return true;
}

static const char *interface_kind(const Interface *it) {
  if (it->conductance.formula)
    return "imperfect contact";
  if (formula_is_zero(it->jump.formula) && formula_is_zero(it->flux_jump.formula))
    return "perfect contact";
  return it->listed ? "prescribed jumps" : "jumps from the exact solution";
}

static void say_interfaces(const Job *job, const Problem *problem) {
  for (const Interface *it = problem->interfaces; it < problem->interfaces + problem->interface_count; it++)
    job_say(job, "  interface %s / %s: %s%s", problem->regions[it->regions[0]].name,
            problem->regions[it->regions[1]].name, interface_kind(it),
            it->partition.formula ? ", with a partition" : "");
}

static const char *boundary_kind(const Boundary *boundary) {
  if (boundary->periodic)
    return "periodic";
  return boundary->value.formula ? "prescribed value"
         : boundary->is_total    ? "heat exchange, with what the flow carries"
                                 : "heat exchange";
}

static bool say_boundaries(Pool *pool, const Job *job, const Problem *problem, const Mesh *mesh) {
  double *faces = POOL_NEW(pool, double, problem->boundary_count), unnamed = 0;
  TRY(faces);
  for (int face = 0; face < mesh->face_count; face++) {
    if (mesh->face_to_boundary[face] >= 0)
      faces[mesh->face_to_boundary[face]]++;
    unnamed +=
        mesh->face_to_boundary[face] == MESH_NONE && mesh->face_to_region[2 * (size_t)face + 1] == MESH_NONE;
  }
  team_sum(job->team, problem->boundary_count, faces);
  team_sum(job->team, 1, &unnamed);
  for (int b = 0; b < problem->boundary_count; b++)
    job_say(job, "  boundary %s: %.0f faces, %s", problem->boundaries[b].name, faces[b],
            boundary_kind(&problem->boundaries[b]));
  if (unnamed > 0)
    job_say(job, "  other boundary: %.0f faces, %s", unnamed,
            problem->has_exact ? "values of the exact solution" : "insulated");
  return true;
}

static void say_electrodes(const Job *job, const Problem *problem, const Mesh *mesh) {
  for (int e = 0; e < problem->electrode_count; e++) {
    int faces = 0;
    Error regions = {0};
    for (int face = 0; face < mesh->face_count; face++)
      faces += mesh->face_to_electrode[face] == e;
    for (int r = 0; r < problem->region_count; r++)
      if (problem->regions[r].electrode == &problem->electrodes[e])
        error_append(&regions, ", region %s", problem->regions[r].name);
    job_say(job, "  electrode %s: %d outer faces%s", problem->electrodes[e].name, faces, regions.message);
  }
}

static const char *mesh_choice(const Problem *problem) {
  const AccuracySettings *accuracy = &problem->accuracy;
  if (accuracy->chooses_mesh)
    return accuracy->size_is_given ? "`run` refines the given one where needed"
                                   : "`run` chooses it, starting from the cells above";
  if (problem_mesh_is_open(problem))
    return "fixed, since it is not refined across ranks";
  if (accuracy->size_is_given)
    return "fixed by the scenario";
  return problem->method.name != METHOD_WG ? "fixed at the default size, since only the method wg adapts"
         : accuracy->adapt == ADAPT_NO     ? "fixed at the default size, by `adapt = no`"
                                           : "fixed at the default size, since there is an `exact`";
}

static const char *step_choice(const Simulation *simulation) {
  const AccuracySettings *accuracy = &simulation->problem->accuracy;
  if (accuracy->chooses_steps)
    return accuracy->step_is_given ? "`run` shortens the given ones where needed"
                                   : "`run` chooses them, starting from those above";
  return simulation->stepper->sundials ? "fixed as records; the scheme chooses its own between them"
                                       : "fixed by the scenario";
}

static void say_choices(const Job *job, const Simulation *simulation) {
  static const char *const CHECKS[] = {[CHECK_WARN] = "a miss gives a warning",
                                       [CHECK_FAIL] = "a miss fails the run",
                                       [CHECK_NO] = "not checked, by `check = no`"};
  const Problem *problem = simulation->problem;
  job_say(job, "  mesh: %s", mesh_choice(problem));
  if (problem->accuracy.chooses_degree)
    job_say(job, "  degree: %d, chosen for the tolerance", problem->method.degree);
  if (problem->time.transient)
    job_say(job, "  steps: %s", step_choice(simulation));
  job_say(job, "  tolerance %g: %s", problem->accuracy.tolerance,
          simulation->stepper ? CHECKS[problem->accuracy.check] : "not checked under this method");
}

static bool describe(Pool *pool, const Job *job, const Simulation *simulation) {
  const Problem *problem = simulation->problem;
  job_say(job, "%s", problem->title);
  terminal_summary_sizes(job, simulation);
  say_choices(job, simulation);
  terminal_summary_notes(job, simulation);
  say_groups(job, simulation->mesh);
  TRY(say_regions(pool, job, simulation));
  say_interfaces(job, problem);
  TRY(say_boundaries(pool, job, problem, simulation->mesh));
  say_electrodes(job, problem, simulation->mesh);
  for (int i = 0; i < problem->probe_count; i++)
    job_say(job, "  probe %s: in %s", problem->probes[i].name,
            problem->regions[simulation->probes.spots[i].region].name);
  for (int i = 0; i < problem->control_count; i++)
    job_say(job, "  control %s: %s", problem->controls[i].name,
            problem->controls[i].dial->kind == DIAL_LATCH ? "thermostat" : "PI controller");
  if (simulation->system && system_varies(simulation->system))
    job_say(job, "  the coefficients change with time or with u, so each solve iterates");
  job_say(job, "The scenario is valid.");
  return true;
}

/* The data at t = 0 are evaluated too, so that an unusable formula shows up here. */
static bool try_data(const Simulation *simulation, Error *error) {
  const Stepper *stepper = simulation->stepper;
  System *system = simulation->system;
  if (!stepper)
    return true;
  TRY(system_initial_state(system, stepper->u, error) &&
      stage_share_traces(&stepper->solver, stepper->u, error));
  TRY(!stepper->feedback || feedback_start(stepper->feedback, stepper->u, error));
  return system_load(system, 0, stepper->u, stepper->next, error) ||
         (system_guess_steady_state(system, stepper->u) &&
          stage_share_traces(&stepper->solver, stepper->u, error) &&
          system_load(system, 0, stepper->u, stepper->next, error));
}

bool job_check(const Job *job, Error *error) {
  Pool pool = {0};
  Passes *passes = NULL;
  bool ok = passes_create(&job->source, job->threads, job->team, CHOOSE_ALL, &passes, error) &&
            team_agree(job->team, try_data(passes->simulation, error), error) &&
            (describe(&pool, job, passes->simulation) || FAIL_MEMORY(error));
  passes_free(passes);
  pool_free(&pool);
  return ok;
}
