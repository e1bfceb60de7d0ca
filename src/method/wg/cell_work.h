/* One thread's space for building a cell's matrices. A cell has n local unknowns. */
#ifndef WGHEAT_METHOD_WG_CELL_WORK_H
#define WGHEAT_METHOD_WG_CELL_WORK_H

#include "space/space.h"

/* See raviart_thomas.c. */
typedef struct {
  double *basis;          /* R */
  double *weighted_basis; /* W R */
  double *gram;           /* R^T W R, and then its inverse */
  double *dual_basis;     /* R (R^T W R)^-1 */
  double *moments;        /* R^T W G */
} RaviartThomasWork;

typedef struct {
  double *weights; /* at the cell's points */
  double *values;  /* 9 rows of data at the cell's points */
  double *table;   /* 2 basis_size rows of the cell's or a face's points */
  double *gram;    /* W, perhaps weighted: basis_size squared */
  double *gap;     /* v_b - v_0: a face's points by n */

  /* The weak gradient. */
  double *normal_tests; /* phi n_a times the weights: gradient_size by a face's points */
  double *derivative;   /* D_a: basis_size by n */
  RaviartThomasWork raviart_thomas;

  /* The stabilizer. */
  double *gap_moments;   /* T: face_size by n */
  double *projected_gap; /* W^-1 T */
  double *stabilizer;    /* S: n by n */

  /* Diffusion and convection. */
  double *weighted_conductivity; /* k_ab times the weights */
  double *flux_moments;          /* (k grad_w v, phi): shaped as G */
  double *transport;             /* (b_a u_0, d v_0 / d x_a): basis_size squared */
  double *upwind_flux;           /* b.n u^ times the weights: shaped as the gap */
} CellWork;

/* For cells of up to n local unknowns. The caller checks the pool. */
CellWork cell_work_create(Pool *pool, const Space *space, int n);

#endif
