/* A table of numbers that grows row by row. Numbers read back exactly; NaN, meaning "not applicable", is an
 * empty cell. A first column "time" is written as by buffer_time(). Rows are buffered for at most a fifth of
 * a second of steady adding, and written whole.
 *
 * A fresh run calls csv_create(), csv_start(); a resumed one csv_create(), csv_archive(), csv_start(). */
#ifndef WGHEAT_OUTPUT_FILES_CSV_H
#define WGHEAT_OUTPUT_FILES_CSV_H

#include "base/archive.h"
#include "output/files/buffer.h"

typedef struct Csv Csv;

/* Copies the names and writes nothing. `folder` must outlive the table. NULL on failure. */
Csv *csv_create(Folder *folder, const char *name, const char *const *columns, int column_count, Error *error);

/* Writes the header; or, after loading, cuts the file back to the saved rows, and fails (ERROR_INPUT) if
 * those are no longer there as they were. */
bool csv_start(Csv *csv, Error *error);

/* `values` has one number a column. */
bool csv_add_row(Csv *csv, const double *values, Error *error);

/* Writes the buffered rows. Call it before saving a checkpoint, and at the end. */
bool csv_flush(Csv *csv, Error *error);

/* Writes what is still buffered if it can, without a report. */
void csv_free(Csv *csv);

void csv_archive(Csv *csv, Archive *archive);

/* A name as one cell. All but identifiers are quoted, and an apostrophe keeps a spreadsheet from taking one
 * for a formula. */
void csv_add_name(Buffer *text, const char *name);

#endif
