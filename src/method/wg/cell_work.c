#include "method/wg/cell_work.h"

static double *new_matrix(Pool *pool, int rows, int columns) {
  return POOL_NEW(pool, double, times(rows, columns));
}

CellWork cell_work_create(Pool *pool, const Space *space, int n) {
  int points = space->widest_cell > FACE_MAX_POINTS ? space->widest_cell : FACE_MAX_POINTS;
  int scalars = space->basis_size, vectors = space->dimension * scalars;
  return (CellWork){.weights = new_matrix(pool, 1, points),
                    .values = new_matrix(pool, 9, points),
                    .table = new_matrix(pool, 2 * scalars, points),
                    .gram = new_matrix(pool, scalars, scalars),
                    .gap = new_matrix(pool, FACE_MAX_POINTS, n),
                    .normal_tests = new_matrix(pool, scalars, FACE_MAX_POINTS),
                    .derivative = new_matrix(pool, scalars, n),
                    .raviart_thomas = {.basis = new_matrix(pool, vectors, vectors),
                                       .weighted_basis = new_matrix(pool, vectors, vectors),
                                       .gram = new_matrix(pool, vectors, vectors),
                                       .dual_basis = new_matrix(pool, vectors, vectors),
                                       .moments = new_matrix(pool, vectors, n)},
                    .gap_moments = new_matrix(pool, space->face_size, n),
                    .projected_gap = new_matrix(pool, space->face_size, n),
                    .stabilizer = new_matrix(pool, n, n),
                    .weighted_conductivity = new_matrix(pool, 1, points),
                    .flux_moments = new_matrix(pool, vectors, n),
                    .transport = new_matrix(pool, scalars, scalars),
                    .upwind_flux = new_matrix(pool, FACE_MAX_POINTS, n)};
}
