/* Polynomials that match stretches of exact curves to round-off. */
#ifndef WGHEAT_MESH_PLANE_FIT_H
#define WGHEAT_MESH_PLANE_FIT_H

#include "geometry/geometry.h"
#include "mesh/draft.h"

typedef struct {
  int order;
  double nodes[2 * (DRAFT_MAX_EDGE_ORDER + 1)]; /* as draft_add_curved_edge takes them */
} EdgeFit;

/* Fits the stretch [start, end] of an arc at the lowest order that serves. False when even the best fit,
 * which is returned, misses by an area that matters, as next to a singular point of the curve. */
bool edge_fit(const Geometry *geometry, int arc, double start, double end, EdgeFit *fit);

/* Bends the draft's edge between two vertices along such a stretch, unless the arc is straight. */
void edge_add_to_draft(const Geometry *geometry, int arc, double start, double end, const int vertices[2],
                       MeshDraft *draft);

static inline bool draft_add_vector(MeshDraft *draft, Vector point) {
  return draft_add_vertex(draft, (double[]){point.x, point.y});
}

#endif
