/* The fields of a problem in one dimension, as graphs over x: u at a few times, and the fields of the whole
 * run. They take the place of the viewer. */
#ifndef WGHEAT_OUTPUT_REPORT_GRAPHS_H
#define WGHEAT_OUTPUT_REPORT_GRAPHS_H

#include "base/archive.h"
#include "output/report/report.h"
#include "output/report/slice.h"

/* The points of a grid of one dimension, from left to right. */
typedef struct {
  size_t count;
  int *points;
  double *x;
  const char *label; /* of the axis */
} Abscissa;

/* False when memory runs out. */
bool abscissa_create(Pool *pool, const ViewerLayout *layout, Abscissa *abscissa);

typedef struct Graphs Graphs;

/* For a run that ends at `end`. Belongs to `pool`; NULL when memory runs out. */
Graphs *graphs_create(Pool *pool, const ViewerLayout *layout, double end);

/* As viewer_add_still and viewer_add_final. */
void graphs_add_still(Graphs *graphs, double time, const double *values);
void graphs_add_final(Graphs *graphs, const SampleField *field);

void report_graphs(Report *report, const Graphs *graphs);
void graphs_archive(Graphs *graphs, Archive *archive);

#endif
