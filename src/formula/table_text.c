#include "formula/table_text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/order.h"
#include "base/text.h"

enum { ROWS_SAMPLED = 2000, LONGEST_NUMBER = 100 };

static const char SEPARATORS[] = ";\t,| ";

static bool is_padding(char c, char separator) {
  return c == ' ' || (c == '\t' && separator != '\t');
}

/* The quote that closes the one at `text`, or NULL. A doubled quote stands for itself. */
static const char *closing_quote(const char *text) {
  const char *closing = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
  while (closing && closing[1] == *text)
    closing = strchr(closing + 2, *text);
  return closing;
}

/* Moves *cursor past the cell and its separator. */
static TextCell next_cell(const char **cursor, char separator) {
  const char *start = *cursor;
  while (is_padding(*start, separator))
    start++;
  const char *closing = closing_quote(start), *end = closing ? closing : start;
  while (*end && *end != separator && !(separator == ' ' && *end == '\t'))
    end++;
  *cursor = *end ? end + 1 : end;
  while (end > start && is_padding(end[-1], separator))
    end--;
  if (closing && closing + 1 == end)
    return (TextCell){start + 1, (int)(closing - start) - 1};
  return (TextCell){start, (int)(end - start)};
}

int table_text_split(const TableText *grid, int row, TextCell cells[TABLE_MAX_COLUMNS + 1]) {
  const char *cursor = grid->rows[row].text;
  int count = 0;
  cells[0] = (TextCell){cursor, 0};
  for (int i = -grid->margin; *cursor && i <= TABLE_MAX_COLUMNS; i++) {
    TextCell cell = next_cell(&cursor, grid->separator);
    if (i >= 0)
      cells[i] = cell;
    if (i >= 0 && cell.length > 0)
      count = i + 1;
  }
  return count;
}

bool table_text_number(TextCell cell, TextNumber *number) {
  char copy[LONGEST_NUMBER + 1];
  if (cell.length > LONGEST_NUMBER)
    return false;
  memcpy(copy, cell.start, (size_t)cell.length);
  copy[cell.length] = '\0';
  char *text = text_trim(copy), *mark = strpbrk(text, ".,");
  *number = (TextNumber){0};
  if (mark) {
    if (*mark == ',' && !isdigit((unsigned char)mark[1]))
      return false;
    const char *digits = text + (*text == '-' || *text == '+');
    number->mark = *mark;
    number->may_be_groups = mark > digits && mark <= digits + 3 && *digits != '0' && strlen(mark) == 4 &&
                            strspn(mark + 1, "0123456789") == 3;
    *mark = '.';
  }
  return text_to_number(text, &number->value);
}

static bool starts_with(const char *text, const char *start) {
  return strncasecmp(text, start, strlen(start)) == 0;
}

/* What a spreadsheet writes in place of a number. It begins with #, but is no comment. */
static bool is_failed_cell(const char *text) {
  static const char *const marks[] = {"#N/A",   "#NV",   "#DIV/0", "#VALUE!",
                                      "#WERT!", "#REF!", "#NUM!",  "#NAME?"};
  for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
    if (starts_with(text, marks[i]))
      return true;
  size_t overflow = strspn(text, "#");
  return overflow >= 3 && text[overflow] && strchr(",;\t", text[overflow]);
}

bool table_text_is_missing(TextCell cell) {
  static const char *const marks[] = {"nan",  "-nan", "n/a", "na", "n.a.", "null",
                                      "none", "-",    "--",  "?",  "inf",  "-inf"};
  for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
    if ((size_t)cell.length == strlen(marks[i]) && starts_with(cell.start, marks[i]))
      return true;
  return cell.length > 0 && is_failed_cell(cell.start);
}

static bool starts_with_digits(TextCell cell) {
  return cell.length > 0 && isdigit((unsigned char)cell.start[strspn(cell.start, "+-.")]);
}

bool table_text_refuse(TextCell cell, int column, Origin origin, Error *error) {
  if (cell.length == 0)
    return FAIL_INPUT(error, origin, "column %d is empty; fill it in, or remove the row", column + 1);
  if (table_text_is_missing(cell))
    return FAIL_INPUT(error, origin,
                      "'%.*s' in column %d stands for a missing value; fill it in, or remove the row",
                      SHOWN(cell), column + 1);
  error_set(error, ERROR_INPUT, origin, "'%.*s' in column %d is not a number; ", SHOWN(cell), column + 1);
  if (starts_with_digits(cell))
    error_append(error, "write it without units%s thousands separators%s", column ? " or" : ",",
                 column ? "" : ", dates or clock times");
  else
    error_append(error, column ? "write one there"
                               : "the first column is the table's argument, so remove a column of labels");
  error_append(error, ", or start the line with # if it is not data");
  return false;
}

static TextRow make_row(char *text, int line) {
  char *start = text + strspn(text, " \t");
  if ((*start == '#' && !is_failed_cell(start)) || *start == '%' || starts_with(start, "//"))
    return (TextRow){start + strspn(start, "#%/"), line, true};
  for (char *remark = strchr(start, '#'); remark; remark = strchr(remark + 1, '#'))
    if (remark > start && isblank((unsigned char)remark[-1]) && remark[1] == ' ') {
      *remark = '\0';
      break;
    }
  return (TextRow){text, line, false};
}

static int count_filled_lines(const char *text) {
  int count = 0;
  for (; *text; text++)
    count += *text != '\n' && (text[1] == '\n' || text[1] == '\0');
  return count;
}

/* A row takes more memory than a short line, so the lines are counted first. */
static bool collect_rows(char *text, const char *path, Pool *pool, TableText *grid, Error *error) {
  int most = count_filled_lines(text);
  if (most > LIMIT_TABLE_LINES)
    return FAIL_INPUT(error, ((Origin){path, 0}),
                      "the table has %d lines, and the limit is %d; keep fewer rows", most,
                      LIMIT_TABLE_LINES);
  grid->rows = POOL_NEW(pool, TextRow, most);
  if (!grid->rows)
    return FAIL_MEMORY(error);
  int line = 0;
  for (char *next; (next = text_next_line(&text));) {
    TextRow row = make_row(next, ++line);
    if (row.text[strspn(row.text, " \t,;|\"")])
      grid->rows[grid->row_count++] = row;
  }
  return true;
}

typedef struct {
  int margin;                /* empty cells at the start */
  int numbers, words, empty; /* the cells after those */
  bool is_data;              /* a number, and another after it */
} RowSurvey;

static RowSurvey survey_row(const TableText *grid, int row) {
  RowSurvey survey = {0};
  TextCell cells[TABLE_MAX_COLUMNS + 1];
  int count = grid->rows[row].is_comment ? 0 : table_text_split(grid, row, cells);
  while (survey.margin < count && cells[survey.margin].length == 0)
    survey.margin++;
  TextNumber number;
  for (int i = survey.margin; i < count; i++)
    ++*(table_text_number(cells[i], &number) ? &survey.numbers
        : cells[i].length                    ? &survey.words
                                             : &survey.empty);
  survey.is_data = survey.numbers >= 2 && table_text_number(cells[survey.margin], &number);
  return survey;
}

/* The separator that makes the most rows of data; among equals, the one that leaves the fewest words. */
static char best_separator(TableText grid) {
  char best = ',';
  int most_rows = 0, least_words = 0;
  for (const char *candidate = SEPARATORS; *candidate; candidate++) {
    grid.separator = *candidate;
    int rows = 0, words = 0;
    for (int row = 0; row < grid.row_count && row < ROWS_SAMPLED; row++) {
      RowSurvey survey = survey_row(&grid, row);
      rows += survey.is_data;
      words += survey.is_data ? survey.words : 0;
    }
    if (rows > most_rows || (rows == most_rows && words < least_words)) {
      best = *candidate;
      most_rows = rows;
      least_words = words;
    }
  }
  return best;
}

/* Typed by hand, two columns are often lined up with runs of tabs. From a spreadsheet, these are empty cells,
 * which shows in a third column or in tabs at the end of a row. */
static bool tabs_only_align(const TableText *grid) {
  bool has_runs = false;
  for (int row = 0; row < grid->row_count; row++) {
    RowSurvey survey = survey_row(grid, row);
    const char *text = grid->rows[row].text;
    if (survey.numbers + survey.words > 2 || (survey.is_data && text[strlen(text) - 1] == '\t'))
      return false;
    has_runs = has_runs || (survey.is_data && survey.empty > 0);
  }
  return has_runs;
}

/* Whether a row that is not data may have been meant as such. */
static bool resembles_data(const TableText *grid, int row) {
  TextCell cells[TABLE_MAX_COLUMNS + 1];
  int count = table_text_split(grid, row, cells);
  const char *first = cells[0].start;
  return survey_row(grid, row).numbers > 0 || is_failed_cell(first) ||
         (cells[0].length == 3 && (starts_with(first, "nan") || starts_with(first, "inf"))) ||
         (count > 1 && starts_with_digits(cells[0]));
}

/* Rows just above the first good one that resemble data count as data, to be refused and not skipped. */
static void include_doubtful_rows(TableText *grid) {
  for (int row = grid->first_data - 1; row >= 0; row--) {
    if (grid->rows[row].is_comment)
      continue;
    if (!resembles_data(grid, row))
      return;
    grid->first_data = row;
  }
}

static void drop_comments_in_data(TableText *grid) {
  int kept = grid->first_data;
  for (int row = kept; row < grid->row_count; row++)
    if (!grid->rows[row].is_comment)
      grid->rows[kept++] = grid->rows[row];
  grid->row_count = kept;
}

/* Columns count as margin only if empty in every row of data. */
static int common_margin(const TableText *grid) {
  int margin = TABLE_MAX_COLUMNS;
  for (int row = grid->first_data; row < grid->row_count && margin > 0; row++) {
    margin = lesser_int(margin, survey_row(grid, row).margin);
  }
  return margin;
}

/* Blames the first of the rows at the end that have digits in them, under the first separator that splits it.
 */
static bool refuse_without_data(TableText grid, int sampled, const char *path, Error *error) {
  int row = -1;
  for (int i = sampled - 1;
       i >= 0 && (row < 0 || grid.rows[i].is_comment || strpbrk(grid.rows[i].text, "0123456789")); i--)
    row = grid.rows[i].is_comment ? row : i;
  for (; row >= 0 && row < sampled; row++) {
    for (const char *candidate = SEPARATORS; *candidate && !grid.rows[row].is_comment; candidate++) {
      grid.separator = *candidate;
      TextCell cells[TABLE_MAX_COLUMNS + 1];
      TextNumber number;
      int count = table_text_split(&grid, row, cells), column = table_text_number(cells[0], &number);
      if (count > 1 && (column || starts_with_digits(cells[0]) || starts_with_digits(cells[count - 1])))
        return table_text_refuse(cells[column], column, (Origin){path, grid.rows[row].line}, error);
    }
  }
  return FAIL_INPUT(
      error, ((Origin){path, sampled ? grid.rows[sampled - 1].line : 0}),
      "the table has no row that starts with a number and holds another; write rows such as '0.5, 20'");
}

bool table_text_read(char *text, const char *path, Pool *pool, TableText *grid, Error *error) {
  *grid = (TableText){0};
  text_make_plain(text);
  TRY(collect_rows(text, path, pool, grid, error));
  grid->separator = best_separator(*grid);
  if (grid->separator == '\t' && tabs_only_align(grid))
    grid->separator = ' ';
  int sampled = lesser_int(grid->row_count, ROWS_SAMPLED);
  while (grid->first_data < sampled && !survey_row(grid, grid->first_data).is_data)
    grid->first_data++;
  if (grid->first_data == sampled)
    return refuse_without_data(*grid, sampled, path, error);
  include_doubtful_rows(grid);
  drop_comments_in_data(grid);
  grid->margin = common_margin(grid);
  return true;
}
