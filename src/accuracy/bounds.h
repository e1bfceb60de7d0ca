/* The maximum principle. Where nothing cools the body below its initial, boundary and ambient values, u
 * cannot fall below them; likewise for heating. A computed value beyond such a bound is wrong by at least
 * that much. */
#ifndef WGHEAT_ACCURACY_BOUNDS_H
#define WGHEAT_ACCURACY_BOUNDS_H

#include "base/interval.h"
#include "mesh/mesh.h"
#include "scenario/problem.h"

/* Of u / solubility. An end is infinite where no bound can be proved. */
Interval maximum_principle_bounds(const Problem *problem, const Mesh *mesh);

#endif
