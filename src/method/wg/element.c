#include "method/wg/element.h"

#include "space/batch.h"

static bool has_velocity(const Problem *problem) {
  for (int r = 0; r < problem->region_count; r++)
    if (problem->regions[r].has_velocity)
      return true;
  return false;
}

Element element_of_problem(const Problem *problem) {
  int k = problem->method.degree;
  bool convects = has_velocity(problem);
  Element element = {.degree = k, .orders = {.l2 = k + 1, .h1 = k, .maximum = k + 1}};
  if (problem->method.name == METHOD_WG) {
    /* An upwind flux needs the whole trace of the upstream cell: P_k-1 would cost an order at k = 1. */
    element.face_degree = convects ? k : k - 1;
    element.gradient_degree = k - 1;
    element.stabilization = problem->method.stabilization;
    element.weight_by_conductivity = problem->method.weight_by_conductivity;
    element.orders.gradient = k;
  } else {
    element.raviart_thomas = problem->method.name == METHOD_WG_RT;
    element.face_degree = element.raviart_thomas ? k : k + 1;
    element.gradient_degree = k + 1;
    element.orders.gradient = element.raviart_thomas || convects ? k + 1 : k + 2;
  }
  /* Upwinding sees u_0 on the faces, where it is no better than order k + 1. */
  element.orders.projection = convects ? k + 1 : element.orders.gradient + 1;
  return element;
}

CellWork cell_work_create(Pool *pool, const Space *space, int widest_local) {
  int points = space->widest_cell > FACE_MAX_POINTS ? space->widest_cell : FACE_MAX_POINTS;
  int vectors = space->dimension * space->basis_size;
  size_t order = (size_t)(widest_local + vectors + FACE_MAX_POINTS);
  return (CellWork){.weights = POOL_NEW(pool, double, points),
                    .values = POOL_NEW(pool, double, 9 * points),
                    .table = POOL_NEW(pool, double, 2 * space->basis_size * points),
                    .gram = POOL_NEW(pool, double, space->basis_size * space->basis_size),
                    .stabilizer = POOL_NEW(pool, double, widest_local *widest_local),
                    .first = POOL_NEW(pool, double, order *order),
                    .second = POOL_NEW(pool, double, order *order)};
}

static const double *tensor_entry(const Space *space, int cell, Conductivity k, int a, int b) {
  int row = k.isotropic ? 0 : tensor_row(space->dimension, a, b);
  return k.values + row * space->cells[cell].table->rule.count;
}

/* k_K: the mean over the cell of the tensor's mean eigenvalue. */
static double mean_conductivity(const Space *space, int cell, Conductivity k) {
  const Quadrature *rule = &space->cells[cell].table->rule;
  int terms = k.isotropic ? 1 : space->dimension;
  double sum = 0;
  for (int a = 0; a < terms; a++)
    sum += dense_dot((size_t)rule->count, rule->weights, tensor_entry(space, cell, k, a, a));
  return sum / terms;
}

/* flux_a = sum over b of (k_ab G_b, phi): the moments of k grad_w of each local basis function. */
static void find_flux_moments(const Space *space, int cell, Conductivity k, const double *gradient,
                              const CellWork *work, double *flux) {
  const Cell *own = &space->cells[cell];
  int d = space->dimension, ng = space->gradient_size, n = element_local_size(space, cell), block = ng * n;
  dense_zero(times(d, block), flux);
  for (int a = 0; a < d; a++)
    for (int b = k.isotropic ? a : 0; b < (k.isotropic ? a + 1 : d); b++) {
      const double *entry = tensor_entry(space, cell, k, a, b);
      if (k.uniform && !space->axisymmetric) {
        dense_axpy((size_t)block, *entry * own->measure, gradient + b * block, flux + a * block);
        continue;
      }
      if (!k.isotropic || a == 0) {
        dense_scale_columns(1, own->table->rule.count, entry, work->weights, work->second);
        cell_gram(own->table, ng, work->second, work->table, work->gram);
      }
      dense_add_product(ng, n, ng, 1, work->gram, gradient + b * block, flux + a * block);
    }
}

void element_add_diffusion(const Element *element, const Space *space, int cell, Conductivity conductivity,
                           const double *gradient, const double *stabilizer, const CellWork *work,
                           double *matrix) {
  int n = element_local_size(space, cell);
  find_flux_moments(space, cell, conductivity, gradient, work, work->first);
  dense_add_product_tn(n, n, space->dimension * space->gradient_size, 1, gradient, work->first, matrix);
  if (element->stabilization > 0)
    dense_axpy(times(n, n),
               element->weight_by_conductivity ? mean_conductivity(space, cell, conductivity) : 1, stabilizer,
               matrix);
}
