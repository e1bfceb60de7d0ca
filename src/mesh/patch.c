#include "mesh/patch.h"

#include <float.h>
#include <string.h>

#include "base/simd.h"

/* Mesh generators place the middle nodes of straight edges to about this share of their length. */
static const double FLAT_BEND = 1e-10;

void patch_set_flat(Patch *patch, int dimension, const double *coordinates, const int *corners) {
  patch->dimension = dimension;
  patch->facing = 1;
  patch->order = 1;
  for (int i = 0; i < 3; i++)
    patch->corners[i] = point_load(coordinates + 3 * (size_t)corners[i < dimension ? i : 0]);
}

int patch_value_count(int dimension, int order) {
  if (order == 1)
    return 0;
  return dimension == 2 ? 2 * (order - 1) : 3 * (order + 1) * (order + 2) / 2;
}

static PatchPoint evaluate_flat(const Patch *patch, double u, double v) {
  if (patch->dimension == 1)
    return (PatchPoint){patch->corners[0], {{{0, patch->facing, 0}}, {{0, 0, 1}}}};
  Point first = point_minus(patch->corners[1], patch->corners[0]);
  Point position = point_add(patch->corners[0], u, first);
  if (patch->dimension == 2)
    return (PatchPoint){position, {first, {{0, 0, 1}}}};
  Point second = point_minus(patch->corners[2], patch->corners[0]);
  return (PatchPoint){point_add(position, v, second), {first, second}};
}

/* The discrete cosine transform of the nodes' offsets from the chord. */
static void fit_edge(Patch *patch, int order, const double *nodes, double noise) {
  double cosines[2 * DRAFT_MAX_EDGE_ORDER];
  for (int m = 0; m < 2 * order; m++)
    cosines[m] = cos(M_PI * m / order);
  memset(patch->bend, 0, sizeof patch->bend);
  for (int node = 1; node < order; node++)
    for (int axis = 0; axis < 2; axis++) {
      double from = patch->corners[0].at[axis], to = patch->corners[1].at[axis];
      double offset = nodes[2 * node + axis] - from - draft_edge_parameter(order, node) * (to - from);
      for (int k = 2; k <= order; k++)
        patch->bend[2 * (k - 2) + axis] +=
            (k < order ? 2.0 : 1.0) / order * offset * cosines[(order - node) * k % (2 * order)];
    }
  while (order > 1 && hypot(patch->bend[2 * order - 4], patch->bend[2 * order - 3]) <= noise)
    order--;
  patch->order = order;
}

static void fit_triangle(Patch *patch, int order, const double *nodes) {
  for (int j = 0, node = 0; j <= order; j++)
    for (int i = 0; i + j <= order; i++, node++) {
      Point flat = evaluate_flat(patch, (double)i / order, (double)j / order).position;
      bool corner = i + j == 0 || i == order || j == order;
      for (int axis = 0; axis < 3; axis++)
        patch->bend[3 * node + axis] = corner ? 0 : nodes[3 * node + axis] - flat.at[axis];
    }
  patch->order = order;
}

void patch_fit(Patch *patch, int order, const double *nodes) {
  double width = patch_width(patch);
  double noise = DBL_EPSILON * (point_magnitude(patch->corners[0]) + width);
  if (patch->dimension == 2)
    fit_edge(patch, order, nodes, noise);
  else
    fit_triangle(patch, order, nodes);
  if (patch_reach(patch) <= FLAT_BEND * width + 16 * noise)
    patch->order = 1;
}

void patch_set_bend(Patch *patch, int order, const double *values, const int source[3]) {
  patch->order = order;
  if (patch->dimension == 2) {
    for (int i = 0; i < 2 * (order - 1); i++) /* reversing an edge negates its odd terms */
      patch->bend[i] = source[0] == 1 && i / 2 % 2 ? -values[i] : values[i];
    return;
  }
  for (int j = 0, node = 0; j <= order; j++)
    for (int i = 0; i + j <= order; i++, node++) {
      int weights[3] = {0};
      weights[source[0]] = order - i - j;
      weights[source[1]] = i;
      weights[source[2]] = j;
      memcpy(patch->bend + 3 * node, values + 3 * lagrange_node(order, weights[1], weights[2]),
             3 * sizeof *values);
    }
}

static void add_edge_bend(const Patch *patch, double s, PatchPoint *point) {
  double x = 2 * s - 1;
  double older = 1, value = x, older_slope = 0, slope = 1;
  double bend[2] = {0}, bend_slope[2] = {0};
  for (int k = 2; k <= patch->order; k++) {
    double next = 2 * x * value - older, next_slope = 2 * value + 2 * x * slope - older_slope;
    older = value, older_slope = slope;
    value = next, slope = next_slope;
    for (int axis = 0; axis < 2; axis++) {
      bend[axis] += patch->bend[2 * (k - 2) + axis] * (value - (k % 2 ? x : 1));
      bend_slope[axis] += patch->bend[2 * (k - 2) + axis] * 2 * (slope - k % 2);
    }
  }
  for (int axis = 0; axis < 2; axis++) {
    point->position.at[axis] += bend[axis];
    point->tangents[0].at[axis] += bend_slope[axis];
  }
}

/* Called with a constant order, so that the loops unroll. */
ALWAYS_INLINE void add_triangle_bend(const Patch *patch, int order, double u, double v, PatchPoint *point) {
  double lambda[3] = {u, v, 1 - u - v};
  double f[3][DRAFT_MAX_TRIANGLE_ORDER + 1], df[3][DRAFT_MAX_TRIANGLE_ORDER + 1];
  for (int i = 0; i < 3; i++)
    lagrange_factors(order, lambda[i], f[i], df[i]);
  for (int j = 0, node = 0; j <= order; j++)
    for (int i = 0, k = order - j; k >= 0; i++, k--, node++) {
      Point bend = point_load(patch->bend + 3 * node);
      double shared = f[0][i] * f[1][j] * df[2][k];
      point->position = point_add(point->position, f[0][i] * f[1][j] * f[2][k], bend);
      point->tangents[0] = point_add(point->tangents[0], df[0][i] * f[1][j] * f[2][k] - shared, bend);
      point->tangents[1] = point_add(point->tangents[1], f[0][i] * df[1][j] * f[2][k] - shared, bend);
    }
}

static PatchPoint add_bend(const Patch *patch, double u, double v, PatchPoint point) {
  if (patch->order > 1 && patch->dimension == 2)
    add_edge_bend(patch, u, &point);
  else if (patch->order == 2)
    add_triangle_bend(patch, 2, u, v, &point);
  else if (patch->order == 3)
    add_triangle_bend(patch, 3, u, v, &point);
  else if (patch->order == DRAFT_MAX_TRIANGLE_ORDER)
    add_triangle_bend(patch, DRAFT_MAX_TRIANGLE_ORDER, u, v, &point);
  else if (patch->order > 1)
    add_triangle_bend(patch, patch->order, u, v, &point);
  return point;
}

PatchPoint patch_evaluate(const Patch *patch, double u, double v) {
  return add_bend(patch, u, v, evaluate_flat(patch, u, v));
}

Point patch_bend(const Patch *patch, double u, double v) {
  return add_bend(patch, u, v, (PatchPoint){0}).position;
}

PatchPoint patch_middle(const Patch *patch) {
  return patch_evaluate(patch, 1.0 / patch->dimension, 1.0 / patch->dimension);
}

/* Four points of a triangle, by axis. */
typedef struct {
  Lanes position[3], tangents[2][3];
} PatchLanes;

/* add_triangle_bend, at four points side by side. */
ALWAYS_INLINE void add_bend_lanes(const Patch *patch, const Lanes at[2], PatchLanes *points) {
  int order = patch->order;
  Lanes lambda[3] = {at[0], at[1], 1 - at[0] - at[1]};
  Lanes f[3][DRAFT_MAX_TRIANGLE_ORDER + 1], df[3][DRAFT_MAX_TRIANGLE_ORDER + 1];
  for (int i = 0; i < 3; i++) {
    f[i][0] = (Lanes){1, 1, 1, 1};
    df[i][0] = (Lanes){0};
    for (int m = 0; m < order; m++) {
      Lanes factor = ((double)order * lambda[i] - (double)m) * (1.0 / (m + 1));
      f[i][m + 1] = f[i][m] * factor;
      df[i][m + 1] = df[i][m] * factor + f[i][m] * ((double)order / (m + 1));
    }
  }
  const double *bend = patch->bend;
  for (int j = 0; j <= order; j++)
    for (int i = 0, k = order - j; k >= 0; i++, k--, bend += 3) {
      Lanes pair = f[0][i] * f[1][j], value = pair * f[2][k], shared = pair * df[2][k];
      Lanes first = df[0][i] * f[1][j] * f[2][k] - shared, second = f[0][i] * df[1][j] * f[2][k] - shared;
      for (int a = 0; a < 3; a++) {
        points->position[a] += value * bend[a];
        points->tangents[0][a] += first * bend[a];
        points->tangents[1][a] += second * bend[a];
      }
    }
}

VECTOR_KERNEL static void map_triangle(const Patch *patch, int count, const double *reference,
                                       double *position, double *normal) {
  PatchPoint flat = evaluate_flat(patch, 0, 0);
  for (int first = 0; first < count; first += 4) {
    double padded[8] = {0};
    for (int i = 0; i < 4 && first + i < count; i++) {
      padded[i] = reference[first + i];
      padded[4 + i] = reference[count + first + i];
    }
    const Lanes *at = (const Lanes *)padded;
    PatchLanes p;
    for (int a = 0; a < 3; a++) {
      p.position[a] = flat.position.at[a] + at[0] * flat.tangents[0].at[a] + at[1] * flat.tangents[1].at[a];
      p.tangents[0][a] = (Lanes){0} + flat.tangents[0].at[a];
      p.tangents[1][a] = (Lanes){0} + flat.tangents[1].at[a];
    }
    add_bend_lanes(patch, at, &p);
    for (int a = 0; a < 3; a++) {
      int b = (a + 1) % 3, c = (a + 2) % 3;
      Lanes outward = p.tangents[0][b] * p.tangents[1][c] - p.tangents[0][c] * p.tangents[1][b];
      for (int i = 0; i < 4 && first + i < count; i++) {
        position[a * count + first + i] = p.position[a][i];
        if (normal)
          normal[a * count + first + i] = outward[i];
      }
    }
  }
}

void patch_map(const Patch *patch, int count, const double *reference, double *position, double *normal) {
  if (patch->dimension == 3 && patch->order > 1) {
    map_triangle(patch, count, reference, position, normal);
    return;
  }
  for (int i = 0; i < count; i++) {
    PatchPoint point = patch_evaluate(patch, reference[i], patch->dimension == 3 ? reference[count + i] : 0);
    Point outward = patch_normal(point);
    for (int axis = 0; axis < 3; axis++) {
      position[axis * count + i] = point.position.at[axis];
      if (normal)
        normal[axis * count + i] = outward.at[axis];
    }
  }
}

static const double LEBESGUE_CONSTANT[DRAFT_MAX_TRIANGLE_ORDER + 1] = {0, 1, 1.67, 2.27, 3.48, 5.46, 8.75};

static Point node_bend(const Patch *patch, int i, int j) {
  return point_load(patch->bend + 3 * lagrange_node(patch->order, i, j));
}

/* The constant of a high order is large, but most of a smooth bend is the quadratic through its edges'
 * middles, whose terms 4 l_i l_j sum to at most 4 / 3. */
static double high_order_reach(const Patch *patch) {
  int order = patch->order, half = order / 2;
  Point middles[3] = {node_bend(patch, half, 0), node_bend(patch, 0, half), node_bend(patch, half, half)};
  double quadratic = 0, rest = 0, scale = -4.0 / (order * order);
  for (int i = 0; i < 3; i++)
    quadratic = greater(quadratic, point_length(middles[i]));
  for (int j = 0; j <= order; j++)
    for (int i = 0, k = order - j; k >= 0; i++, k--) {
      Point left = point_add(node_bend(patch, i, j), scale * i * k, middles[0]);
      left = point_add(point_add(left, scale * j * k, middles[1]), scale * i * j, middles[2]);
      rest = greater(rest, point_length(left));
    }
  return 4.0 / 3 * quadratic + LEBESGUE_CONSTANT[order] * rest;
}

double patch_reach(const Patch *patch) {
  if (patch->dimension == 3 && patch->order > 4)
    return high_order_reach(patch);
  int count = patch_value_count(patch->dimension, patch->order);
  double reach = 0;
  for (int i = 0; i < count; i += patch->dimension)
    if (patch->dimension == 2)
      reach += 2 * point_length((Point){{patch->bend[i], patch->bend[i + 1], 0}});
    else
      reach = greater(reach, LEBESGUE_CONSTANT[patch->order] * point_length(point_load(patch->bend + i)));
  return reach;
}

double patch_width(const Patch *patch) {
  const Point *corners = patch->corners;
  return greater(point_distance(corners[0], corners[1]),
                 greater(point_distance(corners[1], corners[2]), point_distance(corners[2], corners[0])));
}

/* On equal parts of an edge, or on a square collapsed onto a triangle. */
void patch_rule(const Patch *patch, const GaussRule *rule, PatchRule *points) {
  bool edge = patch->dimension == 2;
  int count = points->count = rule->order * rule->order;
  double reference[2 * PATCH_RULE_POINTS] = {0};
  for (int i = 0, q = 0; i < rule->order; i++)
    for (int j = 0; j < rule->order; j++, q++) {
      double v = reference[count + q] = rule->points[j];
      reference[q] = edge ? (j + rule->points[i]) / rule->order : rule->points[i] * (1 - v);
      points->weights[q] = rule->weights[i] * (edge ? 1.0 / rule->order : rule->weights[j] * (1 - v));
    }
  patch_map(patch, count, reference, points->position, points->normal);
}

/* Integrates |n|, or (x - apex) . n. The second is exact up to order 4. */
static double integrate(const Patch *patch, const Point *apex) {
  PatchRule rule = {0};
  patch_rule(patch, apex && patch->order == 2 ? &GAUSS_3 : &GAUSS_6, &rule);
  double sum = 0;
  for (int q = 0; q < rule.count; q++) {
    Point position = point_in_rows(rule.position, rule.count, q);
    Point normal = point_in_rows(rule.normal, rule.count, q);
    sum += rule.weights[q] * (apex ? point_dot(point_minus(position, *apex), normal) : point_length(normal));
  }
  return sum;
}

double patch_measure(const Patch *patch) {
  if (patch->order > 1)
    return integrate(patch, NULL);
  return point_length(patch_normal(evaluate_flat(patch, 0, 0))) *
         reference_simplex_measure(patch->dimension - 1);
}

double patch_cone(const Patch *patch, Point apex) {
  if (patch->order > 1)
    return integrate(patch, &apex) / patch->dimension;
  double product = point_dot(point_minus(patch->corners[0], apex), patch_normal(evaluate_flat(patch, 0, 0)));
  return product * reference_simplex_measure(patch->dimension);
}
