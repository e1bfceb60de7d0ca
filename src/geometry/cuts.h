/* Cuts an outline's pieces at every vertex, into fragments that meet only at their ends. */
#ifndef WGHEAT_GEOMETRY_CUTS_H
#define WGHEAT_GEOMETRY_CUTS_H

#include "geometry/outline.h"

typedef struct {
  Vector point;
  bool pinned; /* ends a boundary's segment, so it stays even in the middle of a smooth curve */
} CutVertex;

typedef struct {
  int piece;
  double start, end;
  int vertices[2];
} Fragment;

typedef struct {
  LIST(CutVertex) vertices;
  LIST(Fragment) fragments; /* by piece and then by parameter; those of different pieces may coincide */
} Cuts;

/* Fills zeroed `cuts` in the outline's pool. */
bool cuts_create(Outline *outline, Cuts *cuts, Error *error);

#endif
