/* The weak Galerkin elements, and the operators on one cell that depend on its geometry alone. */
#ifndef WGHEAT_METHOD_WG_ELEMENT_H
#define WGHEAT_METHOD_WG_ELEMENT_H

#include "method/coefficients.h"
#include "method/solution.h"

typedef struct {
  int degree, face_degree, gradient_degree;
  bool raviart_thomas;  /* the gradient lies in RT_k, a part of [P_k+1]^d */
  double stabilization; /* rho, or 0 for an element that needs none */
  bool weight_by_conductivity;
  Orders orders;
} Element;

Element element_of_problem(const Problem *problem);

/* One thread's space for building a cell's matrices. */
typedef struct {
  double *weights;                     /* widest_cell */
  double *values;                      /* 9 rows of widest_cell */
  double *table;                       /* 2 basis_size rows of widest_cell or of a face's points */
  double *gram;                        /* basis_size squared */
  double *stabilizer, *first, *second; /* each large enough for any matrix on one cell */
} CellWork;

CellWork cell_work_create(Pool *pool, const Space *space, int widest_local);

static inline int element_local_size(const Space *space, int cell) {
  return space->size + space->face_size * mesh_cell_face_count(space->mesh, cell);
}

/* For v = {v_0, v_b} with n local unknowns, writes
 *   gradient (d gradient_size by n):  (grad_w v, q) = (grad v_0, q) - <v_0 - v_b, q.n>  for all q, and
 *   work->stabilizer (n by n):        rho / h_K <Q_b u_0 - u_b, Q_b v_0 - v_b>. */
void element_weak_operators(const Element *element, const Space *space, int cell, const CellWork *work,
                            double *gradient);

/* The conductivity at a cell's quadrature points: one row, or the rows xx, xy, (xz,) yy, ... of a tensor. */
typedef struct {
  const double *values;
  bool isotropic;
  bool uniform; /* the same at every point */
} Conductivity;

/* matrix += (k grad_w u, grad_w v) + k_K stabilizer. Expects the cell's weights in work->weights. */
void element_add_diffusion(const Element *element, const Space *space, int cell, Conductivity conductivity,
                           const double *gradient, const double *stabilizer, const CellWork *work,
                           double *matrix);

#endif
