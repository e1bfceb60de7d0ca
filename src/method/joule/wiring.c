/* Which faces of the conductors have a trace, and which touch an electrode. */
#include "mesh/curves.h"
#include "method/joule/circuit.h"

/* Current passes between periodic walls as heat does, unless an electrode lies on either. */
static int open_twin(const Mesh *mesh, int face) {
  int twin = mesh_twin(mesh, face);
  return twin != MESH_NONE && mesh->face_to_electrode[face] < 0 && mesh->face_to_electrode[twin] < 0
             ? twin
             : MESH_NONE;
}

static int cell_beside(const Mesh *mesh, int face, int side) {
  return side && open_twin(mesh, face) != MESH_NONE ? mesh_face_cell(mesh, open_twin(mesh, face), 0)
                                                    : mesh_face_cell(mesh, face, side);
}

static const Region *region_beside(const Circuit *circuit, int face, int side) {
  const Mesh *mesh = circuit->system.operators.mesh;
  int cell = cell_beside(mesh, face, side);
  return cell == MESH_NONE ? NULL : &circuit->problem.regions[mesh->cell_to_region[cell]];
}

static bool conducts_beside(const Circuit *circuit, int face, int side) {
  return region_beside(circuit, face, side) && region_conducts(region_beside(circuit, face, side));
}

/* The electrode that the cell on this side of the face touches there; negative if none. */
static int electrode_across(const Circuit *circuit, int face, int side) {
  const Region *other = region_beside(circuit, face, !side);
  if (!other)
    return circuit->system.operators.mesh->face_to_electrode[face];
  return other->electrode ? (int)(other->electrode - circuit->problem.electrodes) : MESH_NONE;
}

static void wire_face(Circuit *circuit, int face) {
  FaceTerms *faces = &circuit->system.faces;
  int twin = open_twin(circuit->system.operators.mesh, face);
  int side = twin == MESH_NONE && !conducts_beside(circuit, face, 0),
      *traces = faces->face_trace + 2 * (size_t)face;
  traces[0] = traces[1] = NO_TRACE;
  faces->face_lift[face] = -1;
  if (!conducts_beside(circuit, face, side) ||
      circuit->system.operators.mesh->face_to_boundary[face] == MESH_AXIS)
    return;
  int electrode = electrode_across(circuit, face, side);
  if (electrode >= 0) {
    circuit->lift_to_electrode[faces->lift_count] = electrode;
    faces->lifts[faces->lift_count] = (Lift){face, side};
    faces->face_lift[face] = faces->lift_count++;
    return;
  }
  bool is_shared = conducts_beside(circuit, face, !side);
  traces[side] = is_shared && twin != MESH_NONE && twin < face ? faces->face_trace[2 * (size_t)twin]
                                                               : circuit->system.matrices.trace_count++;
  traces[!side] = is_shared ? traces[side] : NO_TRACE;
}

static bool check_short(const Circuit *circuit, int face, Error *error) {
  const Region *region = region_beside(circuit, face, 0);
  int other = electrode_across(circuit, face, 0);
  if (!region->electrode || !region_beside(circuit, face, 1) || other < 0 ||
      region->electrode->value.formula == circuit->problem.electrodes[other].value.formula)
    return true;
  return FAIL_INPUT(error, region->electrode->origin,
                    "electrodes '%s' and '%s' touch, which is a short circuit; part their regions",
                    region->electrode->name, circuit->problem.electrodes[other].name);
}

static bool check_electrodes(Pool *scratch, const Circuit *circuit, Error *error) {
  bool *touches = POOL_NEW(scratch, bool, circuit->problem.electrode_count);
  if (!touches)
    return FAIL_MEMORY(error);
  for (int lift = 0; lift < circuit->system.faces.lift_count; lift++)
    touches[circuit->lift_to_electrode[lift]] = true;
  for (int e = 0; e < circuit->problem.electrode_count; e++)
    if (!touches[e])
      return FAIL_INPUT(
          error, circuit->problem.electrodes[e].origin,
          "electrode '%s' touches no conductor; give a region beside it an 'electrical_conductivity', "
          "and see that no later electrode covers it",
          circuit->problem.electrodes[e].name);
  return true;
}

/* Floods the conductors from the electrodes. */
static bool check_conductors(Pool *scratch, const Circuit *circuit, Error *error) {
  const Mesh *mesh = circuit->system.operators.mesh;
  const FaceTerms *faces = &circuit->system.faces;
  bool *reached = POOL_NEW(scratch, bool, mesh->cell_count);
  int *queue = POOL_NEW(scratch, int, mesh->cell_count + faces->lift_count), count = 0;
  if (scratch->failed)
    return FAIL_MEMORY(error);
  for (const Lift *lift = faces->lifts; lift < faces->lifts + faces->lift_count; lift++)
    reached[queue[count++] = mesh_face_cell(mesh, lift->face, lift->side)] = true;
  for (int next = 0; next < count; next++)
    for (int i = 0; i < mesh_cell_face_count(mesh, queue[next]); i++) {
      int face = mesh_cell_faces(mesh, queue[next])[i];
      int other = cell_beside(mesh, face, !mesh_side(mesh, face, queue[next]));
      if (other != MESH_NONE && !reached[other] && circuit_has_cell(circuit, other))
        reached[queue[count++] = other] = true;
    }
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const Region *region = &circuit->problem.regions[mesh->cell_to_region[cell]];
    if (region_conducts(region) && !reached[cell])
      return FAIL_INPUT(
          error, region->electrical_conductivity.origin,
          "no electrode fixes the potential of region '%s' near %s, nor of the conductors that it "
          "touches there; add one, or set its 'electrical_conductivity' to 0",
          region->name,
          point_format(space_cell_centre(circuit->system.operators.space, cell), mesh->dimension).text);
  }
  return true;
}

static bool allocate(Pool *pool, Circuit *circuit) {
  const Space *space = circuit->system.operators.space;
  const Mesh *mesh = space->mesh;
  FaceTerms *faces = &circuit->system.faces;
  circuit->system.matrices =
      (CellMatrices){.cell_count = mesh->cell_count,
                     .cell_size = space->size,
                     .trace_size = space->face_size,
                     .symmetric = true,
                     .scalar_mass = true,
                     .threads = space->threads,
                     .slot_start = mesh->cell_face_start,
                     .slot_trace = POOL_NEW(pool, int, mesh->cell_face_start[mesh->cell_count])};
  faces->face_trace = POOL_NEW(pool, int, times(mesh->face_count, 2));
  faces->face_lift = POOL_NEW(pool, int, mesh->face_count);
  faces->lifts = POOL_NEW(pool, Lift, mesh->face_count);
  circuit->lift_to_electrode = POOL_NEW(pool, int, mesh->face_count);
  return !pool->failed;
}

bool circuit_wire(Pool *pool, Circuit *circuit, Error *error) {
  const Mesh *mesh = circuit->system.operators.mesh;
  TRY(allocate(pool, circuit) || FAIL_MEMORY(error));
  for (int face = 0; face < mesh->face_count; face++) {
    TRY(check_short(circuit, face, error));
    wire_face(circuit, face);
  }
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int slot = mesh->cell_face_start[cell]; slot < mesh->cell_face_start[cell + 1]; slot++) {
      int face = mesh->cell_to_face[slot];
      circuit->system.matrices.slot_trace[slot] =
          circuit->system.faces.face_trace[2 * (size_t)face + (size_t)mesh_side(mesh, face, cell)];
    }
  Pool scratch = {0};
  bool ok = check_electrodes(&scratch, circuit, error) && check_conductors(&scratch, circuit, error);
  pool_free(&scratch);
  return ok;
}
