/* Closed intervals of numbers. */
#ifndef WGHEAT_BASE_INTERVAL_H
#define WGHEAT_BASE_INTERVAL_H

#include <math.h>
#include <stdbool.h>

typedef struct {
  double low, high;
} Interval;

#define NO_INTERVAL ((Interval){INFINITY, -INFINITY})

/* The least interval that holds both. */
static inline Interval interval_join(Interval a, Interval b) {
  return (Interval){b.low < a.low ? b.low : a.low, b.high > a.high ? b.high : a.high};
}

static inline Interval interval_include(Interval a, double value) {
  return interval_join(a, (Interval){value, value});
}

static inline bool interval_holds(Interval a, double value) {
  return a.low <= value && value <= a.high;
}

static inline double interval_width(Interval a) {
  return a.high - a.low;
}

static inline double interval_middle(Interval a) {
  return a.low / 2 + a.high / 2;
}

/* The largest absolute value. */
static inline double interval_magnitude(Interval a) {
  return -a.low > a.high ? -a.low : a.high;
}

/* How far `inner` reaches out of `outer`; 0 if it does not. */
static inline double interval_excess(Interval inner, Interval outer) {
  double below = outer.low - inner.low, above = inner.high - outer.high, most = below > above ? below : above;
  return most > 0 ? most : 0;
}

#endif
