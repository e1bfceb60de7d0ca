/* The load (supply, v_0) of a supply that does not depend on the solution. Its terms of the form a(t) b(x)
 * are assembled once; only the rest is evaluated at each time. */
#include <math.h>

#include "base/parallel.h"
#include "base/simd.h"
#include "formula/separate.h"
#include "method/wg/parts.h"

typedef struct {
  Separation split;
  double factors[SEPARATION_MAX_TERMS]; /* a(t) at the latest time */
  bool unsplit;                         /* some a(t) is not finite, though the whole formula may be */
  int first_cell, end_cell;
  SourceFunction *function;
  void *context;
} RegionSource;

struct Source {
  RegionSource *regions;
  double *terms[SEPARATION_MAX_TERMS]; /* (b, phi) over all cells */
  CellData rest, whole;
  bool has_rest, has_function;
};

typedef struct {
  const System *system;
  const CellData *data;
  double t, *load;
} SourceTask;

static void add_moments(const System *system, const Batch *batch, double *values, int thread, double *load) {
  double *weights = scratch_row(&system->operators, thread, SCRATCH_WEIGHTS);
  batch_weights(system->operators.space, batch, weights);
  dense_scale_columns(1, batch->point_count, values, weights, values);
  batch_add_moments(batch, system->operators.space->size, values, load);
}

static bool assemble_batch(void *context, int index, int thread, Error *error) {
  const SourceTask *task = context;
  const Batch *batch = &task->system->operators.space->batches[index];
  int count = task->data->by_region[batch->region].count;
  double *values = count ? cell_data_run(task->data, index, (PointState){0}, thread, error) : NULL;
  for (int i = 0; values && i < count; i++)
    add_moments(task->system, batch, values + i * batch->point_count, thread,
                task->system->cells.source->terms[i]);
  return values || !count;
}

static bool split_region(System *system, int r, CellData *parts, Pool *scratch, Error *error) {
  Source *source = system->cells.source;
  const Datum *supply = &system->problem->regions[r].supply;
  Separation *split = &source->regions[r].split;
  TRY(formula_separate(system->problem->formulas, supply->formula, split, error));
  Datum data[SEPARATION_MAX_TERMS];
  for (int i = 0; i < split->count; i++) {
    data[i] = (Datum){split->space[i], supply->label, supply->origin};
    if (!source->terms[i])
      source->terms[i] = POOL_NEW(&system->pool, double, cell_unknown_count(&system->matrices));
  }
  if (system->pool.failed)
    return FAIL_MEMORY(error);
  if (split->count)
    TRY(cell_data_set(scratch, parts, r, data, split->count, error));
  parts->by_region[r].unchecked = split->count;
  return cell_data_set(&system->pool, &source->whole, r, supply, 1, error);
}

/* A factor may overflow where the product does not, as in exp(900 (x - t)). Then nothing is split off. */
static bool compile_rest(System *system, int r, Error *error) {
  Source *source = system->cells.source;
  RegionSource *region = &source->regions[r];
  Datum rest = system->problem->regions[r].supply;
  size_t first = times(region->first_cell, system->operators.space->size);
  bool finite = true;
  for (int i = 0; i < region->split.count; i++)
    finite = finite && dense_is_finite(times(region->end_cell, system->operators.space->size) - first,
                                       source->terms[i] + first);
  if (finite)
    rest.formula = region->split.rest;
  else
    region->split.count = 0;
  if (formula_is_zero(rest.formula))
    return true;
  source->has_rest = true;
  return cell_data_set(&system->pool, &source->rest, r, &rest, 1, error);
}

static bool is_active(const System *system, int r) {
  return !system->cells.variations[r].volume && !formula_is_zero(system->problem->regions[r].supply.formula);
}

static bool assemble(System *system, Pool *scratch, Error *error) {
  const Space *space = system->operators.space;
  Source *source = system->cells.source;
  int region_count = system->problem->region_count;
  CellData parts;
  TRY(cell_data_create(scratch, space, region_count, &parts, error));
  TRY(cell_data_create(&system->pool, space, region_count, &source->rest, error));
  TRY(cell_data_create(&system->pool, space, region_count, &source->whole, error));
  for (int r = 0; r < region_count; r++)
    TRY(!is_active(system, r) || split_region(system, r, &parts, scratch, error));
  TRY(parallel_for(space->batch_count, space->threads, assemble_batch,
                   &(SourceTask){.system = system, .data = &parts}, error));
  for (int r = 0; r < region_count; r++)
    TRY(!is_active(system, r) || compile_rest(system, r, error));
  return cell_data_keep(&system->pool, &source->rest, system->problem->time.transient ? USES_T : 0, error);
}

bool source_create(System *system, Error *error) {
  Source *source = system->cells.source = POOL_NEW(&system->pool, Source, 1);
  if (!source || !(source->regions = POOL_NEW(&system->pool, RegionSource, system->problem->region_count)))
    return FAIL_MEMORY(error);
  for (int cell = 0; cell < system->operators.mesh->cell_count; cell++) {
    RegionSource *region = &source->regions[system->operators.mesh->cell_to_region[cell]];
    if (!region->end_cell)
      region->first_cell = cell;
    region->end_cell = cell + 1;
  }
  Pool scratch = {0};
  bool ok = assemble(system, &scratch, error);
  pool_free(&scratch);
  return ok;
}

/* Returns whether the region has to be evaluated unsplit. */
static bool find_factors(RegionSource *region, double t) {
  double variables[VARIABLE_COUNT] = {[VARIABLE_T] = t};
  for (int i = 0; i < region->split.count; i++)
    region->factors[i] = formula_value(region->split.time[i], variables);
  return region->unsplit = !dense_is_finite((size_t)region->split.count, region->factors);
}

/* Two terms a pass, which is all that most sources have: each pass is bound by memory traffic. */
VECTOR_KERNEL static void combine_run(const Source *source, const RegionSource *region, size_t begin,
                                      size_t end, double *load) {
  int count = region->unsplit ? 0 : region->split.count;
  if (!count)
    dense_zero(end - begin, load + begin);
  for (int i = 0; i < count; i += 2) {
    int other = i + 1 < count ? i + 1 : i;
    const double *first = source->terms[i], *second = source->terms[other];
    double a = region->factors[i], b = other > i ? region->factors[other] : 0;
#pragma omp simd
    for (size_t at = begin; at < end; at++)
      load[at] = (i ? load[at] : 0) + a * first[at] + b * second[at];
  }
}

static void combine_terms(void *context, size_t begin, size_t end) {
  const SourceTask *task = context;
  const Source *source = task->system->cells.source;
  size_t n0 = (size_t)task->system->operators.space->size;
  for (size_t cell = begin, stop; cell < end; cell = stop) {
    const RegionSource *region = &source->regions[task->system->operators.mesh->cell_to_region[cell]];
    stop = (size_t)region->end_cell < end ? (size_t)region->end_cell : end;
    combine_run(source, region, cell * n0, stop * n0, task->load);
  }
}

static bool add_rest(void *context, int index, int thread, Error *error) {
  const SourceTask *task = context;
  const Source *source = task->system->cells.source;
  const Batch *batch = &task->system->operators.space->batches[index];
  const CellData *data = source->regions[batch->region].unsplit ? &source->whole : &source->rest;
  if (!data->by_region[batch->region].count)
    return true;
  double *values = cell_data_run(data, index, (PointState){.t = task->t}, thread, error);
  TRY(values);
  add_moments(task->system, batch, values, thread, task->load);
  return true;
}

static bool add_function(const System *system, const Batch *batch, double t, double *load, Error *error) {
  const RegionSource *region = &system->cells.source->regions[batch->region];
  double *values = scratch_row(&system->operators, 0, SCRATCH_U),
         *x = scratch_row(&system->operators, 0, SCRATCH_FREE);
  int count = batch->point_count;
  batch_positions(system->operators.space, batch, x);
  for (int q = 0; q < count; q++) {
    double point[3] = {x[q], x[count + q], x[2 * count + q]};
    values[q] = region->function(point, t, region->context);
    if (!isfinite(values[q]))
      return FAIL_RUN(error, "the source function of region '%s' is not finite at t = %.10g, (%g, %g, %g)",
                      system->problem->regions[batch->region].name, t, point[0], point[1], point[2]);
  }
  add_moments(system, batch, values, 0, load);
  return true;
}

bool source_load(const System *system, double t, double *load, Error *error) {
  const Space *space = system->operators.space;
  const Source *source = system->cells.source;
  SourceTask task = {.system = system, .t = t, .load = load};
  bool has_rest = source->has_rest;
  for (int r = 0; r < system->problem->region_count; r++)
    has_rest |= find_factors(&source->regions[r], t);
  parallel_ranges((size_t)system->operators.mesh->cell_count, space->threads, combine_terms, &task);
  if (has_rest)
    TRY(parallel_for(space->batch_count, space->threads, add_rest, &task, error));
  for (int i = 0; source->has_function && i < space->batch_count; i++)
    if (source->regions[space->batches[i].region].function)
      TRY(add_function(system, &space->batches[i], t, load, error));
  return true;
}

void system_set_source(System *system, int region, SourceFunction *function, void *context) {
  system->cells.source->regions[region].function = function;
  system->cells.source->regions[region].context = context;
  system->cells.source->has_function = true;
}

bool system_has_outside_source(const System *system) {
  return system->cells.source->has_function;
}
