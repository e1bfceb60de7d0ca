/* The weak Galerkin elements, and the operators on one cell that depend on its geometry alone. */
#ifndef WGHEAT_METHOD_WG_ELEMENT_H
#define WGHEAT_METHOD_WG_ELEMENT_H

#include "method/coefficients.h"
#include "method/solution.h"
#include "method/wg/cell_work.h"

typedef struct {
  int degree, face_degree, gradient_degree;
  bool raviart_thomas;  /* the gradient lies in RT_k, a part of [P_k+1]^d */
  double stabilization; /* rho, or 0 for an element that needs none */
  bool weight_by_conductivity;
  const Region *tensors; /* the problem's regions, if the weight is to follow the direction of a tensor */
  Orders orders;
} Element;

Element element_of_problem(const Problem *problem, const Mesh *mesh);

static inline int element_local_size(const Space *space, int cell) {
  return space->size + space->face_size * mesh_cell_face_count(space->mesh, cell);
}

/* Writes the matrix G of weak_gradient.h into `gradient`, and S of stabilizer.h into work->stabilizer. */
void element_weak_operators(const Element *element, const Space *space, int cell, const CellWork *work,
                            double *gradient);

/* The conductivity at a cell's quadrature points: one row, or the rows xx, xy, (xz,) yy, ... of a tensor. */
typedef struct {
  const double *values;
  bool isotropic;
  bool uniform; /* the same at every point */
} Conductivity;

static inline const double *conductivity_entry(const Space *space, int cell, Conductivity k, int a, int b) {
  int row = k.isotropic ? 0 : tensor_row(space->dimension, a, b);
  return k.values + row * space->cells[cell].table->rule.count;
}

/* matrix += (k grad_w u, grad_w v) + s(u, v). Expects the cell's weights in work->weights. */
void element_add_diffusion(const Element *element, const Space *space, int cell, Conductivity conductivity,
                           const double *gradient, const double *stabilizer, const CellWork *work,
                           double *matrix);

#endif
