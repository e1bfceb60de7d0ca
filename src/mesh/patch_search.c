/* Searches over a patch: its nearest point and its extremes. */
#include "mesh/patch.h"

enum { EDGE_SAMPLES = 16, NEAREST_ITERATIONS = 30 };

/* The point of the triangle origin + u first + v second that is nearest to `point`. */
static void nearest_on_triangle(Point point, Point origin, Point first, Point second, double reference[2]) {
  Point offset = point_minus(point, origin), normal = point_cross(first, second);
  double u = point_dot(point_cross(offset, second), normal) / point_dot(normal, normal);
  double v = point_dot(point_cross(first, offset), normal) / point_dot(normal, normal);
  reference[0] = u;
  reference[1] = v;
  if (u >= 0 && v >= 0 && u + v <= 1)
    return;
  Point zero = {{0}};
  double across = point_project(offset, first, second), least = INFINITY;
  double on_sides[3][2] = {
      {point_project(offset, zero, first), 0}, {0, point_project(offset, zero, second)}, {1 - across, across}};
  for (int i = 0; i < 3; i++) {
    double distance = point_length(point_add(point_add(offset, -on_sides[i][0], first), -on_sides[i][1], second));
    if (distance < least) {
      least = distance;
      reference[0] = on_sides[i][0];
      reference[1] = on_sides[i][1];
    }
  }
}

static double nearest_edge_sample(const Patch *patch, Point point) {
  double best = 0, least = INFINITY;
  for (int i = 0; i <= EDGE_SAMPLES; i++) {
    double s = (double)i / EDGE_SAMPLES;
    double distance = point_distance(patch_evaluate(patch, s, 0).position, point);
    if (distance < least)
      least = distance, best = s;
  }
  return best;
}

/* Gauss-Newton: each step finds the nearest point of the patch as linearised about the last. */
void patch_nearest(const Patch *patch, Point point, double reference[2]) {
  bool edge = patch->dimension == 2, curved = patch->order > 1;
  reference[0] = edge && curved ? nearest_edge_sample(patch, point) : 1.0 / 3;
  reference[1] = edge ? 0 : 1.0 / 3;
  for (int i = 0; i < (curved ? NEAREST_ITERATIONS : 1); i++) {
    double u = reference[0], v = reference[1];
    PatchPoint at = patch_evaluate(patch, u, v);
    Point origin = point_add(point_add(at.position, -u, at.tangents[0]), -v, at.tangents[1]);
    if (edge)
      reference[0] = point_project(point, origin, point_add(origin, 1, at.tangents[0]));
    else
      nearest_on_triangle(point, origin, at.tangents[0], at.tangents[1], reference);
    if (fabs(reference[0] - u) + fabs(reference[1] - v) < 1e-12)
      break;
  }
}

/* The point that lies furthest along a direction, by a pattern search with halving steps from `start`. */
static Point climb(const Patch *patch, Point direction, double start) {
  static const int MOVES[6][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}};
  bool edge = patch->dimension == 2;
  double u = start, v = edge ? 0 : start, step = 0.25;
  Point best = patch_evaluate(patch, u, v).position;
  for (int round = 0; round < 200 && step > 1e-8; round++) {
    bool moved = false;
    for (int i = 0; i < (edge ? 2 : 6); i++) {
      double next_u = u + step * MOVES[i][0], next_v = v + step * MOVES[i][1];
      if (next_u < 0 || next_v < 0 || next_u + next_v > 1)
        continue;
      Point next = patch_evaluate(patch, next_u, next_v).position;
      if (point_dot(point_minus(next, best), direction) > 0)
        best = next, u = next_u, v = next_v, moved = true;
    }
    step /= moved ? 1 : 2;
  }
  return best;
}

void patch_bound(const Patch *patch, Box *box) {
  Box loose = EMPTY_BOX;
  double reach = patch_reach(patch);
  for (int i = 0; i < patch->dimension; i++) {
    box_include(box, patch->corners[i], 0);
    box_include(&loose, patch->corners[i], reach);
  }
  for (int side = 0; side < 2 * patch->dimension; side++) {
    int axis = side / 2;
    if (side % 2 ? loose.upper.at[axis] <= box->upper.at[axis] : loose.lower.at[axis] >= box->lower.at[axis])
      continue;
    Point direction = {{0}};
    direction.at[axis] = side % 2 ? 1 : -1;
    box_include(box, climb(patch, direction, 0.25), 0);
    if (patch->dimension == 2) /* an edge with an inflection may have a second summit */
      box_include(box, climb(patch, direction, 0.75), 0);
  }
}
