/* Moving between coefficients and point values on a batch of cells. */
#ifndef WGHEAT_SPACE_BATCH_H
#define WGHEAT_SPACE_BATCH_H

#include "space/space.h"

/* Coefficients over the whole mesh: `size` of them for each cell, `stride` apart. */
typedef struct {
  const double *data;
  int size, stride;
} Coefficients;

/* One axis of a gradient, which has dimension * gradient_size coefficients a cell. */
static inline Coefficients gradient_component(const Space *space, const double *gradient, int axis) {
  return (Coefficients){gradient + axis * space->gradient_size, space->gradient_size,
                        space->dimension * space->gradient_size};
}

static inline Coefficients cell_values(const Space *space, const double *values) {
  return (Coefficients){values, space->size, space->size};
}

/* Each thread's rows of widest_batch doubles. */
typedef struct {
  double *data;
  size_t row_length;
  int row_count;
} BatchScratch;

BatchScratch batch_scratch_create(Pool *pool, const Space *space, int row_count);

static inline double *batch_scratch_row(const BatchScratch *scratch, int thread, int row) {
  return scratch->data + (size_t)(thread * scratch->row_count + row) * scratch->row_length;
}

/* The quadrature points, as 3 rows of point_count; the sample points likewise. */
void batch_positions(const Space *space, const Batch *batch, double *position);
void batch_sample_positions(const Space *space, const Batch *batch, double *position);
void batch_weights(const Space *space, const Batch *batch, double *weights);

/* A field at the quadrature points, or at the sample points. */
void batch_evaluate(const Batch *batch, Coefficients field, double *values);
void batch_sample(const Batch *batch, Coefficients field, double *values);

/* A field's coefficients and those of its polynomials' derivatives, with a column for each cell: `size` rows,
 * then the basis's lower_size rows for each axis. */
enum { BATCH_MAX_EXPANSION = 3 * BASIS_MAX_SIZE * BATCH_MAX_CELLS };
void batch_expand(const Space *space, const Batch *batch, const double *field, double *expansion);

/* The same at the quadrature points: a row of values, then one for each axis. */
void batch_evaluate_with_gradient(const Space *space, const Batch *batch, const double *field, double *rows);

/* Adds the sums of `weighted` times each of the `size` basis functions to its cells' entries of `moments`. */
void batch_add_moments(const Batch *batch, int size, const double *weighted, double *moments);

/* Sets its cells' entries of `coefficients` to the L2 projection of the point values, which it overwrites.
 * `weights` is scratch of point_count doubles. */
void batch_project(const Space *space, const Batch *batch, double *values, double *weights,
                   double *coefficients);

/* Turns the moments x of cell `index` into coefficients, given batch_weights. */
void batch_divide_by_gram(const Space *space, const Batch *batch, int index, const double *weights,
                          double *x);

/* Picks the values of cell `index` from rows laid out over the batch: row_count rows of the cell's points. */
void batch_pick_cell(const Batch *batch, int index, int row_count, const double *rows, double *picked);

/* Row i of cell_gram for all the batch's cells at once: entry j of cell c goes to row[j * cell_count + c].
 * `scratch` holds point_count doubles. */
void batch_gram_row(const Batch *batch, int size, int i, const double *weighted, double *scratch,
                    double *row);

/* matrix_ij = sum over the cell's points of weighted * phi_i phi_j, for `size` functions. `scratch` holds
 * size * widest_cell doubles. */
void cell_gram(const CellTable *table, int size, const double *weighted, double *scratch, double *matrix);

#endif
