/* Polynomials that are orthonormal in the mean over a cell or a face.
 *
 * They come from Arnoldi's process: each is a coordinate times an earlier one, made orthogonal to all before
 * it. Repeating that recurrence evaluates them anywhere, without the cancellation that coefficients on
 * monomials suffer at high degree. The first is 1, and the first basis_size(d, k) span degree k. */
#ifndef WGHEAT_SPACE_BASIS_H
#define WGHEAT_SPACE_BASIS_H

#include "space/quadrature.h"

enum { BASIS_MAX_SIZE = 84 };

typedef struct {
  int dimension, size;
  int lower_size; /* of one degree less */
  unsigned char parent[BASIS_MAX_SIZE], axis[BASIS_MAX_SIZE];
  double *recurrence; /* size by size: phi_j = r_jj (x_axis phi_parent - sum over i < j of r_ji phi_i) */
  double *derivative; /* for each axis, lower_size by size: column j expands the derivative of phi_j */
  double *values;     /* size rows, at the points of the rule */
} Basis;

/* The dimension of the polynomials of a degree; 0 for degree -1. */
int basis_size(int dimension, int degree);

/* The rule's weights sum to 1. Returns false when memory runs out. */
bool basis_create(Pool *pool, int dimension, int degree, const Quadrature *rule, Basis *basis);

/* The same in three dimensions, several times faster, for a rule whose mean point is `centre`. It goes
 * through the monomials about that point, unless they are nearly dependent. */
bool basis_create_solid(Pool *pool, int degree, const Quadrature *rule, const double centre[3], Basis *basis);

/* Allocates a basis, and lists each function's parent and axis. */
bool basis_allocate(Pool *pool, int dimension, int degree, int point_count, Basis *basis);

/* `points` has a row of `count` for each dimension; `values` gets one for each function. */
void basis_evaluate(const Basis *basis, int count, const double *points, double *values);

#endif
