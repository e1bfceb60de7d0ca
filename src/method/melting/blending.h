/* The laws of a region that melts jump with u, as in conductivity = if(u < 0, 2.2, 0.6). Read at the
 * quadrature points they would jump with the state, and a step might have no solution. So each jump is spread
 * over about the difference in u between neighbouring points. */
#ifndef WGHEAT_METHOD_MELTING_BLENDING_H
#define WGHEAT_METHOD_MELTING_BLENDING_H

#include "method/breaks.h"

typedef struct {
  const CellData *laws;
  Breaks *jumps;         /* by region; NULL if no region has any */
  const double *reaches; /* by cell: how far in u a jump is spread to either side */
  BatchScratch scratch;
} Blending;

/* Borrows the laws and the reaches. The first `count` laws of each region decide the jumps. False when memory
 * runs out. */
bool blending_create(Pool *pool, const Problem *problem, const CellData *laws, int count,
                     const double *reaches, Blending *blending);

/* The state at which to read the laws on batch number `index`: it has no u right on a jump. */
PointState blending_state(const Blending *blending, int index, PointState state, int thread);

/* Given the laws' values at that state, returns the blended ones, which may be in the same place. NULL on an
 * error, or for NULL. */
double *blending_apply(const Blending *blending, int index, PointState state, double *values, int thread,
                       Error *error);

#endif
