/* Samples each pair of faces that lie on nearly the same surface, and asks which regions are between and
 * beside them. */
#include "mesh/solid/gaps.h"

#include "mesh/solid/primitive.h"
#include "mesh/solid/snap.h"

enum { STEPS = 9, SAMPLES = STEPS * STEPS * STEPS };

/* Shares of the domain's width: what OpenCASCADE joins by itself, and the round-off of a point on a face. */
static const double KERNEL_TOLERANCE = 1e-7, ON_FACE = 1e-10;
static const double LEAST_COSINE = 0.995; /* between the normals of faces that run side by side */

typedef struct {
  Sets sets;
  double extent;
  Pool *pool;
  Gaps *gaps;
} Search;

/* Two faces, and the rungs from one across to the other. */
typedef struct {
  const SetNode *nodes[2];
  const PrimitiveFace *faces[2];
  int rung_count;
  Point rungs[SAMPLES][2];
} FacePair;

static bool surfaces_are_alike(const Surface *a, const Surface *b, double reach) {
  bool has_axis = a->kind != SURFACE_SPHERE && a->kind != SURFACE_ELLIPSOID;
  if (a->kind != b->kind || (has_axis && fabs(point_dot(a->axis, b->axis)) < LEAST_COSINE) ||
      point_distance(a->semi_axes, b->semi_axes) > 2 * reach)
    return false;
  return a->kind == SURFACE_PLANE || fabs(a->radius - b->radius) <= reach;
}

static void add_rung(const Search *search, FacePair *pair, Point point) {
  Point *rung = pair->rungs[pair->rung_count], normals[2];
  for (int i = 0; i < 2; i++) {
    double height = surface_height(&pair->faces[i]->surface, point, &normals[i]);
    point = rung[i] = point_add(point, -height, normals[i]);
    if (fabs(primitive_height(pair->nodes[i]->shape, point)) >
        ON_FACE * (search->extent + point_magnitude(point)))
      return;
  }
  pair->rung_count +=
      pair->faces[0]->surface.kind == SURFACE_PLANE || point_dot(normals[0], normals[1]) > LEAST_COSINE;
}

/* From a lattice in the box that the two faces share. */
static void find_rungs(const Search *search, FacePair *pair) {
  Point lower, sides;
  pair->rung_count = 0;
  for (int axis = 0; axis < 3; axis++) {
    lower.at[axis] = greater(pair->faces[0]->box.lower.at[axis], pair->faces[1]->box.lower.at[axis]);
    sides.at[axis] =
        lesser(pair->faces[0]->box.upper.at[axis], pair->faces[1]->box.upper.at[axis]) - lower.at[axis];
    if (sides.at[axis] < -GAP_WIDEST * search->extent)
      return;
  }
  for (int i = 0; i < SAMPLES; i++) {
    Point point = lower;
    for (int axis = 0, rest = i; axis < 3; axis++, rest /= STEPS)
      point.at[axis] += sides.at[axis] * (rest % STEPS + 0.5) / STEPS;
    add_rung(search, pair, point);
  }
}

static int region_at(Search *search, Point point) {
  for (int i = 0; i < search->sets.nodes.count; i++) {
    SetNode *node = &search->sets.nodes.items[i];
    node->inside = !node->operands && primitive_height(node->shape, point) < 0;
  }
  return sets_classify(&search->sets);
}

/* The least side of the region's bounds; or 0 if it has one of the faces, as a layer drawn on purpose does.
 */
static double filler_thickness(const Search *search, const FacePair *pair, int filler) {
  if (filler == REGION_NONE || filler == pair->nodes[0]->region || filler == pair->nodes[1]->region)
    return 0;
  const Bounds *bounds = &search->sets.nodes.items[filler].bounds;
  Point sides = point_minus(point_load(bounds->upper), point_load(bounds->lower));
  return lesser(sides.at[0], lesser(sides.at[1], sides.at[2]));
}

static Gap measure_pair(const FacePair *pair) {
  Gap gap = {.primitives = {pair->nodes[0]->shape, pair->nodes[1]->shape},
             .filler = REGION_NONE,
             .narrowest = INFINITY,
             .curved = pair->faces[0]->surface.kind != SURFACE_PLANE,
             .square = true};
  Box box = EMPTY_BOX;
  for (int i = 0; i < pair->rung_count; i++) {
    double width = point_distance(pair->rungs[i][0], pair->rungs[i][1]);
    gap.narrowest = lesser(gap.narrowest, width);
    gap.misfit = gap.widest = greater(gap.widest, width);
    box_include(&box, pair->rungs[i][0], 0);
  }
  gap.length = box_extent(&box);
  for (int i = 0; i < 2; i++)
    gap.square &=
        pair->faces[i]->surface.kind == SURFACE_PLANE && point_magnitude(pair->faces[i]->surface.axis) == 1;
  return gap;
}

static void add_gaps(Search *search, const FacePair *pair) {
  Gap whole = measure_pair(pair);
  if (whole.widest <= KERNEL_TOLERANCE * search->extent)
    return;
  if (!gap_is_accident(&whole, search->extent, 0)) {
    gaps_note_meant(search->gaps, &whole, search->extent);
    return;
  }
  for (int i = 0; i < pair->rung_count; i++) {
    Point from = pair->rungs[i][0], across = point_minus(pair->rungs[i][1], from);
    if (point_length(across) <= KERNEL_TOLERANCE * search->extent)
      continue;
    Gap gap = whole;
    gap.regions[0] = region_at(search, point_add(from, -0.5, across));
    gap.filler = region_at(search, point_add(from, 0.5, across));
    gap.regions[1] = region_at(search, point_add(from, 1.5, across));
    if (gap.filler == gap.regions[0] || gap.filler == gap.regions[1] ||
        !gap_is_accident(&gap, search->extent, filler_thickness(search, pair, gap.filler)))
      continue;
    gap.widest = point_length(across);
    for (int axis = 0; axis < 3; axis++)
      gap.place[axis] = from.at[axis];
    gaps_add(search->pool, search->gaps, &gap);
  }
}

static void compare_primitives(Search *search, FacePair *pair) {
  PrimitiveFace faces[2][PRIMITIVE_MOST_FACES];
  int counts[2] = {primitive_faces(pair->nodes[0]->shape, faces[0]),
                   primitive_faces(pair->nodes[1]->shape, faces[1])};
  for (int i = 0; i < counts[0] * counts[1]; i++) {
    pair->faces[0] = &faces[0][i / counts[1]];
    pair->faces[1] = &faces[1][i % counts[1]];
    if (!surfaces_are_alike(&pair->faces[0]->surface, &pair->faces[1]->surface, GAP_WIDEST * search->extent))
      continue;
    find_rungs(search, pair);
    add_gaps(search, pair);
  }
}

static bool find_gaps(const Problem *problem, Pool *scratch, Search *search, Error *error) {
  Sets *sets = &search->sets;
  TRY(sets_create(scratch, problem, sets, error) && sets_bound(sets, error) &&
      solids_snap(scratch, sets, error));
  search->extent = bounds_extent(&sets->bounds, 3);
  FacePair *pair = POOL_NEW(scratch, FacePair, 1);
  for (int i = 0; i < sets->nodes.count && pair; i++) {
    for (int j = 0; j < i; j++) {
      pair->nodes[0] = &sets->nodes.items[j];
      pair->nodes[1] = &sets->nodes.items[i];
      if (primitives_are_near(pair->nodes[0], pair->nodes[1], GAP_WIDEST * search->extent))
        compare_primitives(search, pair);
    }
  }
  return (pair && !search->pool->failed) || FAIL_MEMORY(error);
}

bool solids_find_gaps(const Problem *problem, Pool *pool, Gaps *gaps, Error *error) {
  Pool scratch = {0};
  bool found = find_gaps(problem, &scratch, &(Search){.pool = pool, .gaps = gaps}, error);
  pool_free(&scratch);
  return found;
}
