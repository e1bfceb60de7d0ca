/* The connected areas into which a border's chords divide the domain, each with its loops. */
#ifndef WGHEAT_MESH_PLANE_AREAS_H
#define WGHEAT_MESH_PLANE_AREAS_H

#include "mesh/plane/border.h"

/* Side 2 e runs along edge e and side 2 e + 1 against it. A loop has its area on its left. */
typedef struct {
  int first_side, side_count; /* in Areas.sides */
  int region;
  int area;
  double measure; /* enclosed by its chords; negative around a hole */
  int top;        /* its highest node */
} Loop;

typedef struct {
  int area_count;
  LIST(Loop) loops; /* those inside the domain, by area, and each area's outer loop first */
  int *sides;
} Areas;

/* Fills zeroed `areas` in `pool`. */
bool areas_find(Border *border, Pool *pool, Areas *areas, Error *error);

#endif
