#include "mesh/budget.h"

#include <math.h>

#include "base/limits.h"
#include "mesh/part/rules.h"

/* For a cell while it is meshed. */
static const double MESHING_BYTES = 1000;

/* 2 kB for a triangle of degree 1, which has 6 unknowns with its edges; local matrices grow as their square.
 */
static double bytes_per_cell(const Problem *problem) {
  double k = fmax(problem->method.degree, 1);
  double unknowns = problem->dimension == 1   ? k + 3
                    : problem->dimension == 2 ? (k + 1) * (k + 2) / 2 + 3 * k
                                              : (k + 1) * (k + 2) * (k + 3) / 6 + 2 * k * (k + 1);
  return fmax(2000 * (unknowns / 6) * (unknowns / 6) / problem->rank_count,
              MESHING_BYTES / rules_mesh_shares(problem));
}

bool budget_check(const Problem *problem, double cells, int region, Error *error) {
  const MeshSettings *settings = &problem->mesh;
  double memory = limits_memory_bytes(), most = fmin(LIMIT_CELLS, memory / bytes_per_cell(problem));
  double factor = 1 << problem->dimension, refined = cells * pow(factor, settings->refine);
  if (refined <= most)
    return true;
  bool own_size =
      region >= 0 && (problem->regions[region].size > 0 || problem->regions[region].varying_size.formula);
  Origin origin = own_size ? problem->regions[region].size_origin : settings->origin;
  error_set(error, ERROR_INPUT, cells <= most ? settings->refine_origin : origin,
            "the mesh would have %s %.2g cells, but ", isfinite(refined) ? "about" : "over",
            fmin(refined, 1e308));
  if (most < LIMIT_CELLS)
    error_append(error, "%.3g GB of memory hold only about %.2g at this degree; ", memory / 1e9, most);
  else
    error_append(error, "the limit is %.2g, whatever the memory; ", most);
  if (cells <= most)
    error_append(error, "use refine = %d or less", (int)(log(most / cells) / log(factor)));
  else if (settings->grid[0])
    error_append(error, "use a coarser grid");
  else if (!isfinite(refined))
    error_append(error, "check the size and its units");
  else
    error_append(error, "make the size at least %.2g times as large, and check its units",
                 1.1 * pow(refined / most, 1.0 / problem->dimension));
  return false;
}
