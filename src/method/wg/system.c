/* Builds a System from its parts, and moves it from one state to the next. */
#include <math.h>

#include "method/joule/joule.h"
#include "method/well_posed.h"
#include "method/wg/parts.h"

/* A solid's weak gradients are a sixth of its memory. Varying data, snapshots and errors use them again and
 * again; the rest can afford to find them anew. */
static bool seldom_needs_gradients(const System *system) {
  const Problem *problem = system->problem;
  return problem->dimension == 3 && !system->varies && !problem->has_exact &&
         !(problem->output.snapshots && problem->time.transient);
}

static bool allocate(System *system, Error *error) {
  Pool *pool = &system->pool;
  if (seldom_needs_gradients(system) && !operators_spare_gradients(pool, &system->operators))
    return FAIL_MEMORY(error);
  /* A rank may lack the faces on which the data vary. */
  system->varies = team_any(system->operators.mesh->team, system->varies);
  lag_find_limits(system);
  if (system->varies)
    system->instant.timed_load = POOL_NEW(pool, double, cell_unknown_count(&system->matrices));
  return (!pool->failed && cell_matrices_allocate(pool, &system->matrices)) || FAIL_MEMORY(error);
}

static bool correct_load(System *system, double t, double *cell_load, Error *error) {
  return survey_correct(system->survey, t, system->instant.window, cell_load, error);
}

static bool assemble(System *system, const Mesh *mesh, int threads, Error *error) {
  const Problem *problem = system->problem;
  TRY(operators_create(&system->pool, mesh, element_of_problem(problem, mesh), problem->radial_power, threads,
                       problem->method.degree_origin, &system->operators, error));
  return cell_terms_compile(system, error) && latent_heat_create(system, error) &&
         unknowns_number(system, error) && face_terms_create(system, error) && allocate(system, error) &&
         cell_terms_assemble(system, error) && capacity_assemble(system, error) &&
         survey_create(problem, system->operators.space, &system->survey, error) &&
         correct_load(system, 0, NULL, error) && face_terms_update(system, ONCE, NULL, error) &&
         source_create(system, error) &&
         (!problem->electrode_count || joule_create(system, &system->joule, error));
}

bool system_create(const Problem *problem, const Mesh *mesh, int threads, System **result, Error *error) {
  System *system = POOL_OWNER(System);
  if (!system)
    return FAIL_MEMORY(error);
  system->problem = problem;
  system->instant.time = NAN;
  dials_pose(problem->formulas, 1, 0.5);
  if (!assemble(system, mesh, threads, error)) {
    system_free(system);
    return false;
  }
  *result = system;
  return true;
}

void system_free(System *system) {
  if (!system)
    return;
  joule_free(system->joule);
  survey_free(system->survey);
  operators_release(&system->operators);
  pool_free(&system->pool);
}

const Problem *system_problem(const System *system) {
  return system->problem;
}

const CellMatrices *system_matrices(const System *system) {
  return &system->matrices;
}

const Space *system_space(const System *system) {
  return system->operators.space;
}

Survey *system_survey(const System *system) {
  return system->survey;
}

const Joule *system_joule(const System *system) {
  return system->joule;
}

Orders system_orders(const System *system) {
  return system->operators.element.orders;
}

bool system_varies(const System *system) {
  return system->varies;
}

unsigned system_capacity_uses(const System *system) {
  return system->cells.capacity_uses;
}

static bool project_initial(Pool *pool, const System *system, double *u, Error *error) {
  const Problem *problem = system->problem;
  CellData initial;
  TRY(cell_data_create(pool, system->operators.space, problem->region_count, &initial, error));
  for (int r = 0; r < problem->region_count; r++)
    TRY(cell_data_set(pool, &initial, r, &problem->regions[r].initial, 1, error));
  TRY(cell_data_project(&initial, 0, u, error));
  survey_correct_initial(system->survey, u, scratch_row(&system->operators, 0, SCRATCH_WEIGHTS));
  return true;
}

static void copy_means_to_traces(const CellMatrices *m, double *u) {
  for (int cell = 0; cell < m->cell_count; cell++)
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++)
      if (m->slot_trace[slot] != NO_TRACE)
        u[trace_offset(m, m->slot_trace[slot])] = u[times(cell, m->cell_size)] / trace_scale(m, cell);
}

bool system_initial_state(const System *system, double *u, Error *error) {
  Pool pool = {0};
  dense_zero(unknown_count(&system->matrices), u);
  bool ok = project_initial(&pool, system, u, error);
  pool_free(&pool);
  copy_means_to_traces(&system->matrices, u);
  return ok;
}

bool system_guess_steady_state(const System *system, double *u) {
  const Problem *problem = system->problem;
  double level = system->varies ? steady_level_guess(problem, system->operators.mesh) : 0;
  bool changed = false;
  for (int cell = 0; cell < system->operators.mesh->cell_count && level != 0; cell++) {
    const Region *region = &problem->regions[system->operators.mesh->cell_to_region[cell]];
    if ((region->starts_steady || !problem->time.transient) && formula_is_zero(region->initial.formula)) {
      u[times(cell, system->operators.space->size)] = level;
      changed = true;
    }
  }
  copy_means_to_traces(&system->matrices, u);
  return team_any(system->operators.mesh->team, changed);
}

void system_keep_given_initial(const System *system, const double *initial, double *u) {
  int n0 = system->operators.space->size;
  for (int cell = 0; cell < system->operators.mesh->cell_count; cell++)
    if (!system->problem->regions[system->operators.mesh->cell_to_region[cell]].starts_steady)
      dense_copy((size_t)n0, initial + times(cell, n0), u + times(cell, n0));
}

/* Joule heat follows the time at least, through the voltages. */
static bool add_joule_heat(System *system, Frequency frequency, const double *u, double *load, Error *error) {
  return !system->joule || frequency != frequency_of(joule_uses(system->joule) | USES_T) ||
         joule_add_load(system->joule, u, load, error);
}

/* Everything that depends on time and not on u. */
static bool move_in_time(System *system, double t, double *cell_load, Error *error) {
  system->instant.time = t;
  return source_load(system, t, cell_load, error) && correct_load(system, t, cell_load, error) &&
         add_joule_heat(system, EACH_TIME, NULL, cell_load, error) &&
         face_terms_update(system, EACH_TIME, NULL, error) &&
         (!system->varies || cell_terms_update(system, EACH_TIME, NULL, cell_load, error));
}

void system_set_window(System *system, Interval window) {
  system->instant.window = window;
  if (system->survey->corrects)
    system->instant.time = NAN;
}

void system_forget_load(System *system) {
  system->instant.time = NAN;
}

static bool load_part(System *system, double t, const double *u, double *load, Error *error) {
  size_t cell_unknowns = cell_unknown_count(&system->matrices);
  if (!system->varies) {
    TRY(move_in_time(system, t, load, error));
  } else {
    if (t != system->instant.time || system_has_outside_source(system))
      TRY(move_in_time(system, t, system->instant.timed_load, error));
    dense_copy(cell_unknowns, system->instant.timed_load, load);
    if (system->cells.conductivity_uses_u)
      conductivity_find_range(system, u);
    latent_heat_find_reaches(system, u);
    TRY(face_terms_update(system, EACH_ITERATION, u, error)); /* first, for the lifts */
    TRY(cell_terms_update(system, EACH_ITERATION, u, load, error));
    TRY(add_joule_heat(system, EACH_ITERATION, u, load, error));
  }
  heat_accounts_sum_supply(&system->accounts, system->operators.space, load);
  dense_zero(unknown_count(&system->matrices) - cell_unknowns, load + cell_unknowns);
  face_terms_add_load(system, load);
  lag_add_load(system, load);
  return true;
}

static bool load_whole(System *system, bool lags, double t, const double *u, double *load, Error *error) {
  system->cells.lag.is_active = lags;
  system->cells.lag.builds += !lags;
  bool ok = team_settle(system->operators.mesh->team, load_part(system, t, u, load, error), error);
  system->cells.lag.is_possible = ok || lags;
  if (!ok)
    system->instant.time = NAN;
  return ok;
}

bool system_load(System *system, double t, const double *u, double *load, Error *error) {
  return load_whole(system, false, t, u, load, error);
}

/* Cells that melt are solved one by one, and need their present blocks. */
bool system_load_lagging(System *system, double t, const double *u, double *load, Error *error) {
  return load_whole(system, system->varies && system->cells.lag.is_possible && !system->problem->melts, t, u,
                    load, error);
}

void system_accept(System *system, double t, const double *u) {
  survey_note_strengths(system->survey, t);
  instant_advance_damage(&system->instant, &system->operators, t, u);
}

void system_archive(System *system, Archive *archive) {
  if (system->instant.damage.count)
    kinetics_archive(&system->instant.damage, archive);
  archive_double(archive, &system->instant.damage_time);
  survey_archive(system->survey, archive);
  if (archive->loading)
    system->instant.time = NAN;
}
