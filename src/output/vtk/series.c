#include "output/vtk/series.h"

#include <math.h>
#include <stdio.h>

#include "output/files/buffer.h"
#include "output/vtk/vtu.h"

#define STEM "solution_%06zu"

enum { ALWAYS_LISTED = 64 };

struct Series {
  Pool pool;
  Folder *folder;
  Vtu *vtu;
  int rank;
  bool parallel;
  double *times; /* `count` of them */
  size_t count, capacity;
  size_t listed; /* snapshots in the .pvd */
  Buffer list;   /* the .pvd without its closing lines */
};

Series *series_create(Folder *folder, const SeriesLayout *layout, Error *error) {
  Series *series = POOL_OWNER(Series);
  if (!series)
    return (void)FAIL_MEMORY(error), NULL;
  series->folder = folder;
  series->rank = layout->rank;
  series->parallel = layout->rank_count > 1;
  series->vtu = vtu_create(layout, error);
  if (series->vtu)
    return series;
  series_free(series);
  return NULL;
}

void series_free(Series *series) {
  if (!series)
    return;
  vtu_free(series->vtu);
  buffer_free(&series->list);
  pool_free(&series->pool);
}

static bool write_list(Series *series, size_t count, Error *error) {
  if (series->rank != 0 || count == 0)
    return true;
  Buffer *list = &series->list;
  if (series->listed == 0) {
    list->size = 0;
    buffer_text(list,
                "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n");
  }
  for (; series->listed < count; series->listed++) {
    buffer_text(list, "<DataSet timestep=\"");
    buffer_time(list, series->times[series->listed]);
    buffer_format(list, "\" part=\"0\" file=\"" STEM ".%s\"/>\n", series->listed,
                  series->parallel ? "pvtu" : "vtu");
  }
  size_t open_size = list->size;
  buffer_text(list, "</Collection>\n</VTKFile>\n");
  bool ok = buffer_write(list, series->folder, SERIES_FILE, error);
  list->size = open_size;
  return ok;
}

static bool write_snapshot(Series *series, const SampleField *fields, int field_count, Error *error) {
  char stem[32], name[64];
  snprintf(stem, sizeof stem, STEM, series->count);
  if (series->parallel)
    snprintf(name, sizeof name, "%s_%d.vtu", stem, series->rank);
  else
    snprintf(name, sizeof name, "%s.vtu", stem);
  TRY(vtu_write(series->vtu, fields, field_count, series->folder, name, error));
  return !series->parallel || series->rank != 0 ||
         vtu_write_index(series->vtu, fields, field_count, series->folder, stem, error);
}

static bool reserve_times(Series *series, size_t count) {
  double *times = pool_reserve(&series->pool, series->times, &series->capacity, count, sizeof *times);
  if (times)
    series->times = times;
  return times != NULL;
}

bool series_add(Series *series, double time, const SampleField *fields, int field_count, Error *error) {
  if (!reserve_times(series, series->count + 1))
    return FAIL_MEMORY(error);
  TRY(write_snapshot(series, fields, field_count, error));
  series->times[series->count++] = time;
  /* Other ranks may still be writing their pieces of this snapshot. */
  size_t whole = series->count - series->parallel;
  if (whole > ALWAYS_LISTED && whole < series->listed + series->listed / 16)
    return true;
  return write_list(series, whole, error);
}

bool series_flush(Series *series, Error *error) {
  return write_list(series, series->count, error);
}

size_t series_count(const Series *series) {
  return series->count;
}

void series_archive(Series *series, Archive *archive) {
  size_t count = series->count;
  archive_count(archive, &count, archive->size / sizeof(double));
  if (!archive_require(archive, reserve_times(series, count)))
    return;
  archive_doubles(archive, series->times, count);
  for (size_t i = 0; i < count; i++)
    archive_require(archive, isfinite(series->times[i]));
  if (archive->loading && !archive->failed) {
    series->count = count;
    series->listed = 0;
  }
}
