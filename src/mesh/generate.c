#include "mesh/generate.h"

#include "mesh/generate_plane.h"

bool mesh_generate(const Problem *problem, MeshDraft *draft, Error *error) {
  draft->dimension = problem->dimension;
  if (problem->dimension == 3)
    return FAIL_INPUT(error, problem->regions[0].shape_origin,
                      "solid shapes cannot be meshed yet; use a mesh file");
  Geometry *geometry;
  TRY(geometry_create(problem, &geometry, error));
  bool made = (problem->mesh.grid[0] ? generate_grid : generate_fitted)(problem, geometry, draft, error);
  geometry_free(geometry);
  return made;
}
