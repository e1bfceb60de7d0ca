/* The equation of the electric potential,  -div(sigma grad phi) = 0,  as a second System on the operators of
 * the heat's. It has only a conductivity, and lifts for the electrodes. A cell that does not conduct keeps
 * its place, with the identity for its block and no traces; so its neighbours see an insulated face, or an
 * electrode. */
#ifndef WGHEAT_METHOD_JOULE_CIRCUIT_H
#define WGHEAT_METHOD_JOULE_CIRCUIT_H

#include "method/wg/parts.h"

typedef struct {
  const System *heat;
  Problem problem; /* a shallow copy, whose regions have sigma for their conductivity */
  System system;
  int *lift_to_electrode;
  unsigned uses;       /* what sigma depends on */
  double *weighted;    /* sigma times the weights, at all quadrature points */
  double *gradient;    /* scratch for the whole mesh */
  double *stabilizers; /* laid out as the blocks; NULL if sigma is fixed */
} Circuit;

static inline bool region_conducts(const Region *region) {
  return region->electrical_conductivity.formula && !region->electrode;
}

static inline bool circuit_has_cell(const Circuit *circuit, int cell) {
  return region_conducts(&circuit->problem.regions[circuit->system.operators.mesh->cell_to_region[cell]]);
}

/* wiring.c: numbers the traces and the lifts, and refuses electrodes that leave the potential undetermined.
 */
bool circuit_wire(Pool *pool, Circuit *circuit, Error *error);

/* Borrows the heat's system. The arrays go into `pool`. */
bool circuit_create(Pool *pool, const System *heat, Circuit *circuit, Error *error);

/* Builds the blocks for sigma at the heat's instant, and for its state u. */
bool circuit_assemble(Circuit *circuit, const double *u, Error *error);

/* Sets the lifts: a voltage for each electrode. */
void circuit_set_voltages(Circuit *circuit, const double *voltages);

/* r = -A phi, with the electrodes at their voltages if `live`, and else at zero. */
void circuit_residual(const Circuit *circuit, const double *phi, bool live, double *r);

/* The current into the body from each electrode. */
void circuit_currents(const Circuit *circuit, const double *phi, double *currents);

/* The moments (sigma |grad_w phi|^2, v_0), with each cell's energy in the stabilizer spread evenly over it.
 * So their total is phi . A phi, which is the electrodes' power to rounding. */
void circuit_heat(const Circuit *circuit, const double *phi, double *moments);

#endif
