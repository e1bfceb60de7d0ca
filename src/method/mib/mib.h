/* The matched interface and boundary Galerkin method of Xia, Zhan and Wei: linear elements on a Cartesian
 * grid that the interfaces cut. docs/papers/xia.md describes it. */
#ifndef WGHEAT_METHOD_MIB_MIB_H
#define WGHEAT_METHOD_MIB_MIB_H

#include "method/steady_method.h"

/* The answer lives on a mesh of its own, in which the cut triangles are split along the interfaces. */
SteadyMethod mib_solve;

#endif
