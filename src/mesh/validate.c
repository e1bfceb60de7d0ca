#include "mesh/validate.h"

#include "mesh/curves.h"
#include "mesh/locate.h"

enum { EDGE_PIECES = 12, MOST_HOLDERS = 8 };

/* How far edges may overlap, over their width: within TIP of an end, and elsewhere; and over their
 * coordinates. */
static const double TIP = 0.03, TIP_OVERLAP = 1e-4, INNER_OVERLAP = 1e-9, OVERLAP_ROUND_OFF = 1e-13;
static const double CROSSING_STEP = 1e-8; /* at which Newton's method has converged */

const char *mesh_mend(const MeshDraft *draft) {
  if (!draft->from_file)
    return "make the size smaller there";
  if (!draft->patch_count)
    return "mend the geometry there and mesh it again";
  return "mesh it again with smaller cells there, or with Gmsh's Mesh.HighOrderOptimize = 1";
}

static bool segments_cross(Point a, Point b, Point c, Point d) {
  return point_turn(a, b, c) * point_turn(a, b, d) <= 0 && point_turn(c, d, a) * point_turn(c, d, b) <= 0;
}

/* Whether edges that cross at (s, t), with this determinant of their tangents, part by enough on either side.
 * In a cusp they differ by round-off for some way, and cubics that stand for touching curves overlap a little
 * next to the tip. */
static bool crossing_matters(const Patch *edge, double s, double t, double determinant) {
  double room = 0.5 - greater(fabs(s - 0.5), fabs(t - 0.5)), width = patch_width(edge);
  double slack = (room < TIP ? TIP_OVERLAP : INNER_OVERLAP) * width +
                 OVERLAP_ROUND_OFF * point_magnitude(edge->corners[0]);
  return room * fabs(determinant) > slack * width;
}

/* Newton's method for first(s) = second(t). Edges that only meet at a corner, even in a cusp, lead there. */
static bool edges_meet_inside(const Patch *first, const Patch *second, double s, double t) {
  for (int iteration = 0; iteration < 40; iteration++) {
    PatchPoint a = patch_evaluate(first, s, 0), b = patch_evaluate(second, t, 0);
    Point gap = point_minus(b.position, a.position);
    double determinant = point_cross(a.tangents[0], b.tangents[0]).at[2];
    double ds = point_cross(gap, b.tangents[0]).at[2] / determinant;
    double dt = point_cross(gap, a.tangents[0]).at[2] / determinant;
    s += ds, t += dt;
    if (!(fabs(s - 0.5) < 1 && fabs(t - 0.5) < 1))
      return false;
    if (fabs(ds) + fabs(dt) < CROSSING_STEP)
      return crossing_matters(first, s, t, determinant);
  }
  return false;
}

/* Writes the points of a polyline along the edge, and returns its number of pieces. */
static int sample_edge(const Patch *edge, Point points[EDGE_PIECES + 1]) {
  int pieces = edge->order > 1 ? EDGE_PIECES : 1;
  points[0] = edge->corners[0];
  for (int i = 1; i < pieces; i++)
    points[i] = patch_evaluate(edge, (double)i / pieces, 0).position;
  points[pieces] = edge->corners[1];
  return pieces;
}

static bool edges_cross(const Mesh *mesh, int face, int other) {
  Patch first, second;
  Point a[EDGE_PIECES + 1], b[EDGE_PIECES + 1];
  mesh_face_patch(mesh, face, &first);
  mesh_face_patch(mesh, other, &second);
  int a_pieces = sample_edge(&first, a), b_pieces = sample_edge(&second, b);
  for (int i = 0; i < a_pieces; i++)
    for (int j = 0; j < b_pieces; j++)
      if (segments_cross(a[i], a[i + 1], b[j], b[j + 1]) &&
          edges_meet_inside(&first, &second, (i + 0.5) / a_pieces, (j + 0.5) / b_pieces))
        return true;
  return false;
}

static bool polygon_is_tangled(const Mesh *mesh, int cell) {
  const int *faces = mesh_cell_faces(mesh, cell);
  int count = mesh_cell_face_count(mesh, cell);
  for (int i = 1; i < count; i++)
    for (int j = 0; j < i; j++) {
      bool adjacent = i - j == 1 || i - j == count - 1;
      if (adjacent && !mesh_face_is_curved(mesh, faces[i]) && !mesh_face_is_curved(mesh, faces[j]))
        continue;
      if (edges_cross(mesh, faces[i], faces[j]))
        return true;
    }
  return false;
}

/* Whether a face has no extent, or doubles back so that its normal turns against the one at its middle.
 * The samples keep clear of the corners, where quarter-point elements have no normal by design. */
static bool face_is_folded(const Mesh *mesh, int face) {
  static const double SAMPLES[6][2] = {{0.1, 0.1},  {0.8, 0.1},  {0.1, 0.8},
                                       {0.45, 0.1}, {0.1, 0.45}, {0.45, 0.45}};
  Patch patch;
  mesh_face_patch(mesh, face, &patch);
  Point middle = patch_normal(patch_middle(&patch));
  if (patch.order == 1)
    return !(point_dot(middle, middle) > 0);
  if (mesh->dimension == 2 && patch.order > 3) /* a fitted curve may well turn through a right angle */
    return false;
  for (int i = 0; i < 6; i++) {
    Point normal = patch_normal(patch_evaluate(&patch, SAMPLES[i][0], SAMPLES[i][1]));
    if (!(point_dot(normal, middle) > -0.5 * point_length(normal) * point_length(middle)))
      return true;
  }
  return false;
}

static bool refuse_tangle(const Mesh *mesh, const MeshDraft *draft, int face, Error *error) {
  return FAIL_INPUT(
      error, draft->origin, "a cell with a corner at %s is tangled: its faces cross or collapse; %s",
      point_format(point_load(mesh_face_vertex(mesh, face, 0)), mesh->dimension).text, mesh_mend(draft));
}

static bool check_shapes(const Mesh *mesh, const MeshDraft *draft, Error *error) {
  for (int face = 0; face < mesh->face_count; face++)
    if (face_is_folded(mesh, face))
      return refuse_tangle(mesh, draft, face, error);
  for (int cell = 0; cell < mesh->cell_count && mesh->dimension == 2; cell++)
    if (polygon_is_tangled(mesh, cell))
      return refuse_tangle(mesh, draft, mesh_cell_faces(mesh, cell)[0], error);
  return true;
}

static bool cell_has_corner_of(const Mesh *mesh, int cell, int face) {
  for (int i = 0; i < mesh_cell_face_count(mesh, cell); i++) {
    const int *own = mesh_face_corners(mesh, mesh_cell_faces(mesh, cell)[i]);
    for (int pair = 0; pair < mesh->dimension * mesh->dimension; pair++)
      if (own[pair / mesh->dimension] == mesh_face_corners(mesh, face)[pair % mesh->dimension])
        return true;
  }
  return false;
}

/* A cell that lies just outside an outer face, or MESH_NONE. The face is tried at its middle and near each
 * corner; there the corner's own cells do not count, as the outside may narrow to a cusp. */
static int cell_beyond(const Mesh *mesh, const MeshLocator *locator, int face, Point *where) {
  static const double SAMPLES[2][4][2] = {{{0.5}, {0.02}, {0.98}},
                                          {{1.0 / 3, 1.0 / 3}, {0.05, 0.05}, {0.9, 0.05}, {0.05, 0.9}}};
  Patch patch;
  mesh_face_patch(mesh, face, &patch);
  double gap =
      MESH_CONTACT_GAP * patch_width(&patch) + COORDINATE_ROUND_OFF * point_magnitude(patch.corners[0]);
  for (int sample = 0; sample <= mesh->dimension; sample++) {
    const double *reference = SAMPLES[mesh->dimension - 2][sample];
    PatchPoint at = patch_evaluate(&patch, reference[0], reference[1]);
    Point normal = patch_normal(at), outside = point_add(at.position, gap / point_length(normal), normal);
    int cells[MOST_HOLDERS];
    int count = mesh_locate_exactly(locator, outside.at, MOST_HOLDERS, cells);
    *where = at.position;
    for (int i = 0; i < count; i++)
      if (cells[i] != mesh_face_cell(mesh, face, 0) &&
          (sample == 0 || !cell_has_corner_of(mesh, cells[i], face)))
        return cells[i];
  }
  return MESH_NONE;
}

static bool refuse_contact(const MeshDraft *draft, int region, int other, Point where, Error *error) {
  const char *const *names = draft->region_names;
  if (!names)
    error_set(error, ERROR_INPUT, draft->origin, "two parts of the mesh");
  else if (region == other)
    error_set(error, ERROR_INPUT, draft->origin, "two parts of region '%s'", names[region]);
  else
    error_set(error, ERROR_INPUT, draft->origin, "regions '%s' and '%s'",
              names[region < other ? region : other], names[region < other ? other : region]);
  error_append(error,
               " touch or overlap at %s, but their nodes do not match, so no heat would cross. Mesh them "
               "together: in Gmsh, with BooleanFragments or Coherence",
               point_format(where, draft->dimension).text);
  return false;
}

/* Neighbours lie on opposite sides of every inner face. So cells can overlap, or touch without sharing a
 * face, only where an outer face has a cell beyond it. */
static bool check_contacts(const Mesh *mesh, const MeshDraft *draft, Pool *scratch, Error *error) {
  const MeshLocator *locator = mesh_locator_create(scratch, mesh);
  if (!locator)
    return FAIL_MEMORY(error);
  for (int face = 0; face < mesh->face_count; face++) {
    Point where;
    int cell = mesh_face_is_outer(mesh, face) ? cell_beyond(mesh, locator, face, &where) : MESH_NONE;
    if (cell != MESH_NONE)
      return refuse_contact(draft, mesh_face_region(mesh, face, 0), mesh->cell_to_region[cell], where, error);
  }
  return true;
}

bool mesh_validate(const Mesh *mesh, const MeshDraft *draft, Error *error) {
  Pool scratch = {0};
  bool ok =
      check_shapes(mesh, draft, error) && (draft->disjoint || check_contacts(mesh, draft, &scratch, error));
  pool_free(&scratch);
  return ok;
}
