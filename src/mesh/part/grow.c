/* Ranks exchange no cells. Each works on a halo too, and so repeats what its neighbours do along the faces
 * between them. Fixing the shape of one cell can call for fixing the next, and so on; so the ranks compare
 * those faces in the end, and start again with a wider halo if any differs. */
#include "mesh/part/grow.h"

#include "mesh/part/halo_mesh.h"
#include "mesh/partition.h"
#include "mesh/plane/generate.h"
#include "mesh/plane/polygons.h"
#include "mesh/plane/slivers.h"
#include "mesh/refine/uniform.h"
#include "mesh/solid/generate.h"

enum { FIRST_LAYERS = 2, FIRST_FIXING_LAYERS = 3, MOST_LAYERS = 256 };

typedef struct {
  Pool scratch;
  const Problem *problem;
  DraftSequel *sequel;
  MeshDraft shared;
  bool *is_own; /* a cell of that */
  Halo halo;
  MeshDraft *draft;
  Mesh *mesh;
  Error *error;
} Growth;

static bool divide_shared(Growth *growth) {
  MeshDraft checked = growth->shared;
  checked.trusted = true;
  int *cell_to_draft = POOL_NEW(&growth->scratch, int, checked.cell_count), *cell_to_rank;
  growth->is_own = POOL_NEW(&growth->scratch, bool, checked.cell_count);
  TRY(!growth->scratch.failed || FAIL_MEMORY(growth->error));
  TRY(mesh_build(&checked, &growth->mesh, cell_to_draft, growth->error) &&
      mesh_divide(growth->mesh, growth->halo.team, checked.origin, &cell_to_rank, growth->error));
  for (int cell = 0; cell < checked.cell_count; cell++)
    growth->is_own[cell_to_draft[cell]] = cell_to_rank[cell] == growth->halo.team->rank;
  return true;
}

static bool start_draft(Growth *growth) {
  Halo *halo = &growth->halo;
  if (!growth->shared.cell_count)
    return generate_grid_part(growth->problem, halo, growth->draft, growth->error);
  for (int cell = 0; cell < growth->shared.cell_count; cell++)
    TRY(LIST_ADD(&halo->pool, halo->cells, (HaloCell){cell, growth->is_own[cell]}) ||
        FAIL_MEMORY(growth->error));
  return (growth->sequel->solid ? generate_solid_part(growth->problem, growth->sequel, halo, growth->draft)
                                : halo_select(halo, &growth->shared, growth->draft)) ||
         FAIL_MEMORY(growth->error);
}

static bool apply_sequel(const DraftSequel *sequel, Halo *halo, MeshDraft *draft) {
  for (int level = 0; level < sequel->refinements; level++)
    TRY(halo_split(halo, 1 << draft->dimension, NULL) && draft_refine(draft) && halo_trim(halo, draft));
  return (!sequel->quadrilaterals ||
          (halo_split(halo, 4, draft) && draft_split_into_quadrilaterals(draft))) &&
         (!sequel->halves_slivers || draft_halve_sliver_edges(draft));
}

static bool rebuild(Growth *growth) {
  mesh_free(growth->mesh);
  return halo_build(&growth->halo, growth->draft, &growth->mesh, growth->error);
}

/* A polygon goes with its first triangle. */
static bool make_polygons(Growth *growth) {
  Halo *halo = &growth->halo;
  TRY(rebuild(growth));
  draft_free(growth->draft);
  int *corners = POOL_NEW(&growth->mesh->pool, int, 3 * growth->mesh->cell_count);
  HaloCell *cells = POOL_NEW(&growth->mesh->pool, HaloCell, 3 * growth->mesh->cell_count);
  if (!corners || !cells || !mesh_to_polygons(growth->mesh, growth->draft, corners) ||
      !halo_split(halo, 3, NULL))
    return FAIL_MEMORY(growth->error);
  for (int polygon = 0; polygon < growth->draft->cell_count; polygon++)
    cells[polygon] = halo->cells.items[corners[polygon]];
  halo->cells.count = growth->draft->cell_count;
  memcpy(halo->cells.items, cells, (size_t)halo->cells.count * sizeof *cells);
  return true;
}

static bool attempt(Growth *growth, int layers) {
  Halo *halo = &growth->halo;
  mesh_free(growth->mesh);
  growth->mesh = NULL;
  draft_free(growth->draft);
  halo->cells.count = 0;
  halo->layers = layers;
  TRY(start_draft(growth) &&
      (apply_sequel(growth->sequel, halo, growth->draft) || FAIL_MEMORY(growth->error)));
  TRY(growth->problem->mesh.cells != CELLS_POLYGONS || make_polygons(growth));
  halo->layers = 1;
  return (halo_trim(halo, growth->draft) || FAIL_MEMORY(growth->error)) && rebuild(growth);
}

static bool grow(Growth *growth) {
  DraftSequel *sequel = growth->sequel;
  bool fixes_shapes = sequel->solid || growth->problem->mesh.cells == CELLS_POLYGONS;
  int note_count = sequel->notes.count;
  TRY(!growth->shared.cell_count || divide_shared(growth));
  for (int layers = fixes_shapes ? FIRST_FIXING_LAYERS : FIRST_LAYERS; layers <= MOST_LAYERS; layers *= 2) {
    sequel->notes.count = note_count;
    TRY(attempt(growth, layers));
    bool fits = halo_fits(&growth->halo, growth->mesh);
    TRY(team_agree(growth->halo.team, true, growth->error));
    if (fits)
      return true;
  }
  return FAIL_RUN(growth->error, "the ranks refine the faces between them differently; give all machines the "
                                 "same build of wgheat, and the same kind of processor");
}

static bool list_ranks(const Halo *halo, Mesh *mesh, int **cell_to_rank) {
  TRY(*cell_to_rank = POOL_NEW(&mesh->pool, int, mesh->cell_count));
  for (int cell = 0; cell < mesh->cell_count; cell++)
    (*cell_to_rank)[cell] = halo->cells.items[cell].own ? halo->team->rank : MESH_NONE;
  return true;
}

bool part_grow(const Problem *problem, Team *team, DraftSequel *sequel, MeshDraft *draft, Mesh **mesh,
               int **cell_to_rank, Error *error) {
  Growth growth = {.problem = problem,
                   .sequel = sequel,
                   .shared = *draft,
                   .halo.team = team,
                   .draft = draft,
                   .error = error};
  *draft = draft_empty_like(&growth.shared);
  draft->disjoint = true;
  bool ok = grow(&growth) && (list_ranks(&growth.halo, growth.mesh, cell_to_rank) || FAIL_MEMORY(error));
  if (ok)
    halo_close(&growth.halo, growth.mesh);
  *mesh = growth.mesh;
  draft_free(&growth.shared);
  pool_free(&growth.halo.pool);
  pool_free(&growth.scratch);
  return ok;
}
