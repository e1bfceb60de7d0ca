#include "mesh/generate.h"

#include "mesh/plane/generate.h"
#include "mesh/solid/generate.h"

bool mesh_generate(const Problem *problem, MeshDraft *draft, DraftSequel *sequel, Error *error) {
  draft->dimension = problem->dimension;
  *sequel = (DraftSequel){0};
  if (problem->dimension == 3)
    return generate_solid(problem, draft, sequel, error);
  sequel->refinements = problem->mesh.refine;
  Geometry *geometry;
  TRY(geometry_create(problem, &geometry, error));
  bool made = problem->mesh.grid[0] ? generate_grid(problem, geometry, draft, error)
                                    : generate_fitted(problem, geometry, draft, sequel, error);
  geometry_free(geometry);
  return made;
}
