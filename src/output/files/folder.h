/* The result folder. It is locked against other runs, its files appear whole or not at all, and a manifest
 * (.wgheat-files) lists those that wgheat wrote. No other file is ever removed or replaced.
 * File names are plain: no folders, no leading dot. */
#ifndef WGHEAT_OUTPUT_FILES_FOLDER_H
#define WGHEAT_OUTPUT_FILES_FOLDER_H

#include <stddef.h>
#include <sys/uio.h>

#include "base/error.h"

#define SUMMARY_FILE "summary.json"

typedef struct Folder Folder;

/* Creates the folder and its parents if need be, and locks it until folder_close() or the process's end.
 * Removes nothing. NULL on failure. */
Folder *folder_open(const char *path, Error *error);

/* For ranks above 0, after rank 0 has opened the folder: takes no lock. */
Folder *folder_attach(const char *path, int rank, Error *error);

/* For ranks above 0, when rank 0 has cleared the folder since they attached. */
bool folder_rejoin(Folder *folder, Error *error);

void folder_close(Folder *folder);

const char *folder_path(const Folder *folder);
bool folder_has(const Folder *folder, const char *name);

/* Fails (ERROR_INPUT) if `name` is taken by a file that wgheat did not write. Every write checks this; call
 * it before folder_clear() to refuse while the old results are still there. */
bool folder_check_name(const Folder *folder, const char *name, Error *error);

/* For a fresh run: removes wgheat's earlier files, the summary first. */
bool folder_clear(Folder *folder, Error *error);

/* For a resumed run, once its checkpoint is accepted: removes the summary and half-written files. */
bool folder_resume(Folder *folder, Error *error);

/* Removes one of wgheat's files. A missing or foreign file is left alone, and is no error. */
bool folder_remove(Folder *folder, const char *name, Error *error);

/* Writes under a temporary name, then renames. */
bool folder_write(Folder *folder, const char *name, const void *bytes, size_t size, Error *error);

/* The same for a file in several parts. If `durable`, the file and all that was written to the folder before
 * it reach the disk first. */
bool folder_write_parts(Folder *folder, const char *name, const struct iovec *parts, int count, bool durable,
                        Error *error);

/* A descriptor, the caller's to close, of an existing file (`flags` as for open), or -1. */
int folder_open_file(const Folder *folder, const char *name, int flags, Error *error);

/* Records "cannot ACTION PATH/NAME: cause" from errno, and returns false. */
bool folder_fail(const Folder *folder, const char *action, const char *name, Error *error);

#endif
