#include "output/files/csv.h"

#include <errno.h>
#include <fcntl.h>
#include <libdeflate.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "output/files/io.h"

#define FLUSH_SECONDS 0.2
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

enum { FLUSH_BYTES = 16384 };

struct Csv {
  Pool pool;
  Folder *folder;
  char *name;
  int column_count;
  bool timed; /* the first column is "time" */
  int file;
  Buffer pending;    /* whole rows; before the start, the header */
  size_t length;     /* of the file */
  uint64_t checksum; /* the file's CRC-32 */
  double flushed_at;
};

void csv_add_name(Buffer *text, const char *name) {
  if (strspn(name, LETTERS) && !name[strspn(name, LETTERS "0123456789.")]) {
    buffer_text(text, name);
    return;
  }
  buffer_text(text, strspn(name + strspn(name, " \t\r\n"), "=+-@") ? "\"'" : "\"");
  for (const char *c = name; *c; c++) {
    if (*c == '"')
      buffer_text(text, "\"\"");
    else
      buffer_add(text, (unsigned char)*c < ' ' ? " " : c, 1);
  }
  buffer_text(text, "\"");
}

Csv *csv_create(Folder *folder, const char *name, const char *const *columns, int column_count,
                Error *error) {
  Csv *csv = POOL_OWNER(Csv);
  if (csv) {
    csv->folder = folder;
    csv->name = pool_copy_text(&csv->pool, name);
    csv->column_count = column_count;
    csv->timed = column_count > 0 && strcmp(columns[0], "time") == 0;
    csv->file = -1;
    for (int i = 0; i < column_count; i++) {
      csv_add_name(&csv->pending, columns[i]);
      buffer_text(&csv->pending, i + 1 < column_count ? "," : "\n");
    }
    if (!csv->pool.failed && !csv->pending.pool.failed)
      return csv;
  }
  csv_free(csv);
  return (void)FAIL_MEMORY(error), NULL;
}

static void count_pending(Csv *csv) {
  csv->checksum = libdeflate_crc32((uint32_t)csv->checksum, csv->pending.bytes, csv->pending.size);
  csv->length += csv->pending.size;
}

static bool refuse_resume(const Csv *csv, const char *cause, Error *error) {
  return FAIL_INPUT(error, NO_ORIGIN, "%s/%s %s since the checkpoint; restore it, or run without --resume",
                    folder_path(csv->folder), csv->name, cause);
}

static bool cut_back(Csv *csv, Error *error) {
  char chunk[16384];
  uint32_t checksum = 0;
  for (size_t done = 0; done < csv->length; done += sizeof chunk) {
    size_t size = csv->length - done < sizeof chunk ? csv->length - done : sizeof chunk;
    if (!io_read(csv->file, chunk, size))
      return errno == ENODATA ? refuse_resume(csv, "has become shorter", error)
                              : folder_fail(csv->folder, "read", csv->name, error);
    checksum = libdeflate_crc32(checksum, chunk, size);
  }
  if (checksum != csv->checksum)
    return refuse_resume(csv, "was altered", error);
  return ftruncate(csv->file, (off_t)csv->length) == 0 || folder_fail(csv->folder, "write", csv->name, error);
}

bool csv_start(Csv *csv, Error *error) {
  bool resuming = csv->length > 0;
  if (!resuming) {
    TRY(buffer_write(&csv->pending, csv->folder, csv->name, error));
    count_pending(csv);
  } else if (!folder_has(csv->folder, csv->name)) {
    return refuse_resume(csv, "was removed", error);
  }
  csv->pending.size = 0;
  csv->file = folder_open_file(csv->folder, csv->name, O_RDWR | O_APPEND, error);
  return csv->file >= 0 && (!resuming || cut_back(csv, error));
}

bool csv_add_row(Csv *csv, const double *values, Error *error) {
  for (int i = 0; i < csv->column_count; i++) {
    if (isinf(values[i]))
      buffer_text(&csv->pending, values[i] > 0 ? "inf" : "-inf");
    else if (!isnan(values[i]))
      (i == 0 && csv->timed ? buffer_time : buffer_number)(&csv->pending, values[i]);
    buffer_add(&csv->pending, i + 1 < csv->column_count ? "," : "\n", 1);
  }
  if (csv->pending.size < FLUSH_BYTES && clock_seconds() - csv->flushed_at < FLUSH_SECONDS)
    return true;
  return csv_flush(csv, error);
}

bool csv_flush(Csv *csv, Error *error) {
  if (csv->pending.pool.failed)
    return FAIL_MEMORY(error);
  if (csv->file < 0 || csv->pending.size == 0)
    return true;
  if (!io_append(csv->file, csv->length, csv->pending.bytes, csv->pending.size))
    return folder_fail(csv->folder, "write", csv->name, error);
  count_pending(csv);
  csv->pending.size = 0;
  csv->flushed_at = clock_seconds();
  /* Network file systems report failed writes when any descriptor of the file is closed. */
  int copy = fcntl(csv->file, F_DUPFD_CLOEXEC, 0);
  return copy < 0 || close(copy) == 0 || folder_fail(csv->folder, "write", csv->name, error);
}

void csv_free(Csv *csv) {
  if (!csv)
    return;
  if (csv->file >= 0) {
    csv_flush(csv, &(Error){0});
    close(csv->file);
  }
  buffer_free(&csv->pending);
  pool_free(&csv->pool);
}

void csv_archive(Csv *csv, Archive *archive) {
  if (!archive->loading && csv->file >= 0)
    archive_require(archive, csv_flush(csv, &(Error){0}) && io_sync(csv->file));
  archive_count(archive, &csv->length, PTRDIFF_MAX);
  archive_uint64(archive, &csv->checksum);
}
