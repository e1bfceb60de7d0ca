/* The boundaries of all primitives as chains of smooth curves, before they are cut against each other. */
#ifndef WGHEAT_GEOMETRY_OUTLINE_H
#define WGHEAT_GEOMETRY_OUTLINE_H

#include "geometry/box_tree.h"
#include "geometry/curve.h"
#include "geometry/sets.h"

typedef LIST(Span) SpanList;
typedef LIST(Vector) PointList;

/* One smooth part of a primitive's boundary. */
typedef struct {
  Curve curve;
  int node; /* the primitive, in `sets` */
  int next; /* the piece that starts where this one ends; -1 at the end of a graph */
  bool inside_on_left;
  int first_span, span_count;
} Piece;

typedef struct {
  Pool pool;
  Sets sets;
  double extent;    /* the domain's longest side */
  double tolerance; /* points nearer than this are the same */
  double snap;      /* and so are those of different primitives that are nearer than this; may be 0 */
  LIST(Piece) pieces;
  SpanList spans; /* their `curve` is an index into pieces */
  BoxTree tree;   /* of spans */
} Outline;

/* Fills a zeroed outline. The caller frees its pool, also after a failure. */
bool outline_create(const Problem *problem, Outline *outline, Error *error);

/* About the longest side of the domain, in two or three dimensions; 0 if the shapes are at fault. */
double shapes_extent(const Problem *problem);

/* Sets `inside` for every primitive. For those whose boundary holds the point, either value may result. */
void outline_mark_inside(Outline *outline, Vector point);

/* The distance from a point to a span, and the parameter at which it is attained. */
double outline_span_distance(const Outline *outline, int span, Vector point, double *s);

/* The parameter on a piece of a point that lies within `reach` of its stretch [start, end], if it does. */
bool outline_find_on_piece(const Outline *outline, int piece, double start, double end, Vector point,
                           double reach, double *s);

static inline const Region *outline_region(const Outline *outline, int node) {
  return &outline->sets.problem->regions[outline->sets.nodes.items[node].region];
}

/* The distance within which different primitives meet: so many tolerances, or the snap. */
static inline double outline_reach(const Outline *outline, double tolerances) {
  return fmax(tolerances * outline->tolerance, outline->snap);
}

/* Appends a piece of a primitive, and its spans unless it is a formula curve. */
bool outline_add_piece(Outline *outline, int node, const Curve *curve);

/* Appends the spans of a line or of part of an ellipse, with `index` as their curve. */
bool spans_add_simple(Pool *pool, SpanList *spans, const Curve *curve, int index);

bool spans_build_tree(Pool *pool, const SpanList *spans, BoxTree *tree);

#endif
