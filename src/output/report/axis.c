#include "output/report/axis.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define HUGE_VALUE 1e300

/* 1.5e-07 becomes 1.5e-7 and 1e+06 becomes 1e6, with a decimal point in every locale. */
static void tidy_label(char *label) {
  char *comma = strchr(label, ','), *exponent = strchr(label, 'e');
  if (comma)
    *comma = '.';
  if (!exponent)
    return;
  char *digits = exponent + 1 + (exponent[1] == '-');
  const char *rest = digits + strspn(digits, "+0");
  memmove(digits, rest, strlen(rest) + 1);
}

static void add_tick(Axis *axis, double position, double value, int digits) {
  if (axis->count == AXIS_MAX_TICKS)
    return;
  char *label = axis->labels[axis->count];
  snprintf(label, sizeof *axis->labels, "%.*g", digits, value + 0.0);
  tidy_label(label);
  axis->ticks[axis->count++] = position;
  if ((int)strlen(label) > axis->longest_label)
    axis->longest_label = (int)strlen(label);
}

/* The nearest of 1, 2, 5, 10, 20, ... */
static double round_step(double step) {
  double power = pow(10, floor(log10(step))), ratio = step / power;
  return power * (ratio < 1.5 ? 1 : ratio < 3.2 ? 2 : ratio < 7.1 ? 5 : 10);
}

Axis axis_linear(double low, double high, int wanted) {
  low = fmax(fmin(low, HUGE_VALUE), -HUGE_VALUE);
  high = fmax(fmin(high, HUGE_VALUE), low);
  double size = fmax(fabs(low), fabs(high));
  if (high - low <= 1e-11 * size || size < 1 / HUGE_VALUE) {
    double margin = size < 1 / HUGE_VALUE ? 1 : size / 100;
    low -= margin;
    high += margin;
  }
  Axis axis = {.low = low, .high = high};
  double step = round_step((high - low) / wanted), first = ceil(low / step - 1e-9);
  for (int i = 0; i < AXIS_MAX_TICKS && first + i <= high / step + 1e-9; i++) {
    double tick = (first + i) * step;
    add_tick(&axis, tick, tick, size < 1e5 * step ? 6 : 14);
  }
  return axis;
}

Axis axis_logarithmic(double low, double high) {
  double margin = fmax(0.04 * (high - low), (0.85 - (high - low)) / 2);
  Axis axis = {.low = low - margin, .high = high + margin};
  double span = axis.high - axis.low;
  int stride = (int)ceil(span / 8), multiples = span < 2.5 ? 3 : 1;
  for (int power = stride * (int)floor(axis.low / stride); power <= axis.high; power += stride)
    for (int i = 0; i < multiples; i++) {
      double value = (1 + i * i) * pow(10, power), position = log10(value);
      if (position >= axis.low && position <= axis.high)
        add_tick(&axis, position, value, 4);
    }
  return axis;
}

double axis_fraction(const Axis *axis, double value) {
  return (value - axis->low) / (axis->high - axis->low);
}
