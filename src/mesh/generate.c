#include "mesh/generate.h"

#include "mesh/generate_plane.h"
#include "mesh/generate_solid.h"

bool mesh_generate(const Problem *problem, MeshDraft *draft, Error *error) {
  draft->dimension = problem->dimension;
  if (problem->dimension == 3)
    return generate_solid(problem, draft, error);
  Geometry *geometry;
  TRY(geometry_create(problem, &geometry, error));
  bool made = (problem->mesh.grid[0] ? generate_grid : generate_fitted)(problem, geometry, draft, error);
  geometry_free(geometry);
  return made;
}
