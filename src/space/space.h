/* Discontinuous polynomials on a mesh. Every method gives its answer in such a space, so all of them share
 * the code that measures and draws it. Every integral carries the radial weight: 2 pi x in axisymmetric
 * problems, and 4 pi x^2 in spherical ones. */
#ifndef WGHEAT_SPACE_SPACE_H
#define WGHEAT_SPACE_SPACE_H

#include "base/dense.h"
#include "mesh/point.h"
#include "space/cell_table.h"

typedef struct {
  Frame frame;
  double measure; /* length, area or volume, without the radial weight */
  const CellTable *table;
  int batch, place; /* it is batches[batch].cells[place] */
} Cell;

/* Cells of one region with one table, worked on together. Their point values are stored with the cell
 * running fastest, [point * cell_count + cell], which vectorises well at any degree. */
typedef struct {
  int region, cell_count;
  const int *cells;
  const CellTable *table;
  int point_count, sample_count;    /* over all its cells */
  size_t first_point, first_sample; /* in arrays over the whole mesh */
} Batch;

typedef struct {
  int degree;          /* of the values */
  int gradient_degree; /* of each component of a gradient: at least degree - 1 */
  int face_degree;
  int radial_power;
  int threads;
} SpaceOptions;

enum { BATCH_MAX_CELLS = 64, FACE_MAX_SIZE = 28 };

typedef struct {
  Pool pool;
  Pool *thread_pools; /* one a thread, for the tables */
  const Mesh *mesh;
  int dimension, threads, degree, gradient_degree;
  int radial_power;
  int size, gradient_size, face_size; /* functions on a cell, in one component of a gradient, on a face */
  int basis_size;                     /* in each table: the larger of size and gradient_size */
  TableRecipe recipe;
  Basis face_basis;       /* in a face's reference coordinates */
  double *face_values[2]; /* the face basis at the points of recipe.face_rules */
  Cell *cells;
  int batch_count;
  Batch *batches;
  int widest_batch; /* the most points in any batch, quadrature or sample, or on a face */
  int widest_cell;  /* the most quadrature points in any cell */
  size_t point_count, sample_count;
} Space;

/* A face's quadrature. */
typedef struct {
  int count;
  double position[3 * FACE_MAX_POINTS], normal[3 * FACE_MAX_POINTS]; /* 3 rows; normals have unit length */
  double weights[FACE_MAX_POINTS];
  const double *basis; /* face_size rows; the first is 1 */
} FacePoints;

/* Borrows the mesh. */
bool space_create(const Mesh *mesh, const SpaceOptions *options, Space **space, Error *error);
void space_free(Space *space);

Point space_cell_centre(const Space *space, int cell);

static inline double space_radial_weight(const Space *space, double x) {
  return space->radial_power == 2 ? 4 * M_PI * x * x : space->radial_power ? 2 * M_PI * x : 1;
}

/* The cell's measure under the radial weight. */
double space_cell_volume(const Space *space, int cell);

/* The normal leaves `side`. An image face has the basis of its twin, not that of its own corners. */
void space_face_points(const Space *space, int face, int side, FacePoints *points);

/* The inverse of the face basis's Gram matrix, which turns moments into the projection Q_b. `moments` gets
 * the basis times the weights. Not for faces on the axis, where the weight vanishes. */
void space_face_projection(const Space *space, const FacePoints *points, double *moments,
                           double *inverse_gram);

/* A cell's basis at physical points (3 rows of `count`, at most FACE_MAX_POINTS): basis_size rows. */
void space_basis_at(const Space *space, int cell, int count, const double *position, double *values);

/* The derivative of the first `size` functions along a physical axis, expanded in the same basis: a matrix of
 * gradient_size rows, written with `stride` between them. */
void space_derivative(const Space *space, int cell, int axis, int stride, double *matrix);

/* Where a cell's sample point lies in arrays over the whole mesh. */
static inline size_t space_sample_index(const Space *space, int cell, int sample) {
  const Batch *batch = &space->batches[space->cells[cell].batch];
  return batch->first_sample + (size_t)(sample * batch->cell_count + space->cells[cell].place);
}

/* A batch of one cell, for the functions of batch.h. `cell` must outlive it. */
Batch space_single_batch(const Space *space, const int *cell);

#endif
