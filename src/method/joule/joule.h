/* Joule heating: the heat sigma |grad phi|^2 of the potential phi that the electrodes set up. */
#ifndef WGHEAT_METHOD_JOULE_JOULE_H
#define WGHEAT_METHOD_JOULE_JOULE_H

#include "method/coefficients.h"
#include "method/system.h"

/* Borrows the heat's system, which is on a whole mesh. *joule must be freed even after a failure. */
bool joule_create(const System *heat, Joule **joule, Error *error);
void joule_free(Joule *joule);

/* What sigma depends on. */
unsigned joule_uses(const Joule *joule);

/* Moves to the instant of the heat's system and its state u, and adds the heat to the cells' load. */
bool joule_add_load(Joule *joule, const double *u, double *load, Error *error);

/* The rest are for the latest load. The current and the power go into the body. */
typedef enum {
  ELECTRODE_VOLTAGE,
  ELECTRODE_CURRENT,
  ELECTRODE_POWER,
  ELECTRODE_QUANTITIES
} ElectrodeQuantity;

const char *electrode_quantity_name(ElectrodeQuantity quantity);
double joule_electrode(const Joule *joule, int electrode, ElectrodeQuantity quantity);

/* The potential at all sample points; 0 in insulators. */
void joule_sample_potential(const Joule *joule, double *values);

/* The potential but for its scale and level, so also while the voltages are off: a state of `system`. */
typedef struct {
  const System *system;
  const double *state;
  const double *heat; /* its moments on the cells */
  double power;       /* their total; 0 if that is only rounding */
  double scale;       /* of the present potential, over this one */
} PotentialPattern;

PotentialPattern joule_pattern(const Joule *joule);

#endif
