#include "mesh/part/rules.h"

enum { LEAST_CELLS_A_RANK = 100 }; /* with fewer, the parts would be uneven */

bool rules_divide(const Problem *problem, double cells) {
  return problem->most_shared_cells > 0 && cells >= (double)LEAST_CELLS_A_RANK * problem->rank_count;
}

bool rules_coarsen(const Problem *problem, double cells) {
  return problem->most_shared_cells > 0 && cells > problem->most_shared_cells &&
         rules_divide(problem, cells / 8);
}

bool rules_defer_source(const Problem *problem) {
  bool defers = problem->most_shared_cells > 0 && !problem->mesh.varying_size.formula &&
                !problem_has_conditions(problem);
  for (int r = 0; r < problem->region_count; r++)
    defers &= !problem->regions[r].varying_size.formula;
  return defers;
}

bool rules_divide_grid(const Problem *problem) {
  return rules_defer_source(problem) &&
         rules_divide(problem, 2.0 * problem->mesh.grid[0] * problem->mesh.grid[1]);
}

int rules_mesh_shares(const Problem *problem) {
  return problem->most_shared_cells > 0 ? problem->rank_count : 1;
}
