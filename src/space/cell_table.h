/* A cell's quadrature, basis and drawing points, all in its frame's coordinates. */
#ifndef WGHEAT_SPACE_CELL_TABLE_H
#define WGHEAT_SPACE_CELL_TABLE_H

#include "space/basis.h"
#include "space/frame.h"
#include "space/lattice.h"
#include "space/mapped_cell.h"

enum { FACE_MAX_POINTS = 64 };

typedef struct {
  Quadrature rule;  /* the weights sum to 1 */
  double measure;   /* in the frame's coordinates */
  double centre[3]; /* likewise */
  double apex[3];   /* of its cones, in physical coordinates; unset in the table that flat simplices share */
  Basis basis;
  Lattice samples;
  double *sample_values; /* a row for each basis function */
} CellTable;

/* What every table of one degree is made from. Arrays of two are for flat and for curved geometry. */
typedef struct {
  int dimension, degree;
  GaussRule radial;
  Quadrature face_rules[2];
  Quadrature folded_rule; /* for the curved faces of a cell whose cones fold over */
  Lattice lattices[2];
  MappedRecipe mapped; /* all zero unless curved tetrahedra are mapped */
} TableRecipe;

/* These three return false when memory runs out. */
bool table_recipe_create(Pool *pool, const Mesh *mesh, int degree, int drawn_degree, TableRecipe *recipe);
bool cell_table_of_simplex(Pool *pool, const TableRecipe *recipe, CellTable *table);
/* For any cell: a mapped tetrahedron, or a union of cones from one point over its faces. Both follow curved
 * faces exactly. */
bool cell_table_of_cell(Pool *pool, const TableRecipe *recipe, const Mesh *mesh, int cell, const Frame *frame,
                        CellTable *table);

#endif
