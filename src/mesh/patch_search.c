/* Searches over a patch: its nearest point and its extremes. */
#include "mesh/patch.h"

enum { EDGE_SAMPLES = 16, TRIANGLE_SAMPLES = 3, NEAREST_ITERATIONS = 30 };

/* In reference coordinates: where the searches for the nearest and for the outermost point stop. */
static const double NEAREST_STEP = 1e-15, OUTERMOST_STEP = 1e-8;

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
  double on_sides[3][2] = {{point_project(offset, zero, first), 0},
                           {0, point_project(offset, zero, second)},
                           {1 - across, across}};
  for (int i = 0; i < 3; i++) {
    double distance =
        point_length(point_add(point_add(offset, -on_sides[i][0], first), -on_sides[i][1], second));
    if (distance < least) {
      least = distance;
      reference[0] = on_sides[i][0];
      reference[1] = on_sides[i][1];
    }
  }
}

/* Moves `reference` to (u, v) if that is nearer to the point than *least. */
static bool try_nearer(const Patch *patch, Point point, double u, double v, double reference[2],
                       double *least) {
  double distance = point_distance(patch_evaluate(patch, u, v).position, point);
  if (!(distance < *least))
    return false;
  *least = distance;
  reference[0] = u;
  reference[1] = v;
  return true;
}

/* The nearest point of the patch as linearised about `about`. */
static void nearest_linearised(const Patch *patch, Point point, const double about[2], double reference[2]) {
  PatchPoint at = patch_evaluate(patch, about[0], about[1]);
  Point origin = point_add(point_add(at.position, -about[0], at.tangents[0]), -about[1], at.tangents[1]);
  reference[0] = reference[1] = 0;
  if (patch->dimension == 2)
    reference[0] = point_project(point, origin, point_add(origin, 1, at.tangents[0]));
  else if (patch->dimension == 3)
    nearest_on_triangle(point, origin, at.tangents[0], at.tangents[1], reference);
}

/* Gauss-Newton from the nearest of some samples. Far from a strong bend a step overshoots, and is halved. */
void patch_nearest(const Patch *patch, Point point, double reference[2]) {
  if (patch->order == 1) {
    nearest_linearised(patch, point, (double[2]){0, 0}, reference);
    return;
  }
  int pieces = patch->dimension == 2 ? EDGE_SAMPLES : TRIANGLE_SAMPLES;
  double least = INFINITY;
  reference[0] = reference[1] = 0;
  for (int j = 0; j < (patch->dimension == 2 ? 1 : pieces); j++)
    for (int i = 0; i + j < pieces; i++)
      try_nearer(patch, point, (i + 0.4) / pieces, patch->dimension == 2 ? 0 : (j + 0.4) / pieces, reference,
                 &least);
  bool moved = true;
  for (int iteration = 0; iteration < NEAREST_ITERATIONS && moved; iteration++) {
    double target[2], u = reference[0], v = reference[1];
    nearest_linearised(patch, point, reference, target);
    double du = target[0] - u, dv = target[1] - v;
    moved = false;
    for (int halving = 0; halving < 6 && !moved && fabs(du) + fabs(dv) > NEAREST_STEP;
         halving++, du /= 2, dv /= 2)
      moved = try_nearer(patch, point, u + du, v + dv, reference, &least);
  }
}

/* The point that lies furthest along a direction, by a pattern search with halving steps from `start`. */
static Point climb(const Patch *patch, Point direction, double start) {
  static const int MOVES[6][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}};
  bool edge = patch->dimension == 2;
  double u = start, v = edge ? 0 : start, step = 0.25;
  Point best = patch_evaluate(patch, u, v).position;
  for (int round = 0; round < 200 && step > OUTERMOST_STEP; round++) {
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
