#include "method/melting/phases.h"

#include <math.h>

#include "base/parallel.h"
#include "method/melting/ramp.h"

/* The width of a sharp melting point: of latent heat over capacity, and at least of u, for its rounding. */
static const double SHARP = 1e-7, ROUNDING = 1e-8, LEAST_WIDTH = 1e-30;

/* Puts the melting point at this share of the ramp. One that is all solid or molten keeps clear of it. */
static void place_ramp(Ramp *ramp, const Melting *melting, double molten) {
  double share = molten == 0 ? -1 : molten == 1 ? 2 : molten;
  ramp->from = (melting->from + melting->to) / 2 - share * ramp->width;
}

static Ramp ramp_of(const Region *region) {
  const Melting *melting = &region->melting;
  double capacity =
      formula_value(region->capacity.formula, (double[VARIABLE_COUNT]){[VARIABLE_U] = melting->to});
  double rise = capacity > 0 ? melting->latent_heat / capacity : 1;
  double least = greater(greater(SHARP * rise, ROUNDING * fabs(melting->to)), LEAST_WIDTH);
  Ramp ramp = {melting->latent_heat, melting->from, melting->to - melting->from, false, false};
  if (ramp.width < least) {
    ramp.width = least;
    ramp.is_sharp = true;
    place_ramp(&ramp, melting, isnan(melting->molten) ? 1 : melting->molten);
  }
  return ramp;
}

/* In proportion to its volume. */
static double piece_weight(const Space *space, int cell, const int *corners) {
  const Cell *own = &space->cells[cell];
  const Lattice *samples = &own->table->samples;
  int d = space->dimension;
  Frame edges = frame_without_axes(d);
  double x = own->frame.origin[0];
  for (int a = 0; a < d; a++) {
    const double *local = samples->points + a * samples->point_count;
    for (int b = 0; b < d; b++)
      edges.axes[b][a] = local[corners[b + 1]] - local[corners[0]];
    for (int i = 0; i <= d; i++)
      x += local[corners[i]] * own->frame.axes[a][0] / (d + 1);
  }
  return fabs(frame_determinant(&edges) * space_radial_weight(space, x));
}

static void weigh_pieces(Phases *phases, int cell) {
  const Space *space = phases->space;
  const CellTable *table = space->cells[cell].table;
  const Lattice *samples = &table->samples;
  int count = space->dimension + 1;
  double *volumes = phases->volumes[cell], sum = 0;
  double *full = phases->full_moments + times(cell, space->size),
         *offsets = phases->offsets + times(cell, space->size);
  for (int piece = 0; piece < samples->piece_count; piece++)
    sum += volumes[piece] = piece_weight(space, cell, samples->pieces + count * piece);
  for (int piece = 0; piece < samples->piece_count; piece++)
    volumes[piece] *= space_cell_volume(space, cell) / sum;
  for (int i = 0; i < count * samples->piece_count; i++)
    for (int j = 0; j < space->size; j++)
      offsets[j] +=
          volumes[i / count] / count * table->sample_values[j * samples->point_count + samples->pieces[i]];
  Batch batch = space_single_batch(space, &cell);
  double *weights = batch_scratch_row(&phases->scratch, 0, 0);
  batch_weights(space, &batch, weights);
  batch_add_moments(&batch, space->size, weights, phases->full_moments);
  for (int j = space->size - 1; j >= 0; j--) {
    full[j] *= offsets[0] / full[0];
    offsets[j] = (full[j] - offsets[j]) / offsets[0];
  }
}

Phases *phases_create(Pool *pool, const Problem *problem, const Space *space) {
  int cell_count = space->mesh->cell_count;
  Phases *phases = POOL_NEW(pool, Phases, 1);
  if (!phases)
    return NULL;
  *phases = (Phases){problem,
                     space,
                     POOL_NEW(pool, Ramp, problem->region_count),
                     POOL_NEW(pool, double *, cell_count),
                     POOL_NEW(pool, double, times(cell_count, space->size)),
                     POOL_NEW(pool, double, times(cell_count, space->size)),
                     batch_scratch_create(pool, space, 2)};
  for (int r = 0; r < problem->region_count && !pool->failed; r++)
    if (problem->regions[r].melting.given)
      phases->ramps[r] = ramp_of(&problem->regions[r]);
  for (int cell = 0; cell < cell_count && !pool->failed; cell++)
    if (phases_ramp(phases, cell)->width > 0 &&
        (phases->volumes[cell] = POOL_NEW(pool, double, space->cells[cell].table->samples.piece_count)))
      weigh_pieces(phases, cell);
  return pool->failed ? NULL : phases;
}

static bool starts_at_melting_point(const Phases *phases, int region, const double *u) {
  const Space *space = phases->space;
  const Region *own = &phases->problem->regions[region];
  double near = 2 * phases->ramps[region].width;
  bool found = false;
  for (int cell = 0; cell < space->mesh->cell_count; cell++, u += space->size)
    found |= space->mesh->cell_to_region[cell] == region && fabs(u[0] - own->melting.to) <= near &&
             dense_largest((size_t)space->size - 1, u + 1) <= near;
  return team_any(space->mesh->team, found) && phases->problem->time.transient && !own->starts_steady;
}

bool phases_choose_start(Phases *phases, const double *u, Interval bounds, Error *error) {
  for (int r = 0; r < phases->problem->region_count; r++) {
    const Region *region = &phases->problem->regions[r];
    Ramp *ramp = &phases->ramps[r];
    if (!ramp->is_sharp || !isnan(region->melting.molten))
      continue;
    bool may_freeze =
        bounds.low<region->melting.from - ramp->width, may_melt = bounds.high> region->melting.to +
        ramp->width;
    ramp->is_assumed = starts_at_melting_point(phases, r, u);
    if (ramp->is_assumed && may_freeze == may_melt)
      return FAIL_INPUT(error, region->melting.origin,
                        "[region %s] starts at its melting point, where it may be solid or molten; say "
                        "which, with 'molten = 0' or 'molten = 1'",
                        region->name);
    place_ramp(ramp, &region->melting, may_freeze || !may_melt);
  }
  return true;
}

void phases_level(const Phases *phases, int cell, const double *u, double *level) {
  dense_copy((size_t)phases->space->size, u + times(cell, phases->space->size), level);
  level[0] -= phases_ramp(phases, cell)->from;
}

/* slopes += factor S^T means S, where S has the basis at the piece's corners. */
static void add_slopes(const Phases *phases, int cell, const int *corners, const RampMeans *means,
                       double factor, double *slopes) {
  const Space *space = phases->space;
  const CellTable *table = space->cells[cell].table;
  const double *offsets = phases->offsets + times(cell, space->size);
  int size = space->size, count = space->dimension + 1;
  double basis[4 * BASIS_MAX_SIZE], weighted[4 * BASIS_MAX_SIZE], compact[16];
  for (int i = 0; i < count; i++) {
    dense_copy((size_t)count, means->slopes[i], compact + i * count);
    for (int j = 0; j < size; j++)
      basis[i * size + j] = table->sample_values[j * table->samples.point_count + corners[i]] + offsets[j];
  }
  dense_product(count, size, count, compact, basis, weighted);
  dense_add_product_tn(size, size, count, factor, basis, weighted, slopes);
}

static void integrate_mixed(const Phases *phases, int cell, int thread, CellPhase *result, double factor,
                            double *slopes) {
  const Space *space = phases->space;
  const CellTable *table = space->cells[cell].table;
  const double *levels = batch_scratch_row(&phases->scratch, thread, 0);
  double *by_point = batch_scratch_row(&phases->scratch, thread, 1);
  int count = space->dimension + 1;
  dense_zero((size_t)table->samples.point_count, by_point);
  for (int piece = 0; piece < table->samples.piece_count; piece++) {
    const int *corners = table->samples.pieces + count * piece;
    double own[4], volume = phases->volumes[cell][piece];
    for (int i = 0; i < count; i++)
      own[i] = levels[corners[i]];
    RampMeans means = ramp_means(space->dimension, own, phases_ramp(phases, cell)->width);
    result->potential += volume * means.potential;
    for (int i = 0; i < count; i++)
      by_point[corners[i]] += volume * means.moments[i];
    if (slopes && means.slopes[0][0] > 0)
      add_slopes(phases, cell, corners, &means, factor * volume, slopes);
  }
  dense_product(space->size, 1, table->samples.point_count, table->sample_values, by_point, result->moments);
  for (int j = 1; j < space->size; j++)
    result->moments[j] += result->moments[0] * phases->offsets[times(cell, space->size) + (size_t)j];
}

void phases_integrate(const Phases *phases, int cell, const double *level, int thread, CellPhase *result,
                      double factor, double *slopes) {
  const Space *space = phases->space;
  const CellTable *table = space->cells[cell].table;
  const double *full = phases->full_moments + times(cell, space->size);
  double *levels = batch_scratch_row(&phases->scratch, thread, 0), width = phases_ramp(phases, cell)->width;
  Interval range = NO_INTERVAL;
  dense_product(1, table->samples.point_count, space->size, level, table->sample_values, levels);
  double offset = dense_dot((size_t)space->size, phases->offsets + times(cell, space->size), level);
  for (int i = 0; i < table->samples.point_count; i++)
    levels[i] += offset;
  dense_widen_range((size_t)table->samples.point_count, levels, &range.low, &range.high);
  result->phase = range.low >= width ? PHASE_MOLTEN : range.high > 0 ? PHASE_MIXED : PHASE_SOLID;
  result->potential = 0;
  if (result->phase == PHASE_MIXED) {
    integrate_mixed(phases, cell, thread, result, factor, slopes);
  } else if (result->phase == PHASE_MOLTEN) {
    dense_copy((size_t)space->size, full, result->moments);
    result->potential = dense_dot((size_t)space->size, full, level) - full[0] * width / 2;
  } else {
    dense_zero((size_t)space->size, result->moments);
  }
}

static void integrate_state(const Phases *phases, int cell, const double *u, int thread, CellPhase *result) {
  double level[BASIS_MAX_SIZE];
  phases_level(phases, cell, u, level);
  phases_integrate(phases, cell, level, thread, result, 0, NULL);
}

double phases_molten_volume(const Phases *phases, int cell, const double *u) {
  CellPhase phase;
  if (!phases->volumes[cell])
    return 0;
  integrate_state(phases, cell, u, 0, &phase);
  return phase.moments[0];
}

typedef struct {
  const Phases *phases;
  const double *from, *to;
  double *out;
} StorageTask;

static bool store_in_batch(void *context, int index, int thread, Error *error) {
  (void)error;
  const StorageTask *task = context;
  const Space *space = task->phases->space;
  const Batch *batch = &space->batches[index];
  double latent_heat = task->phases->ramps[batch->region].latent_heat;
  for (const int *cell = batch->cells; latent_heat > 0 && cell < batch->cells + batch->cell_count; cell++) {
    CellPhase before, after;
    integrate_state(task->phases, *cell, task->from, thread, &before);
    integrate_state(task->phases, *cell, task->to, thread, &after);
    for (int j = 0; j < space->size; j++)
      task->out[times(*cell, space->size) + (size_t)j] +=
          latent_heat * (after.moments[j] - before.moments[j]);
  }
  return true;
}

void phases_add_storage(const Phases *phases, const double *from, const double *to, double *out) {
  parallel_for(phases->space->batch_count, phases->space->threads, store_in_batch,
               &(StorageTask){phases, from, to, out}, NULL);
}

double phases_resolution(const Phases *phases) {
  double widest = 0;
  for (const Ramp *ramp = phases->ramps; ramp < phases->ramps + phases->problem->region_count; ramp++)
    widest = ramp->is_sharp ? greater(widest, ramp->width) : widest;
  return widest;
}
