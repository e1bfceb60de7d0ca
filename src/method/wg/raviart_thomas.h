/* The weak gradient in the Raviart-Thomas space RT_k, which needs no stabilizer. */
#ifndef WGHEAT_METHOD_WG_RAVIART_THOMAS_H
#define WGHEAT_METHOD_WG_RAVIART_THOMAS_H

#include "method/wg/element.h"

/* Turns the weak gradient in [P_k+1]^d into that in RT_k, still written in the basis of [P_k+1]^d. */
void raviart_thomas_project(const Space *space, int cell, const CellWork *work, double *gradient);

#endif
