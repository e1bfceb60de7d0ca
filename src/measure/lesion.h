/* The part of a cell in which a dose has reached a threshold. */
#ifndef WGHEAT_MEASURE_LESION_H
#define WGHEAT_MEASURE_LESION_H

#include "measure/tracker.h"

/* A length, an area or a volume, under the radial weight. `dose` is one of the tracker's two;
 * if the scenario does not ask for it, the lesion is 0. Threads may call this at the same time. */
double lesion_in_cell(const Tracker *tracker, const Kinetics *dose, double threshold, int cell);

#endif
