/* The energy accounts. Integrators enter the heat rates with the weights of their own scheme, so the stored
 * energy matches the sum to round-off. Arrays are indexed as in method/solution.h. */
#ifndef WGHEAT_TIME_ENERGY_BALANCE_H
#define WGHEAT_TIME_ENERGY_BALANCE_H

#include "base/archive.h"

typedef struct {
  int count;
  double *rates;      /* at the latest state */
  double *totals;     /* their integrals since t = 0 */
  double *magnitudes; /* the integrals of their absolute values */
  double stored;      /* the change in the body's heat since t = 0 */
  double initial_content;
  double *means, mean_length; /* for bdf2 alone: the rates' means over the latest step, and its length */
} EnergyBalance;

bool energy_balance_create(Pool *pool, int count, EnergyBalance *balance);
void energy_balance_add(EnergyBalance *balance, double duration, const double *rates);

/* Stored minus supplied, relative to the largest term; and the same for the rates of a steady state. */
double energy_balance_imbalance(const EnergyBalance *balance);
double steady_imbalance(int count, const double *rates);

void energy_balance_archive(EnergyBalance *balance, Archive *archive);

#endif
