#include "mesh/generate_plane.h"

#include "mesh/corner_table.h"
#include "mesh/generate_budget.h"
#include "mesh/generate_fit.h"
#include "mesh/generate_quadrilaterals.h"

enum { DEFAULT_CELLS = 300, MOST_ATTEMPTS = 12 };

static const double TRIANGLE_AREA = 0.433; /* with sides of length 1 */
static const double LEAN_MARGIN = 0.85;    /* the share of the border's clearance that cells must keep */

typedef struct {
  Border border;
  bool quadrilaterals;
  PlaneMesh mesh;
  CornerTable edges; /* of the border */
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

static bool index_border_edges(Mesher *mesher) {
  const Border *border = &mesher->border;
  PlaneMesh *mesh = &mesher->mesh;
  TRY(corner_table_init(&mesher->edges, &mesh->pool, 2, border->nodes.count, (size_t)border->edges.count));
  for (int i = 0; i < border->edges.count; i++)
    corner_table_add(&mesher->edges, border->edges.items[i].nodes);
  return true;
}

/* The border edge between two points, or NULL. */
static BorderEdge *find_border_edge(const Mesher *mesher, int from, int to) {
  const Border *border = &mesher->border;
  if (from >= border->nodes.count || to >= border->nodes.count)
    return NULL;
  int index = corner_table_find(&mesher->edges, (int[]){from, to});
  return index != MESH_NONE ? &border->edges.items[index] : NULL;
}

/* Marks a curved edge that leans too far into a corner of its cell. Two border edges cannot cross. */
static bool check_corner(const Mesher *mesher, const PlaneCell *cell, int corner) {
  int here = cell->corners[corner];
  BorderEdge *leaving = find_border_edge(mesher, here, cell_corner(cell, corner + 1));
  BorderEdge *arriving = find_border_edge(mesher, here, cell_corner(cell, corner - 1));
  if (!leaving == !arriving)
    return true;
  BorderEdge *edge = leaving ? leaving : arriving;
  int end = edge->nodes[1] == here, side = leaving ? end : !end;
  if (cell_corner_angle(&mesher->mesh, cell, corner) >
      LEAN_MARGIN * mesher->border.clearance * border_edge_lean(&mesher->border, edge, end, side))
    return true;
  border_mark_middle(&mesher->border, edge);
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
    quadrilaterals_split_poor(&mesher->mesh);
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

static bool write_triangles(const Mesher *mesher, MeshDraft *draft) {
  const PlaneMesh *mesh = &mesher->mesh;
  for (int i = 0; i < mesh->points.count; i++)
    draft_add_vector(draft, mesh->points.items[i]);
  for (int i = 0; i < mesh->cells.count; i++)
    draft_add_cell(draft, 3, mesh->cells.items[i].corners, mesh->cells.items[i].region);
  for (int i = 0; i < mesher->border.edges.count; i++) {
    const BorderEdge *edge = &mesher->border.edges.items[i];
    edge_add_to_draft(mesher->border.geometry, edge->arc, edge->start, edge->end, edge->nodes, draft);
  }
  return !draft->pool.failed;
}

static bool run_mesher(Mesher *mesher, MeshDraft *draft, Error *error) {
  TRY(choose_sizes(mesher, error) && border_place_nodes(&mesher->border, error) &&
      make_sound_cells(mesher, error));
  if (mesher->quadrilaterals)
    return quadrilaterals_write(&mesher->border, &mesher->mesh, draft) || FAIL_MEMORY(error);
  return write_triangles(mesher, draft) || FAIL_MEMORY(error);
}

bool generate_fitted(const Problem *problem, const Geometry *geometry, MeshDraft *draft, Error *error) {
  Mesher mesher = {.border = {.problem = problem, .geometry = geometry},
                   .quadrilaterals = problem->mesh.cells == CELLS_QUADRILATERALS};
  mesher.border.clearance = mesher.quadrilaterals ? 3 : 1.5;
  bool made = run_mesher(&mesher, draft, error);
  pool_free(&mesher.border.pool);
  pool_free(&mesher.mesh.pool);
  return made;
}
