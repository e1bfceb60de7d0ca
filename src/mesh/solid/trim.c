#include "mesh/solid/trim.h"

/* The skin becomes marks. */
static void write_flat_draft(const SolidMesh *mesh, MeshDraft *draft) {
  for (int i = 0; i < mesh->points.count; i++)
    draft_add_vertex(draft, mesh->points.items[i].at);
  for (int i = 0; i < mesh->cells.count; i++)
    draft_add_cell(draft, 4, mesh->cells.items[i].corners, mesh->cells.items[i].owner);
  for (int i = 0; i < mesh->skin.count; i++)
    draft_add_mark(draft, mesh->skin.items[i].corners, mesh->skin.items[i].owner);
}

static bool read_flat_draft(const MeshDraft *draft, SolidMesh *mesh) {
  for (int i = 0; i < draft->vertex_count; i++)
    LIST_ADD(&mesh->pool, mesh->points, point_load(draft_vertex(draft, i)));
  for (int i = 0; i < draft->cell_count; i++) {
    const int *v = draft_cell_vertices(draft, i);
    LIST_ADD(&mesh->pool, mesh->cells, (Simplex){{v[0], v[1], v[2], v[3]}, draft->cell_to_region[i]});
  }
  for (int i = 0; i < draft->mark_count; i++) {
    const int *v = draft->marks[i].corners;
    LIST_ADD(&mesh->pool, mesh->skin, (Simplex){{v[0], v[1], v[2]}, draft->marks[i].group});
  }
  return !mesh->pool.failed;
}

bool solid_trim(Halo *halo, const SolidMesh *from, SolidMesh *to) {
  MeshDraft draft = {.dimension = 3};
  write_flat_draft(from, &draft);
  pool_free(&to->pool);
  *to = (SolidMesh){.centre = from->centre, .scale = from->scale, .surfaces = from->surfaces};
  bool ok = halo_trim(halo, &draft) && read_flat_draft(&draft, to);
  draft_free(&draft);
  return ok;
}
