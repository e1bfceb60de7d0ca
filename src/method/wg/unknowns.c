/* Gives the faces their traces: none where the value is prescribed or on the axis, two in imperfect contact,
 * and otherwise one that both sides share, or two periodic twins. A trace is u over the solubility, which no
 * partition makes jump.
 */
#include <limits.h>

#include "method/well_posed.h"
#include "method/wg/parts.h"

static int count_traces(const Problem *problem, const Mesh *mesh, int face) {
  const int *regions = mesh->face_to_region + 2 * (size_t)face;
  if (regions[1] == MESH_NONE || regions[0] == regions[1])
    return mesh->face_to_boundary[face] != MESH_AXIS && !prescribed_value(problem, mesh, face);
  return problem->interfaces[problem_interface(problem, regions[0], regions[1])].conductance.formula ? 2 : 1;
}

static bool number_traces(System *system, Error *error) {
  for (int face = 0; face < system->operators.mesh->face_count; face++) {
    if (mesh_face_is_image(system->operators.mesh, face))
      continue;
    int twin = mesh_twin(system->operators.mesh, face);
    int count = count_traces(system->problem, system->operators.mesh, face);
    int first = system->matrices.trace_count, *traces = system->faces.face_trace + 2 * (size_t)face;
    traces[0] = count ? first : NO_TRACE;
    traces[1] = count ? first + count - 1 : NO_TRACE;
    if (twin != MESH_NONE)
      system->faces.face_trace[2 * (size_t)twin] = system->faces.face_trace[2 * (size_t)twin + 1] = first;
    system->matrices.trace_count += count;
  }
  if (times(system->matrices.trace_count, system->operators.space->face_size) > INT_MAX / 2)
    return FAIL_INPUT(error, system->problem->mesh.origin,
                      "the mesh has more unknowns than one process can index; make it coarser");
  return true;
}

static bool scale_traces(System *system) {
  const Problem *problem = system->problem;
  const Mesh *mesh = system->operators.mesh;
  bool scaled = false;
  for (int r = 0; r < problem->region_count; r++)
    scaled |= problem->regions[r].solubility != 1;
  double *scales = scaled ? POOL_NEW(&system->pool, double, mesh->cell_count) : NULL;
  for (int cell = 0; scales && cell < mesh->cell_count; cell++)
    scales[cell] = problem->regions[mesh->cell_to_region[cell]].solubility;
  system->matrices.trace_scales = scales;
  return scales || !scaled;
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
  if (system->pool.failed || !scale_traces(system))
    return FAIL_MEMORY(error);
  TRY(number_traces(system, error));
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int slot = m->slot_start[cell]; slot < m->slot_start[cell + 1]; slot++) {
      int face = mesh->cell_to_face[slot];
      m->slot_trace[slot] = system->faces.face_trace[2 * (size_t)face + (size_t)mesh_side(mesh, face, cell)];
    }
  return true;
}
