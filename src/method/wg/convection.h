/* The upwinded convection term. */
#ifndef WGHEAT_METHOD_WG_CONVECTION_H
#define WGHEAT_METHOD_WG_CONVECTION_H

#include "method/wg/element.h"
#include "space/evaluator.h"

/* matrix += -(u_0, b.grad v_0) + <b.n u^, v_0 - v_b>, where u^ is u_0 on outflow and u_b on inflow.
 * `velocity` gives the components of b. Expects the cell's weights in work->weights. */
bool convection_add(const Space *space, int cell, const Evaluator *velocity, double t, int thread,
                    const CellWork *work, double *matrix, Error *error);

#endif
