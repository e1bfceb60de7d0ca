/* Cuts the curves of polar, curve, above and below into smooth pieces and spans. */
#ifndef WGHEAT_GEOMETRY_CURVE_SAMPLING_H
#define WGHEAT_GEOMETRY_CURVE_SAMPLING_H

#include "geometry/outline.h"

/* Sets the bounds of a closed curve's node from samples. */
bool curve_rough_bounds(Outline *outline, int node, Error *error);

/* Appends the node's pieces. They end at corners, cusps and the switches of conditions; a jump in a graph or
 * in a polar radius becomes a straight piece. A graph is sampled across its window. */
bool curve_sample_formula(Outline *outline, int node, Error *error);

#endif
