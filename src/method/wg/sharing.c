/* Names the traces of one rank's part so that ranks recognise those they share. */
#include <limits.h>

#include "mesh/curves.h"
#include "mesh/partition.h"
#include "method/wg/parts.h"

/* A trace belongs to a side of its face, and the rank with that side's cell owns it. Where two cells have one
 * trace that is side 1, whose mean is also a serial run's first guess of it. */
bool system_share_traces(const System *system, Pool *pool, SparseSharing *sharing, Error *error) {
  const Mesh *mesh = system->operators.mesh;
  *sharing = (SparseSharing){0};
  if (!mesh->team)
    return true;
  if (mesh->part->whole_face_count > INT_MAX / 2)
    return FAIL_INPUT(error, system->problem->mesh.origin,
                      "the mesh has more faces than the ranks can index; make it coarser");
  int *keys = POOL_NEW(pool, int, system->matrices.trace_count);
  bool *owned = POOL_NEW(pool, bool, system->matrices.trace_count);
  if (!keys || !owned)
    return FAIL_MEMORY(error);
  for (int face = 0; face < mesh->face_count; face++)
    for (int side = 0; side < (mesh_face_is_outer(mesh, face) ? 1 : 2); side++) {
      int trace = system->faces.face_trace[2 * face + side];
      if (trace == NO_TRACE)
        continue;
      keys[trace] = 2 * mesh->part->face_to_whole[face] + side;
      owned[trace] = mesh->face_to_cell[2 * face + side] != MESH_NONE;
    }
  *sharing = (SparseSharing){mesh->team, 2 * mesh->part->whole_face_count, keys, owned};
  return true;
}
