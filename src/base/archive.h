/* One visitor that saves or loads: the same calls, in the same order, do both, so each component describes
 * its state once, in a function `x_archive(X *, Archive *)`. Numbers are stored little-endian, and each array
 * after its length. A failure is sticky: later calls do nothing, and the caller checks once at the end.
 *
 * Start from `Archive archive = ARCHIVE_EMPTY` to save; checkpoint_load() gives one that loads. */
#ifndef WGHEAT_BASE_ARCHIVE_H
#define WGHEAT_BASE_ARCHIVE_H

#include <stdint.h>

#include "base/pool.h"

/* Raise the version whenever any component changes what it archives, and keep loading the earlier ones.
 *   1  release 0.1.0
 *   2  adds the place and time of each region's peak, and whether a steady start was unstable */
enum { ARCHIVE_OLDEST_VERSION = 1, ARCHIVE_VERSION = 2 };

#define ARCHIVE_EMPTY ((Archive){.version = ARCHIVE_VERSION})

enum { ARCHIVE_MOST_LOANS = 16 };

/* An array that was left with its owner, and belongs before byte `position`. */
typedef struct {
  size_t position, size;
  const void *bytes;
} ArchiveLoan;

typedef struct {
  Pool pool;
  int version; /* saving: ARCHIVE_VERSION; loading: the file's */
  bool loading;
  bool failed;          /* saving: out of memory; loading: the bytes do not match the calls */
  unsigned char *bytes; /* `size` of them, in `pool` */
  size_t size, capacity;
  size_t position; /* of the next byte to load */
  bool borrows;    /* set by whoever writes the archive out before its components change */
  int loan_count;
  ArchiveLoan loans[ARCHIVE_MOST_LOANS];
} Archive;

/* Arrays whose length the caller knows. Loading fails if another length was saved. */
void archive_doubles(Archive *archive, double *values, size_t count);
void archive_ints(Archive *archive, int *values, size_t count);
void archive_bytes(Archive *archive, void *bytes, size_t count);

/* As archive_doubles, for a large array that lasts as long as its component. An archive that borrows makes no
 * copy of it. */
void archive_lasting_doubles(Archive *archive, double *values, size_t count);

void archive_double(Archive *archive, double *value);
void archive_int(Archive *archive, int *value);
void archive_long(Archive *archive, long *value);
void archive_bool(Archive *archive, bool *value);
void archive_uint64(Archive *archive, uint64_t *value);

/* A length or an index. Loading fails, leaving `count` as it was, if it exceeds `limit`. */
void archive_count(Archive *archive, size_t *count, size_t limit);

/* Fails the archive unless a loaded value is acceptable. Returns whether the archive is still good. */
bool archive_require(Archive *archive, bool condition);

/* True if nothing failed and, when loading, every byte was used. */
bool archive_complete(const Archive *archive);

/* Empties an archive for saving again, keeping its memory. */
void archive_reset(Archive *archive);

/* Frees the bytes and leaves an empty archive. */
void archive_free(Archive *archive);

#endif
