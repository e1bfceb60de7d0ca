/* Reads and writes that finish in spite of signals and short counts. On failure errno gives the cause. */
#ifndef WGHEAT_OUTPUT_FILES_IO_H
#define WGHEAT_OUTPUT_FILES_IO_H

#include <stdbool.h>
#include <stddef.h>

/* A file that ends early fails with ENODATA. */
bool io_read(int file, void *bytes, size_t size);
bool io_write(int file, const void *bytes, size_t size);

/* Adds to a file opened with O_APPEND that has `length` bytes: all of `bytes`, or on failure none. */
bool io_append(int file, size_t length, const void *bytes, size_t size);

/* Waits for the disk. A file system that has no such call counts as done. */
bool io_sync(int file);

/* The length of a regular file. */
bool io_size(int file, size_t *size);

#endif
