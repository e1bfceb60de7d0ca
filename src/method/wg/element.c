#include "method/wg/element.h"

#include "method/wg/raviart_thomas.h"
#include "method/wg/stabilizer.h"
#include "method/wg/weak_gradient.h"
#include "space/batch.h"

static bool has_velocity(const Problem *problem) {
  for (int r = 0; r < problem->region_count; r++)
    if (problem->regions[r].has_velocity)
      return true;
  return false;
}

Element element_of_problem(const Problem *problem, const Mesh *mesh) {
  int k = problem->method.degree;
  bool convects = has_velocity(problem);
  Element element = {.degree = k, .orders = {.l2 = k + 1, .h1 = k, .maximum = k + 1}};
  if (problem->method.name == METHOD_WG) {
    /* An upwind flux needs the whole trace of the upstream cell: P_k-1 would cost an order at k = 1. In a
     * needle, P_k-1 leaves a polynomial of degree k along it almost free, and its error grows as the aspect
     * squared. And however tight the stabilizer, P_k-1 leaves a tetrahedron's corners loose. */
    element.face_degree = convects || mesh->has_needles || problem->accuracy.raises_degree ? k : k - 1;
    element.gradient_degree = k - 1;
    element.stabilization = problem->method.stabilization;
    element.weight_by_conductivity = problem->method.weight_by_conductivity;
    element.tensors = element.weight_by_conductivity ? problem->regions : NULL;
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

void element_weak_operators(const Element *element, const Space *space, int cell, const CellWork *work,
                            double *gradient) {
  int n = element_local_size(space, cell);
  dense_zero(times(space->dimension * space->gradient_size, n), gradient);
  dense_zero(times(n, n), work->stabilizer);
  for (int index = 0; index < mesh_cell_face_count(space->mesh, cell); index++) {
    FaceGap gap;
    if (!face_gap(space, cell, index, work, &gap))
      continue;
    weak_gradient_add_face(space, &gap, work, gradient);
    if (element->stabilization > 0)
      stabilizer_add_face(element, space, cell, &gap, work);
  }
  weak_gradient_finish(space, cell, work, gradient);
  if (element->raviart_thomas)
    raviart_thomas_project(space, cell, work, gradient);
}

/* flux_a = sum over b of (k_ab G_b, phi): the moments of k grad_w of each local basis function. */
static void find_flux_moments(const Space *space, int cell, Conductivity k, const double *gradient,
                              const CellWork *work, double *flux) {
  const Cell *own = &space->cells[cell];
  int d = space->dimension, ng = space->gradient_size, n = element_local_size(space, cell), block = ng * n;
  dense_zero(times(d, block), flux);
  for (int a = 0; a < d; a++)
    for (int b = k.isotropic ? a : 0; b < (k.isotropic ? a + 1 : d); b++) {
      const double *entry = conductivity_entry(space, cell, k, a, b);
      if (k.uniform && !space->radial_power) {
        dense_axpy((size_t)block, *entry * own->measure, gradient + b * block, flux + a * block);
        continue;
      }
      if (!k.isotropic || a == 0) {
        dense_scale_columns(1, own->table->rule.count, entry, work->weights, work->weighted_conductivity);
        cell_gram(own->table, ng, work->weighted_conductivity, work->table, work->gram);
      }
      dense_add_product(ng, n, ng, 1, work->gram, gradient + b * block, flux + a * block);
    }
}

void element_add_diffusion(const Element *element, const Space *space, int cell, Conductivity conductivity,
                           const double *gradient, const double *stabilizer, const CellWork *work,
                           double *matrix) {
  int n = element_local_size(space, cell);
  find_flux_moments(space, cell, conductivity, gradient, work, work->flux_moments);
  dense_add_product_tn(n, n, space->dimension * space->gradient_size, 1, gradient, work->flux_moments,
                       matrix);
  if (element->stabilization > 0)
    dense_axpy(times(n, n), stabilizer_weight(element, space, cell, conductivity), stabilizer, matrix);
}
