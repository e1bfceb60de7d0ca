#include "geometry/gap.h"

#include "base/order.h"

#include <math.h>

enum { MOST_TYPED_DIGITS = 10 };

static const double HAIRLINE = 5e-5;     /* of the domain's width: an empty gap below it is never meant */
static const double LEAST_MEANT = 1e-6;  /* of the domain's width: nor is any layer below this */
static const double FORMULA_UNIT = 2e-4; /* of the domain's width: stands for the digits in a formula */
static const double LEAST_ASPECT = 30;   /* length over width; also a filler's thickness over the width */
static const double MOST_UNITS = 2;      /* two points, each off by half a unit in every coordinate */
static const double SNAP_MARGIN = 2;     /* over the misfit, which is known only at samples */
static const double DIGIT_NOISE = 1e-13; /* relative round-off in a typed number, after scaling it */
static const double WIDTH_NOISE = 1e-5;  /* relative round-off in a width */

static bool is_multiple(double value, double unit, double noise) {
  return fabs(remainder(value, unit)) <= noise * fabs(value);
}

/* The place value of the last digit that was typed, in the largest number if all have equally many digits.
 * 0 if a number was computed. */
static double typed_unit(const Shape *shape, double extent) {
  if (shape->formulas[0])
    return FORMULA_UNIT * extent;
  double largest = 0;
  int digits = 1;
  for (int i = 0; i < shape->number_count; i++) {
    double number = fabs(shape->numbers[i]);
    while (number > 0 && !is_multiple(number, pow(10, floor(log10(number)) + 1 - digits), DIGIT_NOISE))
      if (++digits > MOST_TYPED_DIGITS)
        return 0;
    largest = fmax(largest, number);
  }
  return pow(10, floor(log10(largest)) + 1 - digits);
}

/* An even width of whole units, as between 0.5 and 0.501, is what the numbers say, and not their error. */
static bool rounding_explains(const Gap *gap, double extent) {
  double first = typed_unit(gap->primitives[0], extent), second = typed_unit(gap->primitives[1], extent);
  bool even = gap->widest - gap->narrowest <= WIDTH_NOISE * gap->widest;
  double last_digit = pow(10, floor(log10(gap->widest)) - 1);
  return gap->widest <= MOST_UNITS * fmax(first, second) &&
         !(even && is_multiple(gap->widest, last_digit, WIDTH_NOISE));
}

static bool is_long_and_narrow(const Gap *gap, double extent) {
  return gap->widest <= GAP_WIDEST * extent && gap->length >= LEAST_ASPECT * gap->widest;
}

bool gap_is_accident(const Gap *gap, double extent, double filler_thickness) {
  if (gap->primitives[0] == gap->primitives[1] || !is_long_and_narrow(gap, extent))
    return false;
  if (gap->filler == REGION_NONE)
    return gap->widest < HAIRLINE * extent || rounding_explains(gap, extent);
  return filler_thickness > LEAST_ASPECT * gap->widest && rounding_explains(gap, extent);
}

void gaps_note_meant(Gaps *gaps, const Gap *place, double extent) {
  if (is_long_and_narrow(place, extent) && place->widest >= LEAST_MEANT * extent)
    gaps->thinnest_meant = fmin(gaps->thinnest_meant, place->narrowest);
}

static bool gaps_match(const Gap *a, const Gap *b) {
  int first = a->regions[0] != b->regions[0];
  return a->filler == b->filler && a->regions[0] == b->regions[first] && a->regions[1] == b->regions[!first];
}

Gap *gaps_find(const Gaps *gaps, const Gap *like) {
  for (int i = 0; i < gaps->list.count; i++)
    if (gaps_match(&gaps->list.items[i], like))
      return &gaps->list.items[i];
  return NULL;
}

bool gaps_add(Pool *pool, Gaps *gaps, const Gap *gap) {
  Gap *known = gaps_find(gaps, gap);
  if (!known)
    return LIST_ADD(pool, gaps->list, *gap);
  double misfit = fmax(known->misfit, gap->misfit);
  *known = gap->widest > known->widest ? *gap : *known;
  known->misfit = misfit;
  return true;
}

double snap_round_up(double length) {
  double unit = pow(10, floor(log10(length)));
  return unit * ceil((1 - WIDTH_NOISE) * length / unit);
}

double gaps_closing_snap(const Gaps *gaps, double present) {
  double misfit = 0;
  for (int i = 0; i < gaps->list.count; i++)
    misfit = fmax(misfit, gaps->list.items[i].misfit);
  return snap_round_up(SNAP_MARGIN * (misfit + present));
}

static const char *describe_sides(Pool *pool, const Problem *problem, const int regions[2]) {
  int low = lesser_int(regions[0], regions[1]), high = greater_int(regions[0], regions[1]);
  if (high == REGION_NONE)
    return "two parts of the boundary";
  const char *name = problem->regions[high].name;
  if (low == REGION_NONE)
    return pool_format(pool, "region '%s' and the boundary", name);
  if (low == high)
    return pool_format(pool, "two parts of region '%s'", name);
  return pool_format(pool, "regions '%s' and '%s'", problem->regions[low].name, name);
}

const char *gap_describe(Pool *pool, const Problem *problem, const Gap *gap) {
  const double *at = gap->place;
  const char *sides = describe_sides(pool, problem, gap->regions);
  const char *place = problem->dimension == 3 ? pool_format(pool, "(%g, %g, %g)", at[0], at[1], at[2])
                                              : pool_format(pool, "(%g, %g)", at[0], at[1]);
  const char *filling = gap->filler == REGION_NONE ? ""
                                                   : pool_format(pool, ", filled by region '%s',",
                                                                 problem->regions[gap->filler].name);
  if (pool->failed)
    return NULL;
  return pool_format(pool, "a gap up to %.2g wide%s between %s near %s", gap->widest, filling, sides, place);
}
