/* The border of a two-dimensional mesh: its nodes and edges on the arcs of the geometry, and the cell size
 * that they call for around them. */
#ifndef WGHEAT_MESH_PLANE_BORDER_H
#define WGHEAT_MESH_PLANE_BORDER_H

#include "geometry/geometry.h"

typedef struct {
  int arc;
  double start, end; /* parameters on the arc */
  int nodes[2];
  bool marked; /* for splitting, at the parameter `split` */
  double split;
} BorderEdge;

/* A place that wants small cells. The size may grow in proportion to the distance from it. */
typedef struct {
  Vector point;
  double size;
} SizeSource;

typedef LIST(BorderEdge) EdgeList;

typedef struct {
  Pool pool;
  const Problem *problem;
  const Geometry *geometry;
  const double *sizes; /* the greatest cell size of each region */
  double clearance;    /* seen from an edge's end, nodes keep this multiple of its lean away from its chord */
  bool will_refine;    /* `sizes` are coarser than the user's */
  double largest_size;
  LIST(Vector) nodes; /* the geometry's vertices first */
  EdgeList edges;     /* by arc, and in order along each */
  LIST(SizeSource) sources;
  BoxTree source_tree;
} Border;

/* Places the nodes, once `problem`, `geometry`, `sizes`, `clearance` and `will_refine` are set and the rest
 * is zero. The caller frees the pool, also after a failure. */
bool border_place_nodes(Border *border, Error *error);

/* Splits the marked edges, and then any others until the chords are a sound picture of the arcs: no node
 * lies so near a curved edge that a triangle between them would be tangled, and a polynomial fits each edge.
 */
bool border_settle(Border *border, Error *error);

/* The size wanted at a point; at most `most`. */
double border_size_at(const Border *border, Vector point, double most);

/* Adds a source for each edge that is short, and makes all sources count. False when memory runs out. */
bool border_grade_from_edges(Border *border);

/* The greatest angle between an edge's chord and its points, seen from end 0 or 1, towards side 0 (the left)
 * or 1. Not negative. */
double border_edge_lean(const Border *border, const BorderEdge *edge, int end, int side);

/* A tree of the edges' chords, in the border's pool. */
bool border_build_edge_tree(Border *border, BoxTree *tree);

/* Refuses the geometry because an edge cannot be made sound. */
bool border_fail_near(const Border *border, const BorderEdge *edge, Error *error);

static inline const Curve *border_curve(const Border *border, const BorderEdge *edge) {
  return &border->geometry->arcs[edge->arc].curve;
}

static inline Vector border_end(const Border *border, const BorderEdge *edge, int end) {
  return border->nodes.items[edge->nodes[end]];
}

static inline Vector border_chord(const Border *border, const BorderEdge *edge) {
  return vector_between(border_end(border, edge, 0), border_end(border, edge, 1));
}

static inline Vector border_chord_middle(const Border *border, const BorderEdge *edge) {
  return vector_blend(border_end(border, edge, 0), border_end(border, edge, 1), 0.5);
}

/* The parameter opposite the middle of the chord. */
static inline double border_middle(const Border *border, const BorderEdge *edge) {
  return curve_project(border_curve(border, edge), edge->start, edge->end, border_chord_middle(border, edge));
}

static inline void border_mark_middle(const Border *border, BorderEdge *edge) {
  edge->split = edge->marked ? edge->split : border_middle(border, edge);
  edge->marked = true;
}

#endif
