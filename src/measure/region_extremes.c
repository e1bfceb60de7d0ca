#include "measure/region_extremes.h"

#include <math.h>

#include "base/simd.h"
#include "mesh/point.h"

/* Gains that are not pursued, as shares of the size of u. */
static const double ROUND_OFF = 1e-14, STEP_ROUND_OFF = 1e-12;
/* A cell that can pass the best sample by no more than this share of its own range gains little. Near a true
 * summit the range is itself small, and far less than that share is lost. */
static const double LITTLE = 2e-3;
static const double CROWD[4] = {
    [1] = 4, [2] = 12, [3] = 48};     /* by dimension: more rivals than surround a summit */
static const double CURVED_RIVAL = 2; /* counts as so many, since it costs more */
static const double HARDLY = 2e-3;    /* of the region's range, in one step */

/* u is at most its greatest Bernstein coefficient, and those are linear in u. So u passes its samples by at
 * most the sum of |u_j| e_j, where e_j is the largest gap between a coefficient of phi_j and its sample. */
static const double *find_excesses(Pool *pool, const CellCones *cones, const Batch *batch) {
  double *excesses = POOL_NEW(pool, double, cones->space->size), b[BERNSTEIN_MAX_SIZE];
  for (int j = 1; excesses && j < cones->space->size; j++)
    for (Cone cone = cone_first(cones, batch->cells[0]); cone_exists(&cone); cone_next(&cone)) {
      const double *phi = batch->table->sample_values + j * cone.samples->point_count + cone.first;
      bernstein_interpolate(cone.form, phi, b);
      for (int i = 0; i < cone.form->size; i++)
        excesses[j] = greater(excesses[j], fabs(b[i] - phi[i]));
    }
  return excesses;
}

bool region_extremes_create(Pool *pool, const CellCones *cones, int region_count, RegionExtremes *extremes) {
  const Space *space = cones->space;
  int count = SENSE_COUNT * region_count;
  *extremes = (RegionExtremes){.cones = cones,
                               .region_count = region_count,
                               .found = pool_array(pool, (size_t)region_count, sizeof *extremes->found),
                               .cells = POOL_NEW(pool, Enclosure, space->mesh->cell_count),
                               .batches = POOL_NEW(pool, Enclosure, space->batch_count),
                               .excesses = POOL_NEW(pool, const double *, space->batch_count),
                               .bars = POOL_NEW(pool, double, count),
                               .earlier_bars = POOL_NEW(pool, double, count),
                               .shared = POOL_NEW(pool, double, count),
                               .holders = POOL_NEW(pool, int, count),
                               .rivals = POOL_NEW(pool, Rival, times(SENSE_COUNT, space->mesh->cell_count)),
                               .samples = POOL_NEW(pool, double, space->widest_batch)};
  for (int i = 0; i < count && !pool->failed; i++)
    extremes->holders[i] = MESH_NONE;
  for (int i = 0; i < space->batch_count && !pool->failed; i++) {
    bool shared = i > 0 && space->batches[i].table == space->batches[i - 1].table;
    extremes->excesses[i] =
        shared ? extremes->excesses[i - 1] : find_excesses(pool, cones, &space->batches[i]);
  }
  return !pool->failed;
}

ALWAYS_INLINE void find_cell_ranges(const Batch *batch, const double *samples, double *low, double *high) {
  int cells = batch->cell_count;
  for (int c = 0; c < cells; c++)
    low[c] = high[c] = samples[c];
  if (cells == 1) {
    dense_widen_range((size_t)batch->sample_count, samples, low, high);
    return;
  }
  for (const double *row = samples + cells; row < samples + batch->sample_count; row += cells) {
#pragma omp simd
    for (int c = 0; c < cells; c++) {
      low[c] = row[c] < low[c] ? row[c] : low[c];
      high[c] = row[c] > high[c] ? row[c] : high[c];
    }
  }
}

VECTOR_KERNEL void region_extremes_enclose(const RegionExtremes *extremes, int batch, const double *values,
                                           const double *samples) {
  const Space *space = extremes->cones->space;
  const Batch *own = &space->batches[batch];
  const double *excesses = extremes->excesses[batch];
  double low[BATCH_MAX_CELLS], high[BATCH_MAX_CELLS];
  Enclosure all = {NO_INTERVAL, NO_INTERVAL};
  find_cell_ranges(own, samples, low, high);
  for (int c = 0; c < own->cell_count; c++) {
    const double *u = values + times(own->cells[c], space->size);
    double margin = 0;
    for (int j = 1; j < space->size; j++)
      margin += fabs(u[j]) * excesses[j];
    Enclosure cell = {{low[c], high[c]}, {low[c] - margin, high[c] + margin}};
    extremes->cells[own->cells[c]] = cell;
    all = (Enclosure){interval_join(all.sampled, cell.sampled), interval_join(all.bounds, cell.bounds)};
  }
  extremes->batches[batch] = all;
}

/* An interval's end, with the sense's sign. */
static double reach(Interval interval, Sense sense) {
  return sense == SENSE_HIGH ? interval.high : -interval.low;
}

static int slot(int region, Sense sense) {
  return SENSE_COUNT * region + (int)sense;
}

/* The bars are the team's, so that the division among ranks does not decide which cells are spared. */
static void set_bars(RegionExtremes *extremes) {
  const Space *space = extremes->cones->space;
  for (int i = 0; i < SENSE_COUNT * extremes->region_count; i++) {
    extremes->earlier_bars[i] = extremes->bars[i];
    extremes->bars[i] = -INFINITY;
  }
  for (int i = 0; i < space->batch_count; i++)
    for (Sense sense = 0; sense < SENSE_COUNT; sense++) {
      double *bar = &extremes->bars[slot(space->batches[i].region, sense)];
      *bar = greater(*bar, reach(extremes->batches[i].sampled, sense));
    }
  team_largest(space->mesh->team, SENSE_COUNT * extremes->region_count, extremes->bars);
}

static Interval sampled_range(const RegionExtremes *extremes, int region) {
  return (Interval){-extremes->bars[slot(region, SENSE_LOW)], extremes->bars[slot(region, SENSE_HIGH)]};
}

typedef struct {
  const RegionExtremes *extremes;
  const Space *space;
  const double *values;
  Effort effort;
  int rival_count;
} Hunt;

static double solution_at(const void *context, int cell, const double local[3]) {
  const Hunt *hunt = context;
  double basis[BASIS_MAX_SIZE];
  basis_evaluate(&hunt->space->cells[cell].table->basis, 1, local, basis);
  return dense_dot((size_t)hunt->space->size, basis, hunt->values + times(cell, hunt->space->size));
}

static double negligible_gain(const Hunt *hunt, int region) {
  return (hunt->effort == EFFORT_THOROUGH ? ROUND_OFF : STEP_ROUND_OFF) *
         interval_magnitude(sampled_range(hunt->extremes, region));
}

static Search search_of(const Hunt *hunt, int cell, Sense sense) {
  const CellCones *cones = hunt->extremes->cones;
  return (Search){.cones = cones,
                  .sense = sense,
                  .negligible = negligible_gain(hunt, hunt->space->mesh->cell_to_region[cell]),
                  .thorough = hunt->effort == EFFORT_THOROUGH,
                  .field = cones->curved[hunt->space->cells[cell].batch] ? solution_at : NULL,
                  .context = hunt};
}

static const double *sample_cell(const Hunt *hunt, int cell) {
  const CellTable *table = hunt->space->cells[cell].table;
  dense_product_tn(table->samples.point_count, 1, hunt->space->size, table->sample_values,
                   hunt->values + times(cell, hunt->space->size), hunt->extremes->samples);
  return hunt->extremes->samples;
}

/* The leader is the first cell that holds the best sample. It is never spared. */
static void search_leader(const Hunt *hunt, int cell, Sense sense, double bar, Extreme *best) {
  const Lattice *lattice = &hunt->space->cells[cell].table->samples;
  const double *samples = sample_cell(hunt, cell);
  Search search = search_of(hunt, cell, sense);
  extreme_pick(&search, cell, lattice->point_count, lattice->points, samples, best);
  best->value = sense_sign(sense) * bar;
  extreme_search(&search, cell, samples, best->value, best);
}

/* What a rival must be able to pass. */
static double raised_bar(const Hunt *hunt, const Enclosure *cell, double bar) {
  return bar + (hunt->effort == EFFORT_THOROUGH ? 0 : LITTLE) * interval_width(cell->sampled);
}

/* Searches the leader if it is in the batch, and lists and counts the rivals. */
static void screen_batch(Hunt *hunt, const Batch *batch, Sense sense) {
  const RegionExtremes *extremes = hunt->extremes;
  Extreme *best = &extremes->found[batch->region][sense];
  double bar = extremes->bars[slot(batch->region, sense)], negligible = negligible_gain(hunt, batch->region);
  double weight = extremes->cones->curved[batch - hunt->space->batches] ? CURVED_RIVAL : 1;
  for (int c = 0; c < batch->cell_count; c++) {
    const Enclosure *cell = &extremes->cells[batch->cells[c]];
    bool is_rival = reach(cell->bounds, sense) > raised_bar(hunt, cell, bar) + negligible;
    extremes->shared[slot(batch->region, sense)] += is_rival ? weight : 0;
    if (best->cell == MESH_NONE && reach(cell->sampled, sense) >= bar)
      search_leader(hunt, batch->cells[c], sense, bar, best);
    else if (is_rival)
      extremes->rivals[hunt->rival_count++] = (Rival){batch->cells[c], sense};
  }
}

static void screen(Hunt *hunt) {
  const RegionExtremes *extremes = hunt->extremes;
  const Space *space = hunt->space;
  dense_zero(times(SENSE_COUNT, extremes->region_count), extremes->shared);
  for (int i = 0; i < space->batch_count; i++)
    for (Sense sense = 0; sense < SENSE_COUNT; sense++)
      if (reach(extremes->batches[i].bounds, sense) >= extremes->bars[slot(space->batches[i].region, sense)])
        screen_batch(hunt, &space->batches[i], sense);
  if (hunt->effort == EFFORT_QUICK)
    team_sum(space->mesh->team, SENSE_COUNT * extremes->region_count, extremes->shared);
}

static bool is_in_quiet_crowd(const Hunt *hunt, int region, Sense sense) {
  const RegionExtremes *extremes = hunt->extremes;
  int i = slot(region, sense);
  return extremes->shared[i] > CROWD[hunt->space->dimension] &&
         fabs(extremes->bars[i] - extremes->earlier_bars[i]) <=
             HARDLY * interval_width(sampled_range(extremes, region));
}

static void search_rival(const Hunt *hunt, Rival rival) {
  const RegionExtremes *extremes = hunt->extremes;
  int r = hunt->space->mesh->cell_to_region[rival.cell], i = slot(r, rival.sense);
  const Enclosure *cell = &extremes->cells[rival.cell];
  Extreme *best = &extremes->found[r][rival.sense];
  double sign = sense_sign(rival.sense);
  if (reach(cell->bounds, rival.sense) <= sign * best->value ||
      (hunt->effort == EFFORT_QUICK && rival.cell != extremes->holders[i] &&
       is_in_quiet_crowd(hunt, r, rival.sense)))
    return;
  Search search = search_of(hunt, rival.cell, rival.sense);
  extreme_search(&search, rival.cell, sample_cell(hunt, rival.cell),
                 sign * raised_bar(hunt, cell, extremes->bars[i]), best);
}

void region_extremes_search(RegionExtremes *extremes, const double *values, Effort effort) {
  set_bars(extremes);
  for (int r = 0; r < extremes->region_count; r++)
    for (Sense sense = 0; sense < SENSE_COUNT; sense++)
      extremes->found[r][sense] = extreme_none(sense);
  Hunt hunt = {extremes, extremes->cones->space, values, effort, 0};
  screen(&hunt);
  for (int i = 0; i < hunt.rival_count; i++)
    search_rival(&hunt, extremes->rivals[i]);
}

void region_extremes_share(RegionExtremes *extremes) {
  for (int r = 0; r < extremes->region_count; r++)
    for (Sense sense = 0; sense < SENSE_COUNT; sense++)
      extremes->shared[slot(r, sense)] = sense_sign(sense) * extremes->found[r][sense].value;
  team_largest(extremes->cones->space->mesh->team, SENSE_COUNT * extremes->region_count, extremes->shared);
  for (int r = 0; r < extremes->region_count; r++)
    for (Sense sense = 0; sense < SENSE_COUNT; sense++) {
      Extreme *own = &extremes->found[r][sense];
      double value = sense_sign(sense) * extremes->shared[slot(r, sense)];
      if (own->value != value)
        *own = (Extreme){.value = value, .cell = MESH_NONE};
      extremes->holders[slot(r, sense)] = own->cell;
    }
}

/* Holders are only compared with cells, so any number is safe. */
void region_extremes_archive(RegionExtremes *extremes, Archive *archive) {
  archive_doubles(archive, extremes->bars, times(SENSE_COUNT, extremes->region_count));
  archive_ints(archive, extremes->holders, times(SENSE_COUNT, extremes->region_count));
}
