#include "mesh/plane/slivers.h"

#include "mesh/cell_map.h"

typedef struct {
  Pool scratch;
  const MeshDraft *whole;
  MeshDraft halved;
  DraftFaces shapes;
  CornerIndex edges; /* to be halved; the middle of entry i is vertex whole->vertex_count + i */
} Halver;

static void find_edges(Halver *halver, int cell) {
  const int *vertices = draft_cell_vertices(halver->whole, cell);
  if (!halver->shapes.on_patch[vertices[0]] && !halver->shapes.on_patch[vertices[1]] &&
      !halver->shapes.on_patch[vertices[2]])
    return;
  CellMap map;
  cell_map_init(&map, &halver->shapes, cell);
  if (!cell_map_is_strongly_bent(&map) || !cell_map_is_sliver(&map))
    return;
  for (int i = 0; i < map.size; i++)
    if (map.faces[i].order > 1)
      corner_index_add(&halver->edges, (int[2]){vertices[i], vertices[(i + 1) % map.size]});
}

static int find_middle(const Halver *halver, const int ends[2]) {
  int edge = corner_index_find(&halver->edges, ends);
  return edge == MESH_NONE ? MESH_NONE : halver->whole->vertex_count + edge;
}

static void add_vertices(Halver *halver) {
  for (int vertex = 0; vertex < halver->whole->vertex_count; vertex++)
    draft_add_vertex(&halver->halved, draft_vertex(halver->whole, vertex));
  for (size_t edge = 0; edge < (size_t)halver->edges.count; edge++) {
    Patch patch;
    draft_faces_patch(&halver->shapes, halver->edges.keys + 2 * edge, &patch);
    draft_add_vertex(&halver->halved, patch_middle(&patch).position.at);
  }
}

static bool add_curve(Halver *halver, const int ends[3]) {
  Patch patch;
  draft_faces_patch(&halver->shapes, ends, &patch);
  int middle = find_middle(halver, ends);
  if (middle == MESH_NONE)
    return draft_add_bend(&halver->halved, ends, patch.order, patch.bend);
  return draft_add_edge_part(&halver->halved, &patch, 0, 0.5, ends[0], middle) &&
         draft_add_edge_part(&halver->halved, &patch, 0.5, 1, middle, ends[1]);
}

static bool add_cell(Halver *halver, int cell) {
  int vertices[8], count = 0;
  for (int i = 0; i < draft_cell_size(halver->whole, cell); i++) {
    int ends[3];
    draft_face_corners(halver->whole, cell, i, ends);
    vertices[count++] = ends[0];
    vertices[count] = find_middle(halver, ends);
    count += vertices[count] != MESH_NONE;
  }
  return draft_add_cell(&halver->halved, count, vertices, halver->whole->cell_to_region[cell]);
}

/* Makes no cells if there is nothing to halve. */
static bool halve(Halver *halver) {
  const MeshDraft *whole = halver->whole;
  TRY(draft_faces_init(&halver->shapes, &halver->scratch, whole));
  TRY(corner_index_init(&halver->edges, &halver->scratch, 2, whole->vertex_count,
                        (size_t)whole->patch_count));
  for (int cell = 0; cell < whole->cell_count; cell++)
    find_edges(halver, cell);
  if (!halver->edges.count)
    return true;
  add_vertices(halver);
  TRY(!halver->halved.pool.failed);
  for (int patch = 0; patch < whole->patch_count; patch++)
    TRY(add_curve(halver, whole->patches[patch].corners));
  for (int cell = 0; cell < whole->cell_count; cell++)
    TRY(add_cell(halver, cell));
  return true;
}

bool draft_halve_sliver_edges(MeshDraft *draft) {
  Halver halver = {.whole = draft, .halved = draft_empty_like(draft)};
  bool ok = !draft->patch_count || halve(&halver), changed = ok && halver.halved.cell_count;
  pool_free(&halver.scratch);
  draft_free(changed ? draft : &halver.halved);
  if (changed)
    *draft = halver.halved;
  return ok;
}
