/* Time series kept for plotting in bounded memory (17 kB a column), however many steps a run takes. Rows are
 * gathered in buckets, each of which keeps every column's lowest and highest point. */
#ifndef WGHEAT_OUTPUT_REPORT_PLOT_SERIES_H
#define WGHEAT_OUTPUT_REPORT_PLOT_SERIES_H

#include "base/archive.h"
#include "output/report/plot.h"

typedef struct Trace Trace;

Trace *trace_create(int column_count, Error *error);
void trace_free(Trace *trace);

/* `values` has one number a column; NaN is skipped. Times increase. */
void trace_add(Trace *trace, double time, const double *values);

/* A column with its first and last points. The arrays are the trace's, valid until the next trace_add(). */
PlotCurve trace_curve(Trace *trace, int column, const char *name);

void trace_archive(Trace *trace, Archive *archive);

#endif
