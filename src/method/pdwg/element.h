/* One cell's block of the primal-dual method. With conductivity a, velocity b, reaction c and the projection
 * Q onto [P_k-1]^2, it is the symmetric matrix of s(l, v) + b(u, v) + b(w, l), where
 *
 *   s(l, v) = k h^-3 <l_0 - l_b, v_0 - v_b> + (k h)^-1 <a grad l_0.n - l_n, a grad v_0.n - v_n>
 *             + tau (l_0, v_0),
 *   b(u, v) = (a grad u - b u, grad v_0) + (c u, v_0) - <(a grad u - Q b u).n, v_0 - v_b> - <u - u_b, v_n>.
 *
 * This is the paper's b, integrated by parts so that it needs no derivative of a. h is each edge's length.
 * The paper has k = tau = 1. Otherwise k is a conductivity of the cell and tau = 0, which frees the result
 * from the units and makes each cell conserve heat. */
#ifndef WGHEAT_METHOD_PDWG_ELEMENT_H
#define WGHEAT_METHOD_PDWG_ELEMENT_H

#include "method/pdwg/parts.h"

enum { DATA_KXX, DATA_KXY, DATA_KYY, DATA_VX, DATA_VY, DATA_SINK, DATA_SUPPLY, DATA_COUNT };

/* `data` has DATA_COUNT rows at the cell's quadrature points. Writes the cell's block, load and PdwgCell. */
void pdwg_element(const Pdwg *pdwg, int cell, const double *data);

#endif
