#include "measure/bernstein.h"

#include <math.h>

#include "base/dense.h"
#include "base/simd.h"
#include "mesh/patch.h"

static void list_indices(const Lattice *lattice, Bernstein *form) {
  for (int j = 0; j < form->size; j++) {
    long rest = form->order;
    for (int a = 1; a <= form->dimension; a++) {
      form->alpha[j][a] = (unsigned char)lround(form->order * lattice->points[(a - 1) * form->size + j]);
      rest -= form->alpha[j][a];
    }
    form->alpha[j][0] = (unsigned char)rest;
    for (int a = 0; a <= form->dimension; a++)
      if (form->alpha[j][a] == form->order)
        form->corners[a] = j;
  }
}

/* An index is fixed by alpha_1 to alpha_d alone, so a change of alpha_0 keeps it. */
static void link_indices(Bernstein *form) {
  for (int j = 0; j < form->sizes[form->order - 1]; j++)
    for (int a = 0; a <= form->dimension; a++) {
      unsigned char wanted[4], found = 0;
      memcpy(wanted, form->alpha[j], sizeof wanted);
      wanted[a]++;
      while (memcmp(form->alpha[found] + 1, wanted + 1, 3) != 0)
        found++;
      form->raised[j][a] = found;
      form->lowered[found][a] = (unsigned char)j;
    }
}

static double term(const Bernstein *form, int j, const Barycentric *at) {
  double product = 1;
  for (int a = 0, n = 0; a <= form->dimension; a++)
    for (int power = 1; power <= form->alpha[j][a]; power++)
      product *= at->of[a] * ++n / power;
  return product;
}

bool bernstein_create(Pool *pool, int dimension, const Lattice *lattice, Bernstein *form) {
  int size = lattice->point_count;
  *form = (Bernstein){.dimension = dimension, .size = size, .sizes = {1}};
  if (size > BERNSTEIN_MAX_SIZE || !(form->from_values = POOL_NEW(pool, double, times(size, size))))
    return false;
  while (form->sizes[form->order] < size) {
    form->order++;
    form->sizes[form->order] = basis_size(dimension, form->order);
  }
  list_indices(lattice, form);
  link_indices(form);
  for (int i = 0; i < size; i++) {
    Barycentric node = bernstein_node(form, i);
    for (int j = 0; j < size; j++)
      form->from_values[i * size + j] = term(form, j, &node);
  }
  return dense_invert(size, form->from_values);
}

Barycentric bernstein_node(const Bernstein *form, int node) {
  Barycentric at;
  for (int a = 0; a < 4; a++)
    at.of[a] = (double)form->alpha[node][a] / form->order;
  return at;
}

/* Working on differences keeps the round-off relative to the variation. */
VECTOR_KERNEL void bernstein_interpolate(const Bernstein *form, const double *values, double *b) {
  double differences[BERNSTEIN_MAX_SIZE], base = values[0];
  for (int j = 0; j < form->size; j++)
    differences[j] = values[j] - base;
  dense_product_nt(form->size, 1, form->size, form->from_values, differences, b);
  for (int j = 0; j < form->size; j++)
    b[j] += base;
}

void bernstein_node_weights(const Bernstein *form, const Barycentric *at, double *weights) {
  double factors[4][LATTICE_MAX_ORDER + 1], slopes[LATTICE_MAX_ORDER + 1];
  for (int a = 0; a < 4; a++)
    lagrange_factors(form->order, at->of[a], factors[a], slopes);
  for (int j = 0; j < form->size; j++) {
    const unsigned char *alpha = form->alpha[j];
    weights[j] = factors[0][alpha[0]] * factors[1][alpha[1]] * factors[2][alpha[2]] * factors[3][alpha[3]];
  }
}

/* De Casteljau: b_alpha <- sum over a of lambda_a b_(alpha + e_a), down to the order `last`. */
ALWAYS_INLINE const double *reduce(const Bernstein *form, int dimension, const double *b, Barycentric at,
                                   int last, double *work) {
  for (int order = form->order - 1; order >= last; order--, b = work) {
    int j = 0, size = form->sizes[order];
    do {
      /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): the sizes fall with the order */
      double sum = at.of[0] * b[j];
      for (int a = 1; a <= dimension; a++)
        sum += at.of[a] * b[form->raised[j][a]];
      work[j] = sum;
    } while (++j < size);
  }
  return b;
}

double bernstein_value(const Bernstein *form, const double *b, const Barycentric *at) {
  double work[BERNSTEIN_MAX_SIZE];
  if (form->dimension == 1)
    return *reduce(form, 1, b, *at, 0, work);
  return form->dimension == 2 ? *reduce(form, 2, b, *at, 0, work) : *reduce(form, 3, b, *at, 0, work);
}

/* The coefficients of order 2 are the second derivatives over n (n - 1); those of order 1 the first over n.
 */
ALWAYS_INLINE void find_jet(const Bernstein *form, int dimension, const double *b, Barycentric at, Jet *jet) {
  double work[BERNSTEIN_MAX_SIZE], n = form->order, value = 0;
  const double *second = reduce(form, dimension, b, at, 2, work);
  for (int a = 0; a <= dimension; a++) {
    double first = 0;
    for (int c = 0; c <= dimension; c++) {
      double entry = second[form->raised[form->raised[0][a]][c]];
      jet->curvature[a][c] = n * (n - 1) * entry;
      first += at.of[c] * entry;
    }
    jet->slope[a] = n * first;
    value += at.of[a] * first;
  }
  jet->value = value;
}

void bernstein_jet(const Bernstein *form, const double *b, const Barycentric *at, Jet *jet) {
  if (form->dimension == 1)
    find_jet(form, 1, b, *at, jet);
  else if (form->dimension == 2)
    find_jet(form, 2, b, *at, jet);
  else
    find_jet(form, 3, b, *at, jet);
}

/* De Casteljau along the edge: b_alpha is averaged alpha_from times with its neighbour towards `to`. */
void bernstein_halve(const Bernstein *form, const double *b, int from, int to, double *half) {
  double before[BERNSTEIN_MAX_SIZE];
  dense_copy((size_t)form->size, b, half);
  for (int round = 1; round <= form->order; round++) {
    dense_copy((size_t)form->size, half, before);
    for (int j = 0; j < form->size; j++)
      if (form->alpha[j][from] >= round)
        half[j] = (before[j] + before[form->raised[form->lowered[j][from]][to]]) / 2;
  }
}
