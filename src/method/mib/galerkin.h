/* The Galerkin equations of continuous linear elements. A node's equation is that of its own region on all
 * its triangles, as if there were no interface: the data are continued across it, and nodes beyond it give
 * way to fictitious values. */
#ifndef WGHEAT_METHOD_MIB_GALERKIN_H
#define WGHEAT_METHOD_MIB_GALERKIN_H

#include "method/mib/fit.h"
#include "method/steady_method.h"

/* Fills `u`, one value a node, and the result's unknowns, solver and factor_seconds. */
bool galerkin_solve(const Problem *problem, const CutGrid *cut, const Fits *fits, int threads, double *u,
                    SteadyResult *result, Error *error);

#endif
