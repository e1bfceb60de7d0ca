/* Material data at quadrature points, held to their physical signs. */
#ifndef WGHEAT_METHOD_COEFFICIENTS_H
#define WGHEAT_METHOD_COEFFICIENTS_H

#include "space/evaluator.h"

/* What makes a coefficient change during a run. */
enum { USES_STATE = USES_T | USES_U | USES_DAMAGE };

/* How often a term has to be rebuilt. */
typedef enum { ONCE, EACH_TIME, EACH_ITERATION } Frequency;

static inline Frequency frequency_of(unsigned uses) {
  return uses & USES_U ? EACH_ITERATION : uses & USES_STATE ? EACH_TIME : ONCE;
}

/* The row of a symmetric tensor's entry (a, b), in the order xx, xy, (xz,) yy, ... */
static inline int tensor_row(int dimension, int a, int b) {
  int low = a < b ? a : b;
  return low * (2 * dimension - low - 1) / 2 + (a + b - low);
}

/* A region's conductivity as one datum, or as the rows of a tensor. Returns how many. */
int conductivity_data(const Region *region, int dimension, Datum data[6]);

/* d/du of (coefficient u - supply): how fast the net loss grows with u. */
Datum loss_slope(FormulaStore *store, const Datum *coefficient, const Datum *supply);

/* A datum in the middle of a cell at t = 0, for this u; 1 if that is not a positive number. For estimates. */
double typical_coefficient(const Datum *datum, const Space *space, int cell, double u);

/* The mean eigenvalue of the conductivity, likewise. */
double typical_conductivity(const Region *regions, const Space *space, int cell, double u);

/* n.k.n on a face of the cell, over the mean eigenvalue. */
double normal_conductivity_share(const Region *regions, const Space *space, int cell, int face);

/* As cell_data_run, for a scalar that must be positive or a tensor that must be positive definite. */
double *coefficient_run_positive(const CellData *cell_data, int index, PointState state, int thread,
                                 Error *error);

/* Reports that a datum has the wrong sign at a point; `coordinate` points at x, with `stride` to y and z.
 * It is bad input if the datum is fixed, and a failed run if it got there with time or temperature. */
void coefficient_report_sign(const Datum *datum, const char *requirement, double value,
                             const double *coordinate, int stride, double t, const double *u, Error *error);

#endif
