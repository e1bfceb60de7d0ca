#include "mesh/solid/caps.h"

#include "mesh/solid/bend.h"

typedef struct {
  Pool pool;
  SolidMesh *mesh;
  CornerIndex skin; /* the edges on surfaces */
  bool *is_curved;  /* one an entry of `skin` */
  CornerIndex cuts; /* the edges to halve */
  int first_middle; /* the vertex of the first cut; the others follow */
} Splitter;

static int find_edge(const CornerIndex *index, const Simplex *cell, int edge) {
  const int *ends = TETRAHEDRON_EDGES[edge];
  return corner_index_find(index, (int[]){cell->corners[ends[0]], cell->corners[ends[1]]});
}

static bool find_skin_edges(Splitter *splitter) {
  const SolidMesh *mesh = splitter->mesh;
  size_t most = 3 * (size_t)mesh->skin.count;
  splitter->is_curved = POOL_NEW(&splitter->pool, bool, most);
  TRY(splitter->is_curved &&
      corner_index_init(&splitter->skin, &splitter->pool, 2, mesh->points.count, most));
  for (const Simplex *face = mesh->skin.items; face < mesh->skin.items + mesh->skin.count; face++) {
    for (int i = 0; i < 3; i++) {
      int edge = corner_index_add(&splitter->skin, (int[]){face->corners[i], face->corners[(i + 1) % 3]});
      splitter->is_curved[edge] |= mesh->surfaces.items[face->owner].kind != SURFACE_PLANE;
    }
  }
  return true;
}

static void cut_if_cap(Splitter *splitter, const Simplex *cell) {
  int edges[6], curved = 0;
  for (int e = 0; e < 6; e++) {
    edges[e] = find_edge(&splitter->skin, cell, e);
    curved += edges[e] != MESH_NONE && splitter->is_curved[edges[e]];
  }
  for (int e = 0; e < 6 && curved >= 4; e++) {
    const int *ends = TETRAHEDRON_EDGES[e];
    if (edges[e] == MESH_NONE)
      corner_index_add(&splitter->cuts, (int[]){cell->corners[ends[0]], cell->corners[ends[1]]});
  }
}

static bool choose_cuts(Splitter *splitter) {
  SolidMesh *mesh = splitter->mesh;
  CornerIndex *cuts = &splitter->cuts;
  TRY(corner_index_init(cuts, &splitter->pool, 2, mesh->points.count, 2 * (size_t)mesh->cells.count));
  for (int cell = 0; cell < mesh->cells.count; cell++)
    cut_if_cap(splitter, &mesh->cells.items[cell]);
  for (size_t i = 0; i < (size_t)cuts->count; i++) {
    Point from = mesh->points.items[cuts->keys[2 * i]], to = mesh->points.items[cuts->keys[2 * i + 1]];
    TRY(LIST_ADD(&mesh->pool, mesh->points, point_add(from, 0.5, point_minus(to, from))));
  }
  return true;
}

/* Keeps one half in the cell's place and appends the other. The earliest cut goes first, so that neighbours
 * divide their common face alike. False if there is none left, or no memory. */
static bool halve_cell(const Splitter *splitter, int index) {
  SolidMesh *mesh = splitter->mesh;
  Simplex cell = mesh->cells.items[index];
  int first = INT_MAX;
  const int *ends = NULL;
  for (int e = 0; e < 6; e++) {
    const int *edge = TETRAHEDRON_EDGES[e];
    if (cell.corners[edge[0]] >= splitter->first_middle || cell.corners[edge[1]] >= splitter->first_middle)
      continue;
    int cut = find_edge(&splitter->cuts, &cell, e);
    if (cut != MESH_NONE && cut < first) {
      first = cut;
      ends = edge;
    }
  }
  TRY(ends);
  mesh->cells.items[index].corners[ends[0]] = cell.corners[ends[1]] = splitter->first_middle + first;
  return LIST_ADD(&mesh->pool, mesh->cells, cell);
}

bool solid_split_caps(SolidMesh *mesh) {
  Splitter splitter = {.mesh = mesh, .first_middle = mesh->points.count};
  bool chosen = find_skin_edges(&splitter) && choose_cuts(&splitter);
  for (int cell = 0; chosen && splitter.cuts.count && cell < mesh->cells.count;)
    cell += !halve_cell(&splitter, cell);
  pool_free(&splitter.pool);
  return chosen && !mesh->pool.failed;
}
