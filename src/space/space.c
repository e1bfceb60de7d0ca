#include "space/space.h"

#include <math.h>

#include "base/parallel.h"

typedef struct {
  Space *space;
  const CellTable *simplex;
} Builder;

static bool build_cell(void *context, int index, int thread, Error *error) {
  const Builder *builder = context;
  const Space *space = builder->space;
  const Mesh *mesh = space->mesh;
  Cell *cell = &space->cells[index];
  cell->frame = frame_of_cell(mesh, index);
  cell->table = builder->simplex;
  if (mesh_cell_face_count(mesh, index) > mesh->dimension + 1 || cell_is_curved(mesh, index)) {
    Pool *pool = &space->thread_pools[thread];
    CellTable *table = POOL_NEW(pool, CellTable, 1);
    if (!table || !cell_table_of_cell(pool, &space->recipe, mesh, index, &cell->frame, table))
      return FAIL_MEMORY(error);
    cell->table = table;
  }
  cell->measure = cell->table->measure * frame_determinant(&cell->frame);
  const double *x = cell->frame.origin;
  const Basis *basis = &cell->table->basis;
  if (!(cell->measure > 0) || !dense_is_finite(times(basis->size, basis->size), basis->recurrence))
    return FAIL_INPUT(error, NO_ORIGIN, "the cell at (%g, %g, %g) is too distorted; use a finer mesh there",
                      x[0], x[1], x[2]);
  return true;
}

static bool build_face_basis(Space *space, int degree) {
  Quadrature mean;
  Basis *basis = &space->face_basis;
  TRY(quadrature_simplex(&space->pool, space->dimension - 1, degree + 1, &mean));
  for (int q = 0; q < mean.count; q++)
    mean.weights[q] /= reference_simplex_measure(space->dimension - 1);
  TRY(basis_create(&space->pool, space->dimension - 1, degree, &mean, basis));
  for (int curved = 0; curved < 2; curved++) {
    const Quadrature *rule = &space->recipe.face_rules[curved];
    TRY(space->face_values[curved] = POOL_NEW(&space->pool, double, basis->size * rule->count));
    basis_evaluate(basis, rule->count, rule->points, space->face_values[curved]);
  }
  return true;
}

/* Lists the flat simplices and then the other cells, each in the mesh's order. */
static void order_cells(const Space *space, const CellTable *simplex, int *order) {
  for (int shared = 1, next = 0; shared >= 0; shared--)
    for (int cell = 0; cell < space->mesh->cell_count; cell++)
      if ((space->cells[cell].table == simplex) == shared)
        order[next++] = cell;
}

/* As many like cells as keep a batch's point values in the first-level cache. */
static Batch next_batch(const Space *space, const int *cells, int available) {
  Batch batch = space_single_batch(space, cells);
  int most = batch.point_count <= 9 ? BATCH_MAX_CELLS : batch.point_count <= 36 ? 32 : 16;
  while (batch.cell_count < most && batch.cell_count < available &&
         space->cells[cells[batch.cell_count]].table == batch.table &&
         space->mesh->cell_to_region[cells[batch.cell_count]] == batch.region)
    batch.cell_count++;
  batch.point_count *= batch.cell_count;
  batch.sample_count *= batch.cell_count;
  batch.first_point = space->point_count;
  batch.first_sample = space->sample_count;
  return batch;
}

static bool build_batches(Space *space, const CellTable *simplex) {
  int cell_count = space->mesh->cell_count, *order = POOL_NEW(&space->pool, int, cell_count);
  TRY(order);
  order_cells(space, simplex, order);
  size_t capacity = 0;
  for (int first = 0; first < cell_count;) {
    Batch batch = next_batch(space, order + first, cell_count - first);
    TRY(space->batches = pool_reserve(&space->pool, space->batches, &capacity, (size_t)space->batch_count + 1,
                                      sizeof batch));
    for (int place = 0; place < batch.cell_count; place++) {
      space->cells[batch.cells[place]].batch = space->batch_count;
      space->cells[batch.cells[place]].place = place;
    }
    space->batches[space->batch_count++] = batch;
    space->point_count += (size_t)batch.point_count;
    space->sample_count += (size_t)batch.sample_count;
    space->widest_batch =
        greater_int(space->widest_batch, greater_int(batch.point_count, batch.sample_count));
    space->widest_cell = greater_int(space->widest_cell, batch.table->rule.count);
    first += batch.cell_count;
  }
  return true;
}

static bool build(Space *space, const SpaceOptions *options, Error *error) {
  Pool *pool = &space->pool;
  int d = space->dimension, degree = greater_int(options->degree, options->gradient_degree);
  space->size = basis_size(d, options->degree);
  space->gradient_size = basis_size(d, options->gradient_degree);
  space->face_size = basis_size(d - 1, options->face_degree);
  space->basis_size = basis_size(d, degree);
  space->thread_pools = POOL_NEW(pool, Pool, space->threads);
  space->cells = POOL_NEW(pool, Cell, space->mesh->cell_count);
  CellTable *simplex = POOL_NEW(pool, CellTable, 1);
  if (pool->failed || !table_recipe_create(pool, space->mesh, degree, options->degree, &space->recipe) ||
      !cell_table_of_simplex(pool, &space->recipe, simplex) || !build_face_basis(space, options->face_degree))
    return FAIL_MEMORY(error);
  TRY(parallel_for(space->mesh->cell_count, space->threads, build_cell, &(Builder){space, simplex}, error));
  return build_batches(space, simplex) || FAIL_MEMORY(error);
}

bool space_create(const Mesh *mesh, const SpaceOptions *options, Space **result, Error *error) {
  Space *space = POOL_OWNER(Space);
  if (!space)
    return FAIL_MEMORY(error);
  space->mesh = mesh;
  space->widest_batch = FACE_MAX_POINTS;
  space->dimension = mesh->dimension;
  space->threads = greater_int(options->threads, 1);
  space->degree = options->degree;
  space->gradient_degree = options->gradient_degree;
  space->radial_power = options->radial_power;
  if (!build(space, options, error)) {
    space_free(space);
    return false;
  }
  *result = space;
  return true;
}

void space_free(Space *space) {
  if (!space)
    return;
  for (int i = 0; space->thread_pools && i < space->threads; i++)
    pool_free(&space->thread_pools[i]);
  pool_free(&space->pool);
}

Point space_cell_centre(const Space *space, int cell) {
  const Cell *own = &space->cells[cell];
  Point centre = point_load(own->frame.origin);
  for (int b = 0; b < space->dimension; b++)
    centre = point_add(centre, own->table->centre[b], point_load(own->frame.axes[b]));
  return centre;
}

/* The weight's mean is its value at the centroid, but for the variance h^2 / 12 of x in a spherical shell. */
double space_cell_volume(const Space *space, int cell) {
  double measure = space->cells[cell].measure;
  if (!space->radial_power)
    return measure;
  double mean = space_radial_weight(space, space_cell_centre(space, cell).at[0]);
  return measure * (space->radial_power == 2 ? mean + space_radial_weight(space, measure) / 12 : mean);
}

/* The points of an image face that are the twins of the rule's on the other. So the two have one basis. */
static const double *twin_points(const Mesh *mesh, int face, const Quadrature *rule, double *points) {
  int count = rule->count;
  for (int q = 0; q < count; q++) {
    double weights[3] = {1}, own[3] = {0};
    for (int i = 1; i < mesh->dimension; i++)
      weights[0] -= weights[i] = rule->points[(i - 1) * count + q];
    for (int i = 0; i < mesh->dimension; i++)
      own[mesh->face_to_twin[face].corners[i]] = weights[i];
    for (int i = 1; i < mesh->dimension; i++)
      points[(i - 1) * count + q] = own[i];
  }
  return points;
}

void space_face_points(const Space *space, int face, int side, FacePoints *points) {
  bool curved = mesh_face_is_curved(space->mesh, face);
  const Quadrature *rule = &space->recipe.face_rules[curved];
  int count = points->count = rule->count;
  points->basis = space->face_values[curved];
  double turned[2 * FACE_MAX_POINTS];
  const double *reference =
      mesh_face_is_image(space->mesh, face) ? twin_points(space->mesh, face, rule, turned) : rule->points;
  mesh_face_map(space->mesh, face, count, reference, points->position, points->normal);
  for (int q = 0; q < count; q++) {
    double *n = points->normal + q;
    double length = sqrt(n[0] * n[0] + n[count] * n[count] + n[2 * count] * n[2 * count]);
    double scale = (side ? -1 : 1) / length;
    for (int a = 0; a < 3; a++)
      n[a * count] *= scale;
    points->weights[q] = rule->weights[q] * length * space_radial_weight(space, points->position[q]);
  }
}

void space_face_projection(const Space *space, const FacePoints *points, double *moments,
                           double *inverse_gram) {
  int size = space->face_size;
  dense_scale_columns(size, points->count, points->basis, points->weights, moments);
  dense_product_nt(size, size, points->count, moments, points->basis, inverse_gram);
  dense_invert(size, inverse_gram);
}

void space_basis_at(const Space *space, int cell, int count, const double *position, double *values) {
  double local[3 * FACE_MAX_POINTS];
  frame_to_local(&space->cells[cell].frame, space->dimension, count, position, local);
  basis_evaluate(&space->cells[cell].table->basis, count, local, values);
}

void space_derivative(const Space *space, int cell, int axis, int stride, double *matrix) {
  const Basis *basis = &space->cells[cell].table->basis;
  double inverse[3][3];
  frame_invert(&space->cells[cell].frame, inverse);
  for (int i = 0; i < space->gradient_size; i++) {
    double *row = matrix + i * stride;
    dense_zero((size_t)space->size, row);
    for (int b = 0; b < space->dimension && i < basis->lower_size; b++)
      for (int j = 0; j < space->size; j++)
        row[j] += inverse[b][axis] * basis->derivative[(b * basis->lower_size + i) * basis->size + j];
  }
}

Batch space_single_batch(const Space *space, const int *cell) {
  const CellTable *table = space->cells[*cell].table;
  return (Batch){.region = space->mesh->cell_to_region[*cell],
                 .cell_count = 1,
                 .cells = cell,
                 .table = table,
                 .point_count = table->rule.count,
                 .sample_count = table->samples.point_count};
}
