#include "time/factors.h"

#include "base/clock.h"

/* Beyond two factorizations, more are kept only while they read less than this in all. */
static const double SPARE_BYTES = 1e9;

bool factors_create(const CellMatrices *matrices, const SparseOptions *options, Factors *factors,
                    Error *error) {
  double start = clock_seconds();
  *factors = (Factors){.team = options->sharing.team};
  bool ok = condenser_create(matrices, options, &factors->condenser, error);
  factors->seconds = clock_seconds() - start;
  return ok;
}

static void clear(Factor *entry) {
  condensed_free(entry->condensed);
  *entry = (Factor){0};
}

void factors_free(Factors *factors) {
  for (int i = 0; i < FACTORS_MAX; i++)
    clear(&factors->entries[i]);
  condenser_free(factors->condenser);
  factors->condenser = NULL;
}

static Factor *touch(Factors *factors, Factor *entry) {
  entry->uses++;
  entry->last_use = ++factors->clock;
  return entry;
}

Factor *factors_find(Factors *factors, double sigma) {
  for (Factor *entry = factors->entries; entry < factors->entries + FACTORS_MAX; entry++)
    if (entry->condensed && entry->condensed->sigma == sigma)
      return touch(factors, entry);
  return NULL;
}

/* A free entry if there is room. Otherwise the one longest unused, sparing the most used: the usual step. */
static Factor *choose_entry(Factors *factors) {
  Factor *vacant = NULL, *busiest = NULL, *oldest = NULL;
  int held = 0;
  for (Factor *entry = factors->entries; entry < factors->entries + FACTORS_MAX; entry++) {
    held += entry->condensed != NULL;
    if (!entry->condensed)
      vacant = entry;
    else if (!busiest || entry->uses > busiest->uses)
      busiest = entry;
  }
  if (vacant && (held < 2 ||
                 !team_any(factors->team, (held + 1) * condensed_traffic(busiest->condensed) >= SPARE_BYTES)))
    return vacant;
  for (Factor *entry = factors->entries; entry < factors->entries + FACTORS_MAX; entry++)
    if (entry->condensed && entry != busiest && (!oldest || entry->last_use < oldest->last_use))
      oldest = entry;
  oldest = oldest ? oldest : factors->entries;
  clear(oldest);
  return oldest;
}

Factor *factors_make(Factors *factors, double sigma, Error *error) {
  double start = clock_seconds();
  Factor *entry = factors_find(factors, sigma);
  if (!entry)
    entry = touch(factors, choose_entry(factors));
  entry->fresh_iterations = entry->extra_iterations = 0;
  bool ok = team_settle(factors->team, condensed_factor(factors->condenser, sigma, &entry->condensed, error),
                        error);
  factors->count++;
  factors->seconds += clock_seconds() - start;
  if (ok)
    factors->traffic = condensed_traffic(entry->condensed);
  else
    clear(entry);
  return ok ? entry : NULL;
}

Factor *factors_get(Factors *factors, double sigma, Error *error) {
  Factor *entry = factors_find(factors, sigma);
  return entry ? entry : factors_make(factors, sigma, error);
}

void factors_drop(Factors *factors, double sigma) {
  Factor *entry = factors_find(factors, sigma);
  if (entry)
    clear(entry);
}
