/* The checkpoint file: an Archive in a checked container. All numbers are little-endian.
 *
 *   offset  bytes
 *        0      8  "WGHEATCK"
 *        8      4  CHECKPOINT_VERSION
 *       12      4  CRC-32 (zlib's) of everything from offset 16 to the end
 *       16      8  the problem's fingerprint
 *       24      8  N, the length of the archive
 *       32      N  the archive
 *
 * Raise the version whenever any component changes what it archives. */
#ifndef WGHEAT_OUTPUT_FILES_CHECKPOINT_H
#define WGHEAT_OUTPUT_FILES_CHECKPOINT_H

#include "base/archive.h"
#include "output/files/folder.h"

#define CHECKPOINT_FILE "checkpoint.bin"

enum { CHECKPOINT_VERSION = 1, CHECKPOINT_HEADER_BYTES = 32 };

/* Replaces the checkpoint atomically, after the results that it refers to have reached the disk. */
bool checkpoint_save(Folder *folder, const char *name, uint64_t fingerprint, const Archive *archive,
                     Error *error);

/* Fills an empty `archive` for loading; the caller frees it, also on failure. A missing, damaged or truncated
 * file, or one of another version or problem, is an ERROR_INPUT that gives the cause. */
bool checkpoint_load(const Folder *folder, const char *name, uint64_t fingerprint, Archive *archive,
                     Error *error);

/* The checks of checkpoint_load(), on an archive whose `bytes` hold a whole file. `path` is for messages. */
bool checkpoint_unwrap(Archive *archive, const char *path, uint64_t fingerprint, Error *error);

#endif
