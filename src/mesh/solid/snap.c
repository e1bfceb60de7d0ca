/* A solid that has its place draws its neighbours to it, and they draw theirs. Boxes go first, as they cannot
 * turn. Whether two faces match is judged as they were typed, so that errors do not add up along a chain. */
#include "mesh/solid/snap.h"

#include <string.h>

#include "mesh/solid/primitive.h"

static const double MOST_TILT = 0.05; /* the sine of the angle by which a cylinder may be turned */

typedef struct {
  const Shape *typed;
  Shape moved;
  double numbers[8];
  bool placed; /* it draws others, and moves no more */
  bool queued;
  bool aimed; /* a cylinder's direction is settled */
} Solid;

typedef struct {
  Sets *sets;
  double snap;
  Solid *solids; /* one a node */
  int *queue;
  int queued;
} Snapper;

static double tilt_between(const Surface *a, const Surface *b) {
  return point_length(point_cross(a->axis, b->axis));
}

static Point foot_on_axis(const Surface *surface, Point point) {
  return point_add(surface->origin, point_dot(point_minus(point, surface->origin), surface->axis),
                   surface->axis);
}

static double distance_from_axis(const Surface *surface, Point point) {
  return point_distance(point, foot_on_axis(surface, point));
}

static Point solid_point(const Solid *solid, int end) {
  return point_load(solid->numbers + 3 * end);
}

static void move_point(Solid *solid, int end, Point point) {
  memcpy(solid->numbers + 3 * end, point.at, sizeof point.at);
}

/* The lesser face must lie in the other's plane up to its rim. */
static bool planes_match(const PrimitiveFace *a, const PrimitiveFace *b, double snap) {
  const PrimitiveFace *small = a->rim < b->rim ? a : b, *large = small == a ? b : a;
  double tilt = tilt_between(&a->surface, &b->surface);
  Point normal;
  double height = fabs(surface_height(&large->surface, small->surface.origin, &normal));
  return small->rim > 0 && tilt < MOST_TILT && height + (tilt > 0 ? tilt * small->rim : 0) <= snap;
}

static void move_into_plane(Solid *solid, int face, const Surface *plane) {
  if (solid->typed->kind == SHAPE_BOX) {
    solid->numbers[face] = plane->origin.at[face % 3];
    return;
  }
  Point end = solid_point(solid, face), normal;
  end = point_add(end, -surface_height(plane, end, &normal), plane->axis);
  move_point(solid, face, end);
  if (!solid->aimed)
    move_point(solid, !face,
               foot_on_axis(&(Surface){.origin = end, .axis = plane->axis}, solid_point(solid, !face)));
  solid->aimed = true;
}

/* Whether the axes of two cylinders stay within the snap over the length that they share, if only a point. */
static bool axes_match(const Shape *a, const Surface *a_side, const Shape *b, const Surface *b_side,
                       double snap) {
  if (tilt_between(a_side, b_side) >= MOST_TILT)
    return false;
  Point ends[2] = {point_load(a->numbers), point_load(a->numbers + 3)};
  double length = point_distance(ends[0], ends[1]), along[2];
  for (int i = 0; i < 2; i++)
    along[i] = point_dot(point_minus(point_load(b->numbers + 3 * i), ends[0]), a_side->axis);
  if (greater(along[0], along[1]) < -snap || lesser(along[0], along[1]) > length + snap)
    return false;
  for (int i = 0; i < 2; i++)
    if (distance_from_axis(b_side, point_add(ends[0], lesser(length, greater(0, along[i])), a_side->axis)) >
        snap)
      return false;
  return tilt_between(a_side, b_side) * lesser(a_side->radius, b_side->radius) <= 2 * snap;
}

/* Gives a sphere or a cylinder the centre or the axis of another, and then its radius too if that is near. */
static bool centre_on(Solid *solid, const Surface *own, const Solid *anchor, const Surface *typed,
                      const Surface *placed, double snap) {
  bool cylinder = own->kind == SURFACE_CYLINDER;
  if ((!cylinder && own->kind != SURFACE_SPHERE) ||
      (typed->kind != SURFACE_CYLINDER && typed->kind != SURFACE_SPHERE))
    return false;
  if (cylinder ? typed->kind != SURFACE_CYLINDER || !axes_match(solid->typed, own, anchor->typed, typed, snap)
               : distance_from_axis(typed, own->origin) > snap)
    return false;
  for (int end = 0; end <= cylinder; end++)
    move_point(solid, end, foot_on_axis(placed, solid_point(solid, end)));
  for (int end = 0; end < 2 && !cylinder && typed->kind == SURFACE_CYLINDER; end++)
    if (point_distance(own->origin, point_load(anchor->typed->numbers + 3 * end)) <= snap)
      move_point(solid, 0, solid_point(anchor, end));
  if (fabs(own->radius - typed->radius) <= snap)
    solid->numbers[solid->typed->number_count - 1] = placed->radius;
  solid->aimed = true;
  return true;
}

/* Returns whether any of their faces match. */
static bool draw_to(Solid *solid, const Solid *anchor, double snap) {
  PrimitiveFace own[PRIMITIVE_MOST_FACES], typed[PRIMITIVE_MOST_FACES], placed[PRIMITIVE_MOST_FACES];
  int own_count = primitive_faces(solid->typed, own), count = primitive_faces(anchor->typed, typed);
  primitive_faces(&anchor->moved, placed);
  bool drawn = false;
  for (int i = own_count - 1; i >= 0; i--) {
    for (int j = 0; j < count; j++) {
      bool flat = own[i].surface.kind == SURFACE_PLANE;
      if (flat != (typed[j].surface.kind == SURFACE_PLANE) ||
          (flat && !planes_match(&own[i], &typed[j], snap)))
        continue;
      if (flat)
        move_into_plane(solid, i, &placed[j].surface);
      drawn |= flat || centre_on(solid, &own[i].surface, anchor, &typed[j].surface, &placed[j].surface, snap);
    }
  }
  return drawn;
}

static void enqueue(Snapper *snapper, int node) {
  if (!snapper->solids[node].queued)
    snapper->queue[snapper->queued++] = node;
  snapper->solids[node].queued = true;
}

static void place_queued(Snapper *snapper, int first) {
  const SetNode *nodes = snapper->sets->nodes.items;
  for (int next = first; next < snapper->queued; next++) {
    int anchor = snapper->queue[next];
    snapper->solids[anchor].placed = true;
    for (int i = 0; i < snapper->sets->nodes.count; i++)
      if (!snapper->solids[i].placed && primitives_are_near(&nodes[i], &nodes[anchor], snapper->snap) &&
          draw_to(&snapper->solids[i], &snapper->solids[anchor], snapper->snap))
        enqueue(snapper, i);
  }
}

static void place_all(Snapper *snapper) {
  static const ShapeKind ORDER[] = {SHAPE_BOX, SHAPE_CYLINDER, SHAPE_CONE, SHAPE_SPHERE};
  for (int k = 0; k < 4; k++) {
    int first = snapper->queued;
    for (int i = 0; i < snapper->sets->nodes.count; i++) {
      if (snapper->sets->nodes.items[i].shape->kind != ORDER[k])
        continue;
      enqueue(snapper, i);
      if (ORDER[k] != SHAPE_BOX) {
        place_queued(snapper, first);
        first = snapper->queued;
      }
    }
    place_queued(snapper, first);
  }
}

static double solid_width(const Shape *shape) {
  const double *n = shape->numbers;
  if (shape->kind == SHAPE_BOX)
    return lesser(n[3] - n[0], lesser(n[4] - n[1], n[5] - n[2]));
  if (shape->kind == SHAPE_ELLIPSOID)
    return 2 * lesser(n[3], lesser(n[4], n[5]));
  return shape->kind == SHAPE_SPHERE ? 2 * n[3]
                                     : lesser(2 * greater(n[6], n[shape->number_count - 1]),
                                              point_distance(point_load(n), point_load(n + 3)));
}

/* One for each node, or NULL when memory runs out. */
static Solid *move_solids(Pool *pool, Sets *sets, double snap) {
  Snapper snapper = {sets, snap, POOL_NEW(pool, Solid, sets->nodes.count),
                     POOL_NEW(pool, int, sets->nodes.count), 0};
  if (!snapper.solids || !snapper.queue)
    return NULL;
  for (int i = 0; i < sets->nodes.count; i++) {
    Solid *solid = &snapper.solids[i];
    solid->typed = sets->nodes.items[i].shape;
    solid->moved = *solid->typed;
    solid->moved.numbers = solid->numbers;
    for (int j = 0; j < solid->typed->number_count; j++)
      solid->numbers[j] = solid->typed->numbers[j];
  }
  place_all(&snapper);
  return snapper.solids;
}

bool solids_snap(Pool *pool, Sets *sets, Error *error) {
  if (sets->problem->mesh.snap == 0)
    return true;
  const Solid *solids = move_solids(pool, sets, sets->problem->mesh.snap);
  if (!solids)
    return FAIL_MEMORY(error);
  for (int i = 0; i < sets->nodes.count; i++) {
    if (sets->nodes.items[i].operands)
      continue;
    TRY(sets_check_snap(sets, i, solid_width(solids[i].typed), error));
    sets->nodes.items[i].shape = &solids[i].moved;
  }
  return true;
}

int solids_count_snapped(const Problem *problem, double snap) {
  Pool pool = {0};
  Sets sets;
  const Solid *solids =
      sets_create(&pool, problem, &sets, &(Error){0}) ? move_solids(&pool, &sets, snap) : NULL;
  int count = 0;
  for (int i = 0; solids && i < sets.nodes.count; i++)
    for (int j = 0; j < solids[i].typed->number_count; j++)
      count += solids[i].numbers[j] != solids[i].typed->numbers[j];
  pool_free(&pool);
  return count;
}
