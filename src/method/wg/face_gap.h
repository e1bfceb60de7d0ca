/* The difference v_b - v_0 on one face of a cell, which every face term of the method is built from. */
#ifndef WGHEAT_METHOD_WG_FACE_GAP_H
#define WGHEAT_METHOD_WG_FACE_GAP_H

#include "method/wg/element.h"

typedef struct {
  int face;
  FacePoints points;        /* with the normal that leaves the cell */
  int local_size;           /* n, the cell's unknowns with those of all its faces */
  const double *cell_basis; /* phi: basis_size rows of points */
  const double *values;     /* v_b - v_0: a row for each point, a column for each local unknown */
} FaceGap;

/* For the cell's face number `index`. The arrays are work->table and work->gap. Returns false, with nothing
 * written, for a face on the axis. */
bool face_gap(const Space *space, int cell, int index, const CellWork *work, FaceGap *result);

#endif
