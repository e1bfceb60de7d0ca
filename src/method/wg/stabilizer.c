#include "method/wg/stabilizer.h"

#include "mesh/curves.h"

/* The height of a regular cell, over its diameter. */
static const double USUAL_HEIGHT = 0.75;

double face_height(const Space *space, int cell, int face) {
  Patch patch;
  mesh_face_patch(space->mesh, face, &patch);
  return space->dimension * space->cells[cell].measure / patch_measure(&patch);
}

double stabilizer_penalty(const Element *element, const Space *space, int cell, int face) {
  if (!space->mesh->is_adapted)
    return element->stabilization / cell_diameter(space->mesh, cell);
  double share = element->tensors ? normal_conductivity_share(element->tensors, space, cell, face) : 1;
  return element->stabilization * share * USUAL_HEIGHT / face_height(space, cell, face);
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
  dense_add_product_tn(n, n, nf, stabilizer_penalty(element, space, cell, gap->face), work->gap_moments,
                       work->projected_gap, work->stabilizer);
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
