/* The polygon around a vertex joins the centres of its triangles. Edges that must be kept cut this fan into
 * sectors, each closed by the vertex and the middles of its two outer edges. A sector that is re-entrant, or
 * not star-shaped about its centroid, is cut in two. In a strongly bent triangle, such as that
 * of a cusp, the polygons' edges bend with it from its centre to the middles of its edges.
 *
 * A corner is 3 cell + i: the vertex of a triangle at which its face i starts. A node, which may become a
 * vertex of the polygons, is a triangle's centre, an edge's middle or a vertex, numbered in that order. */
#include "mesh/plane/polygons.h"

#include "mesh/cell_map.h"
#include "mesh/curves.h"

enum { MOST_PASSES = 20, CURVE_PIECES = 16 };

static const double WIDEST_SECTOR = 1.2 * M_PI;
static const Point CENTRE = {{1.0 / 3, 1.0 / 3, 0}};

typedef struct {
  Pool scratch;
  const Mesh *mesh;
  MeshDraft *polygons;
  int *polygon_to_corner;
  bool *is_cut;        /* a corner: a sector starts there */
  bool *is_halved;     /* a face: its middle is a vertex of the polygons */
  bool *is_visited;    /* a corner, in the present pass */
  int *node_to_vertex; /* plus one; 0 until it is needed */
  bool changed;

  /* The sector at hand. */
  int corner_count, node_count, point_count;
  int *corners, *nodes;
  Point *outline;
  bool closed;
} Dual;

static int corner_vertex(const Mesh *mesh, int corner) {
  int face = mesh->cell_to_face[corner];
  return mesh_face_corners(mesh, face)[mesh_side(mesh, face, corner / 3)];
}

static int corner_shift(int corner, int steps) {
  return corner - corner % 3 + (corner + steps) % 3;
}

static int face_into(const Mesh *mesh, int corner) {
  return mesh->cell_to_face[corner_shift(corner, 2)];
}

/* The next corner anticlockwise around the same vertex, or MESH_NONE at the boundary. */
static int corner_next(const Mesh *mesh, int corner) {
  int face = face_into(mesh, corner);
  int cell = mesh_face_cell(mesh, face, !mesh_side(mesh, face, corner / 3));
  if (cell == MESH_NONE)
    return MESH_NONE;
  int next = 3 * cell;
  while (mesh->cell_to_face[next] != face)
    next++;
  return next;
}

static Point corner_position(const Mesh *mesh, int corner) {
  return point_load(mesh->coordinates + 3 * (size_t)corner_vertex(mesh, corner));
}

static double corner_angle(const Mesh *mesh, int corner) {
  Point at = corner_position(mesh, corner);
  Point out = point_minus(corner_position(mesh, corner_shift(corner, 1)), at);
  Point in = point_minus(corner_position(mesh, corner_shift(corner, 2)), at);
  return atan2(point_cross(out, in).at[2], point_dot(out, in));
}

static Point face_middle(const Mesh *mesh, int face) {
  Patch patch;
  mesh_face_patch(mesh, face, &patch);
  return patch_middle(&patch).position;
}

static Point node_position(const Mesh *mesh, int node) {
  int face = node - mesh->cell_count, vertex = face - mesh->face_count;
  if (vertex >= 0)
    return point_load(mesh->coordinates + 3 * (size_t)vertex);
  if (face >= 0)
    return face_middle(mesh, face);
  CellMap map;
  cell_map_of_mesh(&map, mesh, node, (int[4]){0});
  return cell_map_apply(&map, CENTRE);
}

/* Lists the corners of the sector that starts at `first`, and the nodes of its polygon anticlockwise. */
static void follow_sector(Dual *dual, int first) {
  const Mesh *mesh = dual->mesh;
  dual->corner_count = dual->node_count = 0;
  dual->closed = !dual->is_cut[first];
  if (!dual->closed) {
    dual->nodes[dual->node_count++] = mesh->cell_count + mesh->face_count + corner_vertex(mesh, first);
    dual->nodes[dual->node_count++] = mesh->cell_count + mesh->cell_to_face[first];
  }
  int corner = first;
  do {
    dual->is_visited[corner] = true;
    dual->corners[dual->corner_count++] = corner;
    dual->nodes[dual->node_count++] = corner / 3;
    if (dual->is_halved[face_into(mesh, corner)])
      dual->nodes[dual->node_count++] = mesh->cell_count + face_into(mesh, corner);
    corner = corner_next(mesh, corner);
  } while (corner != MESH_NONE && corner != first && !dual->is_cut[corner]);
}

/* Appends points inside the half of a face that lies at the sector's vertex, going outwards or inwards. */
static void outline_curve(Dual *dual, int face, bool outwards) {
  const Mesh *mesh = dual->mesh;
  bool starts_here = mesh_face_corners(mesh, face)[0] == corner_vertex(mesh, dual->corners[0]);
  Patch patch;
  mesh_face_patch(mesh, face, &patch);
  for (int i = 1; i < CURVE_PIECES && patch.order > 1; i++) {
    double s = 0.5 * (outwards ? i : CURVE_PIECES - i) / CURVE_PIECES;
    dual->outline[dual->point_count++] = patch_evaluate(&patch, starts_here ? s : 1 - s, 0).position;
  }
}

static void outline_sector(Dual *dual) {
  dual->point_count = 0;
  for (int i = 0; i < dual->node_count; i++) {
    dual->outline[dual->point_count++] = node_position(dual->mesh, dual->nodes[i]);
    if (i == 0 && !dual->closed)
      outline_curve(dual, dual->mesh->cell_to_face[dual->corners[0]], true);
  }
  if (!dual->closed)
    outline_curve(dual, face_into(dual->mesh, dual->corners[dual->corner_count - 1]), false);
}

/* Whether every side is seen from the centroid, with a margin. */
static bool is_star_shaped(int count, const Point *points) {
  Point moment = {{0}};
  double area = 0;
  for (int i = 1; i + 1 < count; i++) {
    double part = point_turn(points[0], points[i], points[i + 1]);
    moment = point_add(
        moment, part, point_add(point_minus(points[i], points[0]), 1, point_minus(points[i + 1], points[0])));
    area += part;
  }
  Point centroid = point_add(points[0], 1 / (3 * area), moment);
  for (int i = 0; i < count; i++)
    if (!(point_turn(centroid, points[i], points[(i + 1) % count]) >
          0.05 * fabs(area) / (count * CURVE_PIECES)))
      return false;
  return true;
}

static void cut_at(Dual *dual, int corner) {
  dual->is_cut[corner] = dual->is_halved[dual->mesh->cell_to_face[corner]] = true;
}

static bool mend_sector(Dual *dual) {
  double angle = 0;
  for (int i = 0; i < dual->corner_count && !dual->closed; i++)
    angle += corner_angle(dual->mesh, dual->corners[i]);
  outline_sector(dual);
  if (dual->corner_count > 1 &&
      (angle > WIDEST_SECTOR || !is_star_shaped(dual->point_count, dual->outline))) {
    cut_at(dual, dual->corners[0]);
    cut_at(dual, dual->corners[dual->corner_count / 2]);
    dual->changed = true;
  }
  return true;
}

/* The polygons' vertex at a node, added on first use. */
static int node_vertex(Dual *dual, int node) {
  if (!dual->node_to_vertex[node] && draft_add_vertex(dual->polygons, node_position(dual->mesh, node).at))
    dual->node_to_vertex[node] = dual->polygons->vertex_count;
  return dual->node_to_vertex[node] - 1;
}

static bool add_sector(Dual *dual) {
  for (int i = 0; i < dual->node_count; i++)
    dual->nodes[i] = node_vertex(dual, dual->nodes[i]);
  if (dual->polygon_to_corner)
    dual->polygon_to_corner[dual->polygons->cell_count] = dual->corners[0];
  return draft_add_cell(dual->polygons, dual->node_count, dual->nodes,
                        dual->mesh->cell_to_region[dual->corners[0] / 3]);
}

/* Open sectors come first; the corners that they leave form closed fans. */
static bool visit_sectors(Dual *dual, bool (*visit)(Dual *)) {
  int corner_count = 3 * dual->mesh->cell_count;
  for (int corner = 0; corner < corner_count; corner++)
    dual->is_visited[corner] = false;
  for (int closed = 0; closed < 2; closed++)
    for (int corner = 0; corner < corner_count; corner++)
      if (!dual->is_visited[corner] && (closed || dual->is_cut[corner])) {
        follow_sector(dual, corner);
        TRY(visit(dual));
      }
  return true;
}

static bool add_curves(Dual *dual) {
  const Mesh *mesh = dual->mesh;
  int first_vertex = mesh->cell_count + mesh->face_count;
  for (int face = 0; face < mesh->face_count; face++) {
    if (!mesh_face_is_curved(mesh, face))
      continue;
    Patch patch;
    mesh_face_patch(mesh, face, &patch);
    int middle = node_vertex(dual, mesh->cell_count + face);
    for (int end = 0; end < 2; end++) {
      int vertex = node_vertex(dual, first_vertex + mesh_face_corners(mesh, face)[end]);
      TRY(draft_add_edge_part(dual->polygons, &patch, end, 0.5, vertex, middle));
    }
  }
  return true;
}

static bool is_strongly_bent(const Mesh *mesh, int cell, CellMap *map) {
  cell_map_of_mesh(map, mesh, cell, (int[4]){0});
  return cell_map_is_strongly_bent(map);
}

static bool add_bent_spokes(Dual *dual) {
  static const Point MIDDLES[3] = {{{0.5, 0, 0}}, {{0.5, 0.5, 0}}, {{0, 0.5, 0}}};
  const Mesh *mesh = dual->mesh;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    CellMap map;
    if (!is_strongly_bent(mesh, cell, &map))
      continue;
    for (int i = 0; i < 3; i++) {
      int middle = node_vertex(dual, mesh->cell_count + mesh_cell_faces(mesh, cell)[i]);
      TRY(cell_map_add_edge(&map, CENTRE, MIDDLES[i], dual->polygons, node_vertex(dual, cell), middle));
    }
  }
  return true;
}

/* Cuts the fans along the edges that must be kept, and halves those of strongly bent triangles. */
static void keep_edges(Dual *dual) {
  const Mesh *mesh = dual->mesh;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    CellMap map;
    bool bent = is_strongly_bent(mesh, cell, &map);
    for (int corner = 3 * cell; corner < 3 * cell + 3; corner++) {
      int face = mesh->cell_to_face[corner];
      dual->is_halved[face] |= bent;
      if (mesh_face_region(mesh, face, 0) != mesh_face_region(mesh, face, 1) ||
          mesh_face_is_curved(mesh, face))
        cut_at(dual, corner);
    }
  }
}

static bool allocate(Dual *dual) {
  const Mesh *mesh = dual->mesh;
  Pool *pool = &dual->scratch;
  int *valences = POOL_NEW(pool, int, mesh->vertex_count), most = 0;
  TRY(valences);
  for (int corner = 0; corner < 3 * mesh->cell_count; corner++) {
    int valence = ++valences[corner_vertex(mesh, corner)];
    most = valence > most ? valence : most;
  }
  dual->is_cut = POOL_NEW(pool, bool, 3 * mesh->cell_count);
  dual->is_visited = POOL_NEW(pool, bool, 3 * mesh->cell_count);
  dual->is_halved = POOL_NEW(pool, bool, mesh->face_count);
  dual->node_to_vertex = POOL_NEW(pool, int, mesh->cell_count + mesh->face_count + mesh->vertex_count);
  dual->corners = POOL_NEW(pool, int, most);
  dual->nodes = POOL_NEW(pool, int, 2 * most + 2);
  dual->outline = POOL_NEW(pool, Point, 2 * most + 2 + 2 * CURVE_PIECES);
  return !pool->failed;
}

static bool make_polygons(Dual *dual) {
  TRY(allocate(dual));
  keep_edges(dual);
  dual->changed = true;
  for (int pass = 0; pass < MOST_PASSES && dual->changed; pass++) { /* a cut reshapes a neighbour too */
    dual->changed = false;
    visit_sectors(dual, mend_sector);
  }
  return visit_sectors(dual, add_sector) && add_curves(dual) && add_bent_spokes(dual);
}

bool mesh_to_polygons(const Mesh *triangles, MeshDraft *polygons, int *polygon_to_corner) {
  Dual dual = {.mesh = triangles, .polygons = polygons, .polygon_to_corner = polygon_to_corner};
  bool ok = make_polygons(&dual);
  pool_free(&dual.scratch);
  return ok;
}
