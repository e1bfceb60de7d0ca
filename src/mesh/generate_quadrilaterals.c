#include "mesh/generate_quadrilaterals.h"

#include "mesh/corner_table.h"
#include "mesh/generate_fit.h"

static const double WIDEST_CORNER = 2.6; /* of a quadrilateral that is kept whole */

typedef struct {
  const Border *border;
  const PlaneMesh *mesh;
  MeshDraft *draft;
  CornerTable edges; /* the border's first */
  int *edge_to_middle;
} Splitter;

void quadrilaterals_split_poor(PlaneMesh *mesh) {
  for (int i = mesh->cells.count - 1; i >= 0; i--) {
    PlaneCell cell = mesh->cells.items[i];
    int widest = -1;
    double most = WIDEST_CORNER;
    for (int corner = 0; corner < 4 && cell.size == 4; corner++) {
      double angle = fmod(cell_corner_angle(mesh, &cell, corner) + 2 * M_PI, 2 * M_PI);
      widest = angle > most ? corner : widest;
      most = fmax(most, angle);
    }
    if (widest < 0)
      continue;
    int a = cell.corners[widest], c = cell_corner(&cell, widest + 2);
    mesh->cells.items[i] = (PlaneCell){3, {a, cell_corner(&cell, widest + 1), c}, cell.region};
    LIST_ADD(&mesh->pool, mesh->cells, (PlaneCell){3, {a, c, cell_corner(&cell, widest + 3)}, cell.region});
  }
}

static Vector vertex_point(const MeshDraft *draft, int vertex) {
  return (Vector){draft_vertex(draft, vertex)[0], draft_vertex(draft, vertex)[1]};
}

static void split_border(Splitter *splitter) {
  const Border *border = splitter->border;
  for (const BorderEdge *edge = border->edges.items; edge < border->edges.items + border->edges.count;
       edge++) {
    double s = border_middle(border, edge);
    int vertices[3] = {edge->nodes[0], splitter->draft->vertex_count, edge->nodes[1]};
    splitter->edge_to_middle[corner_table_add(&splitter->edges, edge->nodes)] = vertices[1];
    draft_add_vector(splitter->draft, curve_point(border_curve(border, edge), s));
    edge_add_to_draft(border->geometry, edge->arc, edge->start, s, vertices, splitter->draft);
    edge_add_to_draft(border->geometry, edge->arc, s, edge->end, vertices + 1, splitter->draft);
  }
}

/* Finds or adds the middle of a cell's edge, and its offset from the middle of the chord. */
static bool find_middle(Splitter *splitter, const PlaneCell *cell, int side, int *middle, Vector *bulge) {
  int ends[2] = {cell->corners[side], cell_corner(cell, side + 1)}, known = splitter->edges.count;
  int edge = corner_table_add(&splitter->edges, ends);
  Vector halfway =
      vector_blend(splitter->mesh->points.items[ends[0]], splitter->mesh->points.items[ends[1]], 0.5);
  if (edge == known) {
    splitter->edge_to_middle[edge] = splitter->draft->vertex_count;
    TRY(draft_add_vector(splitter->draft, halfway));
  }
  *middle = splitter->edge_to_middle[edge];
  *bulge = vector_between(halfway, vertex_point(splitter->draft, *middle));
  return true;
}

/* Whether a triangle bends by much of its thickness, as in the cusp between two curves. */
static bool triangle_is_bent(const PlaneMesh *mesh, const PlaneCell *cell, Vector total_bulge) {
  Vector first = vector_between(mesh->points.items[cell->corners[0]], mesh->points.items[cell->corners[1]]);
  Vector second = vector_between(mesh->points.items[cell->corners[0]], mesh->points.items[cell->corners[2]]);
  return vector_length(total_bulge) * fmax(vector_length(first), vector_length(second)) >
         0.2 * vector_cross(first, second);
}

/* In a bent triangle the centre and the inner edges follow the map sum_i l_i x_i + sum_ij 4 l_i l_j bulge_ij.
 */
static void bend_inner_edge(MeshDraft *draft, int middle, int centre, Vector bulge, Vector total_bulge) {
  Vector halfway = vector_blend(vertex_point(draft, middle), vertex_point(draft, centre), 0.5);
  halfway = vector_step(vector_step(halfway, 1.0 / 18, total_bulge), -1.0 / 12, bulge);
  draft_add_curved_edge(draft, middle, centre, 2, (double[6]){[2] = halfway.x, halfway.y});
}

static bool split_cell(Splitter *splitter, const PlaneCell *cell) {
  MeshDraft *draft = splitter->draft;
  int middles[4];
  Vector bulges[4], total_bulge = {0, 0}, mean = {0, 0};
  for (int i = 0; i < cell->size; i++) {
    TRY(find_middle(splitter, cell, i, &middles[i], &bulges[i]));
    total_bulge = vector_step(total_bulge, 1, bulges[i]);
    mean = vector_step(mean, 1.0 / cell->size, vertex_point(draft, middles[i]));
  }
  bool bent = cell->size == 3 && triangle_is_bent(splitter->mesh, cell, total_bulge);
  int centre = draft->vertex_count;
  TRY(draft_add_vector(draft, vector_step(mean, bent ? 1.0 / 9 : 0, total_bulge)));
  for (int i = 0; i < cell->size; i++) {
    if (bent)
      bend_inner_edge(draft, middles[i], centre, bulges[i], total_bulge);
    draft_add_cell(draft, 4, (int[]){cell->corners[i], middles[i], centre, middles[(i ? i : cell->size) - 1]},
                   cell->region);
  }
  return !draft->pool.failed;
}

bool quadrilaterals_write(const Border *border, const PlaneMesh *mesh, MeshDraft *draft) {
  Pool pool = {0};
  size_t most_edges = (size_t)border->edges.count + 4 * (size_t)mesh->cells.count;
  Splitter splitter = {border, mesh, draft, .edge_to_middle = POOL_NEW(&pool, int, most_edges)};
  bool written =
      splitter.edge_to_middle && corner_table_init(&splitter.edges, &pool, 2, mesh->points.count, most_edges);
  for (int i = 0; i < mesh->points.count && written; i++)
    written = draft_add_vector(draft, mesh->points.items[i]);
  if (written)
    split_border(&splitter);
  written &= !draft->pool.failed;
  for (int i = 0; i < mesh->cells.count && written; i++)
    written = split_cell(&splitter, &mesh->cells.items[i]);
  pool_free(&pool);
  return written;
}
