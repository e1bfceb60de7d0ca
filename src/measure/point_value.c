#include "measure/point_value.h"

#include "mesh/partition.h"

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
  return best;
}

bool point_value_locate(Pool *pool, const Problem *problem, const Mesh *mesh, const MeshLocator *locator,
                        const double point[3], int region, PointValue *spot) {
  int cells[MOST_CELLS], count = mesh_locate(locator, point, region, MOST_CELLS, cells);
  *spot = (PointValue){.region = best_conductor(problem, mesh, point, count, cells),
                       .cells = POOL_NEW(pool, int, count)};
  TRY(spot->cells);
  for (int i = 0; i < count; i++)
    if (mesh->cell_to_region[cells[i]] == spot->region)
      spot->cells[spot->cell_count++] = cells[i];
  spot->on_interface = spot->cell_count < count;
  return true;
}

bool point_value_attach(Pool *pool, const Space *space, const double point[3], PointValue *spot) {
  int count = spot->cell_count, size = space->basis_size;
  TRY(spot->basis = POOL_NEW(pool, double, count *size));
  spot->cell_count = 0;
  for (int i = 0; i < count; i++) {
    int cell = space->mesh->part ? mesh_part_cell(space->mesh, spot->cells[i]) : spot->cells[i];
    if (cell == MESH_NONE)
      continue;
    space_basis_at(space, cell, 1, point, spot->basis + spot->cell_count * size);
    spot->cells[spot->cell_count++] = cell;
  }
  for (int i = 0; i < spot->cell_count * size; i++)
    spot->basis[i] /= count;
  return true;
}

bool point_value_find(Pool *pool, const Problem *problem, const Space *space, const MeshLocator *locator,
                      const double point[3], int region, PointValue *spot) {
  return point_value_locate(pool, problem, space->mesh, locator, point, region, spot) &&
         point_value_attach(pool, space, point, spot);
}

double point_value_read(const PointValue *spot, const Space *space, const double *values) {
  double value = 0;
  for (int i = 0; i < spot->cell_count; i++)
    value += dense_dot((size_t)space->size, spot->basis + i * space->basis_size,
                       values + times(spot->cells[i], space->size));
  return value;
}
