/* Time series kept for plotting in bounded memory (17 kB a column), however many steps a run takes. Rows are
 * gathered in buckets, each of which keeps every column's lowest and highest point. */
#ifndef WGHEAT_OUTPUT_REPORT_PLOT_SERIES_H
#define WGHEAT_OUTPUT_REPORT_PLOT_SERIES_H

#include "base/archive.h"
#include "output/report/plot.h"

typedef struct PlotSeries PlotSeries;

PlotSeries *plot_series_create(int column_count, Error *error);
void plot_series_free(PlotSeries *series);

/* `values` has one number a column; NaN is skipped. Times increase. */
void plot_series_add(PlotSeries *series, double time, const double *values);

/* A column with its first and last points. The arrays are its own, valid until the next plot_series_add(). */
PlotCurve plot_series_curve(PlotSeries *series, int column, const char *name);

void plot_series_archive(PlotSeries *series, Archive *archive);

#endif
