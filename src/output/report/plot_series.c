#include "output/report/plot_series.h"

#include <math.h>

enum { BUCKETS = 256, CURVE_POINTS = 2 * BUCKETS + 2 };

/* Two points of a column: a bucket's lowest and highest, or the first and the last. NaN while empty. */
typedef struct {
  double time[2], value[2];
} Pair;

typedef struct {
  Pair ends, buckets[BUCKETS];
  double x[CURVE_POINTS], y[CURVE_POINTS];
} Column;

struct PlotSeries {
  Pool pool;
  int column_count;
  size_t rows, rows_per_bucket;
  Column *columns;
};

static const Pair empty = {{NAN, NAN}, {NAN, NAN}};

PlotSeries *plot_series_create(int column_count, Error *error) {
  PlotSeries *series = POOL_OWNER(PlotSeries);
  Column *columns = series ? POOL_NEW(&series->pool, Column, column_count) : NULL;
  if (!columns) {
    plot_series_free(series);
    return (void)FAIL_MEMORY(error), NULL;
  }
  series->column_count = column_count;
  series->columns = columns;
  series->rows_per_bucket = 1;
  for (int c = 0; c < column_count; c++) {
    columns[c].ends = empty;
    for (int b = 0; b < BUCKETS; b++)
      columns[c].buckets[b] = empty;
  }
  return series;
}

void plot_series_free(PlotSeries *series) {
  if (series)
    pool_free(&series->pool);
}

static void set_point(Pair *pair, int which, double time, double value) {
  pair->time[which] = time;
  pair->value[which] = value;
}

static void keep_extremes(Pair *bucket, double time, double value) {
  if (isnan(value))
    return;
  if (!(bucket->value[0] <= value))
    set_point(bucket, 0, time, value);
  if (!(bucket->value[1] >= value))
    set_point(bucket, 1, time, value);
}

static void merge_buckets(Column *column) {
  for (int b = 0; b < BUCKETS; b++) {
    Pair bucket = column->buckets[b];
    column->buckets[b] = empty;
    for (int i = 0; i < 2; i++)
      keep_extremes(&column->buckets[b / 2], bucket.time[i], bucket.value[i]);
  }
}

void plot_series_add(PlotSeries *series, double time, const double *values) {
  if (series->rows == BUCKETS * series->rows_per_bucket) {
    for (int c = 0; c < series->column_count; c++)
      merge_buckets(&series->columns[c]);
    series->rows_per_bucket *= 2;
  }
  size_t bucket = series->rows++ / series->rows_per_bucket;
  for (int c = 0; c < series->column_count; c++) {
    Column *column = &series->columns[c];
    if (isnan(values[c]))
      continue;
    keep_extremes(&column->buckets[bucket], time, values[c]);
    set_point(&column->ends, !isnan(column->ends.value[0]), time, values[c]);
  }
}

/* Adds a point unless it is empty or is there already. */
static void add_point(Column *column, size_t *count, const Pair *pair, int which) {
  if (isnan(pair->value[which]) || (*count && pair->time[which] <= column->x[*count - 1]))
    return;
  column->x[*count] = pair->time[which];
  column->y[(*count)++] = pair->value[which];
}

PlotCurve plot_series_curve(PlotSeries *series, int column_index, const char *name) {
  Column *column = &series->columns[column_index];
  size_t count = 0;
  add_point(column, &count, &column->ends, 0);
  for (const Pair *bucket = column->buckets; bucket < column->buckets + BUCKETS; bucket++) {
    int earlier = bucket->time[1] < bucket->time[0];
    add_point(column, &count, bucket, earlier);
    add_point(column, &count, bucket, !earlier);
  }
  add_point(column, &count, &column->ends, 1);
  return (PlotCurve){.name = name, .count = count, .x = column->x, .y = column->y};
}

static void pair_archive(Pair *pair, Archive *archive) {
  for (int i = 0; i < 2; i++) {
    archive_double(archive, &pair->time[i]);
    archive_double(archive, &pair->value[i]);
  }
}

void plot_series_archive(PlotSeries *series, Archive *archive) {
  archive_count(archive, &series->rows, SIZE_MAX / 4);
  series->rows_per_bucket = 1;
  while (series->rows > BUCKETS * series->rows_per_bucket)
    series->rows_per_bucket *= 2;
  for (int c = 0; c < series->column_count; c++) {
    pair_archive(&series->columns[c].ends, archive);
    for (int b = 0; b < BUCKETS; b++)
      pair_archive(&series->columns[c].buckets[b], archive);
  }
}
