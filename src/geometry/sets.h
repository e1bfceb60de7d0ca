/* The regions' shapes as one list of set operations, in any dimension, and the covering rule: a
 * later shape covers an earlier one, and an unbounded shape is clipped to the union of the bounded ones. */
#ifndef WGHEAT_GEOMETRY_SETS_H
#define WGHEAT_GEOMETRY_SETS_H

#include "base/list.h"
#include "geometry/bounds.h"
#include "scenario/problem.h"

enum { REGION_NONE = -1 };

/* How far a segment's end, typed with six digits, may lie from its place, over the domain's width. */
#define SEGMENT_REACH 2e-6

typedef struct {
  const Shape *shape;
  int region;
  int operands; /* the index of the left one, which the right one follows; 0 for a primitive */
  Bounds bounds;
  Bounds window; /* outside it this set has no say in its region's shape */
  bool inside;   /* holds the point that is being classified */
} SetNode;

/* What sets_classify has seen of a region. Each state implies those before it. */
typedef enum { SEEN_NOTHING, SEEN_SHAPE, SEEN_IN_DOMAIN, SEEN_UNCOVERED } Sighting;

typedef struct {
  const Problem *problem;
  LIST(SetNode) nodes; /* the regions' whole shapes first; operands come after their operation */
  Bounds bounds;       /* holds the domain */
  Sighting *sightings; /* one a region */
} Sets;

/* Lists the shapes in `pool`, and sets the bounds of all primitives but polar and curve. */
bool sets_create(Pool *pool, const Problem *problem, Sets *sets, Error *error);

/* Finds all other bounds and the windows from the primitives' bounds. Refuses a problem that has none. */
bool sets_bound(Sets *sets, Error *error);

/* Refuses a primitive of a width that the problem's snap would flatten. */
bool sets_check_snap(const Sets *sets, int node, double width, Error *error);

/* The region at a point, or REGION_NONE, once `inside` is set for every primitive. */
int sets_classify(Sets *sets);

/* After a point of every part of space has been classified: refuses a region that held none. */
bool sets_check_regions(const Sets *sets, Error *error);

/* Refuses a region's shape: `FAIL_SHAPE(error, region, "is empty")`. */
#define FAIL_SHAPE(error, region, ...)                                                                       \
  (error_set(error, ERROR_INPUT, (region)->shape_origin, "the shape of [region %s] ", (region)->name),       \
   error_append(error, __VA_ARGS__), false)

#endif
