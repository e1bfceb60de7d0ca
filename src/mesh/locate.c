/* A tree of boxes over runs of consecutive cells. The cells follow a space-filling curve, so a run is compact
 * however the mesh is graded, and the tree needs no sorting. */
#include "mesh/locate.h"

#include "geometry/box_tree.h"
#include "mesh/curves.h"

enum { RUN_LENGTH = 4, EDGE_PIECES = 16 };

/* Rounding never moves a point across more than these shares of a cell's thickness and of the domain's side.
 */
static const double THICKNESS_SHARE = 1e-2, SIDE_SHARE = 1e-3;

struct MeshLocator {
  const Mesh *mesh;
  double round_off;
  Point sides;  /* of the domain's box */
  BoxTree tree; /* item i holds RUN_LENGTH cells from RUN_LENGTH i on */
};

typedef enum {
  MATCH_INSIDE,
  MATCH_ROUNDED, /* also a point that rounding has moved off a face */
  MATCH_NEAR,    /* also a point on the true surface that a curved face approximates */
} Match;

typedef struct {
  const MeshLocator *locator;
  Point point;
  Match match;
  Point rounding; /* how far each coordinate may be from what was meant */
  int region, capacity, count;
  int *cells;
  double nearest;
} Query;

/* Where a point lies relative to a cell. */
typedef struct {
  bool inside;
  bool near_face;  /* within the query's allowance */
  double distance; /* to the nearest face */
  double surface;  /* of the cell's faces, taken as flat */
} Placement;

static void include_cell(const Mesh *mesh, int cell, Box *box) {
  for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
    int face = mesh_cell_faces(mesh, cell)[i];
    double margin = 0;
    if (mesh_face_is_curved(mesh, face)) {
      Patch patch;
      mesh_face_patch(mesh, face, &patch);
      margin = 1.25 * patch_reach(&patch); /* with room for approximation_error */
    }
    for (int corner = 0; corner < mesh->dimension; corner++)
      box_include(box, point_load(mesh_face_vertex(mesh, face, corner)), margin);
  }
}

static Bounds box_to_bounds(Box box) {
  const double *lower = box.lower.at, *upper = box.upper.at;
  return (Bounds){{lower[0], lower[1], lower[2]}, {upper[0], upper[1], upper[2]}};
}

static int run_end(const Mesh *mesh, int run) {
  return lesser_int(RUN_LENGTH * (run + 1), mesh->cell_count);
}

static bool build_tree(MeshLocator *locator, Pool *pool) {
  const Mesh *mesh = locator->mesh;
  BoxNode *leaves = box_tree_reset(pool, &locator->tree, (mesh->cell_count + RUN_LENGTH - 1) / RUN_LENGTH);
  TRY(leaves);
  for (int run = 0; run < locator->tree.count; run++) {
    Box box = EMPTY_BOX;
    for (int cell = RUN_LENGTH * run; cell < run_end(mesh, run); cell++)
      include_cell(mesh, cell, &box);
    leaves[run] = (BoxNode){.box = box_to_bounds(box), .item = run};
  }
  box_tree_build_in_order(&locator->tree);
  return true;
}

MeshLocator *mesh_locator_create(Pool *pool, const Mesh *mesh) {
  MeshLocator *locator = POOL_NEW(pool, MeshLocator, 1);
  if (!locator)
    return NULL;
  locator->mesh = mesh;
  Point lower = point_load(mesh->lower), upper = point_load(mesh->upper);
  locator->sides = point_minus(upper, lower);
  locator->round_off = COORDINATE_ROUND_OFF * greater(point_magnitude(lower), point_magnitude(upper));
  return build_tree(locator, pool) ? locator : NULL;
}

/* Whether the ray from the point towards +x crosses the segment. */
static bool ray_crosses(Point point, Point a, Point b) {
  if ((a.at[1] > point.at[1]) == (b.at[1] > point.at[1]))
    return false;
  return (point_turn(point, a, b) > 0) == (b.at[1] > a.at[1]);
}

/* Whether the ray crosses the edge an odd number of times. A curve is replaced by a polyline with a vertex
 * at `foot`, the parameter nearest to the point, which leaves the point on the same side. */
static bool ray_crosses_edge(Point point, const Patch *edge, double foot) {
  bool odd = false;
  Point last = edge->corners[0];
  for (int i = 1; i < 2 * EDGE_PIECES && edge->order > 1; i++) {
    double share = (double)i / EDGE_PIECES;
    double s = i <= EDGE_PIECES ? foot * share : foot + (1 - foot) * (share - 1);
    Point next = patch_evaluate(edge, s, 0).position;
    odd ^= ray_crosses(point, last, next);
    last = next;
  }
  return odd ^ ray_crosses(point, last, edge->corners[1]);
}

/* How far a patch of low order may lie from the smooth surface through its nodes. */
static double approximation_error(const Patch *patch) {
  if (patch->dimension == 2 && patch->order > 3)
    return 0;
  double reach = patch_reach(patch);
  return reach * lesser(0.25, reach / patch_width(patch));
}

static bool is_square_to_an_axis(const Patch *patch) {
  Point normal = patch_normal(patch_middle(patch));
  return patch->order == 1 && point_magnitude(normal) >= point_length(normal);
}

/* Whether the allowance covers the offset from a face. A face square to an axis can be typed exactly, so
 * x = 0.499999 means one side of x = 0.5, as long as there is a cell on that side. */
static bool face_is_near(const Query *query, const Patch *patch, Point offset) {
  double distance = point_length(offset), covered = 0;
  for (int axis = 0; axis < 3; axis++)
    covered += fabs(offset.at[axis]) * query->rounding.at[axis];
  if (query->match == MATCH_INSIDE || distance <= query->locator->round_off)
    return query->match != MATCH_INSIDE;
  if (query->match == MATCH_ROUNDED)
    return distance * distance <= covered && !is_square_to_an_axis(patch);
  return distance * distance <= covered || distance < approximation_error(patch);
}

static Placement place_in_cell(const Query *query, int cell) {
  const Mesh *mesh = query->locator->mesh;
  Point point = query->point;
  Placement placement = {.distance = INFINITY};
  double facing = INFINITY; /* the distance to the nearest face that has the point on its outer side */
  for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
    int face = mesh_cell_faces(mesh, cell)[i];
    Patch patch;
    double foot[2];
    mesh_face_patch(mesh, face, &patch);
    patch_nearest(&patch, point, foot);
    PatchPoint nearest = patch_evaluate(&patch, foot[0], foot[1]);
    Point offset = point_minus(point, nearest.position);
    if (mesh->dimension == 2)
      placement.inside ^= ray_crosses_edge(point, &patch, foot[0]);
    else if (point_dot(offset, patch_normal(nearest)) * (mesh_side(mesh, face, cell) ? -1 : 1) > 0)
      facing = lesser(facing, point_length(offset));
    placement.distance = lesser(placement.distance, point_length(offset));
    placement.near_face |= face_is_near(query, &patch, offset);
    patch.order = 1;
    placement.surface += patch_measure(&patch);
  }
  if (mesh->dimension != 2) /* at an edge two faces are nearest, and only one need face the point */
    placement.inside = facing > 1.5 * placement.distance;
  return placement;
}

static bool cell_matches(const Query *query, int cell, const Placement *placement) {
  if (placement->inside || !placement->near_face)
    return placement->inside;
  const Mesh *mesh = query->locator->mesh;
  double thickness = mesh->dimension * mesh_cell_measure(mesh, cell) / placement->surface;
  return query->match == MATCH_NEAR || placement->distance <= THICKNESS_SHARE * thickness;
}

static bool box_is_near(const Box *box, const Query *query) {
  for (int axis = 0; axis < 3; axis++)
    if (!(query->point.at[axis] >= box->lower.at[axis] - query->rounding.at[axis] &&
          query->point.at[axis] <= box->upper.at[axis] + query->rounding.at[axis]))
      return false;
  return true;
}

/* Records a cell that matches, keeping the nearest in front. */
static void try_cell(Query *query, int cell) {
  const Mesh *mesh = query->locator->mesh;
  if (query->region != MESH_NONE && mesh->cell_to_region[cell] != query->region)
    return;
  Box box = EMPTY_BOX;
  include_cell(mesh, cell, &box);
  if (!box_is_near(&box, query))
    return;
  Placement placement = place_in_cell(query, cell);
  if (!cell_matches(query, cell, &placement))
    return;
  double distance = placement.inside ? 0 : placement.distance;
  if (query->count && distance < query->nearest) {
    int displaced = query->cells[0];
    query->cells[0] = cell;
    cell = displaced;
  }
  query->nearest = lesser(query->nearest, distance);
  if (query->count < query->capacity)
    query->cells[query->count++] = cell;
}

/* The searched box is generous, as try_cell has the last word. */
static void try_near_cells(Query *query) {
  const MeshLocator *locator = query->locator;
  Box box = {point_add(query->point, -2, query->rounding), point_add(query->point, 2, query->rounding)};
  int run;
  for (BoxSearch near = box_search(&locator->tree, box_to_bounds(box), 0); box_search_next(&near, &run);)
    for (int cell = RUN_LENGTH * run; cell < run_end(locator->mesh, run); cell++)
      try_cell(query, cell);
}

static int search(const MeshLocator *locator, const double point[3], Match match, int region, int capacity,
                  int *cells) {
  Query query = {.locator = locator,
                 .point = point_of_dimension(point, locator->mesh->dimension),
                 .match = match,
                 .region = region,
                 .capacity = capacity,
                 .cells = cells,
                 .nearest = INFINITY};
  for (int axis = 0; axis < 3 && match != MATCH_INSIDE; axis++) {
    double side = locator->sides.at[axis], typed = TYPING_ERROR * greater(fabs(query.point.at[axis]), side);
    query.rounding.at[axis] = lesser(typed, SIDE_SHARE * side) + locator->round_off;
  }
  if (isfinite(point_length(query.point)))
    try_near_cells(&query);
  return match != MATCH_NEAR || team_wins(locator->mesh->team, -query.nearest) ? query.count : 0;
}

int mesh_locate(const MeshLocator *locator, const double point[3], int region, int capacity, int *cells) {
  int count = search(locator, point, MATCH_ROUNDED, region, capacity, cells);
  if (team_any(locator->mesh->team, count))
    return count;
  return search(locator, point, MATCH_NEAR, region, capacity > 0, cells);
}

int mesh_locate_exactly(const MeshLocator *locator, const double point[3], int capacity, int *cells) {
  return search(locator, point, MATCH_INSIDE, MESH_NONE, capacity, cells);
}
