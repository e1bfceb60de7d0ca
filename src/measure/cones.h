/* A cell's sample points, seen as the lattices of its cones; a flat simplex is one cone. Interpolation on a
 * cone's lattice gives its shape, and a field between the samples. In a flat cone that reproduces the cell's
 * polynomials. In a curved one it reproduces linear fields, and comes close to the others. */
#ifndef WGHEAT_MEASURE_CONES_H
#define WGHEAT_MEASURE_CONES_H

#include "measure/bernstein.h"
#include "space/space.h"

typedef struct {
  const Space *space;
  Bernstein forms[2]; /* for flat and for curved cells */
  bool *curved;       /* by batch */
} CellCones;

typedef struct {
  const Bernstein *form;
  const Lattice *samples; /* the cell's */
  int first;              /* the cone has form->size of them, from this one on */
} Cone;

/* Returns false when memory runs out. */
bool cones_create(Pool *pool, const Space *space, CellCones *cones);

/* Loop with `for (Cone cone = cone_first(cones, cell); cone_exists(&cone); cone_next(&cone))`. */
static inline Cone cone_first(const CellCones *cones, int cell) {
  const Cell *own = &cones->space->cells[cell];
  return (Cone){&cones->forms[cones->curved[own->batch]], &own->table->samples, 0};
}

static inline bool cone_exists(const Cone *cone) {
  return cone->first < cone->samples->point_count;
}

static inline void cone_next(Cone *cone) {
  cone->first += cone->form->size;
}

/* One coordinate of its nodes, in the cell's frame. */
static inline const double *cone_coordinates(const Cone *cone, int axis) {
  return cone->samples->points + axis * cone->samples->point_count + cone->first;
}

/* A point of the cone, in the cell's frame. */
void cone_point(const Cone *cone, const Barycentric *at, double local[3]);

#endif
