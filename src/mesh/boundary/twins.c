#include "mesh/boundary/twins.h"

#include "base/list.h"
#include "base/text.h"
#include "mesh/corner_index.h"
#include "mesh/curves.h"

static const double OFF_EDGE = 0.02; /* of the shortest edge at a vertex: how far rounding may move it */
static const double OFF_BEND = 1e-3; /* of a curved face's width */

/* Along this direction no two vertices of a regular mesh have the same height. */
static const Point SKEW = {{0.8191725134, 0.4656789012, 0.3347912345}};

static int side_axis(const Boundary *boundary) {
  static const char *const SIDES[] = {"left", "right", "bottom", "top", "front", "back"};
  for (int i = 0; i < 6 && boundary->part_count == 1 && boundary->parts->word; i++)
    if (text_same(boundary->parts->word, SIDES[i]))
      return i / 2;
  return -1;
}

/* Empty unless all its parts are segments. */
static Box segments_box(const Boundary *boundary) {
  Box box = EMPTY_BOX;
  for (const BoundaryPart *part = boundary->parts; part < boundary->parts + boundary->part_count; part++) {
    if (part->word)
      return EMPTY_BOX;
    box_include(&box, (Point){{part->segment[0], part->segment[1]}}, 0);
    box_include(&box, (Point){{part->segment[2], part->segment[3]}}, 0);
  }
  return box;
}

int periodic_shifts(const Problem *problem, const Point across[3], Point shifts[MOST_SHIFTS]) {
  bool along[3] = {false};
  int count = 0;
  for (const Boundary *it = problem->boundaries; it < problem->boundaries + problem->boundary_count; it++) {
    if (it->periodic != PERIODIC_HERE)
      continue;
    Box here = segments_box(it), there = segments_box(&problem->boundaries[it->partner]);
    int axis = side_axis(it) >= 0 ? side_axis(it) : side_axis(&problem->boundaries[it->partner]);
    if (isfinite(here.lower.at[0]) && isfinite(there.lower.at[0]))
      shifts[count++] = point_minus(there.lower, here.lower);
    else
      for (int a = 0; a < problem->dimension; a++)
        along[a] |= axis < 0 || axis == a;
  }
  for (int a = 0; a < problem->dimension; a++)
    if (along[a] && isnormal(point_length(across[a])))
      shifts[count++] = across[a];
  return count;
}

static bool allocate_twins(Mesh *mesh, int wall_count) {
  mesh->wall_count = wall_count;
  TRY(mesh->face_to_twin = POOL_NEW(&mesh->pool, MeshTwin, mesh->face_count));
  for (int face = 0; face < mesh->face_count; face++)
    mesh->face_to_twin[face] = (MeshTwin){.face = MESH_NONE, .wall = MESH_NONE};
  return true;
}

/* `images` has the twin of each corner. */
static void join(Mesh *mesh, int face, int twin, const int *images) {
  MeshTwin *own = &mesh->face_to_twin[face], *other = &mesh->face_to_twin[twin];
  own->face = twin;
  other->face = face;
  for (int i = 0; i < mesh->dimension && i < 3; i++)
    for (int j = 0; j < mesh->dimension && j < 3; j++)
      if (mesh_face_corners(mesh, twin)[j] == images[i]) {
        other->corners[i] = (unsigned char)j;
        own->corners[j] = (unsigned char)i;
      }
}

/* Joins each face of an even wall to one of the next. `images` is at the wall's entry for vertex 0, with
 * `stride` to the next vertex's. Sets *lonely to a face of either that has no twin. */
static bool join_wall(Pool *pool, Mesh *mesh, int wall, const int *images, size_t stride, int *lonely) {
  LIST(int) faces = {0};
  CornerIndex index;
  for (int face = 0; face < mesh->face_count; face++)
    TRY(mesh->face_to_twin[face].wall != wall + 1 || LIST_ADD(pool, faces, face));
  TRY(corner_index_init(&index, pool, mesh->dimension, mesh->vertex_count, (size_t)faces.count));
  for (int i = 0; i < faces.count; i++)
    corner_index_add(&index, mesh_face_corners(mesh, faces.items[i]));
  for (int face = 0; face < mesh->face_count; face++) {
    int corners[3] = {0}, entry = mesh->face_to_twin[face].wall == wall ? 0 : MESH_NONE;
    for (int i = 0; i < mesh->dimension && entry != MESH_NONE; i++)
      entry = corners[i] = images[stride * (size_t)mesh_face_corners(mesh, face)[i]];
    if (entry != MESH_NONE && faces.count && (entry = corner_index_find(&index, corners)) != MESH_NONE)
      join(mesh, face, faces.items[entry], corners);
  }
  for (int face = 0; face < mesh->face_count; face++)
    if ((mesh->face_to_twin[face].wall | 1) == wall + 1 && mesh->face_to_twin[face].face == MESH_NONE)
      *lonely = face;
  return true;
}

bool mesh_inherit_twins(Mesh *mesh, const Mesh *first, const int *face_to_root, const int *images) {
  Pool pool = {0};
  int lonely = MESH_NONE;
  bool ok = allocate_twins(mesh, first->wall_count);
  for (int face = 0; ok && face < mesh->face_count; face++)
    if (mesh_face_is_outer(mesh, face))
      mesh->face_to_twin[face].wall = first->face_to_twin[face_to_root[face]].wall;
  for (int wall = 0; ok && wall < mesh->wall_count; wall += 2)
    ok = join_wall(&pool, mesh, wall, images + wall, (size_t)mesh->wall_count, &lonely);
  pool_free(&pool);
  return ok && lonely == MESH_NONE;
}

/* One corner of a face. */
typedef struct {
  double height; /* along SKEW */
  double reach;
  int vertex;
} Corner;

typedef struct {
  LIST(Corner) corners; /* by height */
  Box box;
} Wall;

typedef struct {
  Pool pool;
  Mesh *mesh;
  const Problem *problem;
  const Boundary *boundary;
  int wall;
  Point shift;
  Error *error;
} Matcher;

static int compare_corners(const void *a, const void *b) {
  double first = ((const Corner *)a)->height, second = ((const Corner *)b)->height;
  return (first > second) - (first < second);
}

static Point vertex_at(const Mesh *mesh, int vertex) {
  return point_load(mesh->coordinates + 3 * (size_t)vertex);
}

static bool gather_wall(Matcher *matcher, int boundary, int number, Wall *wall) {
  Mesh *mesh = matcher->mesh;
  double typed = 2 * TYPING_ERROR *
                 greater(point_magnitude(point_load(mesh->lower)), point_magnitude(point_load(mesh->upper)));
  *wall = (Wall){.box = EMPTY_BOX};
  for (int face = 0; face < mesh->face_count; face++) {
    if (mesh->face_to_boundary[face] != boundary)
      continue;
    const int *corners = mesh_face_corners(mesh, face);
    double reach = typed;
    mesh->face_to_twin[face].wall = (signed char)number;
    for (int i = 0; i < mesh->dimension && mesh->dimension > 1; i++)
      reach = lesser(reach, OFF_EDGE * point_distance(vertex_at(mesh, corners[i]),
                                                      vertex_at(mesh, corners[(i + 1) % mesh->dimension])));
    for (int i = 0; i < mesh->dimension; i++) {
      Point at = vertex_at(mesh, corners[i]);
      box_include(&wall->box, at, 0);
      TRY(LIST_ADD(&matcher->pool, wall->corners, (Corner){point_dot(at, SKEW), reach, corners[i]}));
    }
  }
  LIST_SORT(wall->corners, compare_corners);
  return true;
}

/* The nearest vertex of the wall within reach, or MESH_NONE. */
static int find_vertex(const Mesh *mesh, const Wall *wall, Point at, double reach) {
  const Corner *corners = wall->corners.items;
  double height = point_dot(at, SKEW);
  int low = 0, high = wall->corners.count, found = MESH_NONE;
  while (low < high) {
    int middle = low + (high - low) / 2;
    if (corners[middle].height < height - reach)
      low = middle + 1;
    else
      high = middle;
  }
  for (; low < wall->corners.count && corners[low].height <= height + reach; low++) {
    double distance = point_distance(vertex_at(mesh, corners[low].vertex), at);
    if (distance <= reach)
      reach = distance, found = corners[low].vertex;
  }
  return found;
}

static Point face_middle(const Mesh *mesh, int face, Point *normal) {
  Point middle;
  double share = 1.0 / mesh->dimension;
  mesh_face_map(mesh, face, 1, (double[]){share, share}, middle.at, normal->at);
  return middle;
}

static bool refuse_face(const Matcher *matcher, int face, const char *fault) {
  const Mesh *mesh = matcher->mesh;
  const Boundary *here = matcher->boundary, *there = &matcher->problem->boundaries[here->partner];
  return FAIL_INPUT(matcher->error, here->periodic_origin,
                    "'%s' and '%s' do not match: under the shift by %s, the face of '%s' at %s %s. %s",
                    here->name, there->name, point_format(matcher->shift, mesh->dimension).text,
                    matcher->problem->boundaries[mesh->face_to_boundary[face]].name,
                    point_format(face_middle(mesh, face, &(Point){{0}}), mesh->dimension).text, fault,
                    matcher->problem->mesh.file
                        ? "A mesh file needs the same faces on both, as Gmsh's Periodic gives them"
                        : "Make the two places flat copies of each other, with the same regions on them");
}

/* Twins face each other's way, and bend alike. */
static bool check_twin(const Matcher *matcher, int face) {
  const Mesh *mesh = matcher->mesh;
  int twin = mesh->face_to_twin[face].face;
  Point normal, other_normal;
  Point gap = point_minus(face_middle(mesh, twin, &other_normal), face_middle(mesh, face, &normal));
  if (point_dot(normal, other_normal) > 0)
    return refuse_face(matcher, face, "faces the same way as its twin");
  if (!mesh_face_is_curved(mesh, face) && !mesh_face_is_curved(mesh, twin))
    return true;
  Patch patch;
  mesh_face_patch(mesh, face, &patch);
  return point_distance(gap, matcher->shift) <= OFF_BEND * patch_width(&patch) ||
         refuse_face(matcher, face, "bends in another way than its twin");
}

static bool check_walls(const Matcher *matcher, const Wall walls[2]) {
  const Boundary *here = matcher->boundary, *there = &matcher->problem->boundaries[here->partner];
  if (!walls[0].corners.count || !walls[1].corners.count)
    return FAIL_INPUT(
        matcher->error, here->periodic_origin,
        "'%s' and '%s' are to be paired, but other sections take all of '%s'; a later section wins",
        here->name, there->name, (walls[0].corners.count ? there : here)->name);
  return !matcher->problem->radial_power || fabs(matcher->shift.at[0]) <= walls[0].corners.items->reach ||
         FAIL_INPUT(matcher->error, here->periodic_origin,
                    "'%s' and '%s' lie at different radii, so their areas differ and they cannot be paired",
                    here->name, there->name);
}

static bool match_pair(Matcher *matcher) {
  Mesh *mesh = matcher->mesh;
  Wall walls[2];
  int *images = POOL_NEW(&matcher->pool, int, mesh->vertex_count), lonely = MESH_NONE;
  if (!images ||
      !gather_wall(matcher, (int)(matcher->boundary - matcher->problem->boundaries), matcher->wall,
                   &walls[0]) ||
      !gather_wall(matcher, matcher->boundary->partner, matcher->wall + 1, &walls[1]))
    return FAIL_MEMORY(matcher->error);
  matcher->shift = point_minus(walls[1].box.lower, walls[0].box.lower);
  TRY(check_walls(matcher, walls));
  for (int i = 0; i < walls[0].corners.count; i++)
    images[walls[0].corners.items[i].vertex] = MESH_NONE;
  for (const Corner *it = walls[0].corners.items; it < walls[0].corners.items + walls[0].corners.count; it++)
    if (images[it->vertex] == MESH_NONE)
      images[it->vertex] =
          find_vertex(mesh, &walls[1], point_add(vertex_at(mesh, it->vertex), 1, matcher->shift), it->reach);
  TRY(join_wall(&matcher->pool, mesh, matcher->wall, images, 1, &lonely) || FAIL_MEMORY(matcher->error));
  TRY(lonely == MESH_NONE || refuse_face(matcher, lonely, "has no twin"));
  for (int face = 0; face < mesh->face_count; face++)
    TRY(mesh->face_to_twin[face].wall != matcher->wall || check_twin(matcher, face));
  return true;
}

bool mesh_find_twins(Mesh *mesh, const Problem *problem, Error *error) {
  Matcher matcher = {.mesh = mesh, .problem = problem, .error = error};
  const Boundary *first = problem_first_periodic(problem),
                 *end = problem->boundaries + problem->boundary_count;
  if (!first)
    return true;
  bool ok = allocate_twins(mesh, 0) || FAIL_MEMORY(error);
  for (matcher.boundary = first; ok && matcher.boundary < end; matcher.boundary++)
    if (matcher.boundary->periodic == PERIODIC_HERE) {
      ok = match_pair(&matcher);
      matcher.wall += 2;
    }
  pool_free(&matcher.pool);
  mesh->wall_count = ok ? matcher.wall : 0;
  mesh->face_to_twin = ok ? mesh->face_to_twin : NULL;
  return ok;
}

bool mesh_check_seams(const Mesh *mesh, const Problem *problem, Error *error) {
  for (int face = 0; face < mesh->face_count; face++) {
    int twin = mesh_twin(mesh, face);
    if (twin == MESH_NONE || mesh_face_is_image(mesh, face))
      continue;
    int a = mesh_face_region(mesh, face, 0), b = mesh_face_region(mesh, twin, 0);
    int interface = a == b ? -1 : problem_interface(problem, a, b);
    if ((interface >= 0 && problem->interfaces[interface].listed) ||
        problem->regions[a].solubility != problem->regions[b].solubility)
      return FAIL_INPUT(
          error, problem->boundaries[mesh->face_to_boundary[face]].periodic_origin,
          "this pair joins the regions '%s' and '%s', but an interface's law cannot act across a "
          "periodic boundary; shift the drawing so that one region lies on both sides",
          problem->regions[a].name, problem->regions[b].name);
  }
  return true;
}
