/* The stabilizer of a cell K, which ties v_0 to v_b where the weak gradient does not:
 *
 *   s(u, v) = k_K rho / h_K <Q_b u_0 - u_b, Q_b v_0 - v_b>_dK.
 *
 * Q_b projects onto the polynomials of a face. The matrix S leaves out k_K, which may change during a run.
 *
 * On a mesh with thin cells, the diameter h_K would leave their long faces almost untied. Each face then
 * takes the cell's height over it, and n.k.n for k_K. */
#ifndef WGHEAT_METHOD_WG_STABILIZER_H
#define WGHEAT_METHOD_WG_STABILIZER_H

#include "method/wg/face_gap.h"

/* dimension times the cell's measure, over the face's. */
double face_height(const Space *space, int cell, int face);

/* What multiplies k_K on a face of the cell: rho / h_K. */
double stabilizer_penalty(const Element *element, const Space *space, int cell, int face);

/* Adds one face's part of S to work->stabilizer, which starts from zero. */
void stabilizer_add_face(const Element *element, const Space *space, int cell, const FaceGap *gap,
                         const CellWork *work);

/* k_K: the mean over the cell of the conductivity's mean eigenvalue, or 1 for an unweighted element. */
double stabilizer_weight(const Element *element, const Space *space, int cell, Conductivity k);

#endif
