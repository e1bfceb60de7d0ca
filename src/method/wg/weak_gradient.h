/* The weak gradient of v = {v_0, v_b} on a cell K is the polynomial vector field with
 *
 *   (grad_w v, q)_K = -(v_0, div q)_K + <v_b, q.n>_dK = (grad v_0, q)_K + <v_b - v_0, q.n>_dK   for all q.
 *
 * With q = phi_i e_a, its coefficients along axis a are G_a v, where
 *
 *   G_a = D_a + W^-1 B_a,   W = (phi_j, phi_i)_K,   B_a v = <v_b - v_0, phi_i n_a>_dK,
 *
 * and D_a differentiates v_0. G has the rows of G_x, G_y (and G_z), and a column for each local unknown. */
#ifndef WGHEAT_METHOD_WG_WEAK_GRADIENT_H
#define WGHEAT_METHOD_WG_WEAK_GRADIENT_H

#include "method/wg/face_gap.h"

/* Adds one face's part of B to `gradient`, which starts from zero. */
void weak_gradient_add_face(const Space *space, const FaceGap *gap, const CellWork *work, double *gradient);

/* Turns B into G. */
void weak_gradient_finish(const Space *space, int cell, const CellWork *work, double *gradient);

/* Writes W into work->gram. */
void weak_gradient_gram(const Space *space, int cell, const CellWork *work);

#endif
