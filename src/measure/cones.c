#include "measure/cones.h"

bool cones_create(Pool *pool, const Space *space, CellCones *cones) {
  cones->space = space;
  TRY(cones->curved = POOL_NEW(pool, bool, space->batch_count));
  for (int i = 0; i < space->batch_count; i++)
    cones->curved[i] = cell_is_curved(space->mesh, space->batches[i].cells[0]);
  return bernstein_create(pool, space->dimension, &space->recipe.lattices[0], &cones->forms[0]) &&
         bernstein_create(pool, space->dimension, &space->recipe.lattices[1], &cones->forms[1]);
}

void cone_point(const Cone *cone, const Barycentric *at, double local[3]) {
  double weights[BERNSTEIN_MAX_SIZE];
  bernstein_node_weights(cone->form, at, weights);
  local[1] = local[2] = 0;
  for (int a = 0; a < cone->form->dimension; a++)
    local[a] = dense_dot((size_t)cone->form->size, weights, cone_coordinates(cone, a));
}
