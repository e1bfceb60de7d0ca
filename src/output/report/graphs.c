#include "output/report/graphs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/order.h"

enum { MOST_STILLS = 6, NAME_BYTES = 32 };

typedef struct {
  char name[NAME_BYTES];
  double *values;
} Final;

struct Graphs {
  Abscissa abscissa;
  bool steady;
  double end;
  size_t still_count;
  double times[MOST_STILLS], *stills[MOST_STILLS];
  int final_count;
  Final finals[VIEWER_MAX_FINALS];
};

typedef struct {
  double middle;
  const int *points;
} Piece;

static int compare_pieces(const void *first, const void *second) {
  const Piece *a = first, *b = second;
  return order_of(a->middle, b->middle);
}

static double x_of(const SampleGrid *grid, int point) {
  return grid->points[3 * (size_t)point];
}

bool abscissa_create(Pool *pool, const ViewerLayout *layout, Abscissa *abscissa) {
  const SampleGrid *grid = layout->grid;
  Piece *pieces = POOL_NEW(pool, Piece, grid->piece_count);
  *abscissa =
      (Abscissa){0, POOL_NEW(pool, int, 2 * grid->piece_count), POOL_NEW(pool, double, 2 * grid->piece_count),
                 layout->radial ? "x (the radius)" : "x"};
  TRY(!pool->failed);
  for (size_t i = 0; i < grid->piece_count; i++) {
    const int *points = grid->piece_points + 2 * i;
    pieces[i] = (Piece){(x_of(grid, points[0]) + x_of(grid, points[1])) / 2, points};
  }
  qsort(pieces, grid->piece_count, sizeof *pieces, compare_pieces);
  for (size_t i = 0; i < 2 * grid->piece_count; i++) {
    int point = pieces[i / 2].points[i % 2];
    if (abscissa->count && abscissa->points[abscissa->count - 1] == point)
      continue;
    abscissa->points[abscissa->count] = point;
    abscissa->x[abscissa->count++] = x_of(grid, point);
  }
  pool_release(pool, pieces);
  return true;
}

Graphs *graphs_create(Pool *pool, const ViewerLayout *layout, double end) {
  Graphs *graphs = POOL_NEW(pool, Graphs, 1);
  if (!graphs || !abscissa_create(pool, layout, &graphs->abscissa))
    return NULL;
  graphs->steady = layout->steady;
  graphs->end = end;
  for (int i = 0; i < MOST_STILLS; i++)
    graphs->stills[i] = POOL_NEW(pool, double, graphs->abscissa.count);
  for (int i = 0; i < VIEWER_MAX_FINALS; i++)
    graphs->finals[i].values = POOL_NEW(pool, double, graphs->abscissa.count);
  return pool->failed ? NULL : graphs;
}

static void gather(const Abscissa *abscissa, const double *values, double *ordered) {
  for (size_t i = 0; i < abscissa->count; i++)
    ordered[i] = values[abscissa->points[i]];
}

/* Heat spreads as the root of time, so the run is divided evenly in that. The end is a part of its own. */
static double part_of_run(const Graphs *graphs, double time) {
  return floor((MOST_STILLS - 1) * sqrt(time / graphs->end) + 1e-12);
}

/* Keeps the first still of each part of the run. */
void graphs_add_still(Graphs *graphs, double time, const double *values) {
  size_t count = graphs->still_count;
  if (count == MOST_STILLS ||
      (count && !(part_of_run(graphs, time) > part_of_run(graphs, graphs->times[count - 1]))))
    return;
  graphs->times[count] = time;
  gather(&graphs->abscissa, values, graphs->stills[graphs->still_count++]);
}

void graphs_add_final(Graphs *graphs, const SampleField *field) {
  if (field->components != 1 || graphs->final_count == VIEWER_MAX_FINALS)
    return;
  Final *final = &graphs->finals[graphs->final_count++];
  snprintf(final->name, sizeof final->name, "%s", field->name);
  gather(&graphs->abscissa, field->values, final->values);
}

static void report_stills(Report *report, const Graphs *graphs) {
  const Abscissa *abscissa = &graphs->abscissa;
  char names[MOST_STILLS][NAME_BYTES];
  PlotCurve curves[MOST_STILLS];
  for (size_t i = 0; i < graphs->still_count; i++) {
    snprintf(names[i], NAME_BYTES, "t = %.4g", graphs->times[i]);
    curves[i] =
        (PlotCurve){graphs->steady ? NULL : names[i], abscissa->count, abscissa->x, graphs->stills[i], 0};
  }
  report_plot(report, &(Plot){.title = "u over x",
                              .x_label = abscissa->label,
                              .curve_count = (int)graphs->still_count,
                              .curves = curves});
}

void report_graphs(Report *report, const Graphs *graphs) {
  const Abscissa *abscissa = &graphs->abscissa;
  report_stills(report, graphs);
  for (const Final *final = graphs->finals; final < graphs->finals + graphs->final_count; final++) {
    char title[2 * NAME_BYTES];
    snprintf(title, sizeof title, "%.*s over x", NAME_BYTES, final->name);
    PlotCurve curve = {NULL, abscissa->count, abscissa->x, final->values, 0};
    report_plot(report,
                &(Plot){.title = title, .x_label = abscissa->label, .curve_count = 1, .curves = &curve});
  }
}

void graphs_archive(Graphs *graphs, Archive *archive) {
  archive_count(archive, &graphs->still_count, MOST_STILLS);
  archive_doubles(archive, graphs->times, MOST_STILLS);
  for (size_t i = 0; i < graphs->still_count; i++)
    archive_doubles(archive, graphs->stills[i], graphs->abscissa.count);
}
