/* Fictitious values. On each irregular triangle a quadratic for each sheet is fitted, by least squares, to
 * the nearest nodes and to the jump conditions. It continues that sheet's solution to the nodes beyond it. */
#ifndef WGHEAT_METHOD_MIB_FIT_H
#define WGHEAT_METHOD_MIB_FIT_H

#include "method/mib/stencil.h"

enum { FIT_MOST_NODES = MOST_SHEETS * SHEET_MOST_NODES };

typedef enum { FIT_VALUE, FIT_SLOPE_X, FIT_SLOPE_Y } FitQuantity;

typedef struct {
  int triangle, node_count;
  int corner_to_sheet[3];
  int *nodes;
  /* Six rows a sheet. Each gives one coefficient: a weight for each node's value, then the jumps' part. */
  double *map;
} Fit;

typedef struct {
  LIST(Fit) list;
  int *triangle_to_fit;         /* an index plus one; 0 for a regular triangle */
  unsigned char *cell_to_sheet; /* in its triangle's fit */
} Fits;

/* Fills zeroed `fits`, in the cut grid's pool. A failure either sets cut->unresolved or fills the error. */
bool fits_create(const Problem *problem, CutGrid *cut, Fits *fits, Error *error);

/* NULL for a regular triangle. */
static inline const Fit *fits_find(const Fits *fits, int triangle) {
  return fits->triangle_to_fit[triangle] ? &fits->list.items[fits->triangle_to_fit[triangle] - 1] : NULL;
}

/* A sheet's value or slope at a node, as node_count weights and a constant. */
void fit_weights(const Fit *fit, const Grid *grid, int sheet, int node, FitQuantity quantity,
                 double *weights);

/* The same for given values `u` at all nodes. */
double fit_evaluate(const Fit *fit, const Grid *grid, int sheet, int node, FitQuantity quantity,
                    const double *u);

#endif
