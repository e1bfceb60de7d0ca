/* The geometry of one face: the flat map through its corners plus a polynomial bend that vanishes at them.
 * Keeping the bend apart makes round-off in the tangents relative to the face, not to its coordinates.
 *
 * An edge's bend is the sum over k = 2 to order of c_k (T_k - T_(k mod 2)), with Chebyshev polynomials in
 * 2 s - 1; `bend` has x and y of each c_k. A triangle's `bend` has x, y, z at each Lagrange node. */
#ifndef WGHEAT_MESH_PATCH_H
#define WGHEAT_MESH_PATCH_H

#include "base/gauss.h"
#include "mesh/draft.h"
#include "mesh/point.h"

enum { PATCH_MAX_TRIANGLE_NODES = 28, PATCH_MAX_VALUES = 3 * PATCH_MAX_TRIANGLE_NODES };
_Static_assert(PATCH_MAX_VALUES >= 2 * (DRAFT_MAX_EDGE_ORDER - 1), "an edge's bend must fit");

typedef struct {
  int dimension;
  int order; /* 1 when flat */
  Point corners[3];
  double facing; /* of a point: its normal along x, 1 or -1 */
  double bend[PATCH_MAX_VALUES];
} Patch;

typedef struct {
  Point position;
  Point tangents[2]; /* an edge's second is the z axis, so the normal is their cross product in any case */
} PatchPoint;

/* A flat patch on `dimension` of the vertices in `coordinates`. */
void patch_set_flat(Patch *patch, int dimension, const double *coordinates, const int *corners);

/* Bends a flat patch through nodes laid out as draft.h describes. Terms at round-off are dropped. */
void patch_fit(Patch *patch, int order, const double *nodes);

/* Bends a flat patch by stored values. Its corner i was corner source[i] when they were stored. */
void patch_set_bend(Patch *patch, int order, const double *values, const int source[3]);

int patch_value_count(int dimension, int order);

/* An edge ignores v. */
PatchPoint patch_evaluate(const Patch *patch, double u, double v);
Point patch_bend(const Patch *patch, double u, double v);
PatchPoint patch_middle(const Patch *patch);

/* As mesh_face_map. */
void patch_map(const Patch *patch, int count, const double *reference, double *position, double *normal);

static inline Point patch_normal(PatchPoint point) {
  return point_cross(point.tangents[0], point.tangents[1]);
}

/* An upper bound on the length of the bend. */
double patch_reach(const Patch *patch);

/* The greatest distance between two corners. */
double patch_width(const Patch *patch);

enum { PATCH_RULE_POINTS = 36 };

/* A quadrature rule, with the rows of patch_map. Its weights are those of the reference face. */
typedef struct {
  int count;
  double position[3 * PATCH_RULE_POINTS], normal[3 * PATCH_RULE_POINTS], weights[PATCH_RULE_POINTS];
} PatchRule;

/* From a rule of up to six points. */
void patch_rule(const Patch *patch, const GaussRule *rule, PatchRule *points);

static inline Point point_in_rows(const double *rows, int count, int index) {
  return (Point){{rows[index], rows[count + index], rows[2 * count + index]}};
}

/* Length or area; 1 for a point. */
double patch_measure(const Patch *patch);

/* The signed area or volume of the cone from `apex` over the patch; positive when the normal leaves it. */
double patch_cone(const Patch *patch, Point apex);

/* Writes the reference coordinates of the patch's nearest point. */
void patch_nearest(const Patch *patch, Point point, double reference[2]);

/* Grows the box to hold the patch exactly. */
void patch_bound(const Patch *patch, Box *box);

/* values[m], for m = 0 to order, is the factor that a barycentric coordinate `lambda` contributes to the
 * Lagrange polynomial of a node where it is m / order. `slopes` gets the derivatives. */
static inline void lagrange_factors(int order, double lambda, double *values, double *slopes) {
  values[0] = 1;
  slopes[0] = 0;
  for (int m = 0; m < order; m++) {
    double share = 1.0 / (m + 1);
    values[m + 1] = values[m] * (order * lambda - m) * share;
    slopes[m + 1] = (slopes[m] * (order * lambda - m) + values[m] * order) * share;
  }
}

/* Carries an edge's bend into a simplex, where its ends have the barycentric coordinates `from` and `to`: the
 * bend there is `weight` times that at `fraction` of the edge. A polynomial keeps its order. */
typedef struct {
  double fraction, weight;
} EdgeBlend;

static inline EdgeBlend edge_blend(double from, double to) {
  double fraction = (1 + to - from) / 2;
  return (EdgeBlend){fraction, from * to > 0 ? from * to / (fraction * (1 - fraction)) : 0};
}

/* The place of node (i, j) in a Lagrange triangle. */
static inline int lagrange_node(int order, int i, int j) {
  return j * (2 * order + 3 - j) / 2 + i;
}

#endif
