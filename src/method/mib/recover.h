/* From values at the nodes to the answer: the recovered gradient, the fields on the cut cells, and the
 * paper's norms. */
#ifndef WGHEAT_METHOD_MIB_RECOVER_H
#define WGHEAT_METHOD_MIB_RECOVER_H

#include "method/mib/fit.h"
#include "method/steady_method.h"

/* Fills the result's solution and norms. Its space must be there, on the cut grid's mesh. */
bool recover_solution(const Problem *problem, const CutGrid *cut, const Fits *fits, const double *u,
                      SteadyResult *result, Error *error);

#endif
