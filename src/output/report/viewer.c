#include "output/report/viewer.h"

#include <math.h>
#include <string.h>

#include "output/report/colours.h"
#include "output/report/viewer_data.h"

/* Base 64 turns the budget into 4.1 MB. It holds the largest geometry, all finals and one still. */
enum { BUDGET_BYTES = 3080000, MAX_STILLS = 128, MAX_NAMED_REGIONS = 200, NAME_BYTES = 60 };

typedef struct {
  double time;
  double range[2];
  size_t end; /* of its bytes, which follow those of the still before */
} Still;

typedef struct {
  char *name;
  bool logarithmic;
  Still still;
  Buffer bytes;
} Final;

/* Holds every `stride`-th of the stills seen, and the latest. */
struct Viewer {
  Pool pool;
  ViewerLayout layout;
  ViewerCoder coder;
  size_t seen, stride, count;
  double range[2]; /* over all stills seen */
  Still stills[MAX_STILLS + 1];
  Buffer bytes;
  int final_count;
  Final finals[VIEWER_MAX_FINALS];
};

Viewer *viewer_create(const ViewerLayout *layout, Error *error) {
  Viewer *viewer = POOL_OWNER(Viewer);
  if (!viewer || !viewer_data_start(&viewer->coder, layout, &viewer->pool)) {
    viewer_free(viewer);
    return (void)FAIL_MEMORY(error), NULL;
  }
  viewer->layout = *layout;
  viewer->stride = 1;
  return viewer;
}

void viewer_free(Viewer *viewer) {
  if (!viewer)
    return;
  viewer_data_finish(&viewer->coder);
  buffer_free(&viewer->bytes);
  for (int i = 0; i < viewer->final_count; i++)
    buffer_free(&viewer->finals[i].bytes);
  pool_free(&viewer->pool);
}

static size_t still_start(const Viewer *viewer, size_t index) {
  return index ? viewer->stills[index - 1].end : 0;
}

static void drop_alternate_stills(Viewer *viewer) {
  size_t kept = 0, start = 0;
  for (size_t i = 0; i < viewer->count; i++) {
    Still still = viewer->stills[i];
    size_t end = still.end;
    if (i % 2 == 0 || i + 1 == viewer->count) {
      memmove(viewer->bytes.bytes + still_start(viewer, kept), viewer->bytes.bytes + start, end - start);
      still.end = still_start(viewer, kept) + end - start;
      viewer->stills[kept++] = still;
    }
    start = end;
  }
  viewer->count = kept;
  viewer->stride *= 2;
  viewer->bytes.size = still_start(viewer, kept);
}

void viewer_add_still(Viewer *viewer, double time, const double *values) {
  if (viewer->bytes.pool.failed)
    return;
  if (viewer->count && (viewer->seen - 1) % viewer->stride != 0)
    viewer->bytes.size = still_start(viewer, --viewer->count);
  Still *still = &viewer->stills[viewer->count++];
  values = slice_values(&viewer->coder.slice, values);
  slice_range(&viewer->coder.slice, values, still->range);
  viewer_data_encode(&viewer->coder, values, still->range, &viewer->bytes);
  still->time = time;
  still->end = viewer->bytes.size;
  viewer->range[0] = viewer->seen ? fmin(viewer->range[0], still->range[0]) : still->range[0];
  viewer->range[1] = viewer->seen ? fmax(viewer->range[1], still->range[1]) : still->range[1];
  viewer->seen++;
  while (!viewer->bytes.pool.failed && viewer->count > 2 &&
         (viewer->count > MAX_STILLS || viewer->bytes.size > 2 * BUDGET_BYTES))
    drop_alternate_stills(viewer);
}

/* Doses span many decades, and what matters is near 1 (damage) or 240 (CEM43), far below their peaks. */
static bool wants_logarithm(const char *name, const double range[2]) {
  return (strcmp(name, "cem43") == 0 || strcmp(name, "damage") == 0) && range[1] > 1e-200 &&
         range[1] > 1000 * range[0];
}

static void encode_logarithm(Viewer *viewer, const double *values, Final *final) {
  size_t count = viewer->coder.slice.grid.point_count;
  double *logarithms = POOL_NEW(&viewer->pool, double, count), *range = final->still.range;
  if (!logarithms)
    return;
  double least = fmax(range[0], fmin(1e-3, 1e-6 * range[1]));
  for (size_t i = 0; i < count; i++)
    logarithms[i] = log10(fmax(values[i], least));
  range[0] = log10(least);
  range[1] = log10(range[1]);
  viewer_data_encode(&viewer->coder, logarithms, range, &final->bytes);
  pool_release(&viewer->pool, logarithms);
}

void viewer_add_final(Viewer *viewer, const SampleField *field) {
  if (field->components != 1 || viewer->final_count == VIEWER_MAX_FINALS)
    return;
  Final *final = &viewer->finals[viewer->final_count++];
  final->name = pool_copy_text(&viewer->pool, field->name);
  const double *values = slice_values(&viewer->coder.slice, field->values);
  slice_range(&viewer->coder.slice, values, final->still.range);
  final->logarithmic = wants_logarithm(field->name, final->still.range);
  if (final->logarithmic)
    encode_logarithm(viewer, values, final);
  else
    viewer_data_encode(&viewer->coder, values, final->still.range, &final->bytes);
  viewer->pool.failed |= final->bytes.pool.failed;
}

/* The page shows every `step`-th still counted from the first, and the last. A step beyond them all leaves
 * the last alone. */
static bool is_shown(const Viewer *viewer, size_t index, size_t step) {
  return index + 1 == viewer->count || (step <= viewer->count && index % step == 0);
}

static size_t choose_step(const Viewer *viewer) {
  size_t fixed = viewer->coder.points.size + viewer->coder.pieces.size, step = 1;
  for (int i = 0; i < viewer->final_count; i++)
    fixed += viewer->finals[i].bytes.size;
  for (; step <= viewer->count; step++) {
    size_t size = fixed;
    for (size_t i = 0; i < viewer->count; i++)
      size += is_shown(viewer, i, step) ? viewer->stills[i].end - still_start(viewer, i) : 0;
    if (size <= BUDGET_BYTES)
      break;
  }
  return step;
}

static void add_array(Buffer *json, const char *key, const char *bytes, size_t size) {
  buffer_format(json, "\"%s\":\"", key);
  buffer_base64(json, bytes, size);
  buffer_text(json, "\"");
}

static void add_still(Buffer *json, const Still *still, const char *bytes, size_t size) {
  buffer_format(json, "\n{\"time\":%.15g,\"range\":[%.17g,%.17g],", still->time, still->range[0],
                still->range[1]);
  add_array(json, "words", bytes, size);
  buffer_text(json, "}");
}

static void start_field(Buffer *json, const double range[2], bool logarithmic) {
  buffer_format(json, "{\"range\":[%.17g,%.17g],\"logarithmic\":%d,\"stills\":[", range[0], range[1],
                logarithmic);
}

static void add_fields(const Viewer *viewer, Buffer *json) {
  buffer_text(json, "\"fields\":[");
  start_field(json, viewer->range, false);
  size_t step = choose_step(viewer);
  for (size_t i = 0; i < viewer->count; i++)
    if (is_shown(viewer, i, step)) {
      size_t start = still_start(viewer, i);
      add_still(json, &viewer->stills[i], viewer->bytes.bytes + start, viewer->stills[i].end - start);
      buffer_text(json, i + 1 < viewer->count ? "," : "]}");
    }
  for (const Final *final = viewer->finals; final < viewer->finals + viewer->final_count; final++) {
    buffer_text(json, ",");
    start_field(json, final->still.range, final->logarithmic);
    add_still(json, &final->still, final->bytes.bytes, final->bytes.size);
    buffer_text(json, "]}");
  }
  buffer_text(json, "]");
}

/* Numbers and base 64 only: users' names are in the markup. */
static void add_data(const Viewer *viewer, Buffer *json) {
  const ViewerCoder *coder = &viewer->coder;
  const Slice *slice = &coder->slice;
  buffer_format(json, "{\"lower\":[%.17g,%.17g],\"upper\":[%.17g,%.17g],\"axes\":\"%.2s\",", slice->lower[0],
                slice->lower[1], slice->upper[0], slice->upper[1], slice->axes);
  buffer_format(json, "\"remark\":\"%s\",", slice->remark);
  buffer_format(json, "\"steady\":%d,\"seen\":%zu,\"levels\":%d,\"width\":%d,\"height\":%d,\"colours\":[",
                viewer->layout.steady, viewer->seen, coder->levels, coder->raster.width,
                coder->raster.height);
  for (int i = 0; i < COLOUR_STOP_COUNT; i++)
    buffer_format(json, "[%d,%d,%d]%s", colour_stops[i][0], colour_stops[i][1], colour_stops[i][2],
                  i + 1 < COLOUR_STOP_COUNT ? "," : "],\n");
  add_array(json, "points", coder->points.bytes, coder->points.size);
  buffer_text(json, ",\n");
  add_array(json, "pieces", coder->pieces.bytes, coder->pieces.size);
  buffer_text(json, ",\n");
  add_fields(viewer, json);
  buffer_text(json, "}");
}

static void add_option(Buffer *html, const char *name) {
  buffer_text(html, "<option>");
  buffer_escaped(html, name, NAME_BYTES);
  buffer_text(html, "</option>");
}

static void add_controls(const Viewer *viewer, Buffer *html) {
  buffer_text(html, "<div class=\"controls\"><select id=\"field\" aria-label=\"Field\"><option>u</option>");
  for (int i = 0; i < viewer->final_count; i++)
    add_option(html, viewer->finals[i].name);
  buffer_text(html,
              "</select><span id=\"player\"><button id=\"play\">Play</button>"
              "<input id=\"time\" type=\"range\" min=\"0\" aria-label=\"Time\"><output id=\"clock\"></output>"
              "</span><label><input id=\"mesh\" type=\"checkbox\">Mesh</label></div>\n"
              "<datalist id=\"regions\">");
  for (int i = 0; viewer->layout.region_names && i < viewer->layout.region_count && i < MAX_NAMED_REGIONS;
       i++)
    add_option(html, viewer->layout.region_names[i]);
  buffer_text(html, "</datalist>\n");
}

void viewer_draw(const Viewer *viewer, Buffer *html) {
  html->pool.failed |= viewer->pool.failed || viewer->bytes.pool.failed;
  if (viewer->count == 0 || html->pool.failed)
    return;
  buffer_text(html, "<figure id=\"viewer\">");
  add_controls(viewer, html);
  buffer_text(html, "<canvas id=\"canvas\" role=\"img\" aria-label=\"The field\"></canvas>\n"
                    "<figcaption><output id=\"readout\"></output><span>");
  if (viewer->coder.slice.normal)
    buffer_format(html, "Slice at %c = %.6g. ", viewer->coder.slice.normal, viewer->coder.slice.level);
  buffer_text(html, "<span id=\"remarks\">The picture needs JavaScript.</span></span></figcaption>\n"
                    "<script id=\"stills\" type=\"application/json\">");
  add_data(viewer, html);
  buffer_text(html, "</script></figure>\n");
}

static void still_archive(Still *still, Archive *archive, size_t start) {
  archive_double(archive, &still->time);
  archive_doubles(archive, still->range, 2);
  archive_count(archive, &still->end, 2 * BUDGET_BYTES);
  archive_require(archive, still->end > start);
}

void viewer_archive(Viewer *viewer, Archive *archive) {
  archive_require(archive, !viewer->bytes.pool.failed);
  archive_count(archive, &viewer->seen, SIZE_MAX / 4);
  archive_count(archive, &viewer->stride, SIZE_MAX / 4);
  archive_count(archive, &viewer->count, MAX_STILLS);
  archive_doubles(archive, viewer->range, 2);
  archive_require(archive, viewer->stride > 0 && viewer->stride <= 2 * viewer->seen + 1);
  for (size_t i = 0; i < viewer->count; i++)
    still_archive(&viewer->stills[i], archive, still_start(viewer, i));
  if (archive->loading) {
    viewer->bytes.size = 0;
    if (archive_require(archive, buffer_room(&viewer->bytes, still_start(viewer, viewer->count)) != NULL))
      viewer->bytes.size = still_start(viewer, viewer->count);
    else
      viewer->count = 0, viewer->stride = 1;
  }
  archive_bytes(archive, viewer->bytes.bytes, viewer->bytes.size);
}
