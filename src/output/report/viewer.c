#include "output/report/viewer.h"

#include <math.h>
#include <string.h>

#include "output/report/colours.h"
#include "output/report/viewer_data.h"

/* Base 64 turns the budget into 4.1 MB. It holds the largest geometry, all finals and one frame. */
enum { BUDGET_BYTES = 3080000, MAX_FRAMES = 128, MAX_NAMED_REGIONS = 200, NAME_BYTES = 60 };

typedef struct {
  double time;
  double range[2];
  size_t end; /* of its bytes, which follow those of the frame before */
} Frame;

typedef struct {
  char *name;
  bool logarithmic;
  Frame frame;
  Buffer bytes;
} Final;

/* Holds every `stride`-th of the frames seen, and the latest. */
struct Viewer {
  Pool pool;
  ViewerLayout layout;
  FrameCoder coder;
  size_t seen, stride, count;
  double range[2]; /* over all frames seen */
  Frame frames[MAX_FRAMES + 1];
  Buffer bytes;
  int final_count;
  Final finals[VIEWER_MAX_FINALS];
};

Viewer *viewer_create(const ViewerLayout *layout, Error *error) {
  Viewer *viewer = POOL_OWNER(Viewer);
  if (!viewer || !frames_start(&viewer->coder, layout, &viewer->pool)) {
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
  frames_finish(&viewer->coder);
  buffer_free(&viewer->bytes);
  for (int i = 0; i < viewer->final_count; i++)
    buffer_free(&viewer->finals[i].bytes);
  pool_free(&viewer->pool);
}

static size_t frame_start(const Viewer *viewer, size_t index) {
  return index ? viewer->frames[index - 1].end : 0;
}

static void drop_alternate_frames(Viewer *viewer) {
  size_t kept = 0, start = 0;
  for (size_t i = 0; i < viewer->count; i++) {
    Frame frame = viewer->frames[i];
    size_t end = frame.end;
    if (i % 2 == 0 || i + 1 == viewer->count) {
      memmove(viewer->bytes.bytes + frame_start(viewer, kept), viewer->bytes.bytes + start, end - start);
      frame.end = frame_start(viewer, kept) + end - start;
      viewer->frames[kept++] = frame;
    }
    start = end;
  }
  viewer->count = kept;
  viewer->stride *= 2;
  viewer->bytes.size = frame_start(viewer, kept);
}

void viewer_add_frame(Viewer *viewer, double time, const double *values) {
  if (viewer->bytes.pool.failed)
    return;
  if (viewer->count && (viewer->seen - 1) % viewer->stride != 0)
    viewer->bytes.size = frame_start(viewer, --viewer->count);
  Frame *frame = &viewer->frames[viewer->count++];
  values = section_values(&viewer->coder.section, values);
  section_range(&viewer->coder.section, values, frame->range);
  frames_encode(&viewer->coder, values, frame->range, &viewer->bytes);
  frame->time = time;
  frame->end = viewer->bytes.size;
  viewer->range[0] = viewer->seen ? fmin(viewer->range[0], frame->range[0]) : frame->range[0];
  viewer->range[1] = viewer->seen ? fmax(viewer->range[1], frame->range[1]) : frame->range[1];
  viewer->seen++;
  while (!viewer->bytes.pool.failed && viewer->count > 2 &&
         (viewer->count > MAX_FRAMES || viewer->bytes.size > 2 * BUDGET_BYTES))
    drop_alternate_frames(viewer);
}

/* Doses span many decades, and what matters is near 1 (damage) or 240 (CEM43), far below their peaks. */
static bool wants_logarithm(const char *name, const double range[2]) {
  return (strcmp(name, "cem43") == 0 || strcmp(name, "damage") == 0) && range[1] > 1e-200 &&
         range[1] > 1000 * range[0];
}

static void encode_logarithm(Viewer *viewer, const double *values, Final *final) {
  size_t count = viewer->coder.section.grid.point_count;
  double *logarithms = POOL_NEW(&viewer->pool, double, count), *range = final->frame.range;
  if (!logarithms)
    return;
  double least = fmax(range[0], fmin(1e-3, 1e-6 * range[1]));
  for (size_t i = 0; i < count; i++)
    logarithms[i] = log10(fmax(values[i], least));
  range[0] = log10(least);
  range[1] = log10(range[1]);
  frames_encode(&viewer->coder, logarithms, range, &final->bytes);
  pool_release(&viewer->pool, logarithms);
}

void viewer_add_final(Viewer *viewer, const SampleField *field) {
  if (field->components != 1 || viewer->final_count == VIEWER_MAX_FINALS)
    return;
  Final *final = &viewer->finals[viewer->final_count++];
  final->name = pool_copy_text(&viewer->pool, field->name);
  const double *values = section_values(&viewer->coder.section, field->values);
  section_range(&viewer->coder.section, values, final->frame.range);
  final->logarithmic = wants_logarithm(field->name, final->frame.range);
  if (final->logarithmic)
    encode_logarithm(viewer, values, final);
  else
    frames_encode(&viewer->coder, values, final->frame.range, &final->bytes);
  viewer->pool.failed |= final->bytes.pool.failed;
}

/* The page shows every `step`-th frame counted from the first, and the last. A step beyond them all leaves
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
      size += is_shown(viewer, i, step) ? viewer->frames[i].end - frame_start(viewer, i) : 0;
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

static void add_frame(Buffer *json, const Frame *frame, const char *bytes, size_t size) {
  buffer_format(json, "\n{\"time\":%.15g,\"range\":[%.17g,%.17g],", frame->time, frame->range[0],
                frame->range[1]);
  add_array(json, "words", bytes, size);
  buffer_text(json, "}");
}

static void start_field(Buffer *json, const double range[2], bool logarithmic) {
  buffer_format(json, "{\"range\":[%.17g,%.17g],\"logarithmic\":%d,\"frames\":[", range[0], range[1],
                logarithmic);
}

static void add_fields(const Viewer *viewer, Buffer *json) {
  buffer_text(json, "\"fields\":[");
  start_field(json, viewer->range, false);
  size_t step = choose_step(viewer);
  for (size_t i = 0; i < viewer->count; i++)
    if (is_shown(viewer, i, step)) {
      size_t start = frame_start(viewer, i);
      add_frame(json, &viewer->frames[i], viewer->bytes.bytes + start, viewer->frames[i].end - start);
      buffer_text(json, i + 1 < viewer->count ? "," : "]}");
    }
  for (const Final *final = viewer->finals; final < viewer->finals + viewer->final_count; final++) {
    buffer_text(json, ",");
    start_field(json, final->frame.range, final->logarithmic);
    add_frame(json, &final->frame, final->bytes.bytes, final->bytes.size);
    buffer_text(json, "]}");
  }
  buffer_text(json, "]");
}

/* Numbers and base 64 only: users' names are in the markup. */
static void add_data(const Viewer *viewer, Buffer *json) {
  const FrameCoder *coder = &viewer->coder;
  const Section *section = &coder->section;
  buffer_format(json, "{\"lower\":[%.17g,%.17g],\"upper\":[%.17g,%.17g],\"axes\":\"%.2s\",",
                section->lower[0], section->lower[1], section->upper[0], section->upper[1], section->axes);
  buffer_format(json, "\"remark\":\"%s\",", section->remark);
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
  if (viewer->coder.section.normal)
    buffer_format(html, "Slice at %c = %.6g. ", viewer->coder.section.normal, viewer->coder.section.level);
  buffer_text(html, "<span id=\"remarks\">The picture needs JavaScript.</span></span></figcaption>\n"
                    "<script id=\"frames\" type=\"application/json\">");
  add_data(viewer, html);
  buffer_text(html, "</script></figure>\n");
}

static void frame_archive(Frame *frame, Archive *archive, size_t start) {
  archive_double(archive, &frame->time);
  archive_doubles(archive, frame->range, 2);
  archive_count(archive, &frame->end, 2 * BUDGET_BYTES);
  archive_require(archive, frame->end > start);
}

void viewer_archive(Viewer *viewer, Archive *archive) {
  archive_require(archive, !viewer->bytes.pool.failed);
  archive_count(archive, &viewer->seen, SIZE_MAX / 4);
  archive_count(archive, &viewer->stride, SIZE_MAX / 4);
  archive_count(archive, &viewer->count, MAX_FRAMES);
  archive_doubles(archive, viewer->range, 2);
  archive_require(archive, viewer->stride > 0 && viewer->stride <= 2 * viewer->seen + 1);
  for (size_t i = 0; i < viewer->count; i++)
    frame_archive(&viewer->frames[i], archive, frame_start(viewer, i));
  if (archive->loading) {
    viewer->bytes.size = 0;
    if (archive_require(archive, buffer_room(&viewer->bytes, frame_start(viewer, viewer->count)) != NULL))
      viewer->bytes.size = frame_start(viewer, viewer->count);
    else
      viewer->count = 0, viewer->stride = 1;
  }
  archive_bytes(archive, viewer->bytes.bytes, viewer->bytes.size);
}
