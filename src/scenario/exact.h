/* The data that make a given exact solution solve the problem, by symbolic differentiation. */
#ifndef WGHEAT_SCENARIO_EXACT_H
#define WGHEAT_SCENARIO_EXACT_H

#include "scenario/problem.h"

/* These need the region's other data, and each label and origin, to be in place. */
bool exact_derive_gradient(Problem *problem, Region *region, Error *error);
bool exact_derive_supply(Problem *problem, Region *region, Error *error);
bool exact_derive_initial(Problem *problem, Region *region, Error *error);
bool exact_derive_jump(Problem *problem, Interface *interface, Error *error);
bool exact_derive_flux_jump(Problem *problem, Interface *interface, Error *error);

/* q . n on side 0 or 1 of an interface, for q = conductivity grad u - velocity u. */
const Formula *exact_normal_flux(const Problem *problem, const Interface *interface, int side);

/* What the weight x^m adds to the divergence of a flux with this x component: m flux / x. */
const Formula *radial_spreading(const Problem *problem, const Formula *flux);

#endif
