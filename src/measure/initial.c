#include "measure/initial.h"

#include <math.h>

#include "space/evaluator.h"

static const double NUDGE = 1e-4;                                   /* of the way to the cell's centroid */
static const double JUMP = 100;                                     /* times what a second nudge changes */
static const double NOTICEABLE = 0.01;                              /* of the formula's range in the region */
static const double ROUND_OFF = 1e-14, PROJECTION_ROUND_OFF = 1e-9; /* of its size */

typedef struct {
  Tracker *tracker;
  const Space *space;
  Evaluator *formulas;                        /* by region; empty where the projection stands */
  double *position, *values, *nudged, *twice; /* for one cell's points */
  double *samples, *probes;                   /* the formula at all sample points, and at the probes */
  double *misses;                             /* by region: the projection's largest */
} Initial;

static bool follows_formula(const Region *region) {
  return !region->starts_steady && formula_uses(region->initial.formula) & USES_POSITION;
}

static const Evaluator *formula_of(const Initial *initial, int cell) {
  return &initial->formulas[initial->space->mesh->cell_to_region[cell]];
}

/* At local points that have been moved this share of the way to the cell's centroid. */
static void evaluate(const Initial *initial, int cell, int count, const double *local, double share,
                     double *values) {
  const Cell *own = &initial->space->cells[cell];
  const Quadrature *rule = &own->table->rule;
  double centroid[3] = {0};
  int d = initial->space->dimension;
  if (share > 0)
    dense_product(d, 1, rule->count, rule->points, rule->weights, centroid);
  for (int a = 0; a < 3; a++)
    for (int p = 0; p < count; p++) {
      double offset = 0;
      for (int b = 0; b < d; b++)
        offset += ((1 - share) * local[b * count + p] + share * centroid[b]) * own->frame.axes[b][a];
      initial->position[a * count + p] = own->frame.origin[a] + offset;
    }
  Points points = {.count = count, .position = initial->position};
  dense_copy((size_t)count, evaluator_run(formula_of(initial, cell), points, (PointState){0}, 0, NULL),
             values);
}

/* The formula as seen from inside the cell, where it jumps or is singular at the point itself. NaN where it
 * has no value. */
static void evaluate_inside(const Initial *initial, int cell, int count, const double *local,
                            double *values) {
  double *nudged = initial->nudged, *twice = initial->twice;
  evaluate(initial, cell, count, local, 0, values);
  evaluate(initial, cell, count, local, NUDGE, nudged);
  evaluate(initial, cell, count, local, 2 * NUDGE, twice);
  for (int p = 0; p < count; p++)
    if (!isfinite(values[p]) || fabs(values[p] - nudged[p]) > JUMP * fabs(nudged[p] - twice[p]))
      values[p] = isfinite(nudged[p]) ? nudged[p] : NAN;
}

static double formula_at(const void *context, int cell, const double local[3]) {
  double value;
  evaluate_inside(context, cell, 1, local, &value);
  return value;
}

static Search search_of(const Initial *initial, int region, Sense sense) {
  const Extreme *found = initial->tracker->extremes.found[region];
  double size = fmax(fabs(found[SENSE_LOW].value), fabs(found[SENSE_HIGH].value));
  return (Search){&initial->tracker->cones, sense, ROUND_OFF * size, true, formula_at, initial};
}

static void pick_extremes(const Initial *initial, int cell, int count, const double *local) {
  int r = initial->space->mesh->cell_to_region[cell];
  for (Sense sense = 0; sense < SENSE_COUNT; sense++)
    extreme_pick(&(Search){.cones = &initial->tracker->cones, .sense = sense}, cell, count, local,
                 initial->values, &initial->tracker->extremes.found[r][sense]);
}

/* The quadrature points count too, so that nothing which entered the projection is missed. */
static void sample_cell(const Initial *initial, int cell, const double *projection) {
  const Space *space = initial->space;
  const CellTable *table = space->cells[cell].table;
  int count = table->samples.point_count;
  double *miss = &initial->misses[space->mesh->cell_to_region[cell]], *projected = initial->nudged;
  evaluate(initial, cell, table->rule.count, table->rule.points, 0, initial->values);
  pick_extremes(initial, cell, table->rule.count, table->rule.points);
  evaluate_inside(initial, cell, count, table->samples.points, initial->values);
  pick_extremes(initial, cell, count, table->samples.points);
  dense_product_tn(count, 1, space->size, table->sample_values, projection + times(cell, space->size),
                   projected);
  for (int p = 0; p < count; p++) {
    double value = isnan(initial->values[p]) ? projected[p] : initial->values[p];
    initial->samples[space_sample_index(space, cell, p)] = value;
    *miss = fmax(*miss, fabs(value - projected[p]));
  }
}

static void search_cell(const Initial *initial, int cell) {
  int r = initial->space->mesh->cell_to_region[cell];
  for (int p = 0; p < initial->space->cells[cell].table->samples.point_count; p++)
    initial->values[p] = initial->samples[space_sample_index(initial->space, cell, p)];
  for (Sense sense = 0; sense < SENSE_COUNT; sense++) {
    Search search = search_of(initial, r, sense);
    Extreme *best = &initial->tracker->extremes.found[r][sense];
    extreme_search(&search, cell, initial->values, best->value, best);
  }
}

static void find_extremes(const Initial *initial, const double *projection) {
  RegionExtremes *extremes = &initial->tracker->extremes;
  for (int r = 0; r < extremes->region_count; r++)
    for (Sense sense = 0; sense < SENSE_COUNT && initial->formulas[r].count; sense++)
      extremes->found[r][sense] = extreme_none(sense);
  for (int cell = 0; cell < initial->space->mesh->cell_count; cell++)
    if (formula_of(initial, cell)->count)
      sample_cell(initial, cell, projection);
  for (int cell = 0; cell < initial->space->mesh->cell_count; cell++)
    if (formula_of(initial, cell)->count)
      search_cell(initial, cell);
  region_extremes_share(extremes);
}

/* As at any time, a probe takes the mean over its cells. Its first basis value is each cell's share. */
static void read_probes(const Initial *initial) {
  const Probes *probes = initial->tracker->probes;
  const Space *space = initial->space;
  for (int i = 0; i < probes->count; i++) {
    const PointValue *spot = &probes->spots[i];
    for (int c = 0; c < spot->cell_count && initial->formulas[spot->region].count; c++) {
      double local[3] = {0};
      frame_to_local(&space->cells[spot->cells[c]].frame, space->dimension, 1,
                     initial->tracker->problem->probes[i].at, local);
      initial->probes[i] += spot->basis[0] * formula_at(initial, spot->cells[c], local);
    }
  }
  team_sum(space->mesh->team, probes->count, initial->probes);
  for (int i = 0; i < probes->count; i++) {
    double *miss = &initial->misses[probes->spots[i].region];
    *miss = fmax(*miss, fabs(initial->probes[i] - probes->values[i]));
  }
}

static bool is_missed(const Initial *initial, int region) {
  const Extreme *found = initial->tracker->extremes.found[region];
  double low = found[SENSE_LOW].value, high = found[SENSE_HIGH].value;
  return initial->formulas[region].count &&
         initial->misses[region] >
             NOTICEABLE * (high - low) + PROJECTION_ROUND_OFF * fmax(fabs(low), fabs(high));
}

static void replace_missed(const Initial *initial) {
  Tracker *tracker = initial->tracker;
  team_largest(initial->space->mesh->team, tracker->region_count, initial->misses);
  for (int i = 0; i < tracker->probes->count; i++)
    if (is_missed(initial, tracker->probes->spots[i].region) && isfinite(initial->probes[i]))
      tracker->probes->values[i] = initial->probes[i];
  for (int i = 0; i < initial->space->batch_count; i++) {
    const Batch *batch = &initial->space->batches[i];
    if (is_missed(initial, batch->region))
      dose_restart(&tracker->dose, batch->first_sample, batch->sample_count,
                   initial->samples + batch->first_sample);
  }
}

static bool correct(Pool *pool, Tracker *tracker, const double *projection, Error *error) {
  const Space *space = tracker->space;
  Initial initial = {.tracker = tracker,
                     .space = space,
                     .formulas = POOL_NEW(pool, Evaluator, tracker->region_count),
                     .position = POOL_NEW(pool, double, times(3, space->widest_batch)),
                     .values = POOL_NEW(pool, double, space->widest_batch),
                     .nudged = POOL_NEW(pool, double, space->widest_batch),
                     .twice = POOL_NEW(pool, double, space->widest_batch),
                     .samples = POOL_NEW(pool, double, space->sample_count),
                     .probes = POOL_NEW(pool, double, tracker->probes->count),
                     .misses = POOL_NEW(pool, double, tracker->region_count)};
  if (pool->failed)
    return FAIL_MEMORY(error);
  for (int r = 0; r < tracker->region_count; r++) {
    const Region *region = &tracker->problem->regions[r];
    TRY(!follows_formula(region) ||
        evaluator_create(pool, &region->initial, 1, space->widest_batch, 1, &initial.formulas[r], error));
    initial.formulas[r].unchecked = initial.formulas[r].count;
  }
  find_extremes(&initial, projection);
  read_probes(&initial);
  replace_missed(&initial);
  return true;
}

bool initial_correct(Tracker *tracker, const double *projection, Error *error) {
  bool needed = false;
  for (int r = 0; r < tracker->region_count; r++)
    needed |= follows_formula(&tracker->problem->regions[r]);
  Pool pool = {0};
  bool ok = !needed || correct(&pool, tracker, projection, error);
  pool_free(&pool);
  return ok;
}
