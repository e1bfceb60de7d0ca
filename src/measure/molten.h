/* How much has melted. */
#ifndef WGHEAT_MEASURE_MOLTEN_H
#define WGHEAT_MEASURE_MOLTEN_H

#include "method/melting/phases.h"

/* A length, an area or a volume, over all ranks. It is the one that holds the latent heat. */
double molten_measure(const Phases *phases, int region, const double *values);

/* The molten share at the sample points, from u there; 0 in regions that do not melt. */
void molten_field(const Phases *phases, const double *u, double *molten);

#endif
