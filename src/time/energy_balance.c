#include "time/energy_balance.h"

#include <math.h>

#include "method/solution.h"

/* In a body at rest every term is rounding noise, and their ratio would mean nothing. So the largest term
 * counts as at least this part of the quantities that were subtracted to get the terms. */
static const double NOISE_FLOOR = 1e-5;

bool energy_balance_create(Pool *pool, int count, EnergyBalance *balance) {
  *balance = (EnergyBalance){.count = count,
                             .rates = POOL_NEW(pool, double, count),
                             .totals = POOL_NEW(pool, double, count),
                             .magnitudes = POOL_NEW(pool, double, count)};
  return !pool->failed;
}

void energy_balance_add(EnergyBalance *balance, double duration, const double *rates) {
  for (int i = 0; i < balance->count; i++) {
    balance->totals[i] += duration * rates[i];
    balance->magnitudes[i] += fabs(duration * rates[i]);
  }
}

static double imbalance(int count, const double *terms, const double *magnitudes, double stored,
                        double content) {
  double gap = stored, largest = fmax(fabs(stored), NOISE_FLOOR * (fabs(content) + magnitudes[HEAT_GROSS]));
  for (int i = 0; i < count; i++)
    if (i != HEAT_GROSS) {
      gap -= terms[i];
      largest = fmax(largest, fabs(magnitudes[i]));
    }
  return largest > 0 ? gap / largest : 0;
}

double energy_balance_imbalance(const EnergyBalance *balance) {
  return imbalance(balance->count, balance->totals, balance->magnitudes, balance->stored,
                   balance->initial_content);
}

double steady_imbalance(int count, const double *rates) {
  return imbalance(count, rates, rates, 0, 0);
}

void energy_balance_archive(EnergyBalance *balance, Archive *archive) {
  archive_doubles(archive, balance->rates, (size_t)balance->count);
  archive_doubles(archive, balance->totals, (size_t)balance->count);
  archive_doubles(archive, balance->magnitudes, (size_t)balance->count);
  archive_double(archive, &balance->stored);
  archive_double(archive, &balance->initial_content);
  if (!balance->means)
    return;
  archive_doubles(archive, balance->means, (size_t)balance->count);
  archive_double(archive, &balance->mean_length);
}
