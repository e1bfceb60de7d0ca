#include "mesh/part/halo_mesh.h"

#include "base/hash.h"
#include "mesh/curves.h"
#include "mesh/fingerprint.h"
#include "mesh/order.h"
#include "mesh/partition.h"

static void share_box(Team *team, double lower[3], double upper[3]) {
  double ends[6] = {-lower[0], -lower[1], -lower[2], upper[0], upper[1], upper[2]};
  team_largest(team, 6, ends);
  for (int axis = 0; axis < 3; axis++)
    lower[axis] = -ends[axis], upper[axis] = ends[3 + axis];
}

static Box box_of_whole(const Halo *halo, const MeshDraft *draft) {
  Box box = EMPTY_BOX;
  for (int cell = 0; cell < draft->cell_count; cell++)
    for (int i = 0; halo->cells.items[cell].own && i < draft_cell_size(draft, cell); i++)
      box_include(&box, point_load(draft_vertex(draft, draft_cell_vertices(draft, cell)[i])), 0);
  share_box(halo->team, box.lower.at, box.upper.at);
  return box;
}

/* A face is named after the cell on its side 0, and its place among that cell's faces. */
static bool number_items(const Halo *halo, const uint64_t *places, Mesh *mesh, Origin origin, Error *error) {
  MeshPart *part = mesh->part;
  double own_count = 0, most[2] = {0}; /* the faces of a cell, and the numbers of cells */
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    own_count += halo->cells.items[cell].own;
    most[0] = greater(most[0], mesh_cell_face_count(mesh, cell));
    most[1] = greater(most[1], (part->cell_to_whole[cell] = halo->cells.items[cell].number) + 1);
  }
  team_largest(halo->team, 2, most);
  if (most[0] * most[1] > INT_MAX)
    return FAIL_INPUT(error, origin, "the mesh has more faces than the ranks can index; make it coarser");
  part->whole_cell_count = (int)team_total(halo->team, own_count);
  part->whole_face_count = (int)(most[0] * most[1]);
  for (int cell = 0; cell < mesh->cell_count; cell++)
    for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
      int face = mesh_cell_faces(mesh, cell)[i];
      if (mesh_side(mesh, face, cell))
        continue;
      part->face_to_whole[face] = part->cell_to_whole[cell] * (int)most[0] + i;
      part->face_to_place[face] = places[cell] * (uint64_t)most[0] + (uint64_t)i;
    }
  return true;
}

static bool build(Pool *scratch, Halo *halo, const MeshDraft *draft, Mesh **mesh, Error *error) {
  int count = draft->cell_count, *cell_to_draft = POOL_NEW(scratch, int, count);
  HaloCell *drafted = POOL_NEW(scratch, HaloCell, count);
  uint64_t *keys = POOL_NEW(scratch, uint64_t, count), *places = POOL_NEW(scratch, uint64_t, count);
  TRY((!scratch->failed || FAIL_MEMORY(error)) && mesh_build(draft, mesh, cell_to_draft, error));
  if (!draft_find_order_keys(draft, keys) || !mesh_part_allocate(*mesh))
    return FAIL_MEMORY(error);
  memcpy(drafted, halo->cells.items, (size_t)count * sizeof *drafted);
  for (int cell = 0; cell < count; cell++) {
    halo->cells.items[cell] = drafted[cell_to_draft[cell]];
    places[cell] = keys[cell_to_draft[cell]];
  }
  return number_items(halo, places, *mesh, draft->origin, error);
}

bool halo_build(Halo *halo, MeshDraft *draft, Mesh **mesh, Error *error) {
  Pool scratch = {0};
  Box whole = box_of_whole(halo, draft);
  draft->whole_box = &whole;
  *mesh = NULL;
  bool ok = build(&scratch, halo, draft, mesh, error);
  draft->whole_box = NULL;
  pool_free(&scratch);
  return ok;
}

/* The rank on side 0 adds what the one on side 1 takes away. */
bool halo_fits(const Halo *halo, const Mesh *mesh) {
  uint64_t sum = 0;
  for (int face = 0; face < mesh->face_count; face++) {
    const int *cells = mesh->face_to_cell + 2 * (size_t)face;
    if (cells[1] == MESH_NONE || halo->cells.items[cells[0]].own == halo->cells.items[cells[1]].own)
      continue;
    uint64_t hash = mesh_face_hash(mesh, face, hash_word(0, (uint64_t)mesh->part->face_to_whole[face]));
    sum += halo->cells.items[cells[0]].own ? hash : -hash;
  }
  return !team_total_hash(halo->team, sum);
}

void halo_close(const Halo *halo, Mesh *mesh) {
  for (int face = 0; face < mesh->face_count; face++)
    if (mesh_face_is_outer(mesh, face) && !halo->cells.items[mesh_face_cell(mesh, face, 0)].own)
      mesh->face_to_region[2 * (size_t)face + 1] = mesh_face_region(mesh, face, 0);
  mesh_find_box(mesh);
  share_box(halo->team, mesh->lower, mesh->upper);
  mesh->team = halo->team;
}
