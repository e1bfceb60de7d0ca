/* Builds a System from its parts, and moves it from one state to the next. */
#include <math.h>

#include "base/parallel.h"
#include "method/well_posed.h"
#include "method/wg/parts.h"

static bool allocate(System *system, Error *error) {
  Pool *pool = &system->pool;
  const Space *space = system->space;
  int cell_count = system->mesh->cell_count, widest = 0;
  for (int cell = 0; cell < cell_count; cell++)
    widest = element_local_size(space, cell) > widest ? element_local_size(space, cell) : widest;
  if (widest > LOCAL_MAX_SIZE)
    return FAIL_INPUT(error, system->problem->method.degree_origin,
                      "a cell has too many faces for this degree; lower the degree or use triangles");
  size_t columns =
      times(cell_count, space->size) + times(system->mesh->cell_face_start[cell_count], space->face_size);
  system->weak_gradients = POOL_NEW(pool, double, columns *times(space->dimension, space->gradient_size));
  system->scratch = batch_scratch_create(pool, space, SCRATCH_ROWS);
  system->cell_work = POOL_NEW(pool, CellWork, space->threads);
  for (int thread = 0; thread < space->threads && !pool->failed; thread++)
    system->cell_work[thread] = cell_work_create(pool, space, widest);
  if (system->varies)
    system->timed_load = POOL_NEW(pool, double, cell_unknown_count(&system->matrices));
  return (!pool->failed && cell_matrices_allocate(pool, &system->matrices)) || FAIL_MEMORY(error);
}

static bool assemble(System *system, int threads, Error *error) {
  const Element *element = &system->element;
  SpaceOptions options = {element->degree, element->gradient_degree, element->face_degree,
                          system->problem->axisymmetric, threads};
  return space_create(system->mesh, &options, &system->space, error) && cell_terms_compile(system, error) &&
         unknowns_number(system, error) && face_terms_create(system, error) && allocate(system, error) &&
         cell_terms_assemble(system, error) && capacity_assemble(system, error) &&
         face_terms_update(system, ONCE, NULL, error) && source_create(system, error);
}

bool system_create(Problem *problem, const Mesh *mesh, int threads, System **result, Error *error) {
  System *system = POOL_OWNER(System);
  if (!system)
    return FAIL_MEMORY(error);
  system->problem = problem;
  system->mesh = mesh;
  system->element = element_of_problem(problem);
  system->time = NAN;
  if (!assemble(system, threads, error)) {
    system_free(system);
    return false;
  }
  *result = system;
  return true;
}

void system_free(System *system) {
  if (!system)
    return;
  space_free(system->space);
  pool_free(&system->pool);
}

const CellMatrices *system_matrices(const System *system) {
  return &system->matrices;
}

const Space *system_space(const System *system) {
  return system->space;
}

Orders system_orders(const System *system) {
  return system->element.orders;
}

bool system_varies(const System *system) {
  return system->varies;
}

unsigned system_capacity_uses(const System *system) {
  return system->capacity_uses;
}

static bool project_initial(Pool *pool, const System *system, double *u, Error *error) {
  const Problem *problem = system->problem;
  CellData initial;
  TRY(cell_data_create(pool, system->space, problem->region_count, &initial, error));
  for (int r = 0; r < problem->region_count; r++)
    TRY(cell_data_set(pool, &initial, r, &problem->regions[r].initial, 1, error));
  return cell_data_project(&initial, 0, u, error);
}

static void copy_means_to_traces(const CellMatrices *m, double *u) {
  for (int cell = 0; cell < m->cell_count; cell++)
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++)
      if (m->slot_trace[slot] != NO_TRACE)
        u[trace_offset(m, m->slot_trace[slot])] = u[times(cell, m->cell_size)];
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
  double level = system->varies ? steady_level_guess(problem, system->mesh) : 0;
  bool changed = false;
  for (int cell = 0; cell < system->mesh->cell_count && level != 0; cell++) {
    const Region *region = &problem->regions[system->mesh->cell_to_region[cell]];
    if ((region->starts_steady || !problem->time.transient) && formula_is_zero(region->initial.formula)) {
      u[times(cell, system->space->size)] = level;
      changed = true;
    }
  }
  copy_means_to_traces(&system->matrices, u);
  return changed;
}

void system_keep_given_initial(const System *system, const double *initial, double *u) {
  int n0 = system->space->size;
  for (int cell = 0; cell < system->mesh->cell_count; cell++)
    if (!system->problem->regions[system->mesh->cell_to_region[cell]].starts_steady)
      dense_copy((size_t)n0, initial + times(cell, n0), u + times(cell, n0));
}

/* Everything that depends on time and not on u. */
static bool move_in_time(System *system, double t, double *cell_load, Error *error) {
  system->time = t;
  bool ok = source_load(system, t, cell_load, error) && face_terms_update(system, EACH_TIME, NULL, error) &&
            (!system->varies || cell_terms_update(system, EACH_TIME, NULL, cell_load, error));
  if (!ok)
    system->time = NAN;
  return ok;
}

static void sum_supply(System *system, const double *load) {
  double total = 0, magnitude = 0;
#pragma omp simd reduction(+ : total, magnitude)
  for (int cell = 0; cell < system->mesh->cell_count; cell++) {
    total += load[times(cell, system->space->size)];
    magnitude += fabs(load[times(cell, system->space->size)]);
  }
  system->supplied = total;
  system->supplied_magnitude = magnitude;
}

bool system_load(System *system, double t, const double *u, double *load, Error *error) {
  size_t cell_unknowns = cell_unknown_count(&system->matrices);
  if (!system->varies) {
    TRY(move_in_time(system, t, load, error));
  } else {
    if (t != system->time || system_has_outside_source(system))
      TRY(move_in_time(system, t, system->timed_load, error));
    dense_copy(cell_unknowns, system->timed_load, load);
    if (system->conductivity_uses_u)
      conductivity_find_range(system, u);
    TRY(cell_terms_update(system, EACH_ITERATION, u, load, error));
    TRY(face_terms_update(system, EACH_ITERATION, u, error));
  }
  sum_supply(system, load);
  dense_zero(unknown_count(&system->matrices) - cell_unknowns, load + cell_unknowns);
  face_terms_add_load(system, load);
  return true;
}

typedef struct {
  const System *system;
  const double *u;
  double length;
} DamageStep;

static bool advance_damage(void *context, int index, int thread, Error *error) {
  (void)error;
  const DamageStep *step = context;
  const Batch *batch = &step->system->space->batches[index];
  PointState state = batch_state(step->system, batch, USES_U, 0, step->u, thread);
  kinetics_advance(&step->system->damage, batch->first_point, batch->point_count, state.u, step->length);
  return true;
}

void system_accept(System *system, double t, const double *u) {
  if (!system->damage.count)
    return;
  DamageStep step = {system, u, t - system->damage_time};
  parallel_for(system->space->batch_count, system->space->threads, advance_damage, &step, NULL);
  system->damage_time = t;
  system->time = NAN;
}

void system_archive(System *system, Archive *archive) {
  if (system->damage.count)
    kinetics_archive(&system->damage, archive);
  archive_double(archive, &system->damage_time);
  if (archive->loading)
    system->time = NAN;
}
