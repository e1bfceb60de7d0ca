/* Round tick marks and their labels. */
#ifndef WGHEAT_OUTPUT_REPORT_AXIS_H
#define WGHEAT_OUTPUT_REPORT_AXIS_H

#include <stdbool.h>

enum { AXIS_MAX_TICKS = 16 };

typedef struct {
  double low, high; /* on a logarithmic axis these and the ticks are logarithms to base 10 */
  int count;
  double ticks[AXIS_MAX_TICKS];
  char labels[AXIS_MAX_TICKS][24];
  int longest_label; /* in characters */
} Axis;

/* About `wanted` <= 8 ticks inside [low, high]. A range that is empty, or only round-off, is widened. */
Axis axis_linear(double low, double high, int wanted);

/* From logarithms. The range is widened to hold at least two ticks. */
Axis axis_logarithmic(double low, double high);

/* 0 at the low end, 1 at the high end. */
double axis_fraction(const Axis *axis, double value);

#endif
