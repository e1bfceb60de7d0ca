/* The checkpoint file: an Archive in a checked container. All numbers are little-endian.
 *
 *   offset  bytes
 *        0      8  "WGHEATCK"
 *        8      4  the archive's version
 *       12      4  CRC-32 (zlib's) of everything from offset 16 to the end
 *       16      8  the problem's fingerprint
 *       24      8  N, the length of the archive
 *       32      N  the archive */
#ifndef WGHEAT_OUTPUT_FILES_CHECKPOINT_H
#define WGHEAT_OUTPUT_FILES_CHECKPOINT_H

#include "base/archive.h"
#include "output/files/folder.h"

#define CHECKPOINT_FILE "checkpoint.bin"

enum { CHECKPOINT_HEADER_BYTES = 32 };

typedef struct {
  int version;
  uint64_t fingerprint;
} CheckpointHeader;

/* Replaces the checkpoint atomically, after the results that it refers to have reached the disk. */
bool checkpoint_save(Folder *folder, const char *name, uint64_t fingerprint, const Archive *archive,
                     Error *error);

/* Fills an empty `archive` for loading; the caller frees it, also on failure. A missing, damaged or truncated
 * file, or one of an unknown version or another problem, is an ERROR_INPUT that gives the cause. */
bool checkpoint_load(const Folder *folder, const char *name, uint64_t fingerprint, Archive *archive,
                     Error *error);

/* As checkpoint_load(), for a caller that has yet to build its problem: any fingerprint is accepted. */
bool checkpoint_peek(const Folder *folder, const char *name, CheckpointHeader *header, Archive *archive,
                     Error *error);

/* The checks of checkpoint_load(), on an archive whose `bytes` hold a whole file. `path` is for messages. */
bool checkpoint_unwrap(Archive *archive, const char *path, uint64_t fingerprint, Error *error);

#endif
