/* The weak Galerkin operators of one element on one mesh. They know nothing of a problem's data, so any
 * equation of diffusion can be assembled from them. */
#ifndef WGHEAT_METHOD_WG_OPERATORS_H
#define WGHEAT_METHOD_WG_OPERATORS_H

#include "method/wg/element.h"
#include "space/batch.h"

enum { SCRATCH_U, SCRATCH_DAMAGE, SCRATCH_WEIGHTS, SCRATCH_FREE, SCRATCH_ROWS = SCRATCH_FREE + 6 };

typedef struct {
  const Mesh *mesh;
  Element element;
  Space *space;
  double *weak_gradients;   /* see weak_gradient_of */
  double **brief_gradients; /* one a thread; NULL unless operators_spare_gradients was called */
  CellWork *cell_work;      /* one a thread */
  BatchScratch scratch;     /* SCRATCH_ROWS a thread */
} Operators;

/* The arrays go into `pool`. `degree_origin` is blamed for a cell with too many unknowns. The caller starts
 * from zero and releases the operators, also after a failure. */
bool operators_create(Pool *pool, const Mesh *mesh, Element element, int radial_power, int threads,
                      Origin degree_origin, Operators *operators, Error *error);
void operators_release(Operators *operators);

/* Finds and keeps a cell's weak gradient. Returns its stabilizer, which lasts until the thread's next cell.
 */
const double *operators_build_cell(const Operators *operators, int cell, int thread);

static inline double *weak_gradient_of(const Operators *operators, int cell) {
  const Space *space = operators->space;
  size_t columns = times(cell, space->size) + times(operators->mesh->cell_face_start[cell], space->face_size);
  return operators->weak_gradients + columns * times(space->dimension, space->gradient_size);
}

/* For a system that seldom needs its weak gradients after assembly. The two functions below then use a buffer
 * of the thread's, and leave the array of all gradients untouched, so that it takes no memory. Returns false
 * when memory runs out. */
bool operators_spare_gradients(Pool *pool, Operators *operators);

/* As operators_build_cell, and where that cell's gradient then is. */
const double *operators_visit_cell(const Operators *operators, int cell, int thread);

static inline double *visited_gradient(const Operators *operators, int cell, int thread) {
  return operators->brief_gradients ? operators->brief_gradients[thread] : weak_gradient_of(operators, cell);
}

/* Where a face's unknowns start in its cell's block. */
static inline int face_column(const Operators *operators, int cell, int face) {
  int column = operators->space->size;
  for (const int *own = mesh_cell_faces(operators->mesh, cell); *own != face; own++)
    column += operators->space->face_size;
  return column;
}

static inline double *scratch_row(const Operators *operators, int thread, int row) {
  return batch_scratch_row(&operators->scratch, thread, row);
}

#endif
