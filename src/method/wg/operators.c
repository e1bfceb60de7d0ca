#include "method/wg/operators.h"

#include "linalg/cell_matrices.h"

static int widest_local_size(const Space *space) {
  int widest = 0;
  for (int cell = 0; cell < space->mesh->cell_count; cell++)
    widest = element_local_size(space, cell) > widest ? element_local_size(space, cell) : widest;
  return widest;
}

static bool allocate(Pool *pool, int widest, Operators *operators) {
  const Space *space = operators->space;
  int cell_count = operators->mesh->cell_count;
  size_t columns =
      times(cell_count, space->size) + times(operators->mesh->cell_face_start[cell_count], space->face_size);
  size_t entries = columns * times(space->dimension, space->gradient_size);
  operators->weak_gradients = POOL_NEW(pool, double, entries);
  operators->scratch = batch_scratch_create(pool, space, SCRATCH_ROWS);
  operators->cell_work = POOL_NEW(pool, CellWork, space->threads);
  for (int thread = 0; thread < space->threads && !pool->failed; thread++)
    operators->cell_work[thread] = cell_work_create(pool, space, widest);
  return !pool->failed;
}

bool operators_create(Pool *pool, const Mesh *mesh, Element element, int radial_power, int threads,
                      Origin degree_origin, Operators *operators, Error *error) {
  operators->mesh = mesh;
  operators->element = element;
  SpaceOptions options = {element.degree, element.gradient_degree, element.face_degree, radial_power,
                          threads};
  TRY(space_create(mesh, &options, &operators->space, error));
  int widest = widest_local_size(operators->space);
  if (widest > LOCAL_MAX_SIZE)
    return FAIL_INPUT(error, degree_origin,
                      "a cell has too many faces for this degree; lower the degree or use triangles");
  return allocate(pool, widest, operators) || FAIL_MEMORY(error);
}

void operators_release(Operators *operators) {
  space_free(operators->space);
}

const double *operators_build_cell(const Operators *operators, int cell, int thread) {
  const CellWork *work = &operators->cell_work[thread];
  element_weak_operators(&operators->element, operators->space, cell, work,
                         weak_gradient_of(operators, cell));
  return work->stabilizer;
}

bool operators_spare_gradients(Pool *pool, Operators *operators) {
  const Space *space = operators->space;
  size_t entries = times(widest_local_size(space), space->dimension * space->gradient_size);
  TRY(operators->brief_gradients = POOL_NEW(pool, double *, space->threads));
  for (int thread = 0; thread < space->threads; thread++)
    TRY(operators->brief_gradients[thread] = POOL_NEW(pool, double, entries));
  return true;
}

const double *operators_visit_cell(const Operators *operators, int cell, int thread) {
  const CellWork *work = &operators->cell_work[thread];
  element_weak_operators(&operators->element, operators->space, cell, work,
                         visited_gradient(operators, cell, thread));
  return work->stabilizer;
}
