#include "formula/table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/text.h"
#include "formula/hash.h"
#include "formula/table_text.h"

struct TableFile {
  TableFile *next;
  const char *path;
  TableText grid;
  int width;         /* up to the last column that holds a number */
  int only_column;   /* of numbers, after the first; 0 if there are several */
  Table **by_column; /* `width` tables, each NULL until it is asked for */
};

static Origin row_origin(const TableFile *file, int row) {
  return (Origin){file->path, file->grid.rows[row].line};
}

/* The first row with a decimal mark, and whether some number shows that the mark is not for thousands. */
typedef struct {
  bool seen, certain;
  int row;
  TextCell cell;
} MarkUse;

/* Commas are decimal among semicolons, and points elsewhere. The other mark needs a number to prove it. */
static bool check_marks(const TableFile *file, const MarkUse *point, const MarkUse *comma, Error *error) {
  if (point->seen && comma->seen)
    return FAIL_INPUT(
        error, row_origin(file, point->row > comma->row ? point->row : comma->row),
        "the table has both '%.*s' and '%.*s'; use one decimal mark, and no thousands separator",
        SHOWN(point->cell), SHOWN(comma->cell));
  const MarkUse *unusual = file->grid.separator == ';' ? point : comma;
  if (unusual->seen && !unusual->certain)
    return FAIL_INPUT(error, row_origin(file, unusual->row),
                      "'%.*s' is ambiguous; remove a thousands separator, or write a decimal as '%.*s0'",
                      SHOWN(unusual->cell), SHOWN(unusual->cell));
  return true;
}

/* Returns the width of the row's numbers. */
static int survey_numbers(TableFile *file, int row, MarkUse marks[2]) {
  TextCell cells[TABLE_MAX_COLUMNS + 1];
  int count = table_text_split(&file->grid, row, cells), width = 0;
  for (int i = 0; i < count; i++) {
    TextNumber number;
    if (!table_text_number(cells[i], &number))
      continue;
    width = i + 1;
    if (i > 0)
      file->only_column = file->width == 0 || file->only_column == i ? i : 0;
    if (i > 0 && width > file->width)
      file->width = width;
    MarkUse *use = &marks[number.mark == ','];
    if (number.mark && !use->seen)
      *use = (MarkUse){.seen = true, .row = row, .cell = cells[i]};
    use->certain = use->certain || (number.mark && !number.may_be_groups);
  }
  return width;
}

static int cell_count(const TableText *grid, int row) {
  TextCell cells[TABLE_MAX_COLUMNS + 1];
  return table_text_split(grid, row, cells);
}

/* The width of a row's numbers, with the marks of missing values that follow them. */
static int width_with_missing(const TableText *grid, int row, int width) {
  TextCell cells[TABLE_MAX_COLUMNS + 1];
  for (int count = table_text_split(grid, row, cells); width < count && table_text_is_missing(cells[width]);)
    width++;
  return width;
}

/* A row with extra numbers has been cut at a decimal comma or a thousands separator. Among blanks, a row
 * with too few does not show which cell is empty. */
static bool survey_file(TableFile *file, Error *error) {
  const TableText *grid = &file->grid;
  MarkUse marks[2] = {0};
  int first = cell_count(grid, grid->first_data);
  int header = grid->first_data > 0 && grid->separator != ' ' ? cell_count(grid, grid->first_data - 1) : 0;
  for (int row = grid->first_data; row < grid->row_count; row++) {
    int before = file->width, width = survey_numbers(file, row, marks);
    if (width > TABLE_MAX_COLUMNS)
      return FAIL_INPUT(error, row_origin(file, row),
                        "the table has more than %d columns; keep those you use", TABLE_MAX_COLUMNS);
    if ((width > first && width > header && first > 1) ||
        (grid->separator == ' ' && width > 1 && width < before &&
         width_with_missing(grid, row, width) < before))
      return FAIL_INPUT(
          error, row_origin(file, row),
          "this row has %d columns, unlike those above; fill every cell, and write numbers with "
          "a decimal point and no thousands separator",
          width);
  }
  return check_marks(file, &marks[0], &marks[1], error);
}

static bool open_file(Pool *pool, TableFile **files, const char *path, Origin origin, TableFile **found,
                      Error *error) {
  for (*found = *files; *found; *found = (*found)->next)
    if (strcmp((*found)->path, path) == 0)
      return true;
  char *text = NULL;
  TRY(text_read(path, "table", LIMIT_TABLE_BYTES, origin, pool, &text, error));
  TableFile *file = POOL_NEW(pool, TableFile, 1);
  const char *own_path = pool_copy_text(pool, path);
  if (!file || !own_path)
    return FAIL_MEMORY(error);
  *file = (TableFile){.next = *files, .path = own_path};
  TRY(table_text_read(text, path, pool, &file->grid, error) && survey_file(file, error));
  file->by_column = POOL_NEW(pool, Table *, file->width);
  if (!file->by_column)
    return FAIL_MEMORY(error);
  *files = *found = file;
  return true;
}

/* Looks in each row above the data, from the nearest up: units may lie between the header and the data. */
static bool find_named_column(const TableFile *file, const char *name, Origin origin, Pool *scratch,
                              int *column, Error *error) {
  const char *names[TABLE_MAX_COLUMNS + 1], *nearest = NULL;
  for (int row = file->grid.first_data - 1; row >= 0 && row >= file->grid.first_data - 10; row--) {
    TextCell cells[TABLE_MAX_COLUMNS + 1];
    int count = table_text_split(&file->grid, row, cells), matches = 0;
    if (file->grid.separator == ' ' && count != cell_count(&file->grid, file->grid.first_data))
      continue; /* names with blanks in them do not line up with the numbers */
    for (int i = 0; i < count; i++) {
      names[i] = pool_format(scratch, "%.*s", cells[i].length, cells[i].start);
      if (!names[i])
        return FAIL_MEMORY(error);
      if (text_same(names[i], name) && matches++ == 0)
        *column = i;
    }
    if (matches > 0)
      return matches == 1 || FAIL_INPUT(error, row_origin(file, row),
                                        "several columns are named '%.60s'; choose one by its number", name);
    int near = text_nearest(name, names, count);
    nearest = near >= 0 ? names[near] : nearest;
  }
  error_set(error, ERROR_INPUT, origin, "the table '%s' has no column named '%.60s'; ", file->path, name);
  if (nearest)
    error_append(error, "did you mean '%.60s'?", nearest);
  else
    error_append(error, "give a name from its header, or the column's number");
  return false;
}

/* Data frames are saved with their row numbers first, under an empty name. */
static bool starts_with_row_numbers(const TableFile *file) {
  TextCell cells[TABLE_MAX_COLUMNS + 1];
  return file->grid.first_data > 0 && file->width > 2 &&
         table_text_split(&file->grid, file->grid.first_data - 1, cells) >= file->width &&
         cells[0].length == 0;
}

/* "Time", "time_s" or "t (s)"; a capital T is a temperature. */
static bool names_time(TextCell cell) {
  int length = 0;
  while (length < cell.length && isalpha((unsigned char)cell.start[length]))
    length++;
  if (length == 1 && *cell.start == 't')
    return cell.length == 1 || strchr(" ([/", cell.start[1]);
  return length == 4 && strncasecmp(cell.start, "time", 4) == 0;
}

/* A function of t whose values are headed as times has its columns the wrong way round. */
static bool check_column_order(const TableFile *file, int column, Error *error) {
  const TableText *grid = &file->grid;
  for (int row = grid->first_data - 1; row >= 0 && row >= grid->first_data - 2; row--) {
    TextCell cells[TABLE_MAX_COLUMNS + 1];
    int count = table_text_split(grid, row, cells);
    if (count == cell_count(grid, grid->first_data) && count > column && names_time(cells[column]) &&
        !names_time(cells[0]))
      return FAIL_INPUT(error, row_origin(file, row),
                        "the table is read at t, but '%.*s' is not its first column; swap the columns, or "
                        "confirm them with table(\"file.csv\", t, %d)",
                        SHOWN(cells[column]), column + 1);
  }
  return true;
}

static bool find_column(const TableFile *file, TableColumn wanted, Origin origin, int *column, Error *error) {
  if (starts_with_row_numbers(file))
    return FAIL_INPUT(error, row_origin(file, file->grid.first_data - 1),
                      "the first column has no name; remove it if it holds row numbers, or else name it");
  *column = wanted.number ? wanted.number - 1 : file->only_column;
  if (wanted.name) {
    Pool scratch = {0};
    text_make_plain(wanted.name);
    bool found = find_named_column(file, text_trim(wanted.name), origin, &scratch, column, error);
    pool_free(&scratch);
    TRY(found);
  } else if (*column == 0) {
    return FAIL_INPUT(
        error, origin,
        "the table '%s' has %d columns; choose one by name or number, as in "
        "table(\"file.csv\", t, 2). If it has decimal commas, separate its columns with semicolons",
        file->path, file->width);
  }
  if (*column >= file->width)
    return FAIL_INPUT(error, origin, "the table '%s' has no numbers in column %d; choose one up to %d",
                      file->path, *column + 1, file->width);
  return !wanted.at_time || wanted.name || wanted.number || check_column_order(file, *column, error);
}

static bool read_cell(const TableFile *file, int row, const TextCell *cells, int count, int column,
                      double *value, Error *error) {
  TextNumber number;
  TextCell cell = column < count ? cells[column] : (TextCell){"", 0};
  if (!table_text_number(cell, &number))
    return table_text_refuse(cell, column, row_origin(file, row), error);
  *value = number.value;
  return true;
}

static bool append_row(const TableFile *file, int row, int column, Table *table, Error *error) {
  TextCell cells[TABLE_MAX_COLUMNS + 1];
  int count = table_text_split(&file->grid, row, cells), n = table->count;
  double x = 0, y = 0;
  TRY(read_cell(file, row, cells, count, 0, &x, error) &&
      read_cell(file, row, cells, count, column, &y, error));
  if (n > 0 && x == table->x[n - 1] && y == table->y[n - 1])
    return true; /* the same point again */
  if (n > 0 && x < table->x[n - 1])
    return FAIL_INPUT(error, row_origin(file, row),
                      "%.15g comes after %.15g; sort the rows so that the first "
                      "column increases",
                      x, table->x[n - 1]);
  if (n > 1 && x == table->x[n - 2])
    return FAIL_INPUT(error, row_origin(file, row),
                      "this is the third value at %.15g; a jump takes two rows, "
                      "so remove one or save more digits",
                      x);
  table->x[n] = x;
  table->y[n] = y;
  table->hash = hash_mix(hash_mix(table->hash, hash_bits(x)), hash_bits(y));
  table->count++;
  return true;
}

static bool read_column(Pool *pool, TableFile *file, int column, Error *error) {
  int rows = file->grid.row_count - file->grid.first_data;
  Table *table = POOL_NEW(pool, Table, 1);
  double *numbers = POOL_NEW(pool, double, 2 * rows);
  if (!table || !numbers)
    return FAIL_MEMORY(error);
  *table = (Table){.x = numbers, .y = numbers + rows};
  for (int row = file->grid.first_data; row < file->grid.row_count; row++)
    TRY(append_row(file, row, column, table, error));
  if (table->count < 2)
    return FAIL_INPUT(error, row_origin(file, file->grid.first_data),
                      "the table has only this row; give at least two, one below the other");
  file->by_column[column] = table;
  return true;
}

bool table_load(Pool *pool, TableFile **files, const char *path, TableColumn column, Origin origin,
                const Table **table, Error *error) {
  TableFile *file = NULL;
  int index = 0;
  TRY(open_file(pool, files, path, origin, &file, error) && find_column(file, column, origin, &index, error));
  TRY(file->by_column[index] || read_column(pool, file, index, error));
  *table = file->by_column[index];
  return true;
}

int table_rows_up_to(const Table *table, double x) {
  int low = 0; /* halving without branches, since neighbouring points may lie in any rows */
  for (int span = table->count; span > 1; span -= span / 2)
    low += table->x[low + span / 2] <= x ? span / 2 : 0;
  return low + (table->x[low] <= x);
}

double table_value(const Table *table, double x) {
  int i = table_rows_up_to(table, x);
  if (i == 0 || i == table->count)
    return isnan(x) ? x : table->y[i ? i - 1 : 0];
  double fraction = (x - table->x[i - 1]) / (table->x[i] - table->x[i - 1]);
  return table->y[i - 1] + fraction * (table->y[i] - table->y[i - 1]);
}

double table_slope(const Table *table, double x) {
  int i = table_rows_up_to(table, x);
  if (i == 0 || i == table->count)
    return isnan(x) ? x : 0;
  return (table->y[i] - table->y[i - 1]) / (table->x[i] - table->x[i - 1]);
}
