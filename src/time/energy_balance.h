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
} Ledger;

bool ledger_create(Pool *pool, int count, Ledger *ledger);
void ledger_add(Ledger *ledger, double duration, const double *rates);

/* Stored minus supplied, relative to the largest term; and the same for the rates of a steady state. */
double ledger_imbalance(const Ledger *ledger);
double steady_imbalance(int count, const double *rates);

void ledger_archive(Ledger *ledger, Archive *archive);

#endif
