/* The difference v_b - v_0 on one face of a cell, which every face term of the method is built from. */
#ifndef WGHEAT_METHOD_WG_FACE_GAP_H
#define WGHEAT_METHOD_WG_FACE_GAP_H

#include "method/wg/element.h"

/* For the cell's face number `index`, writes its points with the outward normal, the cell's basis there
 * (basis_size rows), and `gap`: a row for each point, a column for each local unknown.
 * Returns false, with nothing written, for a face on the axis. */
bool face_gap(const Space *space, int cell, int index, FacePoints *points, double *basis, double *gap);

#endif
