#include "base/archive.h"

#include <string.h>

_Static_assert(sizeof(int) == 4 && sizeof(double) == 8, "the archive's number formats");

static void copy_little_endian(unsigned char *to, const unsigned char *from, size_t size, size_t item_size) {
  if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) {
    memcpy(to, from, size);
    return;
  }
  for (size_t i = 0; i < size; i++)
    to[i] = from[i ^ (item_size - 1)];
}

static void save(Archive *archive, const void *items, size_t size, size_t item_size) {
  unsigned char *bytes =
      pool_reserve(&archive->pool, archive->bytes, &archive->capacity, archive->size + size, 1);
  if (!archive_require(archive, bytes != NULL))
    return;
  archive->bytes = bytes;
  copy_little_endian(bytes + archive->size, items, size, item_size);
  archive->size += size;
}

static void load(Archive *archive, void *items, size_t size, size_t item_size) {
  if (!archive_require(archive, size <= archive->size - archive->position))
    return;
  copy_little_endian(items, archive->bytes + archive->position, size, item_size);
  archive->position += size;
}

static void transfer(Archive *archive, void *items, size_t count, size_t item_size) {
  if (!archive_require(archive, count <= SIZE_MAX / 2 / item_size) || count == 0)
    return;
  if (archive->loading)
    load(archive, items, count * item_size, item_size);
  else
    save(archive, items, count * item_size, item_size);
}

static void transfer_array(Archive *archive, void *items, size_t count, size_t item_size) {
  uint64_t stored = count;
  archive_uint64(archive, &stored);
  if (archive_require(archive, stored == count))
    transfer(archive, items, count, item_size);
}

void archive_doubles(Archive *archive, double *values, size_t count) {
  transfer_array(archive, values, count, sizeof *values);
}

void archive_lasting_doubles(Archive *archive, double *values, size_t count) {
  if (!archive->borrows || archive->loading || archive->loan_count == ARCHIVE_MOST_LOANS ||
      __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__) {
    archive_doubles(archive, values, count);
    return;
  }
  archive_uint64(archive, &(uint64_t){count});
  archive->loans[archive->loan_count++] = (ArchiveLoan){archive->size, count * sizeof *values, values};
}

void archive_ints(Archive *archive, int *values, size_t count) {
  transfer_array(archive, values, count, sizeof *values);
}

void archive_bytes(Archive *archive, void *bytes, size_t count) {
  transfer_array(archive, bytes, count, 1);
}

void archive_double(Archive *archive, double *value) {
  transfer(archive, value, 1, sizeof *value);
}

void archive_int(Archive *archive, int *value) {
  transfer(archive, value, 1, sizeof *value);
}

void archive_uint64(Archive *archive, uint64_t *value) {
  transfer(archive, value, 1, sizeof *value);
}

void archive_long(Archive *archive, long *value) {
  int64_t wide = *value;
  transfer(archive, &wide, 1, sizeof wide);
  *value = (long)wide;
}

void archive_bool(Archive *archive, bool *value) {
  unsigned char byte = *value;
  transfer(archive, &byte, 1, 1);
  if (archive_require(archive, byte <= 1))
    *value = byte;
}

void archive_count(Archive *archive, size_t *count, size_t limit) {
  uint64_t wide = *count;
  archive_uint64(archive, &wide);
  if (archive_require(archive, !archive->loading || wide <= limit))
    *count = (size_t)wide;
}

bool archive_require(Archive *archive, bool condition) {
  if (!condition)
    archive->failed = true;
  return !archive->failed;
}

bool archive_complete(const Archive *archive) {
  return !archive->failed && (!archive->loading || archive->position == archive->size);
}

void archive_reset(Archive *archive) {
  archive->loading = archive->failed = false;
  archive->version = ARCHIVE_VERSION;
  archive->size = archive->position = 0;
  archive->loan_count = 0;
}

void archive_free(Archive *archive) {
  if (!archive)
    return;
  pool_free(&archive->pool);
  *archive = ARCHIVE_EMPTY;
}
