/* The values of u at which a law jumps or bends. */
#ifndef WGHEAT_METHOD_BREAKS_H
#define WGHEAT_METHOD_BREAKS_H

#include "space/evaluator.h"

#define BREAK_MARGIN 2e-11 /* they are found to within this */

typedef struct {
  int count;
  double *at; /* in increasing order */
} Breaks;

/* Of up to EVALUATOR_MAX_DATA laws together, in conditions on u alone. Laws with too many get none. A lack of
 * memory shows in the pool. */
void breaks_find(Pool *pool, FormulaStore *store, const Datum *laws, int count, bool only_jumps,
                 Breaks *breaks);

#endif
