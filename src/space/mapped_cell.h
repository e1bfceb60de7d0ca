/* A curved tetrahedron's quadrature and sample points, as images of the reference tetrahedron's. They are a
 * quarter as many as those of its four cones, and stay inside a thin, bent cell. */
#ifndef WGHEAT_SPACE_MAPPED_CELL_H
#define WGHEAT_SPACE_MAPPED_CELL_H

#include "space/frame.h"
#include "space/lattice.h"
#include "space/quadrature.h"

/* For the cells whose map has one order. */
typedef struct {
  int order, node_count;
  Quadrature rule;
  Lattice lattice;
  /* A row for each node of the map: its shape function at the points of the rule, the three derivatives
   * there, and its values at the lattice's points. */
  double *shapes;
} MappedRecipe;

/* The order of a mesh's curved triangles, or the highest; 1 if it has none. */
int mesh_triangle_order(const Mesh *mesh);

/* These two return false when memory runs out. `rule_order` is that of quadrature_simplex. */
bool mapped_recipe_create(Pool *pool, int order, int rule_order, Lattice lattice, MappedRecipe *recipe);

/* In the coordinates of the frame. Leaves the rule and the samples empty if the cell's map has another order,
 * or folds over. */
bool mapped_cell_points(Pool *pool, const MappedRecipe *recipe, const Mesh *mesh, int cell,
                        const Frame *frame, Quadrature *rule, Lattice *samples);

#endif
