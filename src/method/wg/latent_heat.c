/* Joins the parts of method/melting to a System. */
#include <math.h>

#include "method/melting/relaxation.h"
#include "method/wg/parts.h"

static const double REACH = 0.7; /* of the deviation of u in a cell */

bool latent_heat_create(System *system, Error *error) {
  const Problem *problem = system->problem;
  CellTerms *cells = &system->cells;
  Pool *pool = &system->pool;
  if (!problem->melts)
    return true;
  cells->phases = phases_create(pool, problem, system->operators.space);
  system->instant.reaches = POOL_NEW(pool, double, system->operators.mesh->cell_count);
  if (problem->time.transient) {
    system->varies = true;
    system->matrices.scalar_mass = false;
    cells->capacity_uses |= USES_U;
    cells->spare_mass = POOL_NEW(pool, double,
                                 times(system->operators.mesh->cell_count,
                                       system->operators.space->size * system->operators.space->size));
  }
  return (blending_create(pool, problem, &cells->conductivity, 6, system->instant.reaches,
                          &cells->blended_conductivity) &&
          blending_create(pool, problem, &cells->volume, VOLUME_SLOPE, system->instant.reaches,
                          &cells->blended_volume)) ||
         FAIL_MEMORY(error);
}

/* The traces count too, since a cell that rests at its melting point has no deviation of its own. */
static double deviation_in(const System *system, const double *u, int cell) {
  const Space *space = system->operators.space;
  int count = mesh_cell_face_count(space->mesh, cell);
  double local[LOCAL_MAX_SIZE];
  local_state(system, u, cell, local);
  double sum = dense_dot((size_t)space->size - 1, local + 1, local + 1);
  for (int i = 0; i < count; i++) {
    double gap = local[space->size + i * space->face_size] - local[0];
    sum += space->mesh->face_to_boundary[mesh_cell_faces(space->mesh, cell)[i]] == MESH_AXIS
               ? 0
               : gap * gap / count;
  }
  return sqrt(sum);
}

void latent_heat_find_reaches(System *system, const double *u) {
  const CellTerms *cells = &system->cells;
  if (!cells->blended_conductivity.jumps && !cells->blended_volume.jumps)
    return;
  for (int cell = 0; cell < system->operators.mesh->cell_count; cell++) {
    const Ramp *ramp = phases_ramp(cells->phases, cell);
    if (ramp->width > 0)
      system->instant.reaches[cell] =
          REACH * deviation_in(system, u, cell) + (ramp->is_sharp ? 3 * ramp->width : 0);
  }
}

const Phases *system_phases(const System *system) {
  return system->cells.phases;
}

bool system_choose_phases(System *system, Interval bounds, Error *error) {
  if (!system->cells.phases)
    return true;
  double *u = POOL_NEW(&system->pool, double, unknown_count(&system->matrices));
  bool ok = (u || FAIL_MEMORY(error)) &&
            team_agree(system->operators.mesh->team, system_initial_state(system, u, error), error) &&
            phases_choose_start(system->cells.phases, u, bounds, error);
  pool_release(&system->pool, u);
  return ok;
}

bool system_has_latent_heat(const System *system) {
  return system->cells.spare_mass;
}

void system_relax(const System *system, double sigma, const double *u, double *residual, double *shift) {
  relax_cells(system->cells.phases, &system->matrices, sigma, u, residual, shift);
}

static size_t mass_size(const System *system) {
  return cell_unknown_count(&system->matrices) * (size_t)system->matrices.cell_size;
}

bool system_add_latent_mass(System *system, const double *u) {
  dense_copy(mass_size(system), system->matrices.mass, system->cells.spare_mass);
  return team_any(system->operators.mesh->team,
                  add_latent_mass(system->cells.phases, u, system->matrices.mass));
}

void system_remove_latent_mass(System *system) {
  dense_copy(mass_size(system), system->cells.spare_mass, system->matrices.mass);
}
