/* Bounds that hold for every value of a formula over a part of space and time. Samples can fall on either
 * side of a thin layer or a brief flash; bounds cannot. Each node is enclosed both by an interval and by a
 * linear function of position with a margin, so a slanted layer is bounded as tightly as an upright one. */
#ifndef WGHEAT_FORMULA_ENCLOSE_H
#define WGHEAT_FORMULA_ENCLOSE_H

#include "base/interval.h"
#include "base/pool.h"
#include "formula/formula.h"

/* The variables are a point of the simplex on `corners`, plus offsets within `variables`. So a box is one
 * corner at zero, with its sides as offsets. */
typedef struct {
  int corner_count;
  double corners[4][VARIABLE_COUNT];
  Interval variables[VARIABLE_COUNT];
  bool dials_are_free; /* anywhere in their ranges, and not as they stand */
} FormulaDomain;

typedef struct {
  Interval range; /* infinite where nothing can be said */
  /* Where to divide the simplex for tighter bounds: an edge, and how far along it from the first corner. */
  int ends[2];
  double fraction;
  /* If the formula jumps or bends there, as at a comparison: which of its nodes does. Otherwise -1. */
  int seam;
  double seam_share; /* about how much of the simplex may lie on the lesser side of a seam; 1 without one */
  bool seam_is_flat; /* and so the division lies exactly on it */
  bool jumps;        /* it may jump somewhere in the domain */
} FormulaBounds;

/* A formula with its work space, for one thread. It belongs to `pool`; NULL when memory runs out. */
typedef struct Encloser Encloser;
Encloser *encloser_create(Pool *pool, const Formula *formula);

/* Values that are taken only on a negligible part of the domain's edge do not count: t < 1 is 1 on [0, 1]. */
FormulaBounds enclose(Encloser *encloser, const FormulaDomain *domain);

#endif
