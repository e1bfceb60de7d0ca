#include "study/simulation/feasible.h"

#include "base/limits.h"
#include "method/well_posed.h"
#include "space/basis.h"

static bool check_cell_shapes(const Problem *problem, const Mesh *mesh, Error *error) {
  if (problem->method.name == METHOD_WG || mesh->cell_face_start[mesh->cell_count] == 3 * mesh->cell_count)
    return true;
  return FAIL_INPUT(error, problem->method.origin,
                    "the method %s needs triangles, and the mesh has other cells; "
                    "use name = wg",
                    method_name(problem->method.name));
}

/* A low estimate: each cell's block of A, as much again condensed, and its weak gradient. */
static bool check_memory(const Problem *problem, const Mesh *mesh, Error *error) {
  int d = mesh->dimension, k = problem->method.degree;
  double faces = (double)mesh->cell_face_start[mesh->cell_count] / mesh->cell_count;
  double local = basis_size(d, k) + faces * basis_size(d - 1, k - 1);
  double bytes = sizeof(double) * (3 * local * local + 40) * mesh->cell_count;
  if (bytes <= limits_memory_bytes())
    return true;
  return FAIL_INPUT(error, problem->mesh.origin,
                    "%d cells%s of degree %d need more than %.3g GB, and there are "
                    "%.3g GB of memory; use a coarser mesh or a lower degree",
                    mesh->cell_count, mesh->team ? " a rank" : "", k, bytes / 1e9,
                    limits_memory_bytes() / 1e9);
}

bool feasible_check(const Problem *problem, const Mesh *mesh, Error *error) {
  bool solves_steady = !problem->time.transient;
  for (int r = 0; r < problem->region_count; r++)
    solves_steady |= problem->regions[r].starts_steady;
  return check_cell_shapes(problem, mesh, error) && check_memory(problem, mesh, error) &&
         (!solves_steady || well_posed_check(problem, mesh, &(bool){0}, error));
}
