#include "mesh/plane/generate.h"

#include "mesh/budget.h"
#include "mesh/corner_index.h"
#include "mesh/plane/fit.h"
#include "mesh/plane/gmsh_plane.h"
#include "mesh/plane/periodic.h"

enum { DEFAULT_CELLS = 300, MOST_ATTEMPTS = 12, MOST_DIRECT_CELLS = 20000 };

static const double TRIANGLE_AREA = 0.433; /* with sides of length 1 */
static const double LEAN_MARGIN = 0.85;    /* the share of the border's clearance that cells must keep */
static const double WIDEST_CORNER = 2.6;   /* of a quadrilateral that is kept whole */
static const double MOST_SURPLUS = 0.25;   /* the share of cells that refining a coarse mesh may add */

/* What the user's sizes call for. */
typedef struct {
  double *sizes; /* of each region */
  double cells;  /* an estimate that leaves out those around small features */
} Demand;

typedef struct {
  Border border;
  bool quadrilaterals;
  PlaneMesh mesh;
  CornerIndex edges; /* of the border */
} Mesher;

static double default_size(const Problem *problem, const Geometry *geometry, const RegionMeasure *measures) {
  double area = 0;
  for (int region = 0; region < problem->region_count; region++)
    area += measures[region].area;
  return fmax(sqrt(area / (TRIANGLE_AREA * DEFAULT_CELLS)), geometry_extent(geometry) / 100);
}

static bool find_demand(const Problem *problem, const Geometry *geometry, Pool *pool, Demand *demand,
                        Error *error) {
  RegionMeasure *measures = POOL_NEW(pool, RegionMeasure, problem->region_count);
  *demand = (Demand){POOL_NEW(pool, double, problem->region_count), 0};
  if (!measures || !demand->sizes)
    return FAIL_MEMORY(error);
  geometry_measure_regions(geometry, measures);
  double common = problem->mesh.size > 0 ? problem->mesh.size : default_size(problem, geometry, measures);
  double unit_area = problem->mesh.cells == CELLS_QUADRILATERALS ? 1 : TRIANGLE_AREA, most = 0;
  int fullest = 0;
  for (int region = 0; region < problem->region_count; region++) {
    double size = demand->sizes[region] =
        fmin(problem->regions[region].size > 0 ? problem->regions[region].size : common,
             2 * geometry_extent(geometry));
    double cells =
        fmax(fabs(measures[region].area) / size / (size * unit_area), measures[region].perimeter / size);
    demand->cells += cells;
    fullest = cells > most ? region : fullest;
    most = fmax(most, cells);
  }
  return budget_check(problem, demand->cells, fullest, error);
}

static bool index_border_edges(Mesher *mesher) {
  const Border *border = &mesher->border;
  PlaneMesh *mesh = &mesher->mesh;
  TRY(corner_index_init(&mesher->edges, &mesh->pool, 2, border->nodes.count, (size_t)border->edges.count));
  for (int i = 0; i < border->edges.count; i++)
    corner_index_add(&mesher->edges, border->edges.items[i].nodes);
  return true;
}

/* The border edge between two points, or NULL. */
static BorderEdge *find_border_edge(const Mesher *mesher, int from, int to) {
  const Border *border = &mesher->border;
  if (from >= border->nodes.count || to >= border->nodes.count)
    return NULL;
  int index = corner_index_find(&mesher->edges, (int[]){from, to});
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

/* Cuts each quadrilateral that is nearly a triangle, or not convex, from its widest corner. */
static void split_poor_quadrilaterals(PlaneMesh *mesh) {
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

static bool write_draft(const Mesher *mesher, MeshDraft *draft) {
  const PlaneMesh *mesh = &mesher->mesh;
  for (int i = 0; i < mesh->points.count; i++)
    draft_add_vector(draft, mesh->points.items[i]);
  for (const PlaneCell *cell = mesh->cells.items; cell < mesh->cells.items + mesh->cells.count; cell++)
    draft_add_cell(draft, cell->size, cell->corners, cell->region);
  for (int i = 0; i < mesher->border.edges.count; i++) {
    const BorderEdge *edge = &mesher->border.edges.items[i];
    edge_add_to_draft(mesher->border.geometry, edge->arc, edge->start, edge->end, edge->nodes, draft);
  }
  return !draft->pool.failed;
}

static void mesher_reset(Mesher *mesher) {
  const Border *border = &mesher->border;
  pool_free(&mesher->border.pool);
  pool_free(&mesher->mesh.pool);
  *mesher = (Mesher){
      .border = {.problem = border->problem, .geometry = border->geometry, .clearance = border->clearance},
      .quadrilaterals = mesher->quadrilaterals};
}

/* Starts a mesh whose edges are to be halved `levels` times, and once more if they make quadrilaterals. */
static bool start_mesh(Mesher *mesher, const Demand *demand, int levels, Error *error) {
  Border *border = &mesher->border;
  mesher_reset(mesher);
  double *sizes = POOL_NEW(&border->pool, double, border->problem->region_count);
  if (!sizes)
    return FAIL_MEMORY(error);
  for (int region = 0; region < border->problem->region_count; region++)
    sizes[region] = ldexp(demand->sizes[region], levels + mesher->quadrilaterals);
  border->sizes = sizes;
  border->will_refine = levels > 0;
  return border_place_nodes(border, error) && (border_match_sides(border) || FAIL_MEMORY(error));
}

/* Gmsh's time grows faster than its cell count, so a large mesh is made coarse and then refined. That also
 * multiplies the cells around small features, which must therefore be few. Returns the number of levels, or 0
 * if no coarse mesh serves. */
static int make_coarse_mesh(Mesher *mesher, const Demand *demand) {
  int most_levels = 0;
  while (ldexp(demand->cells, -2 * most_levels) > MOST_DIRECT_CELLS)
    most_levels++;
  double pieces = mesher->quadrilaterals ? 3 : 1; /* what a triangle becomes */
  double feature_cells = 0;
  for (int levels = most_levels; levels > 0; levels--) {
    double plain_cells = ldexp(demand->cells, -2 * levels), allowance = MOST_SURPLUS * plain_cells;
    Error ignored;
    if (feature_cells > allowance || !start_mesh(mesher, demand, levels, &ignored) ||
        pieces * mesher->border.edges.count > 2 * allowance || !make_sound_cells(mesher, &ignored))
      continue;
    feature_cells = -plain_cells;
    for (int i = 0; i < mesher->mesh.cells.count; i++)
      feature_cells += mesher->quadrilaterals ? mesher->mesh.cells.items[i].size : 1;
    if (feature_cells <= (mesher->quadrilaterals ? 2 : 1) * allowance) /* triangles left unpaired add some */
      return levels;
  }
  return 0;
}

static bool run_mesher(Mesher *mesher, const Demand *demand, MeshDraft *draft, DraftSequel *sequel,
                       Error *error) {
  int levels = make_coarse_mesh(mesher, demand);
  TRY(levels || (start_mesh(mesher, demand, 0, error) && make_sound_cells(mesher, error)));
  sequel->refinements += levels;
  const Problem *problem = mesher->border.problem;
  sequel->halves_slivers = problem->method.name == METHOD_WG && problem->mesh.cells != CELLS_POLYGONS &&
                           !problem->accuracy.chooses_mesh;
  sequel->quadrilaterals = mesher->quadrilaterals;
  return write_draft(mesher, draft) || FAIL_MEMORY(error);
}

bool generate_fitted(const Problem *problem, const Geometry *geometry, MeshDraft *draft, DraftSequel *sequel,
                     Error *error) {
  Mesher mesher = {.border = {.problem = problem, .geometry = geometry},
                   .quadrilaterals = problem->mesh.cells == CELLS_QUADRILATERALS};
  mesher.border.clearance = mesher.quadrilaterals ? 3 : 1.5;
  Pool pool = {0};
  Demand demand;
  bool made = find_demand(problem, geometry, &pool, &demand, error) &&
              run_mesher(&mesher, &demand, draft, sequel, error);
  mesher_reset(&mesher);
  pool_free(&pool);
  return made;
}
