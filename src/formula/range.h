/* Interval arithmetic for the smooth operations. */
#ifndef WGHEAT_FORMULA_RANGE_H
#define WGHEAT_FORMULA_RANGE_H

#include "base/interval.h"
#include "formula/node.h"

/* Holds the node's value wherever that is a number, for operands in a and b. */
Interval node_range(const Formula *node, Interval a, Interval b);

/* Whether it is an atan2 that may jump by a turn. */
bool node_crosses_cut(const Formula *node, Interval a, Interval b);

/* Whether the node, as a function of its first operand alone, is convex or concave over a. */
bool node_bends_one_way(const Formula *node, Interval a);

/* Whether its second derivative is nowhere larger than 1. */
bool node_bends_gently(const Formula *node);

#endif
