/* The text of a table file as rows of cells, whatever separates them. */
#ifndef WGHEAT_FORMULA_TABLE_TEXT_H
#define WGHEAT_FORMULA_TABLE_TEXT_H

#include "formula/table.h"

typedef struct {
  const char *text;
  int line;
  bool is_comment; /* kept only above the data, where it may be the header */
} TextRow;

typedef struct {
  char separator; /* ' ' stands for any run of blanks and tabs */
  int margin;     /* empty columns on the left */
  int row_count;
  int first_data; /* the rows above are titles and headers */
  TextRow *rows;
} TableText;

/* Without quotes and outer blanks. */
typedef struct {
  const char *start;
  int length;
} TextCell;

/* The arguments of "%.*s" for a cell. */
#define SHOWN(cell) ((cell).length < 60 ? (cell).length : 60), (cell).start

typedef struct {
  double value;
  char mark;          /* the decimal point or comma, or 0 */
  bool may_be_groups; /* 1,234 or 1.234: the mark could separate thousands */
} TextNumber;

/* Finds the separator and the first row of data. The rows point into `text`, which is changed. */
bool table_text_read(char *text, const char *path, Pool *pool, TableText *grid, Error *error);

/* Returns the number of cells after the margin, without empty ones at the end. The last of
 * TABLE_MAX_COLUMNS + 1 cells shows that a row is too long. */
int table_text_split(const TableText *grid, int row, TextCell cells[TABLE_MAX_COLUMNS + 1]);

bool table_text_number(TextCell cell, TextNumber *number);

/* Whether a cell says that there is no value, as NaN, n/a and #DIV/0! do. */
bool table_text_is_missing(TextCell cell);

/* Refuses a cell that is not a number, with advice for its kind. Columns count from 0. */
bool table_text_refuse(TextCell cell, int column, Origin origin, Error *error);

#endif
