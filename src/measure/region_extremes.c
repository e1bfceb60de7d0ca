#include "measure/region_extremes.h"

#include <math.h>

#include "base/simd.h"
#include "mesh/point.h"

/* Gains that are not pursued, as shares of the size of u. */
static const double ROUND_OFF = 1e-14, STEP_ROUND_OFF = 1e-12;
/* Along a held boundary, or in a field that varies in one direction, very many cells tie but for their
 * errors. So an ordinary step spares a cell that can pass the best sample by no more than this share of its
 * own range. Near a true summit the range is itself small, and far less than that share is lost. */
static const double TIE = 2e-3;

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
  *extremes = (RegionExtremes){.cones = cones,
                               .region_count = region_count,
                               .found = pool_array(pool, (size_t)region_count, sizeof *extremes->found),
                               .cells = POOL_NEW(pool, Enclosure, space->mesh->cell_count),
                               .batches = POOL_NEW(pool, Enclosure, space->batch_count),
                               .excesses = POOL_NEW(pool, const double *, space->batch_count),
                               .bars = POOL_NEW(pool, double, times(region_count, SENSE_COUNT)),
                               .samples = POOL_NEW(pool, double, space->widest_batch)};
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

/* The bars are the team's, so that the division among ranks does not decide which cells are spared. */
static void set_bars(RegionExtremes *extremes) {
  const Space *space = extremes->cones->space;
  for (int i = 0; i < SENSE_COUNT * extremes->region_count; i++)
    extremes->bars[i] = -INFINITY;
  for (int i = 0; i < space->batch_count; i++)
    for (Sense sense = 0; sense < SENSE_COUNT; sense++) {
      double *bar = &extremes->bars[SENSE_COUNT * space->batches[i].region + (int)sense];
      *bar = greater(*bar, reach(extremes->batches[i].sampled, sense));
    }
  team_largest(space->mesh->team, SENSE_COUNT * extremes->region_count, extremes->bars);
}

typedef struct {
  const RegionExtremes *extremes;
  const double *values;
  bool thorough;
} Hunt;

static double solution_at(const void *context, int cell, const double local[3]) {
  const Hunt *hunt = context;
  const Space *space = hunt->extremes->cones->space;
  double basis[BASIS_MAX_SIZE];
  basis_evaluate(&space->cells[cell].table->basis, 1, local, basis);
  return dense_dot((size_t)space->size, basis, hunt->values + times(cell, space->size));
}

static Search search_of_batch(const Hunt *hunt, int batch, Sense sense) {
  const RegionExtremes *extremes = hunt->extremes;
  const double *bars = extremes->bars + SENSE_COUNT * extremes->cones->space->batches[batch].region;
  double size = greater(fabs(bars[SENSE_LOW]), fabs(bars[SENSE_HIGH]));
  return (Search){.cones = extremes->cones,
                  .sense = sense,
                  .negligible = (hunt->thorough ? ROUND_OFF : STEP_ROUND_OFF) * size,
                  .thorough = hunt->thorough,
                  .field = extremes->cones->curved[batch] ? solution_at : NULL,
                  .context = hunt};
}

static const double *sample_cell(const Hunt *hunt, int cell) {
  const Space *space = hunt->extremes->cones->space;
  const CellTable *table = space->cells[cell].table;
  dense_product_tn(table->samples.point_count, 1, space->size, table->sample_values,
                   hunt->values + times(cell, space->size), hunt->extremes->samples);
  return hunt->extremes->samples;
}

/* Begins with the first cell that holds the best sample, which is never spared. */
static void search_leader(const Hunt *hunt, int batch, Sense sense, double bar, Extreme *best) {
  const RegionExtremes *extremes = hunt->extremes;
  const Batch *own = &extremes->cones->space->batches[batch];
  if (best->cell != MESH_NONE || reach(extremes->batches[batch].sampled, sense) < bar)
    return;
  const int *cell = own->cells;
  while (cell < own->cells + own->cell_count - 1 && reach(extremes->cells[*cell].sampled, sense) < bar)
    cell++;
  Search search = search_of_batch(hunt, batch, sense);
  const double *samples = sample_cell(hunt, *cell);
  extreme_pick(&search, *cell, own->table->samples.point_count, own->table->samples.points, samples, best);
  best->value = sense_sign(sense) * bar;
  extreme_search(&search, *cell, samples, best->value, best);
  Interval *bounds = &extremes->cells[*cell].bounds;
  *(sense == SENSE_HIGH ? &bounds->high : &bounds->low) = best->value; /* so that it is not its own rival */
}

static void search_rivals(const Hunt *hunt, int batch, Sense sense, double bar, Extreme *best) {
  const RegionExtremes *extremes = hunt->extremes;
  const Batch *own = &extremes->cones->space->batches[batch];
  if (reach(extremes->batches[batch].bounds, sense) <= bar)
    return;
  Search search = search_of_batch(hunt, batch, sense);
  double sign = sense_sign(sense), tie = hunt->thorough ? 0 : TIE;
  for (int c = 0; c < own->cell_count; c++) {
    const Enclosure *cell = &extremes->cells[own->cells[c]];
    double raised = bar + tie * interval_width(cell->sampled);
    if (reach(cell->bounds, sense) > greater(raised, sign * best->value) + search.negligible)
      extreme_search(&search, own->cells[c], sample_cell(hunt, own->cells[c]), sign * raised, best);
  }
}

typedef void BatchSearch(const Hunt *hunt, int batch, Sense sense, double bar, Extreme *best);

ALWAYS_INLINE void search_batches(const Hunt *hunt, BatchSearch *search) {
  const RegionExtremes *extremes = hunt->extremes;
  const Space *space = extremes->cones->space;
  for (int i = 0; i < space->batch_count; i++)
    for (Sense sense = 0; sense < SENSE_COUNT; sense++) {
      int r = space->batches[i].region;
      search(hunt, i, sense, extremes->bars[SENSE_COUNT * r + (int)sense], &extremes->found[r][sense]);
    }
}

void region_extremes_search(RegionExtremes *extremes, const double *values, bool thorough) {
  set_bars(extremes);
  for (int r = 0; r < extremes->region_count; r++)
    for (Sense sense = 0; sense < SENSE_COUNT; sense++)
      extremes->found[r][sense] = extreme_none(sense);
  Hunt hunt = {extremes, values, thorough};
  search_batches(&hunt, search_leader);
  search_batches(&hunt, search_rivals);
}

void region_extremes_share(RegionExtremes *extremes) {
  Team *team = extremes->cones->space->mesh->team;
  int count = team ? SENSE_COUNT * extremes->region_count : 0;
  for (int i = 0; i < count; i++)
    extremes->bars[i] = sense_sign(i % SENSE_COUNT) * extremes->found[i / SENSE_COUNT][i % SENSE_COUNT].value;
  team_largest(team, count, extremes->bars);
  for (int i = 0; i < count; i++) {
    Extreme *own = &extremes->found[i / SENSE_COUNT][i % SENSE_COUNT];
    double value = sense_sign(i % SENSE_COUNT) * extremes->bars[i];
    if (own->value != value)
      *own = (Extreme){.value = value, .cell = MESH_NONE};
  }
}
