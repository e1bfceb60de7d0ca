#include "mesh/part/halo.h"

#include "mesh/draft_faces.h"

typedef struct {
  Pool scratch;
  const MeshDraft *from;
  MeshDraft *to;
  bool *is_kept;      /* a cell */
  int *vertex_layers; /* 1 for a vertex of an own cell, 2 for the next layer's; 0 if it is dropped */
  int *vertex_to_new;
} Selector;

static void keep_cell(Selector *selector, int cell, int layer) {
  const int *vertices = draft_cell_vertices(selector->from, cell);
  selector->is_kept[cell] = true;
  for (int i = 0; i < draft_cell_size(selector->from, cell); i++)
    if (!selector->vertex_layers[vertices[i]])
      selector->vertex_layers[vertices[i]] = layer + 1;
}

static bool touches_layer(const Selector *selector, int cell, int layer) {
  const int *vertices = draft_cell_vertices(selector->from, cell);
  for (int i = 0; i < draft_cell_size(selector->from, cell); i++)
    if (selector->vertex_layers[vertices[i]] == layer + 1)
      return true;
  return false;
}

static void choose_cells(Selector *selector, const Halo *halo) {
  for (int layer = 0; layer <= halo->layers; layer++)
    for (int cell = 0; cell < selector->from->cell_count; cell++)
      if (layer ? !selector->is_kept[cell] && touches_layer(selector, cell, layer - 1)
                : halo->cells.items[cell].own)
        keep_cell(selector, cell, layer);
}

static bool copy_cells(Selector *selector, Halo *halo) {
  const MeshDraft *from = selector->from;
  MeshDraft *to = selector->to;
  for (int vertex = 0; vertex < from->vertex_count; vertex++) {
    selector->vertex_to_new[vertex] = selector->vertex_layers[vertex] ? to->vertex_count : MESH_NONE;
    TRY(!selector->vertex_layers[vertex] || draft_add_vertex(to, draft_vertex(from, vertex)));
  }
  for (int cell = 0; cell < from->cell_count; cell++)
    if (selector->is_kept[cell]) {
      halo->cells.items[to->cell_count] = halo->cells.items[cell];
      TRY(draft_add_cell(to, draft_cell_size(from, cell), draft_cell_vertices(from, cell),
                         from->cell_to_region[cell]));
    }
  halo->cells.count = to->cell_count;
  for (int i = 0; i < to->cell_vertex_start[to->cell_count]; i++)
    to->cell_to_vertex[i] = selector->vertex_to_new[to->cell_to_vertex[i]];
  return true;
}

/* False if a corner is dropped. */
static bool renumber_face(const Selector *selector, const int *corners, int renumbered[3]) {
  for (int i = 0; i < 3; i++) {
    renumbered[i] = i < selector->from->dimension ? selector->vertex_to_new[corners[i]] : MESH_NONE;
    TRY(i >= selector->from->dimension || renumbered[i] != MESH_NONE);
  }
  return true;
}

static bool copy_patches(const Selector *selector) {
  const MeshDraft *from = selector->from;
  int corners[3];
  for (int i = 0; i < from->patch_count; i++) {
    const DraftPatch *patch = &from->patches[i];
    TRY(!renumber_face(selector, patch->corners, corners) ||
        draft_add_bend(selector->to, corners, patch->order, from->patch_values + patch->first));
  }
  return true;
}

/* Only those on a face of a cell that is kept. */
static bool copy_marks(Selector *selector) {
  const MeshDraft *from = selector->from;
  CornerIndex marked;
  int corners[3];
  bool *is_face = POOL_NEW(&selector->scratch, bool, from->mark_count);
  TRY(is_face && corner_index_init(&marked, &selector->scratch, from->dimension, from->vertex_count,
                                   (size_t)from->mark_count));
  for (int mark = 0; mark < from->mark_count; mark++)
    corner_index_add(&marked, from->marks[mark].corners);
  for (int cell = 0; cell < from->cell_count; cell++)
    for (int face = 0; selector->is_kept[cell] && face < draft_cell_size(from, cell); face++) {
      draft_face_corners(from, cell, face, corners);
      int entry = corner_index_find(&marked, corners);
      if (entry != MESH_NONE)
        is_face[entry] = true;
    }
  for (const DraftMark *mark = from->marks; mark < from->marks + from->mark_count; mark++)
    if (is_face[corner_index_find(&marked, mark->corners)] && renumber_face(selector, mark->corners, corners))
      TRY(draft_add_mark(selector->to, corners, mark->group));
  return true;
}

bool halo_select(Halo *halo, const MeshDraft *from, MeshDraft *to) {
  Selector selector = {.from = from, .to = to};
  selector.is_kept = POOL_NEW(&selector.scratch, bool, from->cell_count);
  selector.vertex_layers = POOL_NEW(&selector.scratch, int, from->vertex_count);
  selector.vertex_to_new = POOL_NEW(&selector.scratch, int, from->vertex_count);
  bool ok = !selector.scratch.failed && !from->pool.failed;
  if (ok)
    choose_cells(&selector, halo);
  ok = ok && copy_cells(&selector, halo) && copy_patches(&selector) &&
       (!from->mark_count || copy_marks(&selector));
  pool_free(&selector.scratch);
  return ok;
}

bool halo_trim(Halo *halo, MeshDraft *draft) {
  MeshDraft wide = *draft;
  *draft = draft_empty_like(&wide);
  bool ok = halo_select(halo, &wide, draft);
  draft_free(&wide);
  return ok;
}

bool halo_split(Halo *halo, int most, const MeshDraft *parents) {
  Halo finer = {.team = halo->team, .layers = halo->layers};
  for (int cell = 0; cell < halo->cells.count; cell++) {
    HaloCell parent = halo->cells.items[cell];
    for (int child = 0; child < (parents ? draft_cell_size(parents, cell) : most); child++)
      LIST_ADD(&finer.pool, finer.cells, (HaloCell){most * parent.number + child, parent.own});
  }
  pool_free(&halo->pool);
  *halo = finer;
  return !halo->pool.failed;
}
