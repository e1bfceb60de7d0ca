#include "mesh/draft.h"

#include <string.h>

#include "base/list.h"
#include "mesh/draft_faces.h"

#define RESERVE(draft, member, room, needed)                                                                 \
  list_reserve(&(draft)->pool, &(draft)->member, &(draft)->capacity.room, needed, sizeof *(draft)->member)

void draft_free(MeshDraft *draft) {
  if (!draft)
    return;
  pool_free(&draft->pool);
  *draft = draft_empty_like(draft);
}

bool draft_add_vertex(MeshDraft *draft, const double *point) {
  Point copy = point_of_dimension(point, draft->dimension); /* `point` may be about to move */
  size_t used = 3 * (size_t)draft->vertex_count;
  TRY(RESERVE(draft, coordinates, coordinates, used + 3));
  memcpy(draft->coordinates + used, copy.at, sizeof copy.at);
  draft->vertex_count++;
  return true;
}

bool draft_add_cell(MeshDraft *draft, int count, const int *vertices, int region) {
  size_t cell = (size_t)draft->cell_count;
  TRY(RESERVE(draft, cell_vertex_start, starts, cell + 2));
  TRY(RESERVE(draft, cell_to_region, regions, cell + 1));
  int used = draft->cell_vertex_start[cell];
  TRY(RESERVE(draft, cell_to_vertex, corners, (size_t)used + (size_t)count));
  for (int i = 0; i < count; i++)
    draft->cell_to_vertex[used + i] = vertices[i];
  draft->cell_vertex_start[cell + 1] = used + count;
  draft->cell_to_region[draft->cell_count++] = region;
  return true;
}

double draft_edge_parameter(int order, int node) {
  return 0.5 + 0.5 * sin(M_PI * (2 * node - order) / (2 * order)); /* symmetric in floating point too */
}

bool draft_add_bend(MeshDraft *draft, const int corners[3], int order, const double *bend) {
  size_t first = draft->patch_value_count, count = (size_t)patch_value_count(draft->dimension, order);
  TRY(RESERVE(draft, patches, patches, (size_t)draft->patch_count + 1));
  TRY(RESERVE(draft, patch_values, patch_values, first + count));
  memcpy(draft->patch_values + first, bend, count * sizeof *bend);
  draft->patch_value_count += count;
  draft->patches[draft->patch_count++] = (DraftPatch){{corners[0], corners[1], corners[2]}, order, first};
  return true;
}

static bool add_patch(MeshDraft *draft, const int corners[3], int order, const double *nodes) {
  TRY(!draft->pool.failed);
  Patch patch;
  patch_set_flat(&patch, draft->dimension, draft->coordinates, corners);
  patch_fit(&patch, order, nodes);
  return patch.order == 1 || draft_add_bend(draft, corners, patch.order, patch.bend);
}

bool draft_add_curved_edge(MeshDraft *draft, int from, int to, int order, const double *nodes) {
  return add_patch(draft, (int[3]){from, to, MESH_NONE}, order, nodes);
}

bool draft_add_curved_triangle(MeshDraft *draft, const int corners[3], int order, const double *nodes) {
  return add_patch(draft, corners, order, nodes);
}

/* Gmsh's number of the node with these barycentric weights, which sum to `order` and include a zero. It
 * lists the corners, then the nodes inside each edge, then those inside each face. */
static int gmsh_tetrahedron_node(int order, const int weights[4]) {
  static const int EDGES[6][2] = {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}};
  static const int FACES[4][3] = {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {3, 1, 2}};
  for (int corner = 0; corner < 4; corner++)
    if (weights[corner] == order)
      return corner;
  for (int edge = 0; edge < 6; edge++)
    if (weights[EDGES[edge][0]] + weights[EDGES[edge][1]] == order)
      return 4 + edge * (order - 1) + weights[EDGES[edge][1]] - 1;
  int face = weights[3] == 0 ? 0 : weights[2] == 0 ? 1 : weights[1] == 0 ? 2 : 3;
  int within = weights[FACES[face][1]] - 1 + 2 * (weights[FACES[face][2]] - 1);
  return 4 + 6 * (order - 1) + face * (order - 1) * (order - 2) / 2 + within;
}

bool draft_add_tetrahedron(MeshDraft *draft, const int corners[4], int order, const double *nodes,
                           int region) {
  for (int face = 0; face < 4 && order > 1; face++) {
    const int *local = TETRAHEDRON_FACES[face];
    double face_nodes[3 * PATCH_MAX_TRIANGLE_NODES];
    for (int j = 0, node = 0; j <= order; j++)
      for (int i = 0; i + j <= order; i++, node++) {
        int weights[4] = {0};
        weights[local[0]] = order - i - j;
        weights[local[1]] = i;
        weights[local[2]] = j;
        memcpy(face_nodes + 3 * node, nodes + 3 * gmsh_tetrahedron_node(order, weights), 3 * sizeof *nodes);
      }
    TRY(add_patch(draft, (int[3]){corners[local[0]], corners[local[1]], corners[local[2]]}, order,
                  face_nodes));
  }
  return draft_add_cell(draft, 4, corners, region);
}

bool draft_add_mark(MeshDraft *draft, const int *corners, int group) {
  TRY(RESERVE(draft, marks, marks, (size_t)draft->mark_count + 1));
  int third = draft->dimension == 3 ? corners[2] : MESH_NONE;
  draft->marks[draft->mark_count++] = (DraftMark){{corners[0], corners[1], third}, group};
  return true;
}

void draft_snap_to_axis(MeshDraft *draft, double widest) {
  for (size_t vertex = 0; vertex < (size_t)draft->vertex_count; vertex++) {
    double *radius = draft->coordinates + 3 * vertex;
    if (*radius > -1e-7 * widest && *radius < 1e-12 * widest)
      *radius = 0;
  }
}
