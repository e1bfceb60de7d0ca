#include "measure/probes.h"

#include <math.h>

static bool report_outside(const Problem *problem, const Mesh *mesh, const Probe *probe, Error *error) {
  if (probe->region != MESH_NONE)
    return FAIL_INPUT(error, probe->origin,
                      "probe '%s' lies outside region '%s'; move it, or remove its `region`", probe->name,
                      problem->regions[probe->region].name);
  error_set(error, ERROR_INPUT, probe->origin, "probe '%s' lies outside the domain, which spans",
            probe->name);
  for (int a = 0; a < mesh->dimension; a++)
    error_append(error, "%s %c from %g to %g", a ? "," : "", 'x' + a, mesh->lower[a], mesh->upper[a]);
  error_append(error, "; move it inside");
  return false;
}

bool probes_locate(Pool *pool, const Problem *problem, const Space *space, const MeshLocator *locator,
                   Probes *probes, Error *error) {
  int count = problem->probe_count;
  *probes = (Probes){.space = space,
                     .count = count,
                     .spots = POOL_NEW(pool, PointValue, count),
                     .values = POOL_NEW(pool, double, count),
                     .minima = POOL_NEW(pool, double, count)};
  if (!dose_create(pool, problem, (size_t)count, true, &probes->dose) || pool->failed)
    return FAIL_MEMORY(error);
  for (int i = 0; i < count; i++) {
    const Probe *probe = &problem->probes[i];
    probes->minima[i] = INFINITY;
    if (!point_value_find(pool, problem, space, locator, probe->at, probe->region, &probes->spots[i]))
      return FAIL_MEMORY(error);
    if (probes->spots[i].region == MESH_NONE)
      return report_outside(problem, space->mesh, probe, error);
  }
  return true;
}

void probes_read(Probes *probes, const double *values) {
  for (int i = 0; i < probes->count; i++)
    probes->values[i] = point_value_read(&probes->spots[i], probes->space, values);
  team_sum(probes->space->mesh->team, probes->count, probes->values);
}

void probes_advance(Probes *probes, double length) {
  for (int i = 0; i < probes->count; i++)
    probes->minima[i] = fmin(probes->minima[i], probes->values[i]);
  dose_advance(&probes->dose, 0, probes->count, probes->values, length);
}

void probes_archive(Probes *probes, Archive *archive) {
  archive_doubles(archive, probes->minima, (size_t)probes->count);
  dose_archive(&probes->dose, archive);
}
