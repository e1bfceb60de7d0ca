/* Measured data: a column of a text file as a function of the first column. */
#ifndef WGHEAT_FORMULA_TABLE_H
#define WGHEAT_FORMULA_TABLE_H

#include <stdint.h>

#include "base/error.h"
#include "base/pool.h"

enum { TABLE_MAX_COLUMNS = 1000 };

typedef struct {
  int count;
  double *x, *y; /* `count` each; x never decreases, and repeats at a jump */
  uint64_t hash;
} Table;

/* By name, or by number from 1. Neither: the only column of numbers after the first. */
typedef struct {
  char *name;
  int number;
  bool at_time; /* the table is read at t itself */
} TableColumn;

typedef struct TableFile TableFile;

/* `files` lists what `pool` already holds, so that a file is read once. `origin` is where it was named. */
bool table_load(Pool *pool, TableFile **files, const char *path, TableColumn column, Origin origin,
                const Table **table, Error *error);

/* How many rows have an abscissa of at most x. */
int table_rows_up_to(const Table *table, double x);

/* Linear between rows and constant beyond the ends. At a row, both take the limit from the right. */
double table_value(const Table *table, double x);
double table_slope(const Table *table, double x);

#endif
