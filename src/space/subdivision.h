/* Adaptive integration of a datum over cells or faces. A fragment is divided while the formula's bounds say
 * that its quadrature points may have missed something, or while their values are too rough for the rule.
 * Where the formula has a comparison, the division follows it. */
#ifndef WGHEAT_SPACE_SUBDIVISION_H
#define WGHEAT_SPACE_SUBDIVISION_H

#include "base/list.h"
#include "space/evaluator.h"
#include "space/fragment.h"

/* What was found in a cell or a face that had to be divided. */
typedef struct {
  int index;                         /* in the support */
  double correction[BASIS_MAX_SIZE]; /* its true moments, less those of its own rule */
  Interval values;
  /* Of the part of the datum that its polynomials cannot follow: */
  double height;           /* the largest value */
  double bulk, size;       /* its integral in magnitude, and that of the whole datum */
  double reach, thickness; /* the value and the width of the feature that would heat itself most */
  double doubt;            /* how much of the integral may still be missing */
} Feature;

typedef struct FragmentRecord FragmentRecord;

typedef struct {
  Pool *pool;
  Support support;
  Evaluator evaluator;
  Encloser *encloser;
  Quadrature rule; /* on the reference simplex, summing to 1 */
  Basis fit;       /* the polynomials whose residual shows roughness */
  double *basis;   /* scratch */
  LIST(FragmentRecord) records;

  /* Of the latest subdivision_run. */
  LIST(Feature) features;
  Interval values;
  double size;  /* about the integral of the datum's magnitude */
  bool matters; /* the corrections add up to more than a small part of the tolerance */
} Subdivision;

bool subdivision_create(Pool *pool, Support support, const Datum *datum, Subdivision *subdivision,
                        Error *error);

typedef struct {
  double t, u;      /* a law is read at this u, and at no damage */
  double tolerance; /* relative to the integral of the datum's distance from its mean */
  double floor;     /* a mean distance below this counts as this */
  int most_divisions;
} SubdivisionGoal;

/* Finds the features. Ranks call it together. False when memory runs out. */
bool subdivision_run(Subdivision *subdivision, const SubdivisionGoal *goal);

/* The moments of item `index` under its own rule, as the method takes them. */
void subdivision_plain_moments(const Subdivision *subdivision, int index, double t, double u,
                               double *moments);

#endif
