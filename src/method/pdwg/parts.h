/* What the parts of the primal-dual method share.
 *
 * The paper seeks u in P_k-1 and a dual variable l = {l_0 in P_k, l_b in P_k, l_n in P_k-1} with
 *
 *   s(l, v) + b(u, v) = data(v),   b(w, l) = 0.
 *
 * There l_n is shared by the two cells of a face, so u constrains face unknowns and cannot be eliminated.
 * Here each cell has its own l_n, and a multiplier u_b in P_k-1 on each face makes the two opposite. The
 * solution is the same, u_b approximates the trace of u, and only l_b and u_b are left in the sparse system.
 */
#ifndef WGHEAT_METHOD_PDWG_PARTS_H
#define WGHEAT_METHOD_PDWG_PARTS_H

#include "linalg/cell_matrices.h"
#include "method/steady_method.h"

/* At degree 2: the sizes of P_k and P_k-1 on a cell, and a cell's unknowns with those of its faces. */
enum { PDWG_FACES = 3, PDWG_MAX_DUAL = 6, PDWG_MAX_PRIMAL = 3, PDWG_MAX_LOCAL = 30 };

/* A cell's local vector holds l_0, then l_n for each face, then u, then l_b and u_b for each face. */
typedef struct {
  int degree;
  int dual_size, primal_size; /* of l_0 and of u */
  int first_primal, cell_size, trace_size, size;
} PdwgLayout;

static inline int pdwg_dual_flux_at(const PdwgLayout *layout, int side) {
  return layout->dual_size + side * layout->degree;
}

static inline int pdwg_dual_trace_at(const PdwgLayout *layout, int side) {
  return layout->cell_size + side * layout->trace_size;
}

static inline int pdwg_primal_trace_at(const PdwgLayout *layout, int side) {
  return pdwg_dual_trace_at(layout, side) + layout->degree + 1;
}

/* What the assembly keeps of a cell, beside its block. */
typedef struct {
  double dual_unit;                   /* l_0 is this times its unknowns */
  double supply;                      /* the integral of the source */
  double absorption[PDWG_MAX_PRIMAL]; /* that of the reaction times each function of u */
  double lift[PDWG_FACES][2];         /* the known part of u_b: a boundary value, or minus a jump */
} PdwgCell;

typedef struct {
  Pool pool;
  const Problem *problem;
  const Mesh *mesh;
  Space dual; /* the solution's space, seen with values in P_k and gradients in P_k-1 */
  PdwgLayout layout;
  CellMatrices matrices;
  int *face_trace; /* NO_TRACE where u is prescribed */
  PdwgCell *cells;
  double *x;       /* the load, and after the solve the unknowns */
  double released; /* the heat released on interfaces */
} Pdwg;

/* Fills the blocks and the cells' loads. */
bool pdwg_assemble_cells(Pdwg *pdwg, Error *error);

/* Finds the lifts, and adds the flux data to the load. */
bool pdwg_assemble_faces(Pdwg *pdwg, Error *error);

/* From the solved unknowns, fills the result's solution and norms. */
bool pdwg_observe(const Pdwg *pdwg, SteadyResult *result, Error *error);

/* At degree 1, replaces the cells' constant gradients by linear ones. False when memory runs out. */
bool pdwg_recover_gradient(const Space *space, double *gradient);

#endif
