/* In each triangle the edges and the chords form a plane graph. Its faces are the cells, and a walk that
 * always takes the sharpest left turn goes round one of them. */
#include "method/mib/cut.h"

#include "mesh/boundary/selection.h"
#include "method/mib/notch.h"

enum { MOST_SIDES = 1024 };

/* A directed edge with a cell on its left. */
typedef struct {
  int from, to;
  int region; /* REGION_NONE on the triangle's own edges */
  bool used;
} Side;

typedef struct {
  CutGrid *cut;
  MeshDraft draft;
  int triangle, side_count; /* the count goes on beyond MOST_SIDES */
  Side sides[MOST_SIDES];
} Splitter;

bool cut_grid_refuse(CutGrid *cut, int triangle, int region, const char *fault) {
  cut->unresolved =
      (Unresolved){fault, region, grid_to_point(&cut->grid, grid_centroid(&cut->grid, triangle))};
  return false;
}

static void add_side(Splitter *splitter, int from, int to, int region) {
  if (splitter->side_count < MOST_SIDES)
    splitter->sides[splitter->side_count] = (Side){from, to, region, false};
  splitter->side_count++;
}

/* The triangle's edge from one node to the next, in parts between its knots. */
static void add_edge(Splitter *splitter, int from, int to) {
  const Crossings *crossings = &splitter->cut->crossings;
  bool forwards = from < to;
  int last = forwards ? from : to, end = forwards ? to : from, gap = end - last;
  int direction = gap == 1 ? EDGE_EAST : gap == splitter->cut->grid.columns + 1 ? EDGE_NORTH : EDGE_DIAGONAL;
  for (int link = crossings->edge_to_knots[EDGE_DIRECTIONS * last + direction]; last != end;) {
    int next = link ? crossings->knots.items[link - 1].vertex : end;
    add_side(splitter, forwards ? last : next, forwards ? next : last, REGION_NONE);
    link = link ? crossings->knots.items[link - 1].next : 0;
    last = next;
  }
}

static void list_sides(Splitter *splitter) {
  const CutGrid *cut = splitter->cut;
  splitter->side_count = 0;
  for (int corner = 0; corner < 3; corner++)
    add_edge(splitter, grid_corner(&cut->grid, splitter->triangle, corner),
             grid_corner(&cut->grid, splitter->triangle, (corner + 1) % 3));
  for (int link = cut->crossings.triangle_to_chords[splitter->triangle]; link;) {
    const Chord *chord = &cut->crossings.chords.items[link - 1];
    for (int side = 0; side < 2 && chord->regions[0] != chord->regions[1]; side++)
      add_side(splitter, chord->vertices[side], chord->vertices[!side], chord->regions[side]);
    link = chord->next;
  }
}

static Vector vertex_offset(const MeshDraft *draft, int from, int to) {
  return vector_between(draft_point(draft, from), draft_point(draft, to));
}

/* NULL at a dead end. */
static Side *side_after(Splitter *splitter, const Side *side) {
  Side *best = NULL;
  Vector ahead = vertex_offset(&splitter->draft, side->from, side->to);
  for (Side *next = splitter->sides; next < splitter->sides + splitter->side_count; next++)
    if (next->from == side->to && next->to != side->from &&
        (!best || vector_turn(ahead, vertex_offset(&splitter->draft, next->from, next->to)) >
                      vector_turn(ahead, vertex_offset(&splitter->draft, best->from, best->to))))
      best = next;
  return best;
}

/* Lists a cell's vertices, and finds its region from the chords. False unless it is a simple polygon. One
 * that runs clockwise, away from the triangle's edges, is the shore of an island. */
static bool walk_round(Splitter *splitter, Side *first, int *vertices, int *count, int *region) {
  bool on_edge = false;
  double area = 0;
  Side *side = first;
  for (; side && !side->used; side = side_after(splitter, side)) {
    for (int i = 0; i < *count; i++)
      TRY(vertices[i] != side->from);
    TRY(side->region == REGION_NONE || *region == REGION_NONE || side->region == *region);
    *region = side->region == REGION_NONE ? *region : side->region;
    on_edge |= side->region == REGION_NONE;
    area += vector_cross(vertex_offset(&splitter->draft, first->from, side->from),
                         vertex_offset(&splitter->draft, first->from, side->to));
    vertices[(*count)++] = side->from;
    side->used = true;
  }
  return side == first && (on_edge || area > 0);
}

static bool refuse_detail(Splitter *splitter) {
  CutGrid *cut = splitter->cut;
  int link = cut->crossings.triangle_to_chords[splitter->triangle];
  int region = link ? cut->geometry->arcs[cut->crossings.chords.items[link - 1].arc].source : 0;
  return cut_grid_refuse(cut, splitter->triangle, region, "has detail that lies within one triangle");
}

static bool split_triangle(Splitter *splitter) {
  const CutGrid *cut = splitter->cut;
  Vector centroid = grid_to_point(&cut->grid, grid_centroid(&cut->grid, splitter->triangle));
  int whole = geometry_region_at(cut->geometry, centroid);
  if (whole == REGION_NONE)
    return true;
  list_sides(splitter);
  if (splitter->side_count > MOST_SIDES)
    return refuse_detail(splitter);
  for (Side *side = splitter->sides; side < splitter->sides + splitter->side_count; side++) {
    int vertices[MOST_SIDES], count = 0, region = REGION_NONE;
    if (side->used)
      continue;
    if (!walk_round(splitter, side, vertices, &count, &region))
      return refuse_detail(splitter);
    notch_split_cell(&splitter->draft, count, vertices, region == REGION_NONE ? whole : region);
  }
  return true;
}

static bool build_mesh(Splitter *splitter, Error *error) {
  CutGrid *cut = splitter->cut;
  int triangle_count = grid_triangle_count(&cut->grid);
  cut->triangle_start = POOL_NEW(&cut->pool, int, triangle_count + 1);
  if (!crossings_find(&cut->pool, cut->geometry, &cut->grid, &splitter->draft, &cut->crossings))
    return FAIL_MEMORY(error);
  for (splitter->triangle = 0; splitter->triangle < triangle_count; splitter->triangle++) {
    TRY(split_triangle(splitter));
    cut->triangle_start[splitter->triangle + 1] = splitter->draft.cell_count;
  }
  cut->cells = POOL_NEW(&cut->pool, int, splitter->draft.cell_count);
  cut->cell_to_triangle = POOL_NEW(&cut->pool, int, splitter->draft.cell_count);
  int *cell_to_draft = cut->cell_to_triangle; /* until it is inverted */
  TRY((!cut->pool.failed || FAIL_MEMORY(error)) &&
      mesh_build(&splitter->draft, &cut->mesh, cell_to_draft, error));
  for (int cell = 0; cell < cut->mesh->cell_count; cell++)
    cut->cells[cell_to_draft[cell]] = cell;
  for (int triangle = 0; triangle < triangle_count; triangle++)
    for (int i = 0; i < cut_grid_cell_count(cut, triangle); i++)
      cut->cell_to_triangle[cut_grid_cells(cut, triangle)[i]] = triangle;
  return true;
}

/* A node on an interface goes to the later region, and one between two boundaries to the later boundary. */
static void claim_nodes(CutGrid *cut, int face) {
  const Mesh *mesh = cut->mesh;
  const int *cells = mesh->face_to_cell + 2 * (size_t)face;
  for (size_t end = 0; end < 2; end++) {
    int node = mesh->face_to_vertex[2 * (size_t)face + end];
    if (node >= grid_node_count(&cut->grid))
      continue;
    int *cell = &cut->node_to_cell[node], *outer = &cut->node_to_face[node];
    if (cells[1] != MESH_NONE && *outer == MESH_NONE && cells[1] > *cell)
      *cell = cells[1];
    if (cells[1] == MESH_NONE &&
        (*outer == MESH_NONE || mesh->face_to_boundary[face] >= mesh->face_to_boundary[*outer])) {
      *cell = cells[0];
      *outer = face;
    }
  }
}

static bool assign_nodes(CutGrid *cut) {
  int count = grid_node_count(&cut->grid);
  cut->node_to_cell = POOL_NEW(&cut->pool, int, count);
  cut->node_to_face = POOL_NEW(&cut->pool, int, count);
  TRY(!cut->pool.failed);
  for (int node = 0; node < count; node++)
    cut->node_to_cell[node] = cut->node_to_face[node] = MESH_NONE;
  for (int face = 0; face < cut->mesh->face_count; face++)
    claim_nodes(cut, face);
  return true;
}

bool cut_grid_build(const Problem *problem, CutGrid *cut, Error *error) {
  Splitter splitter = {.cut = cut,
                       .draft = {.dimension = 2, .origin = problem->mesh.origin, .trusted = true}};
  bool ok = build_mesh(&splitter, error);
  draft_free(&splitter.draft);
  return ok &&
         mesh_select_faces(cut->mesh, &(Naming){problem, .snap = problem->mesh.snap},
                           problem_boundaries(problem), cut->mesh->face_to_boundary, error) &&
         (assign_nodes(cut) || FAIL_MEMORY(error));
}

void cut_grid_release(CutGrid *cut) {
  mesh_free(cut->mesh);
  pool_free(&cut->pool);
}
