#include "geometry/cusps.h"

static const double WIDEST_CUSP = 0.05; /* in radians */

/* End `index % 2` of arc `index / 2`, looking away from its vertex. */
typedef struct {
  Vector direction;
  double curvature;
} Departure;

static Departure departure(const Geometry *geometry, int index) {
  const Curve *curve = &geometry->arcs[index / 2].curve;
  double s = index % 2 ? curve->end : curve->start, sense = index % 2 ? -1 : 1;
  return (Departure){vector_step((Vector){0, 0}, sense, curve_direction(curve, s)),
                     sense * curve_curvature(curve, s)};
}

/* The second lies (angle + bend l / 2) l to the left of the first at a distance l, so they cross again if the
 * signs differ, after an overlap of angle^2 / (2 bend). The more curved one gives way. */
static void uncross(Geometry *geometry, double snap, int first, int second) {
  Departure a = departure(geometry, first), b = departure(geometry, second);
  double angle = vector_turn(a.direction, b.direction), bend = b.curvature - a.curvature;
  if (fabs(angle) > WIDEST_CUSP || !(angle * bend < 0) || angle * angle > 2 * fabs(bend) * snap)
    return;
  int turned = fabs(b.curvature) > fabs(a.curvature) ? second : first;
  Curve *curve = &geometry->arcs[turned / 2].curve;
  curve_turn_end(curve, turned % 2, turned == second ? -angle : angle);
}

bool cusps_uncross(Geometry *geometry, double snap, Pool *scratch) {
  /* Chains of the arcs' ends at each vertex, as indices plus one. */
  int *latest = POOL_NEW(scratch, int, geometry->vertex_count);
  int *earlier = POOL_NEW(scratch, int, 2 * geometry->arc_count);
  TRY(latest && earlier);
  for (int index = 0; index < 2 * geometry->arc_count; index++) {
    int vertex = geometry->arcs[index / 2].vertices[index % 2];
    for (int other = latest[vertex]; other; other = earlier[other - 1])
      uncross(geometry, snap, other - 1, index);
    earlier[index] = latest[vertex];
    latest[vertex] = index + 1;
  }
  return true;
}
