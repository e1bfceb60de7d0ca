/* A datum's course over the run, as a broken line that misses no flash and no row of a table. */
#ifndef WGHEAT_METHOD_DATA_PROFILE_H
#define WGHEAT_METHOD_DATA_PROFILE_H

#include "base/list.h"
#include "formula/enclose.h"

typedef struct {
  double time, value, integral; /* the integral since t = 0 */
} Knot;

typedef struct {
  LIST(Knot) knots; /* none for a constant */
  Interval values;
  double size;      /* the integral of the magnitude */
  double variation; /* that of the distance from the mean */
  bool incomplete;  /* it changes too often to be followed */
} Profile;

/* Follows a formula of t, to `tolerance` times its range. Of a formula that has other variables, which then
 * lie in `others`, it follows the bound on the magnitude. False when memory runs out. */
bool profile_create(Pool *pool, const Formula *formula, const FormulaDomain *others, double end,
                    double tolerance, Profile *profile);

double profile_value(const Profile *profile, double t);
double profile_mean(const Profile *profile, Interval times);

/* The time by which this share of the integral of |a b| has passed. `b` may be a constant, without knots. */
double profile_quantile(const Profile *a, const Profile *b, double share);

/* How a profile differs from its chord over a step. */
typedef struct {
  double height;  /* the most in value */
  double impulse; /* the most in the integral from the step's start */
} ProfileDefect;

ProfileDefect profile_defect(const Profile *profile, Interval times);

#endif
