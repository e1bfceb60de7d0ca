#include "measure/split_errors.h"

#include "base/parallel.h"
#include "base/simd.h"
#include "formula/separate.h"
#include "space/evaluator.h"

enum { MOST_TERMS = 4 };

typedef struct {
  Separation separation;
  double factors[SEPARATION_MAX_TERMS];
} RegionTerms;

typedef struct {
  double *projections; /* for each term: P b, then P grad b, as batch_expand lays them out */
  double remainders[2][MOST_TERMS][MOST_TERMS]; /* products of the b_i - P b_i, then of their gradients */
} BatchTerms;

struct SplitErrors {
  const Space *space;
  int region_count;
  RegionTerms *regions;
  BatchTerms *batches;
};

typedef struct {
  SplitErrors *split;
  CellData terms[MOST_TERMS]; /* b_i and its gradient */
  BatchScratch weights;
} Setup;

static int row_count(const Space *space, const Batch *batch) {
  return space->size + space->dimension * batch->table->basis.lower_size;
}

/* Splits rows of point values into their projections and, in place, what is left. */
static void project_rows(const Space *space, const Batch *batch, double *rows, double *scaled,
                         double *projections) {
  const CellTable *table = batch->table;
  int cells = batch->cell_count, count = table->rule.count;
  for (int row = 0; row <= space->dimension; row++, rows += batch->point_count) {
    int size = row ? table->basis.lower_size : space->size;
    for (int i = 0; i < batch->point_count; i++)
      scaled[i] = table->rule.weights[i / cells] * rows[i];
    dense_product(size, cells, count, table->basis.values, scaled, projections);
    dense_add_product_tn(count, cells, size, -1, table->basis.values, projections, rows);
    projections += size * cells;
  }
}

static bool prepare_batch(void *context, int index, int thread, Error *error) {
  const Setup *setup = context;
  const Space *space = setup->split->space;
  const Batch *batch = &space->batches[index];
  BatchTerms *own = &setup->split->batches[index];
  int count = setup->split->regions[batch->region].separation.count, points = batch->point_count;
  double *weights = batch_scratch_row(&setup->weights, thread, 0), *left[MOST_TERMS];
  for (int i = 0; i < count; i++) {
    TRY(left[i] = cell_data_run(&setup->terms[i], index, (PointState){0}, thread, error));
    project_rows(space, batch, left[i], weights,
                 own->projections + i * row_count(space, batch) * batch->cell_count);
  }
  batch_weights(space, batch, weights);
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count; j++)
      for (int row = 0; row <= space->dimension; row++) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int q = 0; q < points; q++)
          sum += weights[q] * left[i][row * points + q] * left[j][row * points + q];
        own->remainders[row > 0][i][j] += sum;
      }
  return true;
}

static bool compile_region(Pool *pool, const Problem *problem, int r, Setup *setup, Error *error) {
  Separation *separation = &setup->split->regions[r].separation;
  Datum exact = problem->regions[r].exact;
  TRY(formula_separate(problem->formulas, exact.formula, separation, error));
  TRY(separation->count <= MOST_TERMS && formula_is_zero(separation->rest));
  for (int i = 0; i < separation->count; i++) {
    Datum data[4] = {exact, exact, exact, exact};
    data[0].formula = separation->space[i];
    for (int a = 0; a < problem->dimension; a++)
      data[1 + a].formula =
          formula_derivative(problem->formulas, separation->space[i], (Variable)(VARIABLE_X + a));
    TRY(cell_data_set(pool, &setup->terms[i], r, data, 1 + problem->dimension, error));
  }
  return true;
}

static bool prepare(Pool *kept, Pool *pool, const Problem *problem, SplitErrors *split, Error *error) {
  const Space *space = split->space;
  Setup setup = {.split = split, .weights = batch_scratch_create(pool, space, 1)};
  split->regions = POOL_NEW(kept, RegionTerms, problem->region_count);
  split->batches = POOL_NEW(kept, BatchTerms, space->batch_count);
  TRY(!kept->failed);
  for (int i = 0; i < MOST_TERMS; i++)
    TRY(cell_data_create(pool, space, problem->region_count, &setup.terms[i], error));
  for (int r = 0; r < problem->region_count; r++)
    TRY(compile_region(pool, problem, r, &setup, error));
  for (int i = 0; i < space->batch_count; i++) {
    const Batch *batch = &space->batches[i];
    int count = split->regions[batch->region].separation.count * row_count(space, batch) * batch->cell_count;
    TRY(split->batches[i].projections = POOL_NEW(kept, double, count));
  }
  return parallel_for(space->batch_count, space->threads, prepare_batch, &setup, error);
}

SplitErrors *split_errors_create(Pool *pool, const Problem *problem, const Space *space) {
  SplitErrors *split = space->radial_power ? NULL : POOL_NEW(pool, SplitErrors, 1);
  if (!split)
    return NULL;
  Pool scratch = {0};
  *split = (SplitErrors){.space = space, .region_count = problem->region_count};
  bool ok = prepare(pool, &scratch, problem, split, &(Error){0}); /* quadrature will report a real fault */
  pool_free(&scratch);
  return ok ? split : NULL;
}

bool split_errors_set_time(SplitErrors *split, double t) {
  double variables[VARIABLE_COUNT] = {[VARIABLE_T] = t};
  for (RegionTerms *region = split->regions; region < split->regions + split->region_count; region++) {
    for (int i = 0; i < region->separation.count; i++)
      region->factors[i] = formula_value(region->separation.time[i], variables);
    TRY(dense_is_finite((size_t)region->separation.count, region->factors));
  }
  return true;
}

VECTOR_KERNEL static double weighted_squares(int rows, int cells, const double *measures, const double *x) {
  double sum = 0;
  for (int row = 0; row < rows; row++, x += cells) {
#pragma omp simd reduction(+ : sum)
    for (int c = 0; c < cells; c++)
      sum += measures[c] * x[c] * x[c];
  }
  return sum;
}

void split_errors_of_batch(const SplitErrors *split, int index, const double *values, double squares[2]) {
  const Space *space = split->space;
  const Batch *batch = &space->batches[index];
  const RegionTerms *region = &split->regions[batch->region];
  const BatchTerms *own = &split->batches[index];
  int cells = batch->cell_count, rows = row_count(space, batch), count = region->separation.count;
  double gap[BATCH_MAX_EXPANSION], measures[BATCH_MAX_CELLS];
  batch_expand(space, batch, values, gap);
  dense_add_product(1, rows * cells, count, -1, region->factors, own->projections, gap);
  for (int c = 0; c < cells; c++)
    measures[c] = space->cells[batch->cells[c]].measure;
  squares[0] = weighted_squares(space->size, cells, measures, gap);
  squares[1] = weighted_squares(rows - space->size, cells, measures, gap + space->size * cells);
  for (int norm = 0; norm < 2; norm++)
    for (int i = 0; i < count; i++)
      squares[norm] +=
          region->factors[i] * dense_dot((size_t)count, own->remainders[norm][i], region->factors);
}
