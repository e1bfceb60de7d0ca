#include "space/batch.h"

#include <math.h>

#include "base/simd.h"

enum { MAX_COLUMNS = BASIS_MAX_SIZE * BATCH_MAX_CELLS };

BatchScratch batch_scratch_create(Pool *pool, const Space *space, int row_count) {
  size_t row_length = ((size_t)space->widest_batch + 15) / 8 * 8; /* threads share no cache line */
  return (BatchScratch){POOL_NEW(pool, double, times(space->threads, row_count) * row_length), row_length,
                        row_count};
}

/* One physical coordinate of `count` local points in each cell. */
VECTOR_KERNEL static void map_coordinate(const Space *space, const Batch *batch, int count,
                                         const double *local, int axis, double *x) {
  int cells = batch->cell_count, d = space->dimension;
  double frames[4][BATCH_MAX_CELLS];
  for (int c = 0; c < cells; c++) {
    const Frame *frame = &space->cells[batch->cells[c]].frame;
    frames[3][c] = frame->origin[axis];
    for (int b = 0; b < 3; b++)
      frames[b][c] = frame->axes[b][axis];
  }
  for (int q = 0; q < count; q++) {
    double r = local[q], s = d > 1 ? local[count + q] : 0, t = d == 3 ? local[2 * count + q] : 0;
    for (int c = 0; c < cells; c++)
      x[q * cells + c] = frames[3][c] + (r * frames[0][c] + s * frames[1][c] + t * frames[2][c]);
  }
}

void batch_positions(const Space *space, const Batch *batch, double *position) {
  const Quadrature *rule = &batch->table->rule;
  for (int a = 0; a < 3; a++)
    map_coordinate(space, batch, rule->count, rule->points, a, position + a * batch->point_count);
}

void batch_sample_positions(const Space *space, const Batch *batch, double *position) {
  const Lattice *samples = &batch->table->samples;
  for (int a = 0; a < 3; a++)
    map_coordinate(space, batch, samples->point_count, samples->points, a,
                   position + a * batch->sample_count);
}

void batch_weights(const Space *space, const Batch *batch, double *weights) {
  const Quadrature *rule = &batch->table->rule;
  int cells = batch->cell_count;
  double measures[BATCH_MAX_CELLS];
  for (int c = 0; c < cells; c++)
    measures[c] = space->cells[batch->cells[c]].measure * space_radial_weight(space, 1);
  if (!space->radial_power) {
    dense_product_tn(rule->count, cells, 1, rule->weights, measures, weights);
    return;
  }
  map_coordinate(space, batch, rule->count, rule->points, 0, weights);
  if (space->radial_power == 2)
    dense_scale_columns(1, batch->point_count, weights, weights, weights);
  for (int q = 0; q < rule->count; q++)
    for (int c = 0; c < cells; c++)
      weights[q * cells + c] *= rule->weights[q] * measures[c];
}

/* A column for each cell. */
static void gather(const Batch *batch, Coefficients field, double *columns) {
  for (int c = 0; c < batch->cell_count; c++) {
    const double *own = field.data + times(batch->cells[c], field.stride);
    for (int i = 0; i < field.size; i++)
      columns[i * batch->cell_count + c] = own[i];
  }
}

void batch_evaluate(const Batch *batch, Coefficients field, double *values) {
  double columns[MAX_COLUMNS];
  gather(batch, field, columns);
  dense_product_tn(batch->table->rule.count, batch->cell_count, field.size, batch->table->basis.values,
                   columns, values);
}

void batch_sample(const Batch *batch, Coefficients field, double *values) {
  double columns[MAX_COLUMNS];
  gather(batch, field, columns);
  dense_product_tn(batch->table->samples.point_count, batch->cell_count, field.size,
                   batch->table->sample_values, columns, values);
}

/* The chain rule, in place, on coefficients of the local derivatives. */
VECTOR_KERNEL static void to_physical_axes(const Space *space, const Batch *batch, int rows, double *slopes) {
  int d = space->dimension, cells = batch->cell_count, block = rows * cells;
  double inverses[3][3][BATCH_MAX_CELLS];
  for (int c = 0; c < cells; c++) {
    double inverse[3][3];
    frame_invert(&space->cells[batch->cells[c]].frame, inverse);
    for (int i = 0; i < 9; i++)
      inverses[i / 3][i % 3][c] = inverse[i / 3][i % 3];
  }
  for (double *row = slopes; row < slopes + block; row += cells) {
    double local[3][BATCH_MAX_CELLS];
    for (int b = 0; b < 3; b++)
      for (int c = 0; c < cells; c++)
        local[b][c] = b < d ? row[b * block + c] : 0;
    for (int a = 0; a < d; a++)
      for (int c = 0; c < cells; c++)
        row[a * block + c] = local[0][c] * inverses[0][a][c] + local[1][c] * inverses[1][a][c] +
                             local[2][c] * inverses[2][a][c];
  }
}

void batch_expand(const Space *space, const Batch *batch, const double *field, double *expansion) {
  const Basis *basis = &batch->table->basis;
  int cells = batch->cell_count, rows = basis->lower_size;
  double columns[MAX_COLUMNS], *slopes = expansion + space->size * cells;
  gather(batch, cell_values(space, field), columns);
  dense_copy(times(space->size, cells), columns, expansion);
  dense_zero(times(basis->size - space->size, cells), columns + space->size * cells);
  dense_product(space->dimension * rows, cells, basis->size, basis->derivative, columns, slopes);
  to_physical_axes(space, batch, rows, slopes);
}

void batch_evaluate_with_gradient(const Space *space, const Batch *batch, const double *field, double *rows) {
  double expansion[BATCH_MAX_EXPANSION];
  const double *columns = expansion;
  batch_expand(space, batch, field, expansion);
  for (int row = 0; row <= space->dimension; row++) {
    int size = row ? batch->table->basis.lower_size : space->size;
    dense_product_tn(batch->table->rule.count, batch->cell_count, size, batch->table->basis.values, columns,
                     rows + row * batch->point_count);
    columns += size * batch->cell_count;
  }
}

void batch_add_moments(const Batch *batch, int size, const double *weighted, double *moments) {
  double columns[MAX_COLUMNS];
  dense_product(size, batch->cell_count, batch->table->rule.count, batch->table->basis.values, weighted,
                columns);
  for (int c = 0; c < batch->cell_count; c++) {
    double *own = moments + times(batch->cells[c], size);
    for (int i = 0; i < size; i++)
      own[i] += columns[i * batch->cell_count + c];
  }
}

/* Only the radial weight keeps the Gram matrix from being diagonal. */
void batch_divide_by_gram(const Space *space, const Batch *batch, int index, const double *weights,
                          double *x) {
  int size = space->size, count = batch->table->rule.count;
  if (!space->radial_power) {
    for (int i = 0; i < size; i++)
      x[i] /= space->cells[batch->cells[index]].measure;
    return;
  }
  const double *phi = batch->table->basis.values;
  double gram[BASIS_MAX_SIZE * BASIS_MAX_SIZE], moments[BASIS_MAX_SIZE];
  dense_zero(times(size, size), gram);
  for (int q = 0; q < count; q++) {
    double at_point[BASIS_MAX_SIZE];
    for (int i = 0; i < size; i++)
      at_point[i] = phi[i * count + q];
    dense_add_product_tn(size, size, 1, weights[q * batch->cell_count + index], at_point, at_point, gram);
  }
  dense_invert(size, gram);
  dense_copy((size_t)size, x, moments);
  dense_product(size, 1, size, gram, moments, x);
}

void batch_project(const Space *space, const Batch *batch, double *values, double *weights,
                   double *coefficients) {
  batch_weights(space, batch, weights);
  dense_scale_columns(1, batch->point_count, values, weights, values);
  for (int c = 0; c < batch->cell_count; c++)
    dense_zero((size_t)space->size, coefficients + times(batch->cells[c], space->size));
  batch_add_moments(batch, space->size, values, coefficients);
  for (int c = 0; c < batch->cell_count; c++)
    batch_divide_by_gram(space, batch, c, weights, coefficients + times(batch->cells[c], space->size));
}

void batch_pick_cell(const Batch *batch, int index, int row_count, const double *rows, double *picked) {
  for (int i = 0; i < row_count * batch->table->rule.count; i++)
    picked[i] = rows[i * batch->cell_count + index];
}

VECTOR_KERNEL void batch_gram_row(const Batch *batch, int size, int i, const double *weighted,
                                  double *scratch, double *row) {
  int count = batch->table->rule.count, cells = batch->cell_count;
  const double *values = batch->table->basis.values;
  for (int q = 0; q < count; q++) {
    double phi = values[i * count + q];
#pragma omp simd
    for (int c = 0; c < cells; c++)
      scratch[q * cells + c] = phi * weighted[q * cells + c];
  }
  dense_product(size, cells, count, values, scratch, row);
}

void cell_gram(const CellTable *table, int size, const double *weighted, double *scratch, double *matrix) {
  int count = table->rule.count;
  for (int i = 0; i < size; i++)
    for (int q = 0; q < count; q++)
      scratch[q * size + i] = weighted[q] * table->basis.values[i * count + q];
  dense_product(size, size, count, table->basis.values, scratch, matrix);
}
