#include "method/wg/raviart_thomas.h"

#include "method/wg/weak_gradient.h"
#include "space/batch.h"

/* RT_k is [P_k]^d and x phi_j for the phi_j of degree exactly k. Writes its basis as the columns of a matrix
 * R of coefficients in [P_k+1]^d, and returns their number. The recurrence says how x phi_j expands only for
 * some j, so the products are projected. */
static int find_basis(const Space *space, int cell, const CellWork *work, double *columns) {
  const Cell *own = &space->cells[cell];
  const Quadrature *rule = &own->table->rule;
  int d = space->dimension, ng = space->gradient_size, n0 = space->size;
  int first_top = basis_size(d, space->degree - 1), count = d * n0 + n0 - first_top;
  double scale = 1 / cell_diameter(space->mesh, cell);
  dense_zero(times(d * ng, count), columns);
  for (int a = 0; a < d; a++) {
    dense_zero((size_t)rule->count, work->weights);
    for (int b = 0; b < d; b++)
      dense_axpy((size_t)rule->count, scale * own->frame.axes[b][a], rule->points + b * rule->count,
                 work->weights);
    dense_scale_columns(1, rule->count, work->weights, rule->weights, work->weights);
    cell_gram(own->table, ng, work->weights, work->table, work->gram);
    for (int i = 0; i < n0; i++)
      columns[(a * ng + i) * count + a * n0 + i] = 1;
    for (int i = n0; i < ng; i++) /* the part within [P_k]^d is already spanned */
      for (int j = first_top; j < n0; j++)
        columns[(a * ng + i) * count + d * n0 + j - first_top] = work->gram[i * ng + j];
  }
  return count;
}

/* The weak gradient in a subspace is the L2 projection of that in the whole: G <- R (R^T W R)^-1 R^T W G. */
void raviart_thomas_project(const Space *space, int cell, const CellWork *work, double *gradient) {
  const RaviartThomasWork *rt = &work->raviart_thomas;
  int ng = space->gradient_size, rows = space->dimension * ng, n = element_local_size(space, cell);
  int count = find_basis(space, cell, work, rt->basis);
  weak_gradient_gram(space, cell, work);
  for (int a = 0; a < space->dimension; a++)
    dense_product(ng, count, ng, work->gram, rt->basis + a * ng * count, rt->weighted_basis + a * ng * count);
  dense_product_tn(count, count, rows, rt->basis, rt->weighted_basis, rt->gram);
  dense_product_tn(count, n, rows, rt->weighted_basis, gradient, rt->moments);
  dense_invert(count, rt->gram);
  dense_product(rows, count, count, rt->basis, rt->gram, rt->dual_basis);
  dense_product(rows, n, count, rt->dual_basis, rt->moments, gradient);
}
