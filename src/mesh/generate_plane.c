#include "mesh/generate_plane.h"

#include "mesh/corner_table.h"
#include "mesh/generate_budget.h"
#include "mesh/generate_fit.h"
#include "mesh/gmsh_plane.h"

enum { DEFAULT_CELLS = 300, MOST_ATTEMPTS = 12 };

static const double TRIANGLE_AREA = 0.433; /* with sides of length 1 */
static const double WIDEST_CORNER = 2.6;   /* of a quadrilateral that is kept whole */
static const double LEAN_MARGIN = 1.25;    /* a corner's angle over the lean of a curved edge into it */

typedef struct {
  Border border;
  bool quadrilaterals;
  PlaneMesh mesh;
  /* The border's edges come first. With quadrilaterals all are halved, and point first_middle + i is the
   * middle of edge i. */
  CornerTable edges;
  int first_middle;
} Mesher;

typedef struct {
  double area, perimeter;
} RegionMeasure;

static void measure_regions(const Geometry *geometry, RegionMeasure *measures) {
  for (const Span *span = geometry->spans; span < geometry->spans + geometry->span_count; span++) {
    const Arc *arc = &geometry->arcs[span->curve];
    double swept = span_swept_area(&arc->curve, span, geometry->vertices[0]);
    for (int side = 0; side < 2; side++) {
      if (arc->regions[side] == REGION_NONE)
        continue;
      measures[arc->regions[side]].area += side ? -swept : swept;
      measures[arc->regions[side]].perimeter += vector_distance(span->from, span->to);
    }
  }
}

static double default_size(const Problem *problem, const Geometry *geometry, const RegionMeasure *measures) {
  double area = 0;
  for (int region = 0; region < problem->region_count; region++)
    area += measures[region].area;
  return fmax(sqrt(area / (TRIANGLE_AREA * DEFAULT_CELLS)), geometry_extent(geometry) / 100);
}

/* Quadrilaterals are made by halving the edges of a mesh that is twice as coarse. */
static bool choose_sizes(Mesher *mesher, Error *error) {
  Border *border = &mesher->border;
  const Problem *problem = border->problem;
  RegionMeasure *measures = POOL_NEW(&border->pool, RegionMeasure, problem->region_count);
  double *sizes = POOL_NEW(&border->pool, double, problem->region_count);
  if (border->pool.failed)
    return FAIL_MEMORY(error);
  measure_regions(border->geometry, measures);
  double common =
      problem->mesh.size > 0 ? problem->mesh.size : default_size(problem, border->geometry, measures);
  double total = 0, most = 0;
  int fullest = 0;
  for (int region = 0; region < problem->region_count; region++) {
    double size = fmin(problem->regions[region].size > 0 ? problem->regions[region].size : common,
                       2 * geometry_extent(border->geometry));
    double cells =
        fmax(fabs(measures[region].area) / size / (size * (mesher->quadrilaterals ? 1 : TRIANGLE_AREA)),
             measures[region].perimeter / size);
    sizes[region] = mesher->quadrilaterals ? 2 * size : size;
    total += cells;
    fullest = cells > most ? region : fullest;
    most = fmax(most, cells);
  }
  border->sizes = sizes;
  return budget_check(problem, total, fullest, error);
}

static int corner_at(const PlaneCell *cell, int corner) {
  return cell->corners[(corner + cell->size) % cell->size];
}

/* Negative at a reflex corner. */
static double corner_angle(const PlaneMesh *mesh, const PlaneCell *cell, int corner) {
  const Vector *points = mesh->points.items, here = points[cell->corners[corner]];
  return vector_turn(vector_between(here, points[corner_at(cell, corner + 1)]),
                     vector_between(here, points[corner_at(cell, corner - 1)]));
}

/* Cuts each quadrilateral that is nearly a triangle, or not convex, from its widest corner. */
static void split_poor_quadrilaterals(PlaneMesh *mesh) {
  for (int i = mesh->cells.count - 1; i >= 0; i--) {
    PlaneCell cell = mesh->cells.items[i];
    int widest = -1;
    double most = WIDEST_CORNER;
    for (int corner = 0; corner < 4 && cell.size == 4; corner++) {
      double angle = fmod(corner_angle(mesh, &cell, corner) + 2 * M_PI, 2 * M_PI);
      widest = angle > most ? corner : widest;
      most = fmax(most, angle);
    }
    if (widest < 0)
      continue;
    int a = cell.corners[widest], c = corner_at(&cell, widest + 2);
    mesh->cells.items[i] = (PlaneCell){3, {a, corner_at(&cell, widest + 1), c}, cell.region};
    LIST_ADD(&mesh->pool, mesh->cells, (PlaneCell){3, {a, c, corner_at(&cell, widest + 3)}, cell.region});
  }
}

static bool index_border_edges(Mesher *mesher) {
  const Border *border = &mesher->border;
  PlaneMesh *mesh = &mesher->mesh;
  size_t most = (size_t)border->edges.count + (mesher->quadrilaterals ? 4 * (size_t)mesh->cells.count : 0);
  TRY(corner_table_init(&mesher->edges, &mesh->pool, 2, mesh->points.count, most));
  for (int i = 0; i < border->edges.count; i++)
    corner_table_add(&mesher->edges, border->edges.items[i].nodes);
  return true;
}

static int edge_middle(Mesher *mesher, int from, int to) {
  PlaneMesh *mesh = &mesher->mesh;
  int middle = mesher->first_middle + corner_table_add(&mesher->edges, (int[]){from, to});
  Vector point = vector_blend(mesh->points.items[from], mesh->points.items[to], 0.5);
  if (middle == mesh->points.count)
    LIST_ADD(&mesh->pool, mesh->points, point);
  return middle;
}

/* Joins the middles of each cell's edges to their mean: a quadrilateral at each corner. */
static bool subdivide_cells(Mesher *mesher) {
  PlaneMesh *mesh = &mesher->mesh;
  CellList coarse = mesh->cells;
  mesh->cells = (CellList){0};
  int first_centre = mesh->points.count;
  for (int i = 0; i < coarse.count; i++)
    LIST_ADD(&mesh->pool, mesh->points, (Vector){0, 0});
  mesher->first_middle = mesh->points.count;
  for (int i = 0; i < mesher->border.edges.count; i++) {
    const BorderEdge *edge = &mesher->border.edges.items[i];
    LIST_ADD(&mesh->pool, mesh->points,
             curve_point(border_curve(&mesher->border, edge), 0.5 * (edge->start + edge->end)));
  }
  for (int i = 0; i < coarse.count && !mesh->pool.failed; i++) {
    const PlaneCell *cell = &coarse.items[i];
    int middles[4] = {0}, centre = first_centre + i;
    for (int j = 0; j < cell->size; j++)
      middles[j] = edge_middle(mesher, cell->corners[j], corner_at(cell, j + 1));
    for (int j = 0; j < cell->size && !mesh->pool.failed; j++) {
      mesh->points.items[centre] =
          vector_step(mesh->points.items[centre], 1.0 / cell->size, mesh->points.items[middles[j]]);
      int before = middles[(j + cell->size - 1) % cell->size];
      LIST_ADD(&mesh->pool, mesh->cells,
               (PlaneCell){4, {cell->corners[j], middles[j], centre, before}, cell->region});
    }
  }
  return !mesh->pool.failed;
}

/* The border edge between two points, or NULL. */
static BorderEdge *find_border_edge(const Mesher *mesher, int from, int to) {
  const Border *border = &mesher->border;
  if (from >= border->nodes.count || to >= border->nodes.count)
    return NULL;
  int index = corner_table_find(&mesher->edges, (int[]){from, to});
  return index >= 0 && index < border->edges.count ? &border->edges.items[index] : NULL;
}

/* Marks a curved edge that leans too far into a corner of its cell. Two border edges cannot cross. */
static bool check_corner(const Mesher *mesher, const PlaneCell *cell, int corner) {
  int here = cell->corners[corner];
  BorderEdge *leaving = find_border_edge(mesher, here, corner_at(cell, corner + 1));
  BorderEdge *arriving = find_border_edge(mesher, here, corner_at(cell, corner - 1));
  if (!leaving == !arriving)
    return true;
  BorderEdge *edge = leaving ? leaving : arriving;
  int end = edge->nodes[1] == here, side = leaving ? end : !end;
  if (corner_angle(&mesher->mesh, cell, corner) >
      LEAN_MARGIN * border_edge_lean(&mesher->border, edge, end, side))
    return true;
  border_mark_middle(edge);
  return false;
}

static bool check_cells(const Mesher *mesher) {
  bool sound = true;
  for (int i = 0; i < mesher->mesh.cells.count; i++)
    for (int corner = 0; corner < mesher->mesh.cells.items[i].size; corner++)
      sound &= check_corner(mesher, &mesher->mesh.cells.items[i], corner);
  return sound;
}

/* Meshes again, with the offending edges split, until no curved edge leans out of its cell. */
static bool make_sound_cells(Mesher *mesher, Error *error) {
  for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    pool_free(&mesher->mesh.pool);
    mesher->mesh = (PlaneMesh){0};
    TRY(border_settle(&mesher->border, error));
    TRY(gmsh_fill_border(&mesher->border, mesher->quadrilaterals, &mesher->mesh, error));
    split_poor_quadrilaterals(&mesher->mesh);
    if (!index_border_edges(mesher) || mesher->mesh.pool.failed)
      return FAIL_MEMORY(error);
    if (check_cells(mesher))
      return true;
  }
  const BorderEdge *edge = mesher->border.edges.items;
  while (!edge->marked)
    edge++;
  return border_fail_near(&mesher->border, edge, error);
}

static void add_curved_edge(const Mesher *mesher, int index, MeshDraft *draft) {
  const BorderEdge *edge = &mesher->border.edges.items[index];
  int parts = mesher->quadrilaterals ? 2 : 1;
  int vertices[3] = {edge->nodes[0], mesher->first_middle + index};
  double parameters[3] = {edge->start, 0.5 * (edge->start + edge->end)};
  vertices[parts] = edge->nodes[1];
  parameters[parts] = edge->end;
  for (int i = 0; i < parts; i++) {
    EdgeFit fit;
    edge_fit(mesher->border.geometry, edge->arc, parameters[i], parameters[i + 1], &fit);
    draft_add_curved_edge(draft, vertices[i], vertices[i + 1], fit.order, fit.nodes);
  }
}

static bool write_draft(const Mesher *mesher, MeshDraft *draft) {
  const PlaneMesh *mesh = &mesher->mesh;
  for (int i = 0; i < mesh->points.count; i++)
    draft_add_vertex(draft, (double[]){mesh->points.items[i].x, mesh->points.items[i].y});
  for (int i = 0; i < mesh->cells.count; i++)
    draft_add_cell(draft, mesh->cells.items[i].size, mesh->cells.items[i].corners,
                   mesh->cells.items[i].region);
  for (int i = 0; i < mesher->border.edges.count && !draft->pool.failed; i++)
    if (border_curve(&mesher->border, &mesher->border.edges.items[i])->kind != CURVE_LINE)
      add_curved_edge(mesher, i, draft);
  return !draft->pool.failed;
}

static bool run_mesher(Mesher *mesher, MeshDraft *draft, Error *error) {
  TRY(choose_sizes(mesher, error) && border_place_nodes(&mesher->border, error) &&
      make_sound_cells(mesher, error));
  return ((!mesher->quadrilaterals || subdivide_cells(mesher)) && write_draft(mesher, draft)) ||
         FAIL_MEMORY(error);
}

bool generate_fitted(const Problem *problem, const Geometry *geometry, MeshDraft *draft, Error *error) {
  Mesher mesher = {.border = {.problem = problem, .geometry = geometry},
                   .quadrilaterals = problem->mesh.cells == CELLS_QUADRILATERALS};
  bool made = run_mesher(&mesher, draft, error);
  pool_free(&mesher.border.pool);
  pool_free(&mesher.mesh.pool);
  return made;
}
