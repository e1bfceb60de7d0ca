/* The checkpoint's container, and behind its checksum, which a fuzzer would never pass, the writers' state.
 */
#include <string.h>

#include "output/checkpoint.h"
#include "output/csv.h"
#include "output/series.h"
#include "output/trace.h"
#include "output/viewer.h"

static const double points[] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
static const int corners[] = {0, 1, 2}, zero[] = {0};
static const SampleGrid grid = {2, 3, 1, points, corners, zero, zero};

/* What loaded must also be safe to go on with. */
static void use(Viewer *viewer, Trace *trace) {
  for (int i = 0; i < 3; i++) {
    viewer_add_frame(viewer, i, points + i);
    trace_add(trace, i, points + i);
  }
  Buffer html = {0};
  viewer_draw(viewer, &html);
  PlotCurve curve = trace_curve(trace, 0, "u");
  plot_draw(&(Plot){.curve_count = 1, .curves = &curve}, &html);
  buffer_free(&html);
}

static void load_writers(Archive *archive) {
  Error error;
  Series *series = series_create(NULL, &(SeriesLayout){.grid = &grid}, &error);
  Csv *csv = csv_create(NULL, "probes.csv", (const char *[]){"time"}, 1, &error);
  Viewer *viewer = viewer_create(&(ViewerLayout){.grid = &grid}, &error);
  Trace *trace = trace_create(1, &error);
  if (series && csv && viewer && trace) {
    series_archive(series, archive);
    csv_archive(csv, archive);
    viewer_archive(viewer, archive);
    trace_archive(trace, archive);
    use(viewer, trace);
  }
  series_free(series);
  csv_free(csv);
  viewer_free(viewer);
  trace_free(trace);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Archive archive = {.size = size};
  archive.bytes = POOL_NEW(&archive.pool, unsigned char, size);
  if (archive.bytes) {
    memcpy(archive.bytes, data, size);
    checkpoint_unwrap(&archive, CHECKPOINT_FILE, 0, &(Error){0});
  }
  if (archive.bytes && size >= CHECKPOINT_HEADER_BYTES) {
    archive.failed = false;
    archive.position = CHECKPOINT_HEADER_BYTES;
    load_writers(&archive);
  }
  archive_free(&archive);
  return 0;
}
