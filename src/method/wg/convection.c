#include "method/wg/convection.h"

#include "method/wg/face_gap.h"

/* With grad phi_i = sum of D_li phi_l, the cell term is -D^T (b phi_l, phi_j) for each axis. */
static void add_cell_term(const Space *space, int cell, const double *velocity, const CellWork *work,
                          double *matrix) {
  const CellTable *table = space->cells[cell].table;
  int n0 = space->size, n = element_local_size(space, cell), count = table->rule.count;
  int lower = basis_size(space->dimension, space->degree - 1);
  for (int a = 0; a < space->dimension; a++) {
    dense_scale_columns(1, count, velocity + a * count, work->weights, work->values);
    cell_gram(table, n0, work->values, work->table, work->gram);
    space_derivative(space, cell, a, n0, work->derivative);
    dense_product_tn(n0, n0, lower, work->derivative, work->gram, work->transport);
    for (int i = 0; i < n0; i++)
      dense_axpy((size_t)n0, -1, work->transport + i * n0, matrix + i * n);
  }
}

/* A row of the gap holds -phi in its cell columns and psi in its face columns: keep the upwind ones. */
static void add_face_term(const Space *space, const FaceGap *gap, const double *velocity, double *flux,
                          double *matrix) {
  const FacePoints *points = &gap->points;
  int count = points->count, n = gap->local_size;
  for (int q = 0; q < count; q++) {
    double outflow = 0;
    for (int a = 0; a < space->dimension; a++)
      outflow += points->weights[q] * velocity[a * count + q] * points->normal[a * count + q];
    double from_cell = outflow > 0 ? -outflow : 0, from_face = outflow > 0 ? 0 : outflow;
    for (int j = 0; j < n; j++)
      flux[q * n + j] = (j < space->size ? from_cell : from_face) * gap->values[q * n + j];
  }
  dense_add_product_tn(n, n, count, -1, gap->values, flux, matrix);
}

bool convection_add(const Space *space, int cell, const Evaluator *velocity, double t, int thread,
                    const CellWork *work, double *matrix, Error *error) {
  Batch batch = space_single_batch(space, &cell);
  PointState state = {.t = t};
  batch_positions(space, &batch, work->values);
  const double *b = evaluator_run(velocity, (Points){.count = batch.point_count, .position = work->values},
                                  state, thread, error);
  TRY(b);
  add_cell_term(space, cell, b, work, matrix);
  for (int index = 0; index < mesh_cell_face_count(space->mesh, cell); index++) {
    FaceGap gap;
    if (!face_gap(space, cell, index, work, &gap))
      continue;
    b = evaluator_run(velocity, (Points){.count = gap.points.count, .position = gap.points.position}, state,
                      thread, error);
    TRY(b);
    add_face_term(space, &gap, b, work->upwind_flux, matrix);
  }
  return true;
}
