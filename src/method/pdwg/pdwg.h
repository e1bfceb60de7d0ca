/* The primal-dual weak Galerkin method of Cao, Wang and Wang, for steady problems on triangles. */
#ifndef WGHEAT_METHOD_PDWG_PDWG_H
#define WGHEAT_METHOD_PDWG_PDWG_H

#include "method/steady_method.h"

/* The solution has degree k - 1. The norms are those of the dual variable, which need no exact solution. */
SteadyMethod pdwg_solve;

#endif
