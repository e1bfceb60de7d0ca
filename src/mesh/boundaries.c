#include "mesh/boundaries.h"

#include "base/text.h"
#include "mesh/corner_index.h"
#include "mesh/curves.h"

/* How far a face may lie from a side: shares of the domain's side and of its own width. */
static const double OFF_SIDE = 1e-6, OFF_FACE = 1e-4;
static const double BEND_OFF_SIDE = 1e-10; /* of the face's width */

/* After "all" come the lower and upper side of each axis. */
static const char *const SIDES[] = {"all", "left", "right", "bottom", "top", "front", "back"};

typedef struct {
  Pool *pool;
  const Mesh *mesh;
  Naming naming;
  BoundaryList list;
  Claims *claims;
  Error *error;
  int outer_count;
  int *outer;        /* the outer faces */
  int *mark_to_face; /* an outer face, or MESH_NONE */
  bool *matches;     /* a group */

  /* The part at hand. */
  int boundary;
  Origin origin;
  int tagged, on_axis; /* how many faces it took, and how many it passed over */
} Tagger;

static void tag_face(Tagger *tagger, int face) {
  if (tagger->claims->face_to_section[face] == MESH_AXIS) {
    tagger->on_axis++;
    return;
  }
  if (tagger->list.items[tagger->boundary].where.formula)
    LIST_ADD(tagger->pool, tagger->claims->conditional, (Claim){face, tagger->boundary});
  else
    tagger->claims->face_to_section[face] = tagger->boundary;
  tagger->tagged++;
}

/* On any rank. */
static bool has_tagged(Tagger *tagger) {
  tagger->on_axis = team_any(tagger->mesh->team, tagger->on_axis);
  return team_any(tagger->mesh->team, tagger->tagged);
}

/* Writes a face's corners and its middle, dimension + 1 points, and returns its width. */
static double sample_face(const Mesh *mesh, int face, Point points[4]) {
  Patch patch;
  mesh_face_patch(mesh, face, &patch);
  for (int i = 0; i < mesh->dimension; i++)
    points[i] = patch.corners[i];
  points[mesh->dimension] = patch_middle(&patch).position;
  return patch_width(&patch);
}

/* The allowance covers files in single precision, but neither a short face that stands on the plane nor a
 * curve that touches it. */
static bool face_is_on_plane(const Mesh *mesh, int face, int axis, double level) {
  Point points[4];
  double width = sample_face(mesh, face, points);
  double allowance = lesser(OFF_SIDE * (mesh->upper[axis] - mesh->lower[axis]), OFF_FACE * width) +
                     COORDINATE_ROUND_OFF * fabs(level);
  for (int i = 0; i <= mesh->dimension; i++)
    if (fabs(points[i].at[axis] - level) > allowance)
      return false;
  if (!mesh_face_is_curved(mesh, face))
    return true;
  Patch patch;
  mesh_face_patch(mesh, face, &patch);
  return fabs(patch_bend(&patch, 0.25, 0.25).at[axis]) <=
         BEND_OFF_SIDE * width + COORDINATE_ROUND_OFF * fabs(level);
}

/* Rounding never explains more than a small part of a face, however far it is from the origin. */
static double typing_allowance(double magnitude, double width) {
  return lesser(TYPING_ERROR * greater(magnitude, width), 0.02 * width);
}

static bool face_is_on_segment(const Tagger *tagger, int face, Point from, Point to) {
  Point points[4];
  double width = sample_face(tagger->mesh, face, points);
  double allowance =
      typing_allowance(greater(point_magnitude(from), point_magnitude(to)), width) + tagger->naming.snap;
  for (int i = 0; i < 3; i++)
    if (point_segment_distance(points[i], from, to) > allowance)
      return false;
  return true;
}

static bool refuse_axis(const Tagger *tagger, const char *part) {
  if (tagger->naming.problem->radial_power == 2)
    return FAIL_INPUT(tagger->error, tagger->origin,
                      "'%s' is the centre x = 0, which is no boundary in a spherical problem: no heat "
                      "crosses it. Leave it out",
                      part);
  return FAIL_INPUT(tagger->error, tagger->origin,
                    "'%s' lies on the axis x = 0, which is no boundary in an axisymmetric problem: no heat "
                    "crosses it. Leave it out",
                    part);
}

static bool tag_side(Tagger *tagger, int side) {
  const Mesh *mesh = tagger->mesh;
  int axis = side ? (side - 1) / 2 : 0;
  if (axis >= mesh->dimension)
    return FAIL_INPUT(tagger->error, tagger->origin,
                      "'%s' is a side in z, but the mesh has two dimensions; use left, right, bottom or top",
                      SIDES[side]);
  double level = side % 2 ? mesh->lower[axis] : mesh->upper[axis];
  for (int i = 0; i < tagger->outer_count; i++)
    if (!side || face_is_on_plane(mesh, tagger->outer[i], axis, level))
      tag_face(tagger, tagger->outer[i]);
  if (has_tagged(tagger))
    return true;
  if (tagger->on_axis || (side == 1 && tagger->naming.problem->radial_power && level == 0))
    return refuse_axis(tagger, SIDES[side]);
  return FAIL_INPUT(
      tagger->error, tagger->origin,
      "'%s' matches no boundary: the domain has no flat side at %c = %g. Use 'all', with a 'where' "
      "or with later sections that override parts of it",
      SIDES[side], "xyz"[axis], level);
}

static bool matched_groups_are_empty(const Tagger *tagger) {
  for (int group = 0; group < tagger->naming.groups.count; group++)
    if (tagger->matches[group] && tagger->naming.groups.groups[group].element_count)
      return false;
  return true;
}

static bool tag_groups(Tagger *tagger, const char *word) {
  for (int mark = 0; mark < tagger->naming.mark_count; mark++)
    if (tagger->matches[tagger->naming.marks[mark].group] && tagger->mark_to_face[mark] != MESH_NONE)
      tag_face(tagger, tagger->mark_to_face[mark]);
  if (has_tagged(tagger))
    return true;
  if (tagger->on_axis)
    return refuse_axis(tagger, word);
  if (matched_groups_are_empty(tagger))
    return FAIL_INPUT(tagger->error, tagger->origin,
                      "the mesh file names physical group '%s', but has no element in it. " GROUPS_SAVE_ALL,
                      word);
  return FAIL_INPUT(
      tagger->error, tagger->origin,
      "physical group '%s' has no face on the boundary: it lies inside the domain, or apart from "
      "the cells. For a condition between two regions, use an [interface A B] section",
      word);
}

static bool refuse_word(Tagger *tagger, GroupList list, const char *word) {
  int dimension = tagger->mesh->dimension;
  int other = groups_other_dimension(list, dimension - 1, word, tagger->matches);
  if (other >= 0)
    error_set(tagger->error, ERROR_INPUT, tagger->origin,
              "'%s' is a physical %s, but a boundary needs a physical %s", word, group_kind(other),
              group_kind(dimension - 1));
  else
    error_set(tagger->error, ERROR_INPUT, tagger->origin,
              "'%s' is no part of the boundary. 'on' takes left, right, bottom, top, %sall%s", word,
              dimension == 3 ? "front, back, " : "segment(x0, y0, x1, y1), ",
              tagger->naming.problem->mesh.file ? ", or a physical group" : "");
  groups_suggest(list, dimension - 1, word, SIDES, 2 * dimension + 1, tagger->error);
  if (tagger->naming.problem->mesh.file && !list.count)
    error_append(tagger->error, " The file has no groups. " GROUPS_SAVE_ALL);
  return false;
}

static bool tag_word(Tagger *tagger, const char *word) {
  GroupList list = tagger->naming.groups;
  if (groups_match(list, tagger->mesh->dimension - 1, word, tagger->matches))
    return tag_groups(tagger, word);
  for (int side = 0; side < (int)(sizeof SIDES / sizeof *SIDES); side++)
    if (text_same(word, SIDES[side]))
      return tag_side(tagger, side);
  return refuse_word(tagger, list, word);
}

/* A file's mesh cannot adapt to a segment, and a condition on part of a face would be misplaced. */
static bool check_segment_end(const Tagger *tagger, Point end) {
  const Mesh *mesh = tagger->mesh;
  Point nearest = end;
  double least = INFINITY;
  bool found = false;
  for (int i = 0; i < tagger->outer_count; i++) { /* every vertex of the boundary starts one of its faces */
    Point points[4];
    double width = sample_face(mesh, tagger->outer[i], points), distance = point_distance(points[0], end);
    found |= distance <= typing_allowance(point_magnitude(end), width);
    if (distance < least)
      least = distance, nearest = points[0];
  }
  if (team_any(mesh->team, found))
    return true;
  team_take(mesh->team, team_wins(mesh->team, -least), 3, nearest.at);
  return FAIL_INPUT(
      tagger->error, tagger->origin,
      "the segment's end %s is not a vertex on the boundary of the mesh file; the nearest is %s",
      point_format(end, 2).text, point_format(nearest, 2).text);
}

static bool tag_segment(Tagger *tagger, const double ends[4]) {
  Point from = {{ends[0], ends[1], 0}}, to = {{ends[2], ends[3], 0}};
  char text[128];
  snprintf(text, sizeof text, "segment(%.7g, %.7g, %.7g, %.7g)", ends[0], ends[1], ends[2], ends[3]);
  if (tagger->mesh->dimension == 3)
    return FAIL_INPUT(tagger->error, tagger->origin,
                      "%s is no boundary in three dimensions; use a side or a physical surface", text);
  if (tagger->naming.problem->mesh.file)
    TRY(check_segment_end(tagger, from) && check_segment_end(tagger, to));
  for (int i = 0; i < tagger->outer_count; i++)
    if (face_is_on_segment(tagger, tagger->outer[i], from, to))
      tag_face(tagger, tagger->outer[i]);
  if (has_tagged(tagger))
    return true;
  if (tagger->on_axis)
    return refuse_axis(tagger, text);
  return FAIL_INPUT(tagger->error, tagger->origin,
                    "%s matches no boundary; it must run along a straight, outer side of the domain", text);
}

static bool index_outer_faces(Tagger *tagger) {
  const Mesh *mesh = tagger->mesh;
  *tagger->claims = (Claims){.face_to_section = POOL_NEW(tagger->pool, int, mesh->face_count)};
  tagger->outer = POOL_NEW(tagger->pool, int, mesh->face_count);
  tagger->mark_to_face = POOL_NEW(tagger->pool, int, tagger->naming.mark_count);
  tagger->matches = POOL_NEW(tagger->pool, bool, tagger->naming.groups.count);
  TRY(!tagger->pool->failed);
  for (int face = 0; face < mesh->face_count; face++) {
    tagger->claims->face_to_section[face] = MESH_NONE;
    if (mesh_face_is_outer(mesh, face))
      tagger->outer[tagger->outer_count++] = face;
  }
  CornerIndex index;
  TRY(corner_index_init(&index, tagger->pool, mesh->dimension, mesh->vertex_count,
                        (size_t)tagger->outer_count));
  for (int i = 0; i < tagger->outer_count; i++)
    corner_index_add(&index, mesh_face_corners(mesh, tagger->outer[i]));
  for (int mark = 0; mark < tagger->naming.mark_count; mark++) {
    int entry = corner_index_find(&index, tagger->naming.marks[mark].corners);
    tagger->mark_to_face[mark] = entry == MESH_NONE ? MESH_NONE : tagger->outer[entry];
  }
  return true;
}

static bool tag_all(Tagger *tagger) {
  const Problem *problem = tagger->naming.problem;
  if (!index_outer_faces(tagger))
    return FAIL_MEMORY(tagger->error);
  for (int i = 0; i < tagger->outer_count && problem->radial_power; i++)
    if (face_is_on_plane(tagger->mesh, tagger->outer[i], 0, 0))
      tagger->claims->face_to_section[tagger->outer[i]] = MESH_AXIS;
  for (tagger->boundary = 0; tagger->boundary < tagger->list.count; tagger->boundary++) {
    const Boundary *boundary = tagger->list.items + tagger->boundary;
    tagger->origin = boundary->origin;
    for (const BoundaryPart *part = boundary->parts; part < boundary->parts + boundary->part_count; part++) {
      tagger->tagged = tagger->on_axis = 0;
      TRY(part->word ? tag_word(tagger, part->word) : tag_segment(tagger, part->segment));
    }
  }
  return true;
}

bool mesh_match_places(Pool *pool, const Mesh *mesh, const Naming *naming, BoundaryList list, Claims *claims,
                       Error *error) {
  Tagger tagger = {
      .pool = pool, .mesh = mesh, .naming = *naming, .list = list, .claims = claims, .error = error};
  return tag_all(&tagger) && (!pool->failed || FAIL_MEMORY(error));
}
