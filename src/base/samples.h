/* A field as writers see it: values at the corners of small flat simplices. Mesh cells share no points, so
 * a jump keeps both of its values. */
#ifndef WGHEAT_BASE_SAMPLES_H
#define WGHEAT_BASE_SAMPLES_H

#include <stddef.h>

typedef struct {
  int dimension;
  size_t point_count, piece_count;
  const double *points;    /* x, y, z of each point */
  const int *piece_points; /* dimension + 1 a piece, positively oriented */
  const int *piece_region; /* counted from 0, in the scenario's order */
  const int *piece_cell;   /* the mesh cell that a piece is part of; never decreases */
} SampleGrid;

typedef struct {
  const char *name;
  int components;       /* 1 or 3 */
  const double *values; /* `components` for each point in turn */
} SampleField;

#endif
