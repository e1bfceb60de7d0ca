/* The stabilizer of a cell K, which ties v_0 to v_b where the weak gradient does not:
 *
 *   s(u, v) = k_K rho / h_K <Q_b u_0 - u_b, Q_b v_0 - v_b>_dK.
 *
 * Q_b projects onto the polynomials of a face. The matrix S leaves out k_K, which may change during a run. */
#ifndef WGHEAT_METHOD_WG_STABILIZER_H
#define WGHEAT_METHOD_WG_STABILIZER_H

#include "method/wg/face_gap.h"

/* Adds one face's part of S to work->stabilizer, which starts from zero. */
void stabilizer_add_face(const Element *element, const Space *space, int cell, const FaceGap *gap,
                         const CellWork *work);

/* k_K: the mean over the cell of the conductivity's mean eigenvalue, or 1 for an unweighted element. */
double stabilizer_weight(const Element *element, const Space *space, int cell, Conductivity k);

#endif
