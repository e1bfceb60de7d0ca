#include "method/wg/stabilizer.h"

/* rho / h_K. */
static double face_penalty(const Element *element, const Space *space, int cell) {
  return element->stabilization / cell_diameter(space->mesh, cell);
}

/* With T v = <v_b - v_0, psi> and the face's Gram matrix W, Q_b (v_b - v_0) has the coefficients W^-1 T v.
 * So S += penalty T^T W^-1 T. */
void stabilizer_add_face(const Element *element, const Space *space, int cell, const FaceGap *gap,
                         const CellWork *work) {
  int nf = space->face_size, n = gap->local_size;
  double weighted_basis[FACE_MAX_SIZE * FACE_MAX_POINTS], inverse_gram[FACE_MAX_SIZE * FACE_MAX_SIZE];
  space_face_projection(space, &gap->points, weighted_basis, inverse_gram);
  dense_product(nf, n, gap->points.count, weighted_basis, gap->values, work->gap_moments);
  dense_product(nf, n, nf, inverse_gram, work->gap_moments, work->projected_gap);
  dense_add_product_tn(n, n, nf, face_penalty(element, space, cell), work->gap_moments, work->projected_gap,
                       work->stabilizer);
}

double stabilizer_weight(const Element *element, const Space *space, int cell, Conductivity k) {
  if (!element->weight_by_conductivity)
    return 1;
  const Quadrature *rule = &space->cells[cell].table->rule;
  int terms = k.isotropic ? 1 : space->dimension;
  double sum = 0;
  for (int a = 0; a < terms; a++)
    sum += dense_dot((size_t)rule->count, rule->weights, conductivity_entry(space, cell, k, a, a));
  return sum / terms;
}
