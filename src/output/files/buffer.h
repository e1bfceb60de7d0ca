/* Growing bytes, from which the writers compose files. Start from `Buffer buffer = {0}`. Once memory has run
 * out additions do nothing, and buffer_write() reports it. Numbers have a decimal point in every locale. */
#ifndef WGHEAT_OUTPUT_FILES_BUFFER_H
#define WGHEAT_OUTPUT_FILES_BUFFER_H

#include <stdarg.h>

#include "base/pool.h"
#include "output/files/folder.h"

typedef struct {
  Pool pool;
  char *bytes; /* `size` of them, and room for a terminator */
  size_t size, capacity;
} Buffer;

/* Room for `size` more bytes, which the caller fills and then adds to `buffer->size`; or NULL. */
char *buffer_room(Buffer *buffer, size_t size);

void buffer_add(Buffer *buffer, const void *bytes, size_t size);
void buffer_text(Buffer *buffer, const char *text);
void buffer_format(Buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void buffer_vformat(Buffer *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Text for an XML or HTML element or a double-quoted attribute. After `limit` bytes of `text` it ends with an
 * ellipsis. */
void buffer_escaped(Buffer *buffer, const char *text, size_t limit);

void buffer_base64(Buffer *buffer, const void *bytes, size_t size);

/* A finite number that reads back exactly: in at most 15 digits if those suffice, else in 17. */
void buffer_number(Buffer *buffer, double value);

/* The same, but a time within two roundings of a short decimal, as 3 * 0.1 is of 0.3, is written as that. */
void buffer_time(Buffer *buffer, double time);

bool buffer_write(const Buffer *buffer, Folder *folder, const char *name, Error *error);
void buffer_free(Buffer *buffer);

#endif
