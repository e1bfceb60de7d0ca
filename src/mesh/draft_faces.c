#include "mesh/draft_faces.h"

const int TETRAHEDRON_FACES[4][3] = {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}};

bool draft_faces_init(DraftFaces *faces, Pool *pool, const MeshDraft *draft) {
  faces->draft = draft;
  faces->entry_to_patch = POOL_NEW(pool, int, draft->patch_count);
  faces->on_patch = POOL_NEW(pool, bool, draft->vertex_count);
  TRY(faces->entry_to_patch && faces->on_patch);
  TRY(corner_index_init(&faces->index, pool, draft->dimension, draft->vertex_count,
                        (size_t)draft->patch_count));
  for (int patch = draft->patch_count - 1; patch >= 0; patch--) {
    const int *corners = draft->patches[patch].corners;
    faces->entry_to_patch[corner_index_add(&faces->index, corners)] = patch;
    for (int i = 0; i < draft->dimension; i++)
      faces->on_patch[corners[i]] = true;
  }
  return true;
}

const DraftPatch *draft_faces_find(const DraftFaces *faces, const int *corners) {
  if (!faces->on_patch[corners[0]] || !faces->on_patch[corners[1]])
    return NULL;
  int entry = corner_index_find(&faces->index, corners);
  return entry == MESH_NONE ? NULL : faces->draft->patches + faces->entry_to_patch[entry];
}

void draft_faces_patch(const DraftFaces *faces, const int *corners, Patch *patch) {
  const MeshDraft *draft = faces->draft;
  patch_set_flat(patch, draft->dimension, draft->coordinates, corners);
  const DraftPatch *stored = draft_faces_find(faces, corners);
  if (!stored)
    return;
  int source[3] = {0};
  for (int i = 0; i < draft->dimension && i < 3; i++)
    while (stored->corners[source[i]] != corners[i])
      source[i]++;
  patch_set_bend(patch, stored->order, draft->patch_values + stored->first, source);
}

double draft_faces_cell_measure(const DraftFaces *faces, int cell) {
  const MeshDraft *draft = faces->draft;
  Point apex = point_load(draft_vertex(draft, draft_cell_vertices(draft, cell)[0]));
  if (draft->dimension == 1)
    return draft_vertex(draft, draft_cell_vertices(draft, cell)[1])[0] - apex.at[0];
  double measure = 0;
  for (int face = 0; face < draft_cell_size(draft, cell); face++) {
    int corners[3];
    Patch patch;
    draft_face_corners(draft, cell, face, corners);
    draft_faces_patch(faces, corners, &patch);
    measure += patch_cone(&patch, apex);
  }
  return measure;
}

void draft_face_corners(const MeshDraft *draft, int cell, int face, int corners[3]) {
  const int *vertices = draft_cell_vertices(draft, cell);
  if (draft->dimension == 3) {
    for (int i = 0; i < 3; i++)
      corners[i] = vertices[TETRAHEDRON_FACES[face][i]];
    return;
  }
  corners[0] = vertices[face];
  corners[1] = vertices[face + 1 < draft_cell_size(draft, cell) ? face + 1 : 0];
  corners[2] = MESH_NONE;
}

Point draft_cell_centre(const MeshDraft *draft, int cell) {
  int size = draft_cell_size(draft, cell);
  Point centre = {{0}};
  for (int i = 0; i < size; i++)
    centre =
        point_add(centre, 1.0 / size, point_load(draft_vertex(draft, draft_cell_vertices(draft, cell)[i])));
  return centre;
}

bool draft_add_edge_part(MeshDraft *draft, const Patch *edge, double start, double end, int from, int to) {
  if (edge->order == 1)
    return true;
  double nodes[2 * (DRAFT_MAX_EDGE_ORDER + 1)];
  for (int node = 0; node <= edge->order; node++) {
    double s = start + (end - start) * draft_edge_parameter(edge->order, node);
    Point position = patch_evaluate(edge, s, 0).position;
    nodes[2 * node] = position.at[0];
    nodes[2 * node + 1] = position.at[1];
  }
  return draft_add_curved_edge(draft, from, to, edge->order, nodes);
}
