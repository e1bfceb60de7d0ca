/* The parts of a System, shared by the files of this folder. */
#ifndef WGHEAT_METHOD_WG_PARTS_H
#define WGHEAT_METHOD_WG_PARTS_H

#include "method/wg/cell_terms.h"
#include "method/wg/face_terms.h"
#include "method/wg/heat_accounts.h"

struct System {
  Pool pool;
  const Problem *problem;
  Operators operators;
  CellTerms cells;
  FaceTerms faces;
  Survey *survey;
  Joule *joule; /* NULL without electrodes */
  bool varies;

  /* These three follow system_load. */
  Instant instant;
  CellMatrices matrices;
  HeatAccounts accounts;
};

/* observe.c: a cell's local unknowns, lifts included. */
void local_state(const System *system, const double *u, int cell, double *local);

/* Newton's method would take any slope. One below both the coefficient and zero comes from heating that
 * grows with u and could make the matrix indefinite, so it is left to the iteration; so is one not finite. */
static inline double usable_slope(double slope, double coefficient) {
  double least = coefficient < 0 ? coefficient : 0;
  return slope - slope != 0 ? coefficient : slope > least ? slope : least;
}

#endif
