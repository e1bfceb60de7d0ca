#include "time/energy_balance.h"

#include <math.h>

#include "method/solution.h"

/* In a body at rest every term is rounding noise, and their ratio would mean nothing. So the largest term
 * counts as at least this part of the quantities that were subtracted to get the terms. */
static const double NOISE_FLOOR = 1e-5;

bool ledger_create(Pool *pool, int count, Ledger *ledger) {
  *ledger = (Ledger){.count = count,
                     .rates = POOL_NEW(pool, double, count),
                     .totals = POOL_NEW(pool, double, count),
                     .magnitudes = POOL_NEW(pool, double, count)};
  return !pool->failed;
}

void ledger_add(Ledger *ledger, double duration, const double *rates) {
  for (int i = 0; i < ledger->count; i++) {
    ledger->totals[i] += duration * rates[i];
    ledger->magnitudes[i] += fabs(duration * rates[i]);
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

double ledger_imbalance(const Ledger *ledger) {
  return imbalance(ledger->count, ledger->totals, ledger->magnitudes, ledger->stored,
                   ledger->initial_content);
}

double steady_imbalance(int count, const double *rates) {
  return imbalance(count, rates, rates, 0, 0);
}

void ledger_archive(Ledger *ledger, Archive *archive) {
  archive_doubles(archive, ledger->rates, (size_t)ledger->count);
  archive_doubles(archive, ledger->totals, (size_t)ledger->count);
  archive_doubles(archive, ledger->magnitudes, (size_t)ledger->count);
  archive_double(archive, &ledger->stored);
  archive_double(archive, &ledger->initial_content);
}
