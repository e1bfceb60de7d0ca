/* Gain is heating that grows with u, or a negative sink. A steady state without any is stable. */
#ifndef WGHEAT_METHOD_GAIN_H
#define WGHEAT_METHOD_GAIN_H

#include "scenario/problem.h"
#include "space/space.h"

typedef struct {
  bool found;      /* in a cell, on a boundary or on an interface; on any rank */
  double *by_cell; /* the cell's largest gain, times its measure */
} Gain;

/* At t = 0 and the cell unknowns u. Evaluates nothing where the formulas themselves rule gain out. */
bool gain_find(Pool *pool, const Problem *problem, const Space *space, const double *u, Gain *gain,
               Error *error);

#endif
