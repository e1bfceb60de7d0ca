/* report.html: one offline page, built at the end of a command from parts that appear in the order they are
 * added. What accumulates during a run is in a Viewer and in PlotSeries, so a Report needs no archive.
 * Everything is copied, and all text stays text. Long texts and tables are cut, and parts that would take the
 * page beyond 5 MB are left out, with a note. Lack of memory is reported by report_write(). */
#ifndef WGHEAT_OUTPUT_REPORT_REPORT_H
#define WGHEAT_OUTPUT_REPORT_REPORT_H

#include "output/report/plot.h"
#include "output/report/viewer.h"

#define REPORT_FILE "report.html"

typedef struct Report Report;

typedef enum { NOTE_PLAIN, NOTE_PASS, NOTE_WARNING, NOTE_FAIL } NoteKind;

/* `subtitle` may be NULL. */
Report *report_create(const char *title, const char *subtitle, Error *error);
void report_free(Report *report);

void report_heading(Report *report, const char *text);

/* Consecutive facts form one panel. */
void report_fact(Report *report, const char *key, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A paragraph, or a verdict in its colour. */
void report_note(Report *report, NoteKind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Starts a table, to be filled cell by cell, row after row. Any other part ends it. `caption` may be NULL. */
void report_table(Report *report, const char *caption, const char *const *columns, int column_count);
void report_cell(Report *report, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A cell with six significant digits, or a dash for NaN. */
void report_number(Report *report, double value);

/* Consecutive plots stand side by side. */
void report_plot(Report *report, const Plot *plot);

/* Preformatted text, such as the scenario or its overrides. `caption` may be NULL. */
void report_listing(Report *report, const char *caption, const char *text);

/* At most one a report. A viewer without stills adds nothing. */
void report_viewer(Report *report, const Viewer *viewer);

bool report_write(Report *report, Folder *folder, Error *error);

#endif
