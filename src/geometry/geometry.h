/* The regions of a two-dimensional problem as a planar arrangement: smooth arcs that meet only at vertices,
 * each with a different region on its two sides. Queries are safe to call from several threads. */
#ifndef WGHEAT_GEOMETRY_GEOMETRY_H
#define WGHEAT_GEOMETRY_GEOMETRY_H

#include "geometry/box_tree.h"
#include "geometry/curve.h"
#include "geometry/gap.h"
#include "geometry/sets.h"

typedef struct {
  Curve curve;
  int vertices[2];            /* at its start and end; the same for a closed arc */
  int regions[2];             /* on its left and right; REGION_NONE outside the domain */
  int source;                 /* the region in whose shape the curve was written */
  const Shape *primitive;     /* of that shape */
  int first_span, span_count; /* in order from start to end */
} Arc;

typedef struct {
  Pool pool;
  Bounds bounds;    /* of the domain */
  double tolerance; /* points nearer than this were taken to be the same */
  int vertex_count, arc_count, span_count;
  Vector *vertices; /* corners, junctions, ends of boundary segments, and a point on each closed curve */
  Arc *arcs;
  Span *spans;  /* their `curve` is an index into arcs */
  BoxTree tree; /* of spans */
} Geometry;

/* A point of an arc. */
typedef struct {
  int arc;
  double s;
  Vector point;
} ArcPoint;

/* Needs only the problem's first phase. Adds derivatives to its formulas, which must outlive the geometry. */
bool geometry_create(const Problem *problem, Geometry **geometry, Error *error);
void geometry_free(Geometry *geometry);

/* The region that holds a point, or REGION_NONE. On an arc it is that of either side. */
int geometry_region_at(const Geometry *geometry, Vector point);

/* Where arcs cross the segment from `from` to `to`, ends included. Writes up to `capacity` crossings, in
 * order along the segment, and returns how many there are. A point on the segment's line counts as lying on
 * its right, so an arc along the line does not cross it, and one that touches it crosses twice or never. */
int geometry_cross_segment(const Geometry *geometry, Vector from, Vector to, int capacity,
                           ArcPoint *crossings);

/* The nearest point of any arc, or with `interfaces_only` of one between two regions; `arc` is -1 if there
 * is none. */
ArcPoint geometry_nearest(const Geometry *geometry, Vector point, bool interfaces_only);

typedef struct {
  double area, perimeter;
} RegionMeasure;

/* Adds to `measures`, one a region. Both are estimates from the spans. */
void geometry_measure_regions(const Geometry *geometry, RegionMeasure *measures);

/* Appends the gaps that rounded numbers have left between arcs. False when memory runs out. */
bool geometry_find_gaps(const Problem *problem, const Geometry *geometry, Pool *pool, Gaps *gaps);

/* "End" 2 i is the start of arc i, and the next one its end. */
static inline int geometry_end_vertex(const Geometry *geometry, int end) {
  return geometry->arcs[end / 2].vertices[end % 2];
}

/* The unit tangent that leaves the vertex. */
Vector geometry_end_direction(const Geometry *geometry, int end);

/* For each end, the one before it at the same vertex, or -1. In `pool`; NULL when memory runs out. */
int *geometry_chain_ends(const Geometry *geometry, Pool *pool);

/* Whether it bounds the domain; otherwise it is an interface. */
static inline bool arc_is_outer(const Arc *arc) {
  return arc->regions[0] == REGION_NONE || arc->regions[1] == REGION_NONE;
}

/* The longer side of the bounds. */
static inline double geometry_extent(const Geometry *geometry) {
  const Bounds *box = &geometry->bounds;
  return fmax(box->upper[0] - box->lower[0], box->upper[1] - box->lower[1]);
}

#endif
