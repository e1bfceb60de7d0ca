/* The reference simplex cut into order^dimension equal pieces, on which fields are drawn. */
#ifndef WGHEAT_SPACE_LATTICE_H
#define WGHEAT_SPACE_LATTICE_H

#include "base/pool.h"

enum { LATTICE_MAX_ORDER = 10 };

typedef struct {
  int point_count, piece_count;
  double *points; /* a row for each dimension */
  int *pieces;    /* dimension + 1 points a piece */
} Lattice;

static inline int lattice_piece_count(int dimension, int order) {
  return order * (dimension > 1 ? order : 1) * (dimension > 2 ? order : 1);
}

bool lattice_allocate(Pool *pool, int dimension, int point_count, int piece_count, Lattice *lattice);
bool lattice_create(Pool *pool, int dimension, int order, Lattice *lattice);

/* Swaps corners where needed, so that every piece has positive volume. */
void lattice_orient(int dimension, Lattice *lattice);

#endif
