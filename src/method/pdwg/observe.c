/* What follows from the solved unknowns: the field, its gradient, the heat rates and the dual norms. */
#include <math.h>

#include "method/pdwg/parts.h"

/* A cell's local vector, lifts included. */
static void gather(const Pdwg *pdwg, int cell, double *local) {
  cell_matrices_gather(&pdwg->matrices, cell, pdwg->x, local);
  for (int side = 0; side < PDWG_FACES; side++)
    dense_axpy((size_t)pdwg->layout.degree, 1, pdwg->cells[cell].lift[side],
               local + pdwg_primal_trace_at(&pdwg->layout, side));
}

/* The derivative along an axis, in P_k-1, of a polynomial in P_k. */
static void differentiate(const Pdwg *pdwg, int cell, int axis, const double *polynomial, double *slope) {
  double derivative[PDWG_MAX_PRIMAL * PDWG_MAX_DUAL];
  space_derivative(&pdwg->dual, cell, axis, pdwg->layout.dual_size, derivative);
  dense_product(pdwg->layout.primal_size, 1, pdwg->layout.dual_size, derivative, polynomial, slope);
}

/* (G, q) = (grad u, q) + <u_b - u, q.n> for q in [P_k-1]^2. Each axis has dual_size coefficients. */
static void find_weak_gradient(const Pdwg *pdwg, int cell, const double *local, double *gradient) {
  const PdwgLayout *layout = &pdwg->layout;
  double u[PDWG_MAX_DUAL] = {0};
  dense_copy((size_t)layout->primal_size, local + layout->first_primal, u);
  for (int a = 0; a < 2; a++)
    differentiate(pdwg, cell, a, u, gradient + a * layout->dual_size);
  for (int side = 0; side < PDWG_FACES; side++) {
    int face = mesh_cell_faces(pdwg->mesh, cell)[side];
    FacePoints points;
    double basis[PDWG_MAX_DUAL * FACE_MAX_POINTS], gap[FACE_MAX_POINTS], flow[FACE_MAX_POINTS];
    space_face_points(&pdwg->dual, face, mesh_side(pdwg->mesh, face, cell), &points);
    space_basis_at(&pdwg->dual, cell, points.count, points.position, basis);
    dense_product(1, points.count, layout->degree, local + pdwg_primal_trace_at(layout, side), points.basis,
                  gap);
    dense_add_product(1, points.count, layout->primal_size, -1, u, basis, gap);
    dense_scale_columns(1, points.count, gap, points.weights, gap);
    for (int a = 0; a < 2; a++) {
      dense_scale_columns(1, points.count, gap, points.normal + a * points.count, flow);
      dense_add_product(layout->primal_size, 1, points.count, 1 / pdwg->dual.cells[cell].measure, basis, flow,
                        gradient + a * layout->dual_size);
    }
  }
}

/* The equation of v_b = 1, without its outflow term, is the total heat that enters through a face. */
static void add_heat(const Pdwg *pdwg, int cell, const double *local, double *heat) {
  const PdwgLayout *layout = &pdwg->layout;
  const PdwgCell *kept = &pdwg->cells[cell];
  double absorbed = dense_dot((size_t)layout->primal_size, kept->absorption, local + layout->first_primal);
  heat[HEAT_VOLUME] += kept->supply - absorbed;
  heat[HEAT_GROSS] += fabs(kept->supply) + fabs(absorbed);
  for (int side = 0; side < PDWG_FACES; side++) {
    int face = mesh_cell_faces(pdwg->mesh, cell)[side], boundary = pdwg->mesh->face_to_boundary[face];
    if (pdwg->mesh->face_to_cell[2 * (size_t)face + 1] != MESH_NONE)
      continue;
    const double *row =
        stiffness_block(&pdwg->matrices, cell) + pdwg_dual_trace_at(layout, side) * layout->size;
    for (int j = 0; j < pdwg_primal_trace_at(layout, side); j++) {
      heat[boundary == MESH_NONE ? HEAT_UNNAMED : HEAT_BOUNDARIES + boundary] += row[j] * local[j];
      heat[HEAT_GROSS] += fabs(row[j] * local[j]);
    }
  }
}

typedef struct {
  double energy, h1, l2;
} DualSquares;

/* With the primal unknowns set to zero, the block's quadratic form is s(l, l). Overwrites `local`. */
static void add_dual_squares(const Pdwg *pdwg, int cell, double *local, DualSquares *squares) {
  const PdwgLayout *layout = &pdwg->layout;
  double product[PDWG_MAX_LOCAL], unit = pdwg->cells[cell].dual_unit;
  double weight = pdwg->dual.cells[cell].measure * unit * unit;
  dense_zero((size_t)layout->primal_size, local + layout->first_primal);
  for (int side = 0; side < PDWG_FACES; side++)
    dense_zero((size_t)layout->degree, local + pdwg_primal_trace_at(layout, side));
  dense_product(layout->size, 1, layout->size, stiffness_block(&pdwg->matrices, cell), local, product);
  squares->energy += dense_dot((size_t)layout->size, local, product);
  squares->l2 += weight * dense_dot((size_t)layout->dual_size, local, local);
  for (int a = 0; a < 2; a++) {
    differentiate(pdwg, cell, a, local, product);
    squares->h1 += weight * dense_dot((size_t)layout->primal_size, product, product);
  }
}

static void add_dual_norms(int k, const DualSquares *squares, Norms *norms) {
  norms_add(norms,
            (Norm){"dual_energy", "dual variable in the stabilizer's norm", sqrt(fabs(squares->energy)), k});
  norms_add(norms, (Norm){"dual_h1", "dual variable in the broken H1 seminorm", sqrt(squares->h1), 0});
  norms_add(norms, (Norm){"dual_l2", "dual variable in L2", sqrt(squares->l2), 0});
}

bool pdwg_observe(const Pdwg *pdwg, SteadyResult *result, Error *error) {
  const PdwgLayout *layout = &pdwg->layout;
  int cell_count = pdwg->mesh->cell_count, k = layout->degree;
  double *values = POOL_NEW(&result->pool, double, times(cell_count, layout->primal_size));
  double *gradient = POOL_NEW(&result->pool, double, times(cell_count, 2 * layout->dual_size));
  double *heat = POOL_NEW(&result->pool, double, HEAT_BOUNDARIES + pdwg->problem->boundary_count);
  if (result->pool.failed)
    return FAIL_MEMORY(error);
  DualSquares squares = {0};
  heat[HEAT_INTERFACE] = pdwg->released;
  for (int cell = 0; cell < cell_count; cell++) {
    double local[PDWG_MAX_LOCAL];
    gather(pdwg, cell, local);
    dense_copy((size_t)layout->primal_size, local + layout->first_primal,
               values + times(cell, layout->primal_size));
    find_weak_gradient(pdwg, cell, local, gradient + times(cell, 2 * layout->dual_size));
    add_heat(pdwg, cell, local, heat);
    add_dual_squares(pdwg, cell, local, &squares);
  }
  if (k == 1 && !pdwg_recover_gradient(result->space, gradient))
    return FAIL_MEMORY(error);
  add_dual_norms(k, &squares, &result->norms);
  Orders orders = {.l2 = k, .h1 = k - 1, .gradient = k - 1, .projection = k};
  result->solution = (Solution){result->space, values, gradient, heat, orders};
  return true;
}
