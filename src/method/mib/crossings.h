/* The interfaces, cut wherever they cross or touch a line of the grid. */
#ifndef WGHEAT_METHOD_MIB_CROSSINGS_H
#define WGHEAT_METHOD_MIB_CROSSINGS_H

#include "mesh/draft.h"
#include "method/mib/grid.h"

/* The lists below are linked by an item's index plus one, and end in 0. */

/* A vertex inside an edge of the grid. */
typedef struct {
  int vertex, next;
  double along; /* the fraction of the edge; it grows along a list */
} Knot;

/* The part of an arc from one crossing to the next. It lies in one triangle or along one edge. */
typedef struct {
  int arc, vertices[2];
  double start, end;
} Passage;

/* An edge of the cut mesh that runs through a triangle. */
typedef struct {
  int arc, vertices[2], next;
  int regions[2]; /* on its left and right; equal if it has been cancelled */
} Chord;

typedef struct {
  LIST(Knot) knots;
  LIST(Passage) passages;
  LIST(Chord) chords;
  int *edge_to_knots, *triangle_to_chords;
} Crossings;

/* Fills zeroed `crossings`. An empty draft gets the grid's nodes, then the other vertices, and the chords'
 * curves. False when memory runs out. */
bool crossings_find(Pool *pool, const Geometry *geometry, const Grid *grid, MeshDraft *draft,
                    Crossings *crossings);

static inline Vector draft_point(const MeshDraft *draft, int vertex) {
  return (Vector){draft_vertex(draft, vertex)[0], draft_vertex(draft, vertex)[1]};
}

#endif
