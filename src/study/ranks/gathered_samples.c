#include "study/ranks/gathered_samples.h"

static const double MOST_BYTES = 256e6;

enum { POINTS, PIECES, CELLS, COUNT_KINDS };

/* Gathers indices, each rank's raised by the items of the ranks before it. */
static bool gather_indices(Pool *pool, Team *team, const int *own, size_t count, double offset, int *all,
                           Error *error) {
  int *raised = POOL_NEW(pool, int, count);
  if (!raised)
    return FAIL_MEMORY(error);
  for (size_t i = 0; i < count; i++)
    raised[i] = own[i] + (int)offset;
  bool ok = team_gather(team, raised, count * sizeof *raised, all, error);
  pool_release(pool, raised);
  return ok;
}

static bool gather_grid(Pool *pool, const SampleGrid *own, const double *before, const double *total,
                        GatheredSamples *gathered, Error *error) {
  Team *team = gathered->team;
  size_t corner_count = (size_t)own->dimension + 1;
  size_t point_count = team_leads(team) ? (size_t)total[POINTS] : 0;
  size_t piece_count = team_leads(team) ? (size_t)total[PIECES] : 0;
  double *points = POOL_NEW(pool, double, 3 * point_count);
  int *corners = POOL_NEW(pool, int, corner_count *piece_count);
  int *regions = POOL_NEW(pool, int, piece_count), *cells = POOL_NEW(pool, int, piece_count);
  gathered->values = POOL_NEW(pool, double, point_count);
  if (pool->failed)
    return FAIL_MEMORY(error);
  gathered->grid = (SampleGrid){own->dimension, point_count, piece_count, points, corners, regions, cells};
  return team_gather(team, own->points, 3 * own->point_count * sizeof *points, points, error) &&
         team_gather(team, own->piece_region, own->piece_count * sizeof *regions, regions, error) &&
         gather_indices(pool, team, own->piece_points, corner_count * own->piece_count, before[POINTS],
                        corners, error) &&
         gather_indices(pool, team, own->piece_cell, own->piece_count, before[CELLS], cells, error);
}

bool gathered_samples_create(Pool *pool, Team *team, const SampleGrid *own, GatheredSamples *gathered,
                             Error *error) {
  *gathered = (GatheredSamples){.team = team, .fits = true, .own_count = own->point_count, .grid = *own};
  if (!team)
    return true;
  /* Row r + 1 gets rank r's counts, and then the sums over the ranks up to r. */
  double *counts = POOL_NEW(pool, double, COUNT_KINDS *(team->size + 1));
  if (!counts)
    return FAIL_MEMORY(error);
  double *before = counts + COUNT_KINDS * team->rank, *total = counts + COUNT_KINDS * team->size;
  before[COUNT_KINDS + POINTS] = (double)own->point_count;
  before[COUNT_KINDS + PIECES] = (double)own->piece_count;
  before[COUNT_KINDS + CELLS] = own->piece_cell[own->piece_count - 1] + 1;
  team_sum(team, COUNT_KINDS * (team->size + 1), counts);
  for (int i = 0; i < COUNT_KINDS * team->size; i++)
    counts[i + COUNT_KINDS] += counts[i];
  gathered->fits =
      total[POINTS] * 4 * sizeof(double) + total[PIECES] * (own->dimension + 3) * sizeof(int) <= MOST_BYTES;
  return !gathered->fits || gather_grid(pool, own, before, total, gathered, error);
}

bool gathered_samples_collect(const GatheredSamples *gathered, const double *own, const double **whole,
                              Error *error) {
  *whole = gathered->team ? gathered->values : own;
  return !gathered->team ||
         team_gather(gathered->team, own, gathered->own_count * sizeof *own, gathered->values, error);
}
