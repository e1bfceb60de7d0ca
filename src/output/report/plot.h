/* Line plots as SVG. */
#ifndef WGHEAT_OUTPUT_REPORT_PLOT_H
#define WGHEAT_OUTPUT_REPORT_PLOT_H

#include "output/files/buffer.h"

typedef struct {
  const char *name;
  size_t count;
  const double *x,
      *y;       /* `count` each; points that are not finite, or not positive on a log axis, are left out */
  double slope; /* on log-log axes, if not 0: a dashed reference line of this order beside the curve */
} PlotCurve;

enum { PLOT_MAX_CURVES = 12 };

/* Short curves get markers; long ones are thinned, keeping their extremes. Of more than PLOT_MAX_CURVES the
 * first are drawn, and the plot says so. Texts may be NULL. */
typedef struct {
  const char *title, *x_label, *y_label;
  bool log_x, log_y;
  int curve_count;
  const PlotCurve *curves;
} Plot;

/* Adds an <svg> element. */
void plot_draw(const Plot *plot, Buffer *svg);

/* Writes a standalone .svg file. */
bool plot_write(const Plot *plot, Folder *folder, const char *name, Error *error);

#endif
