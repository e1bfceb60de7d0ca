/* What every method hands to the measures and the writers. */
#ifndef WGHEAT_METHOD_SOLUTION_H
#define WGHEAT_METHOD_SOLUTION_H

#include "space/space.h"

/* Rates of heat into the body, as an array: these entries, then one for each named boundary. */
enum {
  HEAT_VOLUME,    /* supply - sink u, over all regions */
  HEAT_INTERFACE, /* released on interfaces */
  HEAT_UNNAMED,   /* through boundary faces that no section names */
  HEAT_GROSS,     /* not a term of the balance: the sum of magnitudes whose rounding the others inherit */
  HEAT_BOUNDARIES
};

/* One measure of the error against the exact solution. */
typedef struct {
  const char *key;     /* in summary.json and convergence.csv */
  const char *meaning; /* a few words, for tables */
  double value;
  int order; /* in the mesh size, that theory gives for smooth data; 0 if it gives none */
} Norm;

enum { MAX_NORMS = 24 };

typedef struct {
  int count;
  Norm list[MAX_NORMS];
} Norms;

static inline void norms_add(Norms *norms, Norm norm) {
  if (norms->count < MAX_NORMS)
    norms->list[norms->count++] = norm;
}

/* The orders that theory gives for the norms that all methods share; 0 where it gives none. */
typedef struct {
  int l2, h1, maximum;
  int gradient;   /* of the method's own gradient */
  int projection; /* of Q_0 u - u_0 in L2 */
} Orders;

typedef struct {
  const Space *space;
  const double *values;   /* size coefficients a cell */
  const double *gradient; /* dimension * gradient_size a cell: the weak or the recovered gradient */
  const double *heat;     /* HEAT_BOUNDARIES + boundary_count rates; NULL if the method has no face fluxes */
  Orders orders;
} Solution;

#endif
