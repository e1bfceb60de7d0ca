/* The error of a weak Galerkin state, cell by cell, from its own gaps. The stabilizer makes up the mismatch
 * in flux across a face as penalty times the gap u_b - Q_b u_0, and a flux that is wrong by q leaves u wrong
 * by about q h / k. What the faces' polynomials cannot see is the jump in u_0 between neighbours. */
#ifndef WGHEAT_METHOD_GAPS_H
#define WGHEAT_METHOD_GAPS_H

#include "method/system.h"

typedef struct {
  double error;        /* about the largest in u_0 */
  double energy_error; /* about the integral of k |grad (u - u_0)|^2 */
  double energy;       /* about that of k |grad u_0|^2 */
} CellGap;

/* Cells that are tied tightly are wrong alike at a corner, so no jump shows it. `error` has this factor for
 * that, which points inside a cell do not need. */
static inline double gap_corner_factor(const Problem *problem) {
  return problem->accuracy.raises_degree ? 1.5 : 1;
}

typedef struct GapMeter GapMeter;

/* Borrows the system, and belongs to `pool`. NULL when memory runs out. */
GapMeter *gap_meter_create(Pool *pool, const System *system);

/* For the state of the latest system_load. Returns an entry for each cell, valid until the next call. */
const CellGap *gap_meter_read(GapMeter *meter, const double *u);

#endif
