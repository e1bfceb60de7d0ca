#include "method/wg/face_gap.h"
#include "space/batch.h"

bool face_gap(const Space *space, int cell, int index, FacePoints *points, double *basis, double *gap) {
  int face = mesh_cell_faces(space->mesh, cell)[index], n = element_local_size(space, cell);
  if (space->mesh->face_to_boundary[face] == MESH_AXIS)
    return false;
  space_face_points(space, face, mesh_side(space->mesh, face, cell), points);
  int count = points->count, first = space->size + index * space->face_size;
  space_basis_at(space, cell, count, points->position, basis);
  dense_zero(times(count, n), gap);
  for (int q = 0; q < count; q++) {
    for (int j = 0; j < space->size; j++)
      gap[q * n + j] = -basis[j * count + q];
    for (int j = 0; j < space->face_size; j++)
      gap[q * n + first + j] = points->basis[j * count + q];
  }
  return true;
}

/* moments_a += <v_b - v_0, phi n_a>. */
static void add_face_moments(const Space *space, const FacePoints *points, const double *basis, int n,
                             const double *gap, double *scaled, double *moments) {
  int count = points->count, ng = space->gradient_size;
  for (int a = 0; a < space->dimension; a++) {
    double factors[FACE_MAX_POINTS];
    dense_scale_columns(1, count, points->normal + a * count, points->weights, factors);
    dense_scale_columns(ng, count, basis, factors, scaled);
    dense_add_product(ng, n, count, 1, scaled, gap, moments + a * ng * n);
  }
}

/* With T = <v_b - v_0, psi> and the face's Gram matrix W, <Q_b gap, Q_b gap> is T^T W^-1 T. */
static void add_face_penalty(const Space *space, const FacePoints *points, int n, const double *gap,
                             double penalty, const CellWork *work) {
  int nf = space->face_size;
  double moments[FACE_MAX_SIZE * FACE_MAX_POINTS], inverse_gram[FACE_MAX_SIZE * FACE_MAX_SIZE];
  double *tested = work->second, *projected = tested + nf * n;
  space_face_projection(space, points, moments, inverse_gram);
  dense_product(nf, n, points->count, moments, gap, tested);
  dense_product(nf, n, nf, inverse_gram, tested, projected);
  dense_add_product_tn(n, n, nf, penalty, tested, projected, work->stabilizer);
}

/* The Gram matrix of the gradient's scalar basis, into work->gram. */
static void find_gram(const Space *space, int cell, const CellWork *work) {
  Batch batch = space_single_batch(space, &cell);
  batch_weights(space, &batch, work->weights);
  cell_gram(batch.table, space->gradient_size, work->weights, work->table, work->gram);
}

/* Turns the face moments into coefficients, and adds grad v_0. */
static void finish_gradient(const Space *space, int cell, const CellWork *work, double *gradient) {
  int ng = space->gradient_size, n = element_local_size(space, cell);
  if (space->axisymmetric) {
    find_gram(space, cell, work);
    dense_invert(ng, work->gram);
  }
  for (int a = 0; a < space->dimension; a++) {
    double *component = gradient + a * ng * n, *sum = work->first;
    dense_zero(times(ng, n), sum);
    space_derivative(space, cell, a, n, sum);
    if (space->axisymmetric)
      dense_add_product(ng, n, ng, 1, work->gram, component, sum);
    else
      dense_axpy(times(ng, n), 1 / space->cells[cell].measure, component, sum);
    dense_copy(times(ng, n), sum, component);
  }
}

/* RT_k is [P_k]^d and x phi_j for the phi_j of degree exactly k. Writes its basis as the columns of a matrix
 * of coefficients in [P_k+1]^d, and returns their number. The recurrence says how x phi_j expands only for
 * some j, so the products are projected. */
static int raviart_thomas_basis(const Space *space, int cell, const CellWork *work, double *columns) {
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
static void project_to_raviart_thomas(const Space *space, int cell, const CellWork *work, double *gradient) {
  int ng = space->gradient_size, rows = space->dimension * ng, n = element_local_size(space, cell);
  double *basis = work->first;
  int count = raviart_thomas_basis(space, cell, work, basis);
  double *moments = basis + rows * count, *weighted = work->second, *gram = weighted + rows * count;
  find_gram(space, cell, work);
  for (int a = 0; a < space->dimension; a++)
    dense_product(ng, count, ng, work->gram, basis + a * ng * count, weighted + a * ng * count);
  dense_product_tn(count, count, rows, basis, weighted, gram);
  dense_product_tn(count, n, rows, weighted, gradient, moments);
  dense_invert(count, gram);
  dense_product(rows, count, count, basis, gram, weighted);
  dense_product(rows, n, count, weighted, moments, gradient);
}

void element_weak_operators(const Element *element, const Space *space, int cell, const CellWork *work,
                            double *gradient) {
  int n = element_local_size(space, cell);
  double penalty = element->stabilization / cell_diameter(space->mesh, cell);
  dense_zero(times(space->dimension * space->gradient_size, n), gradient);
  dense_zero(times(n, n), work->stabilizer);
  for (int index = 0; index < mesh_cell_face_count(space->mesh, cell); index++) {
    FacePoints points;
    if (!face_gap(space, cell, index, &points, work->table, work->first))
      continue;
    add_face_moments(space, &points, work->table, n, work->first, work->second, gradient);
    if (penalty > 0)
      add_face_penalty(space, &points, n, work->first, penalty, work);
  }
  finish_gradient(space, cell, work, gradient);
  if (element->raviart_thomas)
    project_to_raviart_thomas(space, cell, work, gradient);
}
