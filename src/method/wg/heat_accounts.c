#include "method/wg/heat_accounts.h"

#include <math.h>

#include "method/solution.h"

void heat_accounts_sum_supply(HeatAccounts *accounts, const Space *space, const double *load) {
  double total = 0, magnitude = 0;
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    total += load[times(cell, space->size)];
    magnitude += fabs(load[times(cell, space->size)]);
  }
  accounts->supplied = total;
  accounts->supplied_magnitude = magnitude;
}

void heat_accounts_rates(const HeatAccounts *accounts, const Space *space, const double *u, double *rates) {
  size_t count = times(space->mesh->cell_count, space->size);
  double sunk = accounts->sink_moments ? dense_dot(count, accounts->sink_moments, u) : 0;
  rates[HEAT_VOLUME] = accounts->supplied - sunk;
  rates[HEAT_INTERFACE] = accounts->released;
  rates[HEAT_GROSS] = accounts->supplied_magnitude + fabs(sunk);
}
