#include "method/wg/weak_gradient.h"

#include "space/batch.h"

/* B_a += <v_b - v_0, phi n_a>. */
void weak_gradient_add_face(const Space *space, const FaceGap *gap, const CellWork *work, double *gradient) {
  const FacePoints *points = &gap->points;
  int count = points->count, ng = space->gradient_size, n = gap->local_size;
  for (int a = 0; a < space->dimension; a++) {
    double weighted_normal[FACE_MAX_POINTS];
    dense_scale_columns(1, count, points->normal + a * count, points->weights, weighted_normal);
    dense_scale_columns(ng, count, gap->cell_basis, weighted_normal, work->normal_tests);
    dense_add_product(ng, n, count, 1, work->normal_tests, gap->values, gradient + a * ng * n);
  }
}

void weak_gradient_gram(const Space *space, int cell, const CellWork *work) {
  Batch batch = space_single_batch(space, &cell);
  batch_weights(space, &batch, work->weights);
  cell_gram(batch.table, space->gradient_size, work->weights, work->table, work->gram);
}

/* G_a = D_a + W^-1 B_a. The basis is orthogonal, with W = |K| I, but not under a radial weight. */
void weak_gradient_finish(const Space *space, int cell, const CellWork *work, double *gradient) {
  int ng = space->gradient_size, n = element_local_size(space, cell);
  if (space->radial_power) {
    weak_gradient_gram(space, cell, work);
    dense_invert(ng, work->gram);
  }
  for (int a = 0; a < space->dimension; a++) {
    double *component = gradient + a * ng * n;
    dense_zero(times(ng, n), work->derivative);
    space_derivative(space, cell, a, n, work->derivative);
    if (space->radial_power)
      dense_add_product(ng, n, ng, 1, work->gram, component, work->derivative);
    else
      dense_axpy(times(ng, n), 1 / space->cells[cell].measure, component, work->derivative);
    dense_copy(times(ng, n), work->derivative, component);
  }
}
