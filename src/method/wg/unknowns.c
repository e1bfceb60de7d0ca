/* Gives the faces their traces: none where the value is prescribed or on the axis, two in imperfect contact,
 * and otherwise one that both sides share. */
#include <limits.h>

#include "method/well_posed.h"
#include "method/wg/parts.h"

static bool count_traces(System *system, int face, int *count, Error *error) {
  const Mesh *mesh = system->operators.mesh;
  const int *regions = mesh->face_to_region + 2 * (size_t)face;
  *count = mesh->face_to_boundary[face] != MESH_AXIS && !prescribed_value(system->problem, mesh, face);
  if (regions[1] == MESH_NONE || regions[0] == regions[1])
    return true;
  int interface;
  TRY(problem_interface(system->problem, regions[0], regions[1], &interface, error));
  *count += system->problem->interfaces[interface].conductance.formula != NULL;
  return true;
}

static bool number_traces(System *system, Error *error) {
  for (int face = 0; face < system->operators.mesh->face_count; face++) {
    int count, first = system->matrices.trace_count, *traces = system->faces.face_trace + 2 * (size_t)face;
    TRY(count_traces(system, face, &count, error));
    traces[0] = count ? first : NO_TRACE;
    traces[1] = count ? first + count - 1 : NO_TRACE;
    system->matrices.trace_count += count;
  }
  if (times(system->matrices.trace_count, system->operators.space->face_size) > INT_MAX / 2)
    return FAIL_INPUT(error, system->problem->mesh.origin,
                      "the mesh has more unknowns than one process can index; make it coarser");
  return true;
}

bool unknowns_number(System *system, Error *error) {
  const Mesh *mesh = system->operators.mesh;
  CellMatrices *m = &system->matrices;
  m->cell_count = mesh->cell_count;
  m->cell_size = system->operators.space->size;
  m->trace_size = system->operators.space->face_size;
  m->threads = system->operators.space->threads;
  m->slot_start = mesh->cell_face_start;
  m->slot_trace = POOL_NEW(&system->pool, int, mesh->cell_face_start[mesh->cell_count]);
  system->faces.face_trace = POOL_NEW(&system->pool, int, times(mesh->face_count, 2));
  if (system->pool.failed)
    return FAIL_MEMORY(error);
  TRY(number_traces(system, error));
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++) {
      int face = mesh->cell_to_face[slot];
      m->slot_trace[slot] = system->faces.face_trace[2 * (size_t)face + (size_t)mesh_side(mesh, face, cell)];
    }
  return true;
}
