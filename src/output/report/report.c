#include "output/report/report.h"

#include <math.h>
#include <string.h>

#include "output/report/assets.h"

/* The viewer takes at most 4.2 MB, and the other parts share PARTS_BYTES. Limits on texts count their bytes
 * before escaping. */
enum {
  PARTS_BYTES = 720000,
  LINE_BYTES = 300,
  NOTE_BYTES = 3000,
  LISTING_BYTES = 48000,
  TABLE_BYTES = 100000
};

/* Parts that gather their like in one element. */
typedef enum { GROUP_NONE, GROUP_FACTS, GROUP_PLOTS, GROUP_TABLE } Group;

static const char *const group_starts[] = {"", "<dl>\n", "<div class=\"plots\">\n",
                                           "<div class=\"table\"><table>"};
static const char *const group_ends[] = {"", "</dl>\n", "</div>\n", "</tbody></table></div>\n"};

struct Report {
  Pool pool;
  Buffer html, text;
  Group group;
  size_t viewer_size;
  size_t part_start; /* where the latest part began, and in which group: enough to take it back */
  Group part_group;
  bool has_viewer, parts_left_out;
  struct {
    int column_count;
    size_t cell_count, rows_left_out;
  } table;
};

static void add_element(Report *report, const char *tag, const char *text, size_t limit) {
  if (!text)
    return;
  buffer_format(&report->html, "<%s>", tag);
  buffer_escaped(&report->html, text, limit);
  buffer_format(&report->html, "</%.*s>", (int)strcspn(tag, " "), tag);
}

static void add_formatted(Report *report, const char *tag, size_t limit, const char *format,
                          va_list arguments) __attribute__((format(printf, 4, 0)));

static void add_formatted(Report *report, const char *tag, size_t limit, const char *format,
                          va_list arguments) {
  report->text.size = 0;
  buffer_vformat(&report->text, format, arguments);
  buffer_add(&report->text, "", 1);
  report->html.pool.failed |= report->text.pool.failed;
  if (!report->text.pool.failed)
    add_element(report, tag, report->text.bytes, limit);
}

static void end_part(Report *report) {
  if (report->table.rows_left_out)
    buffer_format(&report->html, "<tr><td colspan=\"%d\">%zu more rows are left out</td>",
                  report->table.column_count, report->table.rows_left_out);
  memset(&report->table, 0, sizeof report->table);
  if (report->html.size - report->viewer_size > PARTS_BYTES) {
    report->html.size = report->part_start;
    report->group = report->part_group;
    report->parts_left_out = true;
  }
  report->part_start = report->html.size;
  report->part_group = report->group;
}

static void start_part(Report *report, Group group) {
  end_part(report);
  if (group == report->group && group != GROUP_TABLE)
    return;
  buffer_text(&report->html, group_ends[report->group]);
  buffer_text(&report->html, group_starts[group]);
  report->group = group;
}

Report *report_create(const char *title, const char *subtitle, Error *error) {
  Report *report = POOL_OWNER(Report);
  if (!report)
    return (void)FAIL_MEMORY(error), NULL;
  buffer_text(&report->html, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
                             "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                             "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                             "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n");
  add_element(report, "title", title, LINE_BYTES);
  buffer_format(&report->html, "\n<style>\n%s</style></head>\n<body><header>", asset_report_css);
  add_element(report, "h1", title, LINE_BYTES);
  add_element(report, "p", subtitle, LINE_BYTES);
  buffer_text(&report->html, "</header><main>\n");
  return report;
}

void report_free(Report *report) {
  if (!report)
    return;
  buffer_free(&report->html);
  buffer_free(&report->text);
  pool_free(&report->pool);
}

void report_heading(Report *report, const char *text) {
  start_part(report, GROUP_NONE);
  add_element(report, "h2", text, LINE_BYTES);
}

void report_fact(Report *report, const char *key, const char *format, ...) {
  start_part(report, GROUP_FACTS);
  buffer_text(&report->html, "<div>");
  add_element(report, "dt", key, LINE_BYTES);
  va_list arguments;
  va_start(arguments, format);
  add_formatted(report, "dd", LINE_BYTES, format, arguments);
  va_end(arguments);
  buffer_text(&report->html, "</div>\n");
}

void report_note(Report *report, NoteKind kind, const char *format, ...) {
  static const char *const tags[] = {"p", "p class=\"verdict pass\"", "p class=\"verdict warning\"",
                                     "p class=\"verdict fail\""};
  start_part(report, GROUP_NONE);
  va_list arguments;
  va_start(arguments, format);
  add_formatted(report, tags[kind], NOTE_BYTES, format, arguments);
  va_end(arguments);
}

void report_table(Report *report, const char *caption, const char *const *columns, int column_count) {
  start_part(report, GROUP_TABLE);
  add_element(report, "caption", caption, LINE_BYTES);
  buffer_text(&report->html, "<thead><tr>");
  for (int i = 0; i < column_count; i++)
    add_element(report, "th", columns[i], LINE_BYTES);
  buffer_text(&report->html, "</thead><tbody>");
  report->table.column_count = column_count;
}

void report_cell(Report *report, const char *format, ...) {
  if (report->table.column_count <= 0)
    return;
  if (report->table.cell_count++ % (size_t)report->table.column_count == 0) {
    if (report->html.size - report->part_start > TABLE_BYTES)
      report->table.rows_left_out++;
    else
      buffer_text(&report->html, "\n<tr>");
  }
  if (report->table.rows_left_out)
    return;
  va_list arguments;
  va_start(arguments, format);
  add_formatted(report, "td", LINE_BYTES, format, arguments);
  va_end(arguments);
}

void report_number(Report *report, double value) {
  if (isnan(value))
    report_cell(report, "\u2013");
  else
    report_cell(report, "%.6g", value + 0.0);
}

void report_plot(Report *report, const Plot *plot) {
  start_part(report, GROUP_PLOTS);
  plot_draw(plot, &report->html);
}

void report_listing(Report *report, const char *caption, const char *text) {
  start_part(report, GROUP_NONE);
  add_element(report, "h3", caption, LINE_BYTES);
  add_element(report, "pre", text, LISTING_BYTES);
}

void report_viewer(Report *report, const Viewer *viewer) {
  if (report->has_viewer || !viewer)
    return;
  start_part(report, GROUP_NONE);
  size_t before = report->html.size;
  viewer_draw(viewer, &report->html);
  report->has_viewer = report->html.size > before;
  report->viewer_size += report->html.size - report->part_start;
}

bool report_write(Report *report, Folder *folder, Error *error) {
  end_part(report);
  Buffer *html = &report->html;
  size_t open_size = html->size;
  buffer_text(html, group_ends[report->group]);
  if (report->parts_left_out)
    buffer_text(html,
                "<p class=\"verdict warning\">Some parts were left out to keep this page small. The other "
                "files in this folder hold all results.</p>");
  buffer_text(html, "</main><footer>Made by wgheat</footer>\n");
  if (report->has_viewer)
    buffer_format(html, "<script type=\"module\">\n%s%s</script>", asset_viewer_data_js, asset_viewer_js);
  buffer_text(html, "</body></html>\n");
  bool ok = buffer_write(html, folder, REPORT_FILE, error);
  html->size = open_size;
  return ok;
}
