#include "method/data/profile.h"

#include "base/error.h"
#include "formula/events.h"

enum { FIRST_PARTS = 64, MOST_KNOTS = 500000 };
static const double ROUGH_TOLERANCE = 0.02; /* of the first trial, which finds the range */
static const double NUDGE = 4e-14;          /* relative: to either side of a jump */
static const double SHORTEST = 1e-12;       /* relative to the time, or to a thousandth of the run */

typedef struct {
  Pool *pool;
  const Formula *formula;
  Encloser *encloser;
  FormulaDomain domain;
  double end;
  double in_value, in_integral; /* what one part may miss */
  int most_knots;
  Profile *profile;
} Follower;

static Interval bounds_over(Follower *follower, double from, double to) {
  follower->domain.corner_count = 2;
  follower->domain.corners[0][VARIABLE_T] = from;
  follower->domain.corners[1][VARIABLE_T] = to;
  return enclose(follower->encloser, &follower->domain).range;
}

static bool follows_bound(const Follower *follower) {
  return formula_uses(follower->formula) != USES_T;
}

/* What is not finite is left for the run to report, if it ever meets it. */
static Knot knot_at(Follower *follower, double t) {
  double value = follows_bound(follower)
                     ? interval_magnitude(bounds_over(follower, t, t))
                     : formula_value(follower->formula, (double[VARIABLE_COUNT]){[VARIABLE_T] = t});
  return (Knot){.time = t, .value = isfinite(value) ? value : 0};
}

static double chord_at(Knot from, Knot to, double t) {
  return to.time > from.time
             ? from.value + (to.value - from.value) * ((t - from.time) / (to.time - from.time))
             : to.value;
}

static bool add_knot(Follower *follower, Knot knot) {
  Profile *profile = follower->profile;
  if (profile->knots.count) {
    Knot last = profile->knots.items[profile->knots.count - 1];
    knot.integral = last.integral + (knot.time - last.time) * (knot.value + last.value) / 2;
  }
  profile->values = interval_include(profile->values, knot.value);
  return LIST_ADD(follower->pool, profile->knots, knot);
}

/* The second sample lies off the middle, so that no wave has its nodes at all of them. */
static double miss_between(Follower *follower, Knot from, Knot middle, Knot to) {
  Knot other = knot_at(follower, from.time + 0.31 * (to.time - from.time));
  Interval seen = NO_INTERVAL, bounds = bounds_over(follower, from.time, to.time);
  const Knot all[] = {from, other, middle, to};
  double miss = 0;
  for (int i = 0; i < 4; i++) {
    seen = interval_include(seen, all[i].value);
    miss = fmax(miss, fabs(all[i].value - chord_at(from, to, all[i].time)));
  }
  double hidden = follows_bound(follower) ? (interval_magnitude(bounds) - 1.5 * seen.high)
                                          : interval_excess(bounds, seen);
  return isfinite(hidden) ? fmax(miss, hidden - interval_width(seen) / 2) : miss;
}

/* Adds the knots after `from`, up to `to`. */
static bool follow(Follower *follower, Knot from, Knot to) {
  double length = to.time - from.time;
  if (length < SHORTEST * fmax(to.time, follower->end / 1000))
    return add_knot(follower, to);
  Knot middle = knot_at(follower, from.time + length / 2);
  double miss = miss_between(follower, from, middle, to);
  if (miss <= follower->in_value && miss * length <= follower->in_integral)
    return add_knot(follower, to);
  if (follower->profile->knots.count < follower->most_knots)
    return follow(follower, from, middle) && follow(follower, middle, to);
  follower->profile->incomplete = true;
  return add_knot(follower, to);
}

static bool follow_to(Follower *follower, double t) {
  Knot last = follower->profile->knots.items[follower->profile->knots.count - 1];
  return t <= last.time || follow(follower, last, knot_at(follower, t));
}

static void add_up(Profile *profile, double end) {
  const Knot *knots = profile->knots.items;
  double mean = knots[profile->knots.count - 1].integral / end;
  for (int i = 1; i < profile->knots.count; i++) {
    double half = (knots[i].time - knots[i - 1].time) / 2;
    profile->size += half * (fabs(knots[i].value) + fabs(knots[i - 1].value));
    profile->variation += half * (fabs(knots[i].value - mean) + fabs(knots[i - 1].value - mean));
  }
}

static bool follow_run(Follower *follower, const FormulaEvent *events, int event_count) {
  Profile *profile = follower->profile;
  *profile = (Profile){.knots = profile->knots, .values = NO_INTERVAL};
  profile->knots.count = 0;
  TRY(add_knot(follower, knot_at(follower, 0)));
  for (int part = 1, next = 0; part <= FIRST_PARTS; part++) {
    double stop = follower->end * part / FIRST_PARTS;
    for (; next < event_count && events[next].time <= stop; next++) {
      double nudge = events[next].jumps ? NUDGE * events[next].time : 0;
      TRY(follow_to(follower, events[next].time - nudge) &&
          follow_to(follower, fmin(events[next].time + nudge, follower->end * (1 - NUDGE))));
    }
    TRY(follow_to(follower, part < FIRST_PARTS ? stop : stop * (1 - NUDGE)));
  }
  add_up(profile, follower->end);
  return true;
}

static double first_range(Follower *follower) {
  Interval range = NO_INTERVAL;
  for (int part = 0; part < FIRST_PARTS; part++) {
    double from = follower->end * part / FIRST_PARTS;
    Interval bounds = bounds_over(follower, from, from + follower->end / FIRST_PARTS);
    range = interval_include(isfinite(interval_width(bounds)) ? interval_join(range, bounds) : range,
                             knot_at(follower, from).value);
  }
  return interval_width(range) + SHORTEST * interval_magnitude(range);
}

static bool follow_twice(Follower *follower, Pool *scratch, double tolerance) {
  const Profile *profile = follower->profile;
  FormulaEvent *events;
  int count;
  TRY(follower->encloser = encloser_create(scratch, follower->formula));
  if (!formula_find_events(&follower->formula, 1, follower->end, 0, NO_ORIGIN, scratch, &events, &count,
                           &(Error){0}))
    count = 0;
  follower->most_knots = MOST_KNOTS + 2 * count;
  follower->in_value = ROUGH_TOLERANCE * first_range(follower);
  follower->in_integral = INFINITY;
  TRY(follow_run(follower, events, count));
  double noise = SHORTEST * interval_magnitude(profile->values);
  follower->in_value = tolerance * interval_width(profile->values) + noise;
  follower->in_integral = tolerance * profile->variation / 16 + noise * follower->end;
  return profile->incomplete || follow_run(follower, events, count);
}

bool profile_create(Pool *pool, const Formula *formula, const FormulaDomain *others, double end,
                    double tolerance, Profile *profile) {
  Pool scratch = {0};
  *profile = (Profile){0};
  bool ok = follow_twice(
      &(Follower){.pool = pool, .formula = formula, .domain = *others, .end = end, .profile = profile},
      &scratch, tolerance);
  pool_free(&scratch);
  return ok;
}

/* The last knot that is not after t, short of the very last. */
static const Knot *knot_before(const Profile *profile, double t) {
  int low = 0, high = profile->knots.count - 1;
  while (high - low > 1) {
    int middle = (low + high) / 2;
    *(profile->knots.items[middle].time <= t ? &low : &high) = middle;
  }
  return profile->knots.items + low;
}

static Knot knot_between(const Profile *profile, double t) {
  const Knot *before = knot_before(profile, t);
  double value = chord_at(before[0], before[1], fmin(t, before[1].time));
  return (Knot){t, value, before->integral + (t - before->time) * (before->value + value) / 2};
}

double profile_value(const Profile *profile, double t) {
  return knot_between(profile, t).value;
}

double profile_mean(const Profile *profile, Interval times) {
  Knot from = knot_between(profile, times.low), to = knot_between(profile, times.high);
  if (knot_before(profile, times.low) == knot_before(profile, times.high))
    return (from.value + to.value) / 2;
  return (to.integral - from.integral) / interval_width(times);
}

/* Adds up |a b|, by the midpoint rule between the knots of both, until the sum passes `most`. Returns when.
 */
static double add_product(const Profile *a, const Profile *b, double most, double *sum) {
  const Knot *knots = a->knots.items, *others = b->knots.items;
  double from = 0;
  for (int i = 0, j = 0; i < a->knots.count;) {
    double to = j < b->knots.count && others[j].time < knots[i].time ? others[j++].time : knots[i++].time;
    double middle = (from + to) / 2;
    double height = fabs(profile_value(a, middle) * (b->knots.count ? profile_value(b, middle) : 1));
    if (*sum + height * (to - from) > most)
      return from + (most - *sum) / height;
    *sum += height * (to - from);
    from = to;
  }
  return from;
}

double profile_quantile(const Profile *a, const Profile *b, double share) {
  double total = 0, end = add_product(a, b, INFINITY, &total);
  return total > 0 && isfinite(total) ? add_product(a, b, share * total, &(double){0}) : share * end;
}

ProfileDefect profile_defect(const Profile *profile, Interval times) {
  Knot from = knot_between(profile, times.low), to = knot_between(profile, times.high);
  const Knot *end = profile->knots.items + profile->knots.count;
  ProfileDefect defect = {0};
  for (const Knot *knot = knot_before(profile, times.low) + 1;; knot++) {
    Knot at = knot < end && knot->time < times.high ? *knot : to;
    double chord = chord_at(from, to, at.time);
    defect.height = fmax(defect.height, fabs(at.value - chord));
    defect.impulse = fmax(
        defect.impulse, fabs(at.integral - from.integral - (at.time - from.time) * (from.value + chord) / 2));
    if (at.time >= times.high)
      return defect;
  }
}
