#include "measure/drawing.h"

#include <limits.h>
#include <math.h>

#include "base/parallel.h"
#include "method/coefficients.h"

enum { ROW_POSITION, ROW_GRADIENT = 3, ROW_COUNT = 6 };

typedef struct {
  const Drawing *drawing;
  const Solution *solution;
  double t;
  const double *damage;
} DrawingTask;

static void place_points(const Drawing *drawing, double *points) {
  double *rows = batch_scratch_row(&drawing->scratch, 0, ROW_POSITION);
  for (int i = 0; i < drawing->space->batch_count; i++) {
    const Batch *batch = &drawing->space->batches[i];
    batch_sample_positions(drawing->space, batch, rows);
    for (int p = 0; p < batch->sample_count; p++)
      for (int a = 0; a < 3; a++)
        points[3 * (batch->first_sample + (size_t)p) + (size_t)a] = rows[a * batch->sample_count + p];
  }
}

static void list_pieces(const Space *space, int *corners, int *regions, int *cells) {
  for (int cell = 0; cell < space->mesh->cell_count; cell++) {
    const Lattice *samples = &space->cells[cell].table->samples;
    for (int i = 0; i < samples->piece_count * (space->dimension + 1); i++)
      *corners++ = (int)space_sample_index(space, cell, samples->pieces[i]);
    for (int i = 0; i < samples->piece_count; i++) {
      *regions++ = space->mesh->cell_to_region[cell];
      *cells++ = cell;
    }
  }
}

static bool build_grid(Pool *pool, const Problem *problem, Drawing *drawing, Error *error) {
  const Space *space = drawing->space;
  size_t piece_count = 0;
  for (int cell = 0; cell < space->mesh->cell_count; cell++)
    piece_count += (size_t)space->cells[cell].table->samples.piece_count;
  if (space->sample_count > INT_MAX || piece_count > INT_MAX / 4)
    return FAIL_INPUT(
        error, problem->output.origin,
        "the field has too many points to draw; set snapshots = no and report = no in [output]");
  double *points = POOL_NEW(pool, double, 3 * space->sample_count);
  int *corners = POOL_NEW(pool, int, piece_count *(size_t)(space->dimension + 1));
  int *regions = POOL_NEW(pool, int, piece_count), *cells = POOL_NEW(pool, int, piece_count);
  if (pool->failed)
    return FAIL_MEMORY(error);
  place_points(drawing, points);
  list_pieces(space, corners, regions, cells);
  drawing->grid =
      (SampleGrid){space->dimension, space->sample_count, piece_count, points, corners, regions, cells};
  return true;
}

bool drawing_create(Pool *pool, const Problem *problem, const Space *space, bool with_flux, Drawing *drawing,
                    Error *error) {
  *drawing = (Drawing){.space = space,
                       .conductivities = POOL_NEW(pool, Evaluator, problem->region_count),
                       .scratch = batch_scratch_create(pool, space, ROW_COUNT),
                       .u = POOL_NEW(pool, double, space->sample_count),
                       .flux = with_flux ? POOL_NEW(pool, double, 3 * space->sample_count) : NULL};
  TRY(build_grid(pool, problem, drawing, error));
  for (int r = 0; with_flux && r < problem->region_count; r++) {
    Datum tensor[6];
    int count = conductivity_data(&problem->regions[r], space->dimension, tensor);
    TRY(evaluator_create(pool, tensor, count, space->widest_batch, space->threads,
                         &drawing->conductivities[r], error));
    drawing->conductivities[r].unchecked = count;
  }
  return true;
}

/* Sample points include corners, where a conductivity may be singular; the flux is drawn as zero there. */
static void store_flux(int dimension, int count, int rows, const double *k, const double *gradient,
                       double *flux) {
  for (int a = 0; a < dimension; a++)
    for (int p = 0; p < count; p++) {
      double sum = rows == 1 ? k[p] * gradient[a * count + p] : 0;
      for (int b = 0; rows > 1 && b < dimension; b++)
        sum += k[tensor_row(dimension, a, b) * count + p] * gradient[b * count + p];
      flux[3 * p + a] = isfinite(sum) ? -sum : 0;
    }
}

bool drawing_needs_gradient(const Drawing *drawing) {
  return drawing->flux && drawing->space->gradient_degree >= drawing->space->degree;
}

static void sample_gradient(const DrawingTask *task, const Batch *batch, double *gradient) {
  const Space *space = task->drawing->space;
  if (drawing_needs_gradient(task->drawing)) {
    for (int a = 0; a < space->dimension; a++)
      batch_sample(batch, gradient_component(space, task->solution->gradient, a),
                   gradient + a * batch->sample_count);
    return;
  }
  double expansion[BATCH_MAX_EXPANSION];
  int cells = batch->cell_count, rows = batch->table->basis.lower_size;
  batch_expand(space, batch, task->solution->values, expansion);
  for (int a = 0; a < space->dimension; a++)
    dense_product_tn(batch->table->samples.point_count, cells, rows, batch->table->sample_values,
                     expansion + (space->size + a * rows) * cells, gradient + a * batch->sample_count);
}

static bool draw_batch(void *context, int index, int thread, Error *error) {
  const DrawingTask *task = context;
  const Drawing *drawing = task->drawing;
  const Space *space = drawing->space;
  const Batch *batch = &space->batches[index];
  double *u = drawing->u + batch->first_sample;
  batch_sample(batch, cell_values(space, task->solution->values), u);
  if (!drawing->flux)
    return true;
  const Evaluator *conductivity = &drawing->conductivities[batch->region];
  double *position = batch_scratch_row(&drawing->scratch, thread, ROW_POSITION);
  double *gradient = batch_scratch_row(&drawing->scratch, thread, ROW_GRADIENT);
  if (conductivity->uses & USES_POSITION)
    batch_sample_positions(space, batch, position);
  PointState state = {task->t, u, task->damage ? task->damage + batch->first_sample : NULL};
  const double *k = evaluator_run(conductivity, (Points){.count = batch->sample_count, .position = position},
                                  state, thread, error);
  TRY(k);
  sample_gradient(task, batch, gradient);
  store_flux(space->dimension, batch->sample_count, conductivity->count, k, gradient,
             drawing->flux + 3 * batch->first_sample);
  return true;
}

bool drawing_update(const Drawing *drawing, const Solution *solution, double t, const double *damage,
                    Error *error) {
  const Space *space = drawing->space;
  return parallel_for(space->batch_count, space->threads, draw_batch,
                      &(DrawingTask){drawing, solution, t, damage}, error);
}
