#include "geometry/cusps.h"

static const double WIDEST_CUSP = 0.05; /* in radians */

/* Looking away from the vertex. */
static double end_curvature(const Geometry *geometry, int end) {
  const Curve *curve = &geometry->arcs[end / 2].curve;
  return end % 2 ? -curve_curvature(curve, curve->end) : curve_curvature(curve, curve->start);
}

/* The second lies (angle + bend l / 2) l to the left of the first at a distance l, so they cross again if the
 * signs differ, after an overlap of angle^2 / (2 bend). The more curved one gives way. */
static void uncross(Geometry *geometry, double snap, int first, int second) {
  double angle =
      vector_turn(geometry_end_direction(geometry, first), geometry_end_direction(geometry, second));
  double curvatures[2] = {end_curvature(geometry, first), end_curvature(geometry, second)};
  double bend = curvatures[1] - curvatures[0];
  if (fabs(angle) > WIDEST_CUSP || !(angle * bend < 0) || angle * angle > 2 * fabs(bend) * snap)
    return;
  int turned = fabs(curvatures[1]) > fabs(curvatures[0]) ? second : first;
  curve_turn_end(&geometry->arcs[turned / 2].curve, turned % 2, turned == second ? -angle : angle);
}

bool cusps_uncross(Geometry *geometry, double snap, Pool *scratch) {
  const int *earlier = geometry_chain_ends(geometry, scratch);
  TRY(earlier);
  for (int end = 0; end < 2 * geometry->arc_count; end++)
    for (int other = earlier[end]; other >= 0; other = earlier[other])
      uncross(geometry, snap, other, end);
  return true;
}
