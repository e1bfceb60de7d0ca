#include "output/files/checkpoint.h"

#include <fcntl.h>
#include <libdeflate.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/limits.h"
#include "output/files/io.h"

#define START_AFRESH "run without --resume to start afresh"

static const unsigned char magic[8] = {'W', 'G', 'H', 'E', 'A', 'T', 'C', 'K'};

enum { AT_VERSION = 8, AT_CHECKSUM = 12, AT_FINGERPRINT = 16, AT_LENGTH = 24 };

static void put_number(unsigned char *bytes, int size, uint64_t value) {
  for (int i = 0; i < size; i++)
    bytes[i] = (unsigned char)(value >> 8 * i);
}

static uint64_t get_number(const unsigned char *bytes, int size) {
  uint64_t value = 0;
  for (int i = 0; i < size; i++)
    value |= (uint64_t)bytes[i] << 8 * i;
  return value;
}

static uint32_t checksum_of(const unsigned char *header, const unsigned char *payload, size_t size) {
  uint32_t checksum = libdeflate_crc32(0, header + AT_FINGERPRINT, CHECKPOINT_HEADER_BYTES - AT_FINGERPRINT);
  return size ? libdeflate_crc32(checksum, payload, size) : checksum;
}

/* The archive's own bytes with its loans between them. Returns how many parts that makes. */
static int list_parts(const Archive *archive, struct iovec *parts) {
  int count = 0;
  size_t position = 0;
  for (int i = 0; i <= archive->loan_count; i++) {
    ArchiveLoan loan = i < archive->loan_count ? archive->loans[i] : (ArchiveLoan){.position = archive->size};
    if (loan.position > position)
      parts[count++] = (struct iovec){archive->bytes + position, loan.position - position};
    if (loan.size)
      parts[count++] = (struct iovec){(void *)loan.bytes, loan.size};
    position = loan.position;
  }
  return count;
}

bool checkpoint_save(Folder *folder, const char *name, uint64_t fingerprint, const Archive *archive,
                     Error *error) {
  if (archive->failed)
    return FAIL_RUN(error, "cannot write %s/%s: out of memory or disk space", folder_path(folder), name);
  unsigned char header[CHECKPOINT_HEADER_BYTES];
  memcpy(header, magic, sizeof magic);
  put_number(header + AT_VERSION, 4, (uint64_t)archive->version);
  put_number(header + AT_FINGERPRINT, 8, fingerprint);
  struct iovec parts[2 * ARCHIVE_MOST_LOANS + 2] = {{header, sizeof header}};
  int count = 1 + list_parts(archive, parts + 1);
  size_t length = 0;
  for (int i = 1; i < count; i++)
    length += parts[i].iov_len;
  put_number(header + AT_LENGTH, 8, length);
  uint32_t checksum = checksum_of(header, NULL, 0);
  for (int i = 1; i < count; i++)
    checksum = libdeflate_crc32(checksum, parts[i].iov_base, parts[i].iov_len);
  put_number(header + AT_CHECKSUM, 4, checksum);
  return folder_write_parts(folder, name, parts, count, true, error);
}

/* Why a file cannot be loaded, or NULL. */
static const char *find_fault(const unsigned char *bytes, size_t size) {
  if (size && memcmp(bytes, magic, size < sizeof magic ? size : sizeof magic) != 0)
    return "is damaged, or is no wgheat checkpoint";
  if (size < CHECKPOINT_HEADER_BYTES)
    return "is truncated";
  uint64_t version = get_number(bytes + AT_VERSION, 4), length = get_number(bytes + AT_LENGTH, 8);
  if (version < ARCHIVE_OLDEST_VERSION || version > ARCHIVE_VERSION)
    return version > ARCHIVE_VERSION ? "was written by a newer version of wgheat"
                                     : "is damaged: it has no version";
  size -= CHECKPOINT_HEADER_BYTES;
  if (length != size)
    return length > size ? "is truncated" : "is damaged: it is longer than its header says";
  if (get_number(bytes + AT_CHECKSUM, 4) != checksum_of(bytes, bytes + CHECKPOINT_HEADER_BYTES, size))
    return "is damaged: its checksum does not match";
  return NULL;
}

static bool refuse(Archive *archive, const char *path, const char *fault, Error *error) {
  archive->failed = true;
  return FAIL_INPUT(error, ((Origin){path, 0}), "the checkpoint %s; " START_AFRESH, fault);
}

static bool read_header(Archive *archive, const char *path, CheckpointHeader *header, Error *error) {
  const char *fault = find_fault(archive->bytes, archive->size);
  archive->loading = true;
  if (fault)
    return refuse(archive, path, fault, error);
  *header = (CheckpointHeader){(int)get_number(archive->bytes + AT_VERSION, 4),
                               get_number(archive->bytes + AT_FINGERPRINT, 8)};
  archive->version = header->version;
  archive->position = CHECKPOINT_HEADER_BYTES;
  return true;
}

bool checkpoint_unwrap(Archive *archive, const char *path, uint64_t fingerprint, Error *error) {
  CheckpointHeader header = {0};
  TRY(read_header(archive, path, &header, error));
  return header.fingerprint == fingerprint ||
         refuse(archive, path,
                "belongs to another problem: the scenario, its files or its overrides have changed", error);
}

static bool read_file(const Folder *folder, const char *name, int file, Archive *archive, Error *error) {
  size_t size;
  if (!io_size(file, &size))
    return folder_fail(folder, "read", name, error);
  if ((double)size > limits_memory_bytes() / 2)
    return FAIL_INPUT(error, NO_ORIGIN, "%s/%s: the checkpoint is too large for the memory; " START_AFRESH,
                      folder_path(folder), name);
  archive->bytes = POOL_NEW(&archive->pool, unsigned char, size);
  if (!archive->bytes)
    return FAIL_MEMORY(error);
  archive->size = archive->capacity = size;
  return io_read(file, archive->bytes, size) || folder_fail(folder, "read", name, error);
}

/* Also writes the file's `path`, for messages. */
static bool fetch(const Folder *folder, const char *name, char path[PATH_MAX], Archive *archive,
                  Error *error) {
  snprintf(path, PATH_MAX, "%s/%s", folder_path(folder), name);
  if (!folder_has(folder, name))
    return FAIL_INPUT(error, ((Origin){path, 0}), "there is no checkpoint to resume from; " START_AFRESH);
  int file = folder_open_file(folder, name, O_RDONLY, error);
  TRY(file >= 0);
  bool ok = read_file(folder, name, file, archive, error);
  close(file);
  return ok;
}

bool checkpoint_load(const Folder *folder, const char *name, uint64_t fingerprint, Archive *archive,
                     Error *error) {
  char path[PATH_MAX];
  return fetch(folder, name, path, archive, error) && checkpoint_unwrap(archive, path, fingerprint, error);
}

bool checkpoint_peek(const Folder *folder, const char *name, CheckpointHeader *header, Archive *archive,
                     Error *error) {
  char path[PATH_MAX];
  return fetch(folder, name, path, archive, error) && read_header(archive, path, header, error);
}
