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

struct Trace {
  Pool pool;
  int column_count;
  size_t rows, rows_per_bucket;
  Column *columns;
};

static const Pair empty = {{NAN, NAN}, {NAN, NAN}};

Trace *trace_create(int column_count, Error *error) {
  Trace *trace = POOL_OWNER(Trace);
  Column *columns = trace ? POOL_NEW(&trace->pool, Column, column_count) : NULL;
  if (!columns) {
    trace_free(trace);
    return (void)FAIL_MEMORY(error), NULL;
  }
  trace->column_count = column_count;
  trace->columns = columns;
  trace->rows_per_bucket = 1;
  for (int c = 0; c < column_count; c++) {
    columns[c].ends = empty;
    for (int b = 0; b < BUCKETS; b++)
      columns[c].buckets[b] = empty;
  }
  return trace;
}

void trace_free(Trace *trace) {
  if (trace)
    pool_free(&trace->pool);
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

void trace_add(Trace *trace, double time, const double *values) {
  if (trace->rows == BUCKETS * trace->rows_per_bucket) {
    for (int c = 0; c < trace->column_count; c++)
      merge_buckets(&trace->columns[c]);
    trace->rows_per_bucket *= 2;
  }
  size_t bucket = trace->rows++ / trace->rows_per_bucket;
  for (int c = 0; c < trace->column_count; c++) {
    Column *column = &trace->columns[c];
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

PlotCurve trace_curve(Trace *trace, int column_index, const char *name) {
  Column *column = &trace->columns[column_index];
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

void trace_archive(Trace *trace, Archive *archive) {
  archive_count(archive, &trace->rows, SIZE_MAX / 4);
  trace->rows_per_bucket = 1;
  while (trace->rows > BUCKETS * trace->rows_per_bucket)
    trace->rows_per_bucket *= 2;
  for (int c = 0; c < trace->column_count; c++) {
    pair_archive(&trace->columns[c].ends, archive);
    for (int b = 0; b < BUCKETS; b++)
      pair_archive(&trace->columns[c].buckets[b], archive);
  }
}
