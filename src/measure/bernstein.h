/* Polynomials on a simplex in Bernstein form: q = sum over |alpha| = n of b_alpha n!/alpha! lambda^alpha, in
 * the barycentric coordinates lambda. The terms are positive and sum to 1, so q lies between the least and
 * the greatest b. Coefficient b_alpha has the index of the lattice's node alpha / n. */
#ifndef WGHEAT_MEASURE_BERNSTEIN_H
#define WGHEAT_MEASURE_BERNSTEIN_H

#include "space/basis.h"
#include "space/lattice.h"

enum { BERNSTEIN_MAX_SIZE = BASIS_MAX_SIZE };

/* Entry 0 belongs to the reference origin, and entry a to e_a. Beyond the dimension they are 0. */
typedef struct {
  double of[4];
} Barycentric;

/* The tables of one dimension and order. */
typedef struct {
  int dimension, order, size;
  int sizes[LATTICE_MAX_ORDER + 1]; /* of each order; a lower order's indices come first */
  int corners[4];
  unsigned char alpha[BERNSTEIN_MAX_SIZE][4];
  unsigned char raised[BERNSTEIN_MAX_SIZE][4], lowered[BERNSTEIN_MAX_SIZE][4]; /* alpha + e_a, alpha - e_a */
  double *from_values;                                                         /* size by size */
} Bernstein;

/* A value and its derivatives by the barycentric coordinates, taken as independent. */
typedef struct {
  double value, slope[4], curvature[4][4];
} Jet;

/* For a lattice of lattice_create. Returns false when memory runs out. */
bool bernstein_create(Pool *pool, int dimension, const Lattice *lattice, Bernstein *form);

Barycentric bernstein_node(const Bernstein *form, int node);

/* The coefficients of the polynomial that has these values at the nodes. */
void bernstein_interpolate(const Bernstein *form, const double *values, double *b);

/* What each node's value contributes to that polynomial at a point. */
void bernstein_node_weights(const Bernstein *form, const Barycentric *at, double *weights);

double bernstein_value(const Bernstein *form, const double *b, const Barycentric *at);

/* Needs an order of 2 or more. */
void bernstein_jet(const Bernstein *form, const double *b, const Barycentric *at, Jet *jet);

/* The coefficients on the half of the simplex in which corner `from` has moved halfway to corner `to`. */
void bernstein_halve(const Bernstein *form, const double *b, int from, int to, double *half);

#endif
