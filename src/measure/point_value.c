#include "measure/point_value.h"

#include <math.h>

enum { MOST_CELLS = 256 };

double region_conductivity(const Region *region, int row, int column,
                           const double variables[VARIABLE_COUNT]) {
  return formula_value(region->conductivity[row][column].formula, variables);
}

/* Among equals the later region, which is the one drawn on top. */
static int best_conductor(const Problem *problem, const Mesh *mesh, const double point[3], int count,
                          const int *cells) {
  double variables[VARIABLE_COUNT] = {point[0], point[1], point[2]}, greatest = 0;
  int best = MESH_NONE;
  for (int i = 0; i < count; i++) {
    int r = mesh->cell_to_region[cells[i]];
    variables[VARIABLE_U] = formula_value(problem->regions[r].initial.formula, variables);
    double k = region_conductivity(&problem->regions[r], 0, 0, variables);
    if (best == MESH_NONE || k > greatest || (k == greatest && r > best)) {
      best = r;
      greatest = k;
    }
  }
  if (!mesh->team)
    return best;
  greatest = best == MESH_NONE || isnan(greatest) ? -INFINITY : greatest;
  return (int)team_greatest(mesh->team, greatest == team_greatest(mesh->team, greatest) ? best : MESH_NONE);
}

bool point_value_find(Pool *pool, const Problem *problem, const Space *space, const MeshLocator *locator,
                      const double point[3], int region, PointValue *spot) {
  const Mesh *mesh = space->mesh;
  int cells[MOST_CELLS], count = mesh_locate(locator, point, region, MOST_CELLS, cells),
                         size = space->basis_size;
  *spot = (PointValue){.region = best_conductor(problem, mesh, point, count, cells),
                       .cells = POOL_NEW(pool, int, count),
                       .basis = POOL_NEW(pool, double, count *size)};
  TRY(spot->cells && spot->basis);
  for (int i = 0; i < count; i++)
    if (mesh->cell_to_region[cells[i]] == spot->region) {
      space_basis_at(space, cells[i], 1, point, spot->basis + spot->cell_count * size);
      spot->cells[spot->cell_count++] = cells[i];
    }
  spot->on_interface = team_any(mesh->team, spot->cell_count < count);
  double total = team_total(mesh->team, spot->cell_count);
  for (int i = 0; i < spot->cell_count * size; i++)
    spot->basis[i] /= total;
  return true;
}

double point_value_read(const PointValue *spot, const Space *space, const double *values) {
  double value = 0;
  for (int i = 0; i < spot->cell_count; i++)
    value += dense_dot((size_t)space->size, spot->basis + i * space->basis_size,
                       values + times(spot->cells[i], space->size));
  return value;
}
